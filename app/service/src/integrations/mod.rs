//! An organization’s ties to other systems.

pub(crate) mod api_tokens;
pub(crate) mod credentials;
pub(crate) mod rest;
pub(crate) mod scim;
pub(crate) mod servicenow;
pub(crate) mod sso;
