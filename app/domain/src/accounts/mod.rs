//! An account is a person: an address and credentials.

mod email;

pub use email::Email;
use serde::{Deserialize, Serialize};

use crate::{Problem, organizations::OrganizationRef};

pub const PASSWORD_MINIMUM: usize = 8;
pub const PASSWORD_LIMIT: usize = 256;

/// Whether a password may be set. It is taken exactly as typed.
pub fn check_password(field: &str, password: &str) -> Result<(), Problem> {
    match password.chars().count() {
        PASSWORD_MINIMUM..=PASSWORD_LIMIT => Ok(()),
        length => Err(Problem::invalid(
            field,
            format!(
                "A password has {PASSWORD_MINIMUM} to {PASSWORD_LIMIT} characters; this one has {length}."
            ),
        )),
    }
}

/// The signed-in person, as the shell and the account page show them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountSummary {
    pub name: String,
    pub email: String,
    pub organizations: Vec<OrganizationRef>,
}
