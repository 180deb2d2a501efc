//! Time-based codes from an authenticator app (RFC 6238).

use std::net::IpAddr;

use qrcode::{QrCode, render::svg};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use totp_rs::{Builder, Secret, Totp};
use wardroom_domain::{Problem, accounts::Authenticator};

use super::{AccountTransaction, Enrolled, factors::code_throttle, passwords::begin_with_password};
use crate::{
    Error, Result, Wardroom,
    kernel::principal::{Account, check_verified},
    storage::{
        crypto,
        tables::{Identity, account, authenticator, insert},
    },
};

/// Generates a secret for the security page to show. It is not a second factor until [`confirm`] succeeds.
pub async fn begin(account: &Account, client: IpAddr, password: &str) -> Result<()> {
    check_verified(&account.app, &account.row, "add a second factor")?;
    let tx = begin_with_password(account, client, password).await?;
    let account_id = tx.row.id;
    if authenticator::Entity::find_by_id(account_id).one(&tx.db).await?.is_some_and(|row| row.confirmed) {
        return Err(Problem::conflict("You have an authenticator app. Remove it first.").into());
    }
    authenticator::Entity::delete_by_id(account_id).exec(&tx.db).await?;
    let sealed_secret = tx.app.secret_key()?.seal(account_id, &crypto::random_bytes::<20>()?)?;
    insert(&tx.db, &[authenticator::Model { account_id, sealed_secret, confirmed: false, last_step: 0 }])
        .await?;
    tx.commit("authenticator.begun", "Began to set up an authenticator app").await.map(drop)
}

pub async fn confirm(account: &Account, code: &str) -> Result<Enrolled> {
    let throttle = code_throttle(account.row.identity());
    throttle.attempt(&account.app).await?;
    let tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    tx.spend_code(code, false).await?;
    let enrolled = tx.commit_factors("authenticator.added", "Added an authenticator app").await?;
    throttle.refund(&account.app).await?;
    Ok(enrolled)
}

/// Drops a secret that was never confirmed.
pub async fn cancel(account: &Account) -> Result<()> {
    let unconfirmed = authenticator::Entity::delete_many().filter(authenticator::Column::Confirmed.eq(false));
    unconfirmed
        .filter(authenticator::Column::AccountId.eq(account.row.id))
        .exec(&account.app.database().write())
        .await?;
    Ok(())
}

pub async fn remove(account: &Account, client: IpAddr, password: &str) -> Result<Identity> {
    let tx = begin_with_password(account, client, password).await?;
    if authenticator::Entity::delete_by_id(tx.row.id).exec(&tx.db).await?.rows_affected == 0 {
        return Err(Problem::not_found().into());
    }
    Ok(tx.commit_factors("authenticator.removed", "Removed the authenticator app").await?.identity)
}

/// The address of an account whose secret the configured key cannot decrypt. Only one stored secret is tried.
pub async fn unreadable_secret(app: &Wardroom) -> Result<Option<String>> {
    let db = app.database().read();
    match authenticator::Entity::find().one(&db).await? {
        Some(row) if app.secret_key()?.open(row.account_id, &row.sealed_secret).is_err() => {
            Ok(account::Entity::find_by_id(row.account_id).one(&db).await?.map(|account| account.email))
        }
        _ => Ok(None),
    }
}

pub(super) async fn state(account: &Account) -> Result<Authenticator> {
    match authenticator::Entity::find_by_id(account.row.id).one(&account.app.database().read()).await? {
        None => Ok(Authenticator::Off),
        Some(row) if row.confirmed => Ok(Authenticator::On),
        Some(row) => {
            let totp = generator(&account.app, &row, &account.row.email)?;
            let image = QrCode::new(totp.to_url().map_err(Error::failed)?)
                .map_err(Error::failed)?
                .render::<svg::Color>()
                .build();
            let qr_svg = image[image.find("<svg").unwrap_or(0)..].to_owned();
            Ok(Authenticator::BeingSetUp { secret: totp.secret().to_base32(), qr_svg })
        }
    }
}

impl AccountTransaction {
    /// Accepts a code at most once. `confirmed` says whether it must be from a confirmed authenticator or from one
    /// that is being set up.
    pub(super) async fn spend_code(&self, code: &str, confirmed: bool) -> Result<()> {
        let wrong =
            || Problem::invalid("code", "That code is wrong, or has been used. Wait for the next one.");
        let row = authenticator::Entity::find_by_id(self.row.id).one(&self.db).await?;
        let row = row.filter(|row| row.confirmed == confirmed).ok_or_else(wrong)?;
        let digits: String = code.split_whitespace().collect();
        let step = generator(&self.app, &row, &self.row.email)?.check(&digits, self.now.0.cast_unsigned());
        let step = step.map(u64::cast_signed).filter(|&step| step > row.last_step).ok_or_else(wrong)?;
        (authenticator::Entity::update_many().filter(authenticator::Column::AccountId.eq(row.account_id)))
            .col_expr(authenticator::Column::LastStep, Expr::val(step))
            .col_expr(authenticator::Column::Confirmed, Expr::val(true))
            .exec(&self.db)
            .await?;
        Ok(())
    }
}

/// Six digits every 30 seconds. Codes one step early or late are accepted, to allow for clock skew.
fn generator(app: &Wardroom, row: &authenticator::Model, email: &str) -> Result<Totp> {
    let secret = Secret::new(app.secret_key()?.open(row.account_id, &row.sealed_secret)?.into());
    Builder::new()
        .with_secret(secret)
        .with_skew(1)
        .with_issuer(Some("Wardroom"))
        .with_account_name(email)
        .build()
        .map_err(Error::failed)
}
