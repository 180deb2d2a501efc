//! An organization's ties to other systems.

pub mod addresses;
pub mod directory;
pub mod servicenow;
pub mod tokens;

/// Characters in a URL, a user name, a client id or a secret.
pub const SETTING_LIMIT: usize = 1_000;
