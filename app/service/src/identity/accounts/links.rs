//! Links sent by mail: to verify an account's address, change it, or reset the password.
//!
//! Anyone can register an address that is not theirs, so verifying or changing an address needs both the link and a
//! sign-in. The real owner of the address, who has only the link, takes the account over by resetting the password.

use std::{collections::BTreeSet, net::IpAddr};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use wardroom_domain::{
    Problem, ProblemKind, Timestamp,
    accounts::{Email, LinkPurpose},
};

use super::{AccountTransaction, passwords::confirm_password};
use crate::{
    Result, Wardroom,
    identity::{
        destination,
        mail_budget::MailBudget,
        throttle::{self, Throttle, network},
    },
    kernel::{
        load,
        outbox::{self, Message},
        principal::Account,
    },
    storage::{
        connection::Reader,
        crypto,
        tables::{Identity, account, account_link, insert, member},
    },
};

pub(crate) fn lifetime_hours(purpose: LinkPurpose) -> i64 {
    if purpose == LinkPurpose::ResetPassword { 1 } else { 24 }
}

/// Gives the same answer, after the same work, whether or not the address has an account. The account is only looked
/// up when the mail is about to be sent.
pub async fn request_reset(app: &Wardroom, client: IpAddr, email: &str) -> Result<()> {
    request_reset_leading_to(app, client, email, "").await
}

/// Like [`request_reset`]. The link leads on to the path `next`, in whichever browser it is opened.
pub async fn request_reset_leading_to(app: &Wardroom, client: IpAddr, email: &str, next: &str) -> Result<()> {
    let email = Email::parse("email", email)?;
    let from_client = Throttle::new(&format!("reset from {}", network(client)), 30, 60);
    throttle::attempt_all(app, &[from_client, mail_throttle(LinkPurpose::ResetPassword, email.as_str())])
        .await?;
    let db = app.database().begin().await?;
    // Queue one message for each spelling of the address. A message whose spelling has no account is not sent.
    let unicode = Email::in_unicode(email.as_str());
    let spellings: BTreeSet<&str> = email.spellings().chain(unicode.as_deref()).collect();
    let message = Message::PasswordReset { destination: destination::seal(app, next) };
    let messages = spellings.into_iter().map(|spelling| (spelling.to_owned(), message.clone()));
    outbox::queue(&db, None, app.now(), messages.collect()).await?;
    app.commit(db).await
}

pub async fn request_verification(account: &Account) -> Result<()> {
    if account.row.verified_at.is_some() {
        return Err(Problem::conflict("Your address is confirmed already.").into());
    }
    // The address may be a stranger's.
    Throttle::new(&format!("confirmations for {}", account.row.email), 5, 24 * 60)
        .attempt(&account.app)
        .await?;
    let tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    tx.queue_mail(&tx.row.email, Message::VerifyAddress { identity: tx.row.identity() }).await?;
    account.app.commit(tx.db).await
}

/// Nothing changes until the link in the mail to the new address is used.
pub async fn request_new_address(
    account: &Account,
    client: IpAddr,
    password: &str,
    email: &str,
) -> Result<Email> {
    let email = Email::parse("email", email)?;
    confirm_password(account, client, password).await?;
    let keys = [account.row.id.to_string(), email.to_string()];
    throttle::attempt_all(&account.app, &keys.map(|key| mail_throttle(LinkPurpose::ChangeAddress, &key)))
        .await?;
    let tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    tx.check_can_move_to(email.as_str()).await?;
    if MailBudget::of(&account.app, &[account.row.id]).spend(&tx.db, 1).await? == 0 {
        let message = "You have reached the daily limit on mail to new addresses. Try again tomorrow.";
        return Err(Problem::new(ProblemKind::Throttled, message).into());
    }
    tx.void_links(LinkPurpose::ChangeAddress).await?;
    tx.queue_mail(email.as_str(), Message::ChangeAddress { identity: tx.row.identity() }).await?;
    tx.commit("address.requested", &format!("Asked to change the address to {email}")).await?;
    Ok(email)
}

/// What using a link has done to the account, for the caller to commit.
pub(crate) enum Confirmed {
    SameAddress,
    NewAddress { previous: String },
}

/// Uses a link that verifies the current address or confirms a new one.
pub(crate) async fn use_address_link(
    account: &Account,
    token: &str,
) -> Result<(AccountTransaction, Confirmed)> {
    let mut tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    let (link, purpose, _) = load_link(&tx.db, token, tx.now).await?;
    if link.account_id != tx.row.id || purpose == LinkPurpose::ResetPassword {
        return Err(invalid_link().into());
    }
    tx.void_links(purpose).await?;
    if purpose == LinkPurpose::VerifyAddress {
        tx.row.verified_at = Some(tx.now.0);
        return Ok((tx, Confirmed::SameAddress));
    }
    tx.check_can_move_to(&link.email).await?;
    tx.alert(&format!("The address of your account was changed to {}.", link.email)).await?;
    let previous = std::mem::replace(&mut tx.row.email, link.email);
    tx.row.verified_at = Some(tx.now.0);
    tx.end_sign_ins().await?;
    Ok((tx, Confirmed::NewAddress { previous }))
}

/// The path of a fresh link, unless the account has changed its credentials since it asked for one.
pub(crate) async fn new_link(
    app: &Wardroom,
    purpose: LinkPurpose,
    email: &str,
    asked_by: Option<Identity>,
    destination: String,
) -> Result<Option<String>> {
    let db = app.database().write();
    let row = match asked_by {
        Some(identity) => account::Entity::find_by_id(identity.account.0)
            .one(&db)
            .await?
            .filter(|row| row.identity() == identity),
        None => load::account_by_address(&db, email).await?,
    };
    let Some(row) = row else { return Ok(None) };
    let token = crypto::random_token()?;
    let link = account_link::Model {
        token_hash: crypto::sha256_hex(&token),
        account_id: row.id,
        purpose: serde_json::to_string(&purpose)?,
        email: email.to_owned(),
        credentials_version: row.credentials_version,
        expires_at: app.now().plus(lifetime_hours(purpose) * 3_600).0,
        destination,
    };
    insert(&db, &[link]).await?;
    Ok(Some(format!("/confirm/{token}")))
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let over = account_link::Entity::delete_many().filter(account_link::Column::ExpiresAt.lte(app.now().0));
    over.exec(&app.database().write()).await?;
    Ok(())
}

impl AccountTransaction {
    async fn check_can_move_to(&self, email: &str) -> Result<()> {
        if let Some(holder) = load::account_by_address(&self.db, email).await?
            && !is_placeholder(&self.db, &holder).await?
        {
            return Err(Problem::conflict(format!("{email} already has an account.")).at("email").into());
        }
        // Otherwise someone could register another person's address, then keep the memberships meant for that person.
        if self.row.verified_at.is_none() && self.holds_imported_membership().await? {
            let message = format!(
                "An organization added you as {}. Confirm that address before you change it.",
                self.row.email
            );
            return Err(Problem::forbidden(message).into());
        }
        Ok(())
    }

    async fn void_links(&self, purpose: LinkPurpose) -> Result<()> {
        let theirs =
            account_link::Entity::delete_many().filter(account_link::Column::AccountId.eq(self.row.id));
        theirs
            .filter(account_link::Column::Purpose.eq(serde_json::to_string(&purpose)?))
            .exec(&self.db)
            .await?;
        Ok(())
    }
}

/// Whether the account is only what a directory made to hold the memberships that it offers to an address.
pub(crate) async fn is_placeholder(db: &Reader, row: &account::Model) -> Result<bool> {
    let settled = (member::Entity::find().filter(member::Column::AccountId.eq(row.id)))
        .filter(member::Column::Unclaimed.eq(false));
    Ok(row.password_hash.is_none() && settled.one(db).await?.is_none())
}

pub(crate) async fn load_link(
    db: &Reader,
    token: &str,
    now: Timestamp,
) -> Result<(account_link::Model, LinkPurpose, account::Model)> {
    let link = account_link::Entity::find_by_id(crypto::sha256_hex(token)).one(db).await?;
    let link = link.filter(|link| now.0 < link.expires_at).ok_or_else(invalid_link)?;
    let row = account::Entity::find_by_id(link.account_id).one(db).await?;
    let row =
        row.filter(|row| row.credentials_version == link.credentials_version).ok_or_else(invalid_link)?;
    let purpose = serde_json::from_str(&link.purpose)?;
    Ok((link, purpose, row))
}

pub(crate) fn invalid_link() -> Problem {
    let message = "This link has been used or has expired. Ask for a new one on your account page, or with “Forgot your password?”.";
    Problem::new(ProblemKind::NotFound, message)
}

fn mail_throttle(purpose: LinkPurpose, key: &str) -> Throttle {
    Throttle::new(&format!("{purpose:?} mail for {key}"), 5, 60)
}
