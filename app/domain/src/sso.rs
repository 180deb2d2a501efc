//! Single sign-on through an organization’s own OpenID provider.

use serde::{Deserialize, Serialize};

/// How long a sign-in through an organization's provider lasts.
pub const SIGN_IN_HOURS: i64 = 12;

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
    /// The number of members who have signed in through the provider.
    pub linked: u64,
}
