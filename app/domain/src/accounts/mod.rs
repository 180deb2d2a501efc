//! An account is a person: an address and credentials.

#[cfg(not(target_arch = "wasm32"))]
mod email;
mod views;

#[cfg(not(target_arch = "wasm32"))]
pub use email::Email;
pub use views::{
    AccountLink, AccountSummary, Authenticator, LinkPurpose, OrganizationRef, OwnToken, PasskeyRow,
    ResetEffects, Security, SignInRow, device_name,
};

use crate::Problem;

pub const PASSWORD_MINIMUM: usize = 8;
pub const PASSWORD_LIMIT: usize = 256;

/// Whether a password has an allowed length. Spaces count.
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
