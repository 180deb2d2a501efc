//! What authenticators and passkeys have in common: the second step of signing in, and recovery codes.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{Problem, ProblemKind, Timestamp, accounts::Security};

use super::{AccountTransaction, account_for_operator, passkeys, passwords::begin_with_password, sign_ins};
use crate::{
    Result, Wardroom,
    identity::throttle::Throttle,
    kernel::principal::Account,
    storage::{
        crypto,
        tables::{Identity, account, account_event, authenticator, count, insert, passkey, recovery_code},
    },
};

const RECOVERY_CODES: usize = 10;
/// Seconds for the second step of signing in, or for answering a passkey prompt.
pub(super) const CHALLENGE_LIFETIME: i64 = 10 * 60;

/// What follows a correct password: a sign-in, or a challenge for the second factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PasswordOutcome {
    SignedIn(Identity),
    SecondStep(Challenge),
}

/// Proof of the password alone. It gives no access until [`pass_challenge`] turns it into an identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Challenge {
    claimed: Identity,
    expires: Timestamp,
}

impl Challenge {
    pub(super) fn claimed_at(self, now: Timestamp) -> Option<Identity> {
        (now < self.expires).then_some(self.claimed)
    }
}

impl PasswordOutcome {
    pub(crate) fn after_password(row: &account::Model, now: Timestamp) -> Self {
        match row.has_second_factor {
            true => {
                Self::SecondStep(Challenge { claimed: row.identity(), expires: now.plus(CHALLENGE_LIFETIME) })
            }
            false => Self::SignedIn(row.identity()),
        }
    }
}

/// The result of adding a factor.
#[derive(Debug)]
pub struct Enrolled {
    pub identity: Identity,
    /// Empty unless this is the account's first factor. The codes cannot be shown again.
    pub recovery_codes: Vec<String>,
}

/// `code` is from the authenticator, or a recovery code. Either works once.
pub async fn pass_challenge(app: &Wardroom, challenge: Option<Challenge>, code: &str) -> Result<Identity> {
    let over = || {
        Problem::new(ProblemKind::SignedOut, "This sign-in has run out.").with_remedy("Start again", "/login")
    };
    let identity = challenge.and_then(|challenge| challenge.claimed_at(app.now())).ok_or_else(over)?;
    let throttle = code_throttle(identity);
    throttle.attempt(app).await?;

    let tx = AccountTransaction::begin(app, identity).await?;
    let used = recovery_code::Entity::delete_by_id(code_hash(tx.row.id, code)).exec(&tx.db).await?;
    if used.rows_affected == 1 {
        tx.alert("A recovery code was used to sign in.").await?;
        tx.commit("recovery_code.used", "Signed in with a recovery code").await?;
    } else {
        tx.spend_code(code, true).await?;
        app.commit(tx.db).await?;
    }
    throttle.refund(app).await?;
    Ok(identity)
}

pub(super) fn code_throttle(identity: Identity) -> Throttle {
    Throttle::new(&format!("code for {}", identity.account), 10, 60)
}

/// Replaces all recovery codes.
pub async fn new_recovery_codes(account: &Account, client: IpAddr, password: &str) -> Result<Vec<String>> {
    let tx = begin_with_password(account, client, password).await?;
    if !tx.row.has_second_factor {
        return Err(Problem::conflict("Recovery codes stand in for a second factor. Add one first.").into());
    }
    let codes = tx.replace_recovery_codes(RECOVERY_CODES).await?;
    tx.commit("recovery_code.replaced", "Made new recovery codes").await?;
    Ok(codes)
}

/// For someone who has lost their factors and their recovery codes.
pub async fn reset_factors_as_operator(app: &Wardroom, email: &str) -> Result<()> {
    let mut tx = AccountTransaction::begin(app, account_for_operator(app, email).await?.identity()).await?;
    tx.remove_factors().await?;
    tx.end_sign_ins().await?;
    tx.alert("The operator removed your second factors.").await?;
    tx.commit("factors.reset", "The operator removed all second factors").await.map(drop)
}

/// `sign_in` is the id of the current sign-in.
pub async fn security(account: &Account, sign_in: &str) -> Result<Security> {
    let (db, id) = (account.app.database().read(), account.row.id);
    let codes =
        count(&db, recovery_code::Entity::find().filter(recovery_code::Column::AccountId.eq(id))).await?;
    let events = account_event::Entity::find().filter(account_event::Column::AccountId.eq(id));
    let events = events.order_by_desc(account_event::Column::Id).limit(10).all(&db).await?;
    Ok(Security {
        authenticator: super::authenticator::state(account).await?,
        passkeys: passkeys::list(account).await?,
        recovery_codes: account.row.has_second_factor.then_some(codes),
        sign_ins: sign_ins::list(account, sign_in).await?,
        tokens: super::own_tokens(&db, id, account.app.now()).await?,
        history: events.into_iter().map(|event| (Timestamp(event.at), event.summary)).collect(),
    })
}

impl AccountTransaction {
    /// Commits the addition or removal of a factor. Adding the first factor ends every sign-in, since none of them
    /// passed it. Removing the last one does too.
    pub(super) async fn commit_factors(mut self, kind: &str, summary: &str) -> Result<Enrolled> {
        let app =
            authenticator::Entity::find_by_id(self.row.id).filter(authenticator::Column::Confirmed.eq(true));
        let passkeys = passkey::Entity::find().filter(passkey::Column::AccountId.eq(self.row.id));
        let has_factor = count(&self.db, app).await? + count(&self.db, passkeys).await? > 0;
        let mut recovery_codes = Vec::new();
        if has_factor != self.row.has_second_factor {
            self.row.has_second_factor = has_factor;
            recovery_codes = self.replace_recovery_codes(if has_factor { RECOVERY_CODES } else { 0 }).await?;
            self.end_sign_ins().await?;
        }
        self.alert(&format!("Your second factors changed: {}.", summary.to_lowercase())).await?;
        Ok(Enrolled { identity: self.commit(kind, summary).await?, recovery_codes })
    }

    pub(crate) async fn remove_factors(&mut self) -> Result<()> {
        authenticator::Entity::delete_by_id(self.row.id).exec(&self.db).await?;
        passkey::Entity::delete_many()
            .filter(passkey::Column::AccountId.eq(self.row.id))
            .exec(&self.db)
            .await?;
        self.row.has_second_factor = false;
        self.replace_recovery_codes(0).await.map(drop)
    }

    async fn replace_recovery_codes(&self, how_many: usize) -> Result<Vec<String>> {
        let account_id = self.row.id;
        recovery_code::Entity::delete_many()
            .filter(recovery_code::Column::AccountId.eq(account_id))
            .exec(&self.db)
            .await?;
        // 80 bits each, which is why a fast hash is enough to store them.
        let code =
            |_| Ok(crypto::random_bytes::<10>()?.chunks(2).map(hex::encode).collect::<Vec<_>>().join("-"));
        let codes = (0..how_many).map(code).collect::<Result<Vec<String>>>()?;
        let rows: Vec<_> = codes
            .iter()
            .map(|code| recovery_code::Model { code_hash: code_hash(account_id, code), account_id })
            .collect();
        insert(&self.db, &rows).await?;
        Ok(codes)
    }
}

fn code_hash(account: Uuid, typed: &str) -> String {
    let code: String = typed.chars().filter(char::is_ascii_alphanumeric).collect();
    crypto::sha256_hex(format!("{account} {}", code.to_lowercase()))
}
