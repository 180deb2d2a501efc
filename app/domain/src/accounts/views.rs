//! An account as its pages show it.

use serde::{Deserialize, Serialize};

use crate::{Timestamp, TokenId, api_tokens::Scope};

/// The signed-in person, as the shell and the account page show them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountSummary {
    pub name: String,
    pub email: String,
    pub verified: bool,
    /// The person cannot invite anyone until they have confirmed their address.
    pub must_verify: bool,
    pub organizations: Vec<OrganizationRef>,
    /// Those whose directory has added the person, who has not accepted that yet.
    #[serde(default)]
    pub offers: Vec<OrganizationRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Security {
    pub authenticator: Authenticator,
    pub passkeys: Vec<PasskeyRow>,
    /// The number of unused recovery codes; `None` without a second factor.
    pub recovery_codes: Option<u64>,
    pub sign_ins: Vec<SignInRow>,
    #[serde(default)]
    pub tokens: Vec<OwnToken>,
    /// The latest changes to the account.
    pub history: Vec<(Timestamp, String)>,
}

/// An app that shows time-based codes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Authenticator {
    Off,
    /// The authenticator takes effect once a code from it has been entered.
    BeingSetUp {
        secret: String,
        qr_svg: String,
    },
    On,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PasskeyRow {
    pub id: String,
    pub name: String,
    pub added: Timestamp,
    pub last_used: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SignInRow {
    pub id: String,
    pub device: String,
    pub since: Timestamp,
    pub is_current: bool,
}

/// An API token that acts as the account's member in one organization.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OwnToken {
    pub id: TokenId,
    pub name: String,
    pub scope: Scope,
    pub organization: OrganizationRef,
    pub expires: Timestamp,
    pub last_used: Option<Timestamp>,
}

/// What a link in a mail about an account is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkPurpose {
    VerifyAddress,
    ChangeAddress,
    ResetPassword,
}

/// What is shown to someone who opens an account link from a mail.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountLink {
    pub purpose: LinkPurpose,
    pub email: String,
    /// The visitor is signed in to the account that the link is for.
    pub is_owner: bool,
    #[serde(default)]
    pub reset: ResetEffects,
    /// The page that the person was on their way to; empty if there is none.
    #[serde(default)]
    pub next: String,
}

/// What a new password by mail does besides, so that the page can say it beforehand.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResetEffects {
    /// The address has never been confirmed, so someone else may have made the account.
    pub takes_over: bool,
    /// In words: what ends.
    pub ends: Vec<String>,
    /// The organization whose directory made the account, and which the person can join in the same step.
    pub joins: Option<OrganizationRef>,
}

/// `Firefox on Windows`, from a `User-Agent`. That header also names the browsers that one derives from, so the
/// order of the tables matters.
pub fn device_name(user_agent: &str) -> String {
    const BROWSERS: &[(&str, &str)] = &[
        ("Edg", "Edge"),
        ("OPR/", "Opera"),
        ("Firefox/", "Firefox"),
        ("FxiOS/", "Firefox"),
        ("Chrom", "Chrome"),
        ("CriOS/", "Chrome"),
        ("Safari/", "Safari"),
    ];
    const SYSTEMS: &[(&str, &str)] = &[
        ("iPhone", "iPhone"),
        ("iPad", "iPad"),
        ("Android", "Android"),
        ("Windows", "Windows"),
        ("Mac OS", "macOS"),
        ("CrOS", "ChromeOS"),
        ("Linux", "Linux"),
    ];
    let find = |table: &[(&str, &'static str)]| {
        table.iter().find(|(mark, _)| user_agent.contains(mark)).map(|(_, name)| *name)
    };
    let browser = find(BROWSERS).unwrap_or("Unknown browser");
    find(SYSTEMS).map_or_else(|| browser.to_owned(), |system| format!("{browser} on {system}"))
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrganizationRef {
    pub slug: String,
    pub name: String,
}

#[cfg(test)]
mod tests {
    use super::device_name;

    #[test]
    fn a_browser_is_not_taken_for_its_ancestors() {
        assert_eq!(
            device_name("Mozilla/5.0 (Windows NT 10.0) Chrome/140.0 Safari/537.36 Edg/140.0"),
            "Edge on Windows"
        );
        assert_eq!(
            device_name("Mozilla/5.0 (Linux; Android 15) Chrome/140.0 Mobile Safari/537.36"),
            "Chrome on Android"
        );
        assert_eq!(device_name("curl/8"), "Unknown browser");
    }
}
