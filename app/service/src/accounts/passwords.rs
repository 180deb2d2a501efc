//! Checking and replacing passwords.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use wardroom_domain::{
    Problem, Timestamp,
    accounts::{Email, PASSWORD_LIMIT, check_password},
};

use super::{
    Account, Identity, record,
    throttle::{Throttle, network},
    with_address,
};
use crate::{
    Result, Wardroom,
    database::Connection,
    tables::{account, sign_in},
};

/// An unknown address and a wrong password get the same answer, after the same work.
pub async fn sign_in(app: &Wardroom, client: IpAddr, email: &str, password: &str) -> Result<Identity> {
    let email = Email::parse("email", email)?;
    let wrong = Problem::invalid("password", "That address and password do not match.");
    Ok(verify(app, client, email.as_str(), password).await?.ok_or(wrong)?.identity())
}

/// A sign-in with no password, for the demo.
pub async fn sign_in_as_operator(app: &Wardroom, email: &str) -> Result<Identity> {
    Ok(existing(&app.database().read(), email).await?.identity())
}

/// Ends every sign-in of the account; the returned identity starts the next.
pub async fn change_password(
    account: &Account,
    client: IpAddr,
    current: &str,
    new: &str,
) -> Result<Identity> {
    let app = &account.app;
    check_password("password", new)?;
    let wrong = Problem::invalid("current", "That is not your current password.");
    let row = verify(app, client, &account.row.email, current).await?.ok_or(wrong)?;
    let hash = app.hasher().hash(new).await?;
    let db = app.database().begin().await?;
    let identity = replace_password(&db, &row, hash, app.now(), "Changed the password").await?.identity();
    db.commit().await?;
    Ok(identity)
}

pub async fn set_password_as_operator(app: &Wardroom, email: &str, password: &str) -> Result<()> {
    let row = existing(&app.database().read(), email).await?;
    check_password("password", password)?;
    let hash = app.hasher().hash(password).await?;
    let db = app.database().begin().await?;
    replace_password(&db, &row, hash, app.now(), "The operator set a new password").await?;
    db.commit().await
}

/// Stores the hash and ends every sign-in, unless the credentials changed since `row` was read.
pub(crate) async fn replace_password(
    db: &Connection,
    row: &account::Model,
    hash: String,
    now: Timestamp,
    summary: &str,
) -> Result<account::Model> {
    let next = account::Model { credentials_version: row.credentials_version + 1, ..row.clone() };
    let updated = account::Entity::update_many()
        .col_expr(account::Column::PasswordHash, Expr::val(hash))
        .col_expr(account::Column::CredentialsVersion, Expr::val(next.credentials_version))
        .filter(account::Column::Id.eq(row.id))
        .filter(account::Column::CredentialsVersion.eq(row.credentials_version));
    if updated.exec(db).await?.rows_affected == 0 {
        return Err(Problem::conflict("The password was changed a moment ago. Start again.").into());
    }
    sign_in::Entity::delete_many().filter(sign_in::Column::AccountId.eq(row.id)).exec(db).await?;
    record(db, row.id, now, "password.set", summary).await?;
    Ok(next)
}

async fn existing(db: &Connection, email: &str) -> Result<account::Model> {
    let email = Email::parse("email", email)?;
    let unknown = Problem::invalid("email", format!("There is no account with the address {email}."));
    Ok(with_address(db, email.as_str()).await?.ok_or(unknown)?)
}

/// The account, if the password is its own. Only failures count against the limits.
async fn verify(
    app: &Wardroom,
    client: IpAddr,
    email: &str,
    password: &str,
) -> Result<Option<account::Model>> {
    let network = network(client);
    // The tight limit is for each client and address, so one stranger cannot lock a person out.
    let throttles = [
        Throttle::new(&format!("password from {network}"), 100, 15),
        Throttle::new(&format!("password from {network} for {email}"), 10, 15),
        Throttle::new(&format!("password for {email}"), 100, 60),
    ];
    for throttle in &throttles {
        throttle.attempt(app).await?;
    }
    if password.chars().count() > PASSWORD_LIMIT {
        return Ok(None);
    }
    let row = with_address(&app.database().read(), email).await?;
    if !app.hasher().verify(password, row.as_ref().and_then(|row| row.password_hash.as_deref())).await? {
        return Ok(None);
    }
    for throttle in &throttles {
        throttle.forgive(app).await?;
    }
    Ok(row)
}
