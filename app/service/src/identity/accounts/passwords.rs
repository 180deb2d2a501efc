//! Checking and replacing passwords.

use std::net::IpAddr;

use wardroom_domain::{Problem, accounts::Email};

use super::{AccountTransaction, Hasher, PasswordOutcome, account_for_operator};
use crate::{
    Result, Wardroom,
    identity::throttle::{self, Throttle, network},
    kernel::{load, principal::Account},
    storage::tables::{Identity, account},
};

/// An unknown address and a wrong password get the same answer, after the same work.
pub async fn sign_in(app: &Wardroom, client: IpAddr, email: &str, password: &str) -> Result<PasswordOutcome> {
    let email = Email::parse("email", email)?;
    let wrong = Problem::invalid("password", "That address and password do not match.");
    // A browser turns a domain into Punycode before it sends the form.
    let unicode = Email::in_unicode(email.as_str());
    let spellings: Vec<&str> = email.spellings().chain(unicode.as_deref()).collect();
    let row = verify(app, client, email.as_str(), &spellings, password).await?;
    Ok(PasswordOutcome::after_password(&row.ok_or(wrong)?, app.now()))
}

/// A sign-in with no credentials, for the demo.
pub async fn sign_in_as_operator(app: &Wardroom, email: &str) -> Result<Identity> {
    Ok(account_for_operator(app, email).await?.identity())
}

/// The first account that goes by one of `spellings` and has this password. Only a password that was checked and is
/// wrong counts against the limits.
async fn verify(
    app: &Wardroom,
    client: IpAddr,
    email: &str,
    spellings: &[&str],
    password: &str,
) -> Result<Option<account::Model>> {
    let mut rows = Vec::new();
    for spelling in spellings {
        rows.push(load::account_by_address(&app.database().read(), spelling).await?);
    }
    // Guesses at an earlier password do not count against a new one, so a reset lifts the lock.
    let versions = rows.iter().flatten().map(|row| row.credentials_version).sum::<i64>();
    let (network, target) = (network(client), format!("{email} {versions}"));
    // The tight limit is for each client and address, so one stranger cannot lock a person out.
    let throttles = [
        Throttle::new(&format!("password from {network} for {target}"), 10, 15),
        Throttle::new(&format!("password from {network}"), 100, 15),
        Throttle::new(&format!("password for {target}"), 100, 60),
    ];
    throttle::attempt_all(app, &throttles).await?;
    let outcome = first_with_password(app, rows, password).await;
    if !matches!(outcome, Ok(None)) {
        throttle::refund_all(app, &throttles).await?;
    }
    outcome
}

async fn first_with_password(
    app: &Wardroom,
    rows: Vec<Option<account::Model>>,
    password: &str,
) -> Result<Option<account::Model>> {
    for row in rows {
        let stored = row.as_ref().and_then(|row| row.password_hash.as_deref());
        if app.extension::<Hasher>()?.verify(password, stored).await? {
            return Ok(row);
        }
    }
    Ok(None)
}

/// Asks for the password again, before anything that a passer-by at an unlocked screen must not be able to do.
pub(crate) async fn confirm_password(account: &Account, client: IpAddr, password: &str) -> Result<()> {
    let wrong = Problem::invalid("current", "That is not your current password.");
    let email = account.row.email.as_str();
    Ok(verify(&account.app, client, email, &[email], password).await?.map(drop).ok_or(wrong)?)
}

pub(crate) async fn begin_with_password(
    account: &Account,
    client: IpAddr,
    password: &str,
) -> Result<AccountTransaction> {
    confirm_password(account, client, password).await?;
    AccountTransaction::begin(&account.app, account.row.identity()).await
}
