//! The secrets with which Wardroom signs in to other systems.

use uuid::Uuid;
use wardroom_domain::{Problem, outbound::SETTING_LIMIT};

use crate::{Error, Result, kernel::tenant::Tenant};

/// Decrypts a stored secret. `owner` is the id of the organization, or of the member whose own secret it is.
pub(crate) fn unseal(tenant: &Tenant, owner: Uuid, sealed: &str) -> Result<String> {
    if sealed.is_empty() {
        return Err(Problem::conflict(
            "The secret did not move with the organization. An admin must enter it again.",
        )
        .into());
    }
    let opened = tenant.app.secret_key()?.open(owner, sealed);
    let unreadable =
        |_| Problem::conflict("The stored secret was encrypted with another key. Enter it again.");
    String::from_utf8(opened.map_err(unreadable)?).map_err(Error::failed)
}

/// A secret is taken as it is, spaces and all, and never repeated in a message.
pub(crate) fn check_secret(field: &str, secret: &str) -> Result<(), Problem> {
    match secret.chars().count() {
        0 => Err(Problem::invalid(field, "Enter the password or secret.")),
        1..=SETTING_LIMIT => Ok(()),
        _ => Err(Problem::invalid(
            field,
            format!("A password or secret can have up to {SETTING_LIMIT} characters."),
        )),
    }
}
