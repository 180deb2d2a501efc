//! A company's directory: it runs the membership through SCIM, and signs people in through OpenID Connect.

use serde::{Deserialize, Serialize};

use crate::roles::RoleRef;

/// How long a sign-in through an organization's provider lasts.
pub const PASS_HOURS: i64 = 12;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScimPage {
    pub url: String,
    pub starting_role: String,
    /// Why the directory cannot create members at present.
    pub obstacle: Option<String>,
    pub roles: Vec<RoleRef>,
    /// The members and groups that it has written.
    pub members: u64,
    pub groups: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SsoPage {
    pub provider: Option<Provider>,
    pub sign_in_url: String,
    pub redirect_url: String,
    pub required: bool,
    pub can_edit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provider {
    pub issuer: String,
    pub client_id: String,
    /// The members who have signed in through it.
    pub linked: u64,
}
