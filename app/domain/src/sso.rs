//! Single sign-on through an organization’s own OpenID provider.

use serde::{Deserialize, Serialize};

/// How long a sign-in through an organization's provider lasts.
pub const SIGN_IN_HOURS: i64 = 12;
/// The claim that has a person's address, unless the organization names another.
pub const EMAIL_CLAIM: &str = "email";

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
    pub address_claim: String,
    pub trust_unverified: bool,
}

/// What came of an admin's test of the provider.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TestReport {
    pub works: bool,
    pub outcome: String,
    /// Which settings to change, or to be wary of.
    pub advice: Vec<String>,
    pub claims: Vec<ArrivedClaim>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ArrivedClaim {
    pub name: String,
    /// As JSON.
    pub value: String,
    pub source: String,
}
