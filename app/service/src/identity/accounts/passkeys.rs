//! Passkeys (WebAuthn). The device verifies its user, so a passkey is enough to sign in and counts as a second
//! factor.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, sea_query::Expr};
use serde::{Deserialize, Serialize};
use serde_json::json;
use wardroom_domain::{Problem, ProblemKind, Timestamp, accounts::PasskeyRow, text};
use webauthn_rs::prelude::{
    DiscoverableAuthentication, Passkey, PasskeyRegistration, PublicKeyCredential, Url, Webauthn,
    WebauthnBuilder,
};

use super::{
    AccountTransaction, Enrolled,
    factors::{CHALLENGE_LIFETIME, Challenge},
    passwords::{begin_with_password, confirm_password},
};
use crate::{
    Error, Result, Wardroom,
    identity::throttle::{Throttle, network},
    kernel::principal::{Account, check_verified},
    storage::{
        connection::Reader,
        crypto,
        tables::{Identity, account, insert_new, passkey},
    },
};

const PASSKEY_LIMIT: usize = 20;

/// The server-side state of a passkey registration. The caller must never send it to the browser, and must use it
/// only once.
#[derive(Serialize, Deserialize)]
pub struct Registration {
    identity: Identity,
    name: String,
    state: PasskeyRegistration,
    expires: Timestamp,
}

/// The server-side state of a passkey sign-in, to be handled like a [`Registration`].
#[derive(Serialize, Deserialize)]
pub struct Authentication {
    state: DiscoverableAuthentication,
    expires: Timestamp,
}

/// Returns the options for the browser, as JSON, and the server-side state.
pub async fn begin_registration(
    account: &Account,
    client: IpAddr,
    password: &str,
    name: &str,
) -> Result<(String, Registration)> {
    let (app, row) = (&account.app, &account.row);
    check_verified(app, row, "add a second factor")?;
    let name = text::name("name", name)?;
    confirm_password(account, client, password).await?;
    let existing = stored(&app.database().read(), row).await?;
    if existing.len() >= PASSKEY_LIMIT {
        return Err(Problem::conflict(format!("An account can have up to {PASSKEY_LIMIT} passkeys.")).into());
    }
    let known = existing.iter().map(|row| Ok(read(row)?.cred_id().clone())).collect::<Result<_>>()?;
    let (challenge, state) = relying_party(app)?
        .start_passkey_registration(row.id, &row.email, &row.name, Some(known))
        .map_err(Error::failed)?;
    let mut options = serde_json::to_value(challenge.public_key)?;
    // Signing in asks for no address, so the device has to keep the passkey itself.
    options["authenticatorSelection"] =
        json!({ "residentKey": "required", "requireResidentKey": true, "userVerification": "required" });
    Ok((
        options.to_string(),
        Registration { identity: row.identity(), name, state, expires: app.now().plus(CHALLENGE_LIFETIME) },
    ))
}

pub async fn finish_registration(
    account: &Account,
    registration: Option<Registration>,
    answer: &str,
) -> Result<Enrolled> {
    let app = &account.app;
    let registration =
        registration.filter(|begun| begun.identity == account.row.identity() && app.now() < begun.expires);
    let (registration, answer) = registration.zip(serde_json::from_str(answer).ok()).ok_or_else(refused)?;
    let key = relying_party(app)?
        .finish_passkey_registration(&answer, &registration.state)
        .map_err(|_| refused())?;

    let tx = AccountTransaction::begin(app, registration.identity).await?;
    let row = passkey::Model {
        credential_hash: crypto::sha256_hex(key.cred_id()),
        account_id: tx.row.id,
        name: registration.name,
        credential: serde_json::to_string(&key)?,
        created_at: tx.now.0,
        last_used_at: None,
        needs_password: false,
    };
    if insert_new(&tx.db, &[row], &[passkey::Column::CredentialHash]).await? == 0 {
        return Err(Problem::conflict("This passkey has been added before.").into());
    }
    tx.commit_factors("passkey.added", "Added a passkey").await
}

pub async fn remove(account: &Account, client: IpAddr, password: &str, id: &str) -> Result<Identity> {
    let tx = begin_with_password(account, client, password).await?;
    let row = stored(&tx.db, &tx.row).await?.into_iter().find(|row| row.credential_hash == id);
    passkey::Entity::delete_by_id(row.ok_or_else(Problem::not_found)?.credential_hash).exec(&tx.db).await?;
    Ok(tx.commit_factors("passkey.removed", "Removed a passkey").await?.identity)
}

/// The challenge is not tied to an account, so it reveals nothing about which accounts exist.
pub async fn begin_sign_in(app: &Wardroom, client: IpAddr) -> Result<(String, Authentication)> {
    Throttle::new(&format!("passkey from {}", network(client)), 300, 15).attempt(app).await?;
    let (challenge, state) =
        relying_party(app)?.start_discoverable_authentication().map_err(Error::failed)?;
    Ok((
        serde_json::to_string(&challenge.public_key)?,
        Authentication { state, expires: app.now().plus(CHALLENGE_LIFETIME) },
    ))
}

pub async fn finish_sign_in(
    app: &Wardroom,
    authentication: Option<Authentication>,
    answer: &str,
) -> Result<Identity> {
    finish_sign_in_after(app, None, authentication, answer).await
}

/// Like [`finish_sign_in`], for a browser that may have given the password first.
pub async fn finish_sign_in_after(
    app: &Wardroom,
    challenge: Option<Challenge>,
    authentication: Option<Authentication>,
    answer: &str,
) -> Result<Identity> {
    let authentication = authentication.filter(|begun| app.now() < begun.expires);
    let (authentication, answer) =
        authentication.zip(serde_json::from_str::<PublicKeyCredential>(answer).ok()).ok_or_else(refused)?;
    let party = relying_party(app)?;
    let (account_id, credential_id) =
        party.identify_discoverable_authentication(&answer).map_err(|_| refused())?;
    let account =
        account::Entity::find_by_id(account_id).one(&app.database().read()).await?.ok_or_else(refused)?;

    let tx = AccountTransaction::begin(app, account.identity()).await?;
    let row = passkey::Entity::find_by_id(crypto::sha256_hex(credential_id))
        .filter(passkey::Column::AccountId.eq(account_id));
    let row = row.one(&tx.db).await?.ok_or_else(refused)?;
    let mut key = read_as_of(&row, &answer)?;
    let result = party
        .finish_discoverable_authentication_v2(&answer, authentication.state, &key)
        .map_err(|_| refused())?;
    if row.needs_password && challenge.and_then(|it| it.claimed_at(tx.now)) != Some(account.identity()) {
        let message = "The password has been reset since this passkey was last used. Sign in with the password, and then use the passkey.";
        return Err(Problem::new(ProblemKind::Invalid, message).into());
    }
    key.update_credential(&result);
    (passkey::Entity::update_many().filter(passkey::Column::CredentialHash.eq(row.credential_hash)))
        .col_expr(passkey::Column::Credential, Expr::val(serde_json::to_string(&key)?))
        .col_expr(passkey::Column::LastUsedAt, Expr::val(tx.now.0))
        .col_expr(passkey::Column::NeedsPassword, Expr::val(false))
        .exec(&tx.db)
        .await?;
    app.commit(tx.db).await?;
    Ok(account.identity())
}

impl AccountTransaction {
    /// Whoever knew the old password could add a passkey. So none signs in by itself until it has followed the new one.
    pub async fn tie_passkeys_to_password(&self) -> Result<()> {
        (passkey::Entity::update_many().filter(passkey::Column::AccountId.eq(self.row.id)))
            .col_expr(passkey::Column::NeedsPassword, Expr::val(true))
            .exec(&self.db)
            .await?;
        Ok(())
    }
}

pub(super) async fn list(account: &Account) -> Result<Vec<PasskeyRow>> {
    let row = |row: passkey::Model| PasskeyRow {
        id: row.credential_hash,
        name: row.name,
        added: Timestamp(row.created_at),
        last_used: row.last_used_at.map(Timestamp),
    };
    Ok(stored(&account.app.database().read(), &account.row).await?.into_iter().map(row).collect())
}

async fn stored(db: &Reader, account: &account::Model) -> Result<Vec<passkey::Model>> {
    let theirs = passkey::Entity::find().filter(passkey::Column::AccountId.eq(account.id));
    Ok(theirs.order_by_asc(passkey::Column::CreatedAt).all(db).await?)
}

fn read(row: &passkey::Model) -> Result<Passkey> {
    Ok(serde_json::from_str(&row.credential)?)
}

/// The stored key, with the answer's word on whether it can be backed up. Authenticators change that for existing keys,
/// which webauthn-rs would refuse. Wardroom takes passkeys of both kinds, and the signature covers the flag.
fn read_as_of(row: &passkey::Model, answer: &PublicKeyCredential) -> Result<Passkey> {
    const FLAGS_AT: usize = 32;
    const BACKUP_ELIGIBLE: u8 = 0x08;
    let mut stored: serde_json::Value = serde_json::from_str(&row.credential)?;
    let flags = answer.response.authenticator_data.get(FLAGS_AT);
    if let Some((eligible, flags)) = stored.pointer_mut("/cred/backup_eligible").zip(flags) {
        *eligible = json!(flags & BACKUP_ELIGIBLE != 0);
    }
    Ok(serde_json::from_value(stored)?)
}

fn refused() -> Problem {
    Problem::new(ProblemKind::Invalid, "That passkey was not accepted. Try again, or use your password.")
}

/// Browsers tie passkeys to a host name, so on a loopback address they are registered for `localhost`.
fn relying_party(app: &Wardroom) -> Result<Webauthn> {
    let mut origin = Url::parse(&app.settings().public_url).map_err(Error::failed)?;
    if matches!(origin.host_str(), Some("127.0.0.1" | "[::1]")) {
        origin.set_host(Some("localhost")).map_err(Error::failed)?;
    }
    let host = origin
        .domain()
        .ok_or_else(|| Problem::conflict("Passkeys need a site with a host name, not an IP address."))?;
    WebauthnBuilder::new(host, &origin)
        .and_then(|party| party.rp_name("Wardroom").build())
        .map_err(Error::failed)
}
