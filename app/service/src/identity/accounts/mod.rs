//! Accounts: signing in, passwords, second factors and the email address.

pub mod authenticator;
mod factors;
mod hasher;
pub mod links;
pub mod passkeys;
mod passwords;
pub mod sign_ins;
mod tokens;
mod transaction;

pub use factors::{
    Challenge, Enrolled, PasswordOutcome, new_recovery_codes, pass_challenge, reset_factors_as_operator,
    security,
};
pub(crate) use hasher::Hasher;
pub(crate) use passwords::{begin_with_password, confirm_password};
pub use passwords::{sign_in, sign_in_as_operator};
pub(crate) use tokens::own_tokens;
pub(crate) use transaction::{AccountTransaction, alert, record};
use wardroom_domain::{Problem, accounts::Email};

use crate::{Result, Wardroom, kernel::load, storage::tables::account};

pub use crate::{kernel::principal::Account, storage::tables::Identity};

/// For operator commands, where the error may reveal that an address has no account.
pub(crate) async fn account_for_operator(app: &Wardroom, email: &str) -> Result<account::Model> {
    let email = Email::parse("email", email)?;
    let unknown = Problem::invalid("email", format!("There is no account with the address {email}."));
    Ok(load::account_by_spelling(&app.database().read(), &email).await?.ok_or(unknown)?)
}
