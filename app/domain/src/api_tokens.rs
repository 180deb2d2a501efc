//! Tokens, with which programs call the APIs.

use serde::{Deserialize, Serialize};

use crate::{Timestamp, TokenId, choice::choices, paging::Page};

/// The most tokens that one organization can have.
pub const TOKEN_LIMIT: u64 = 200;
pub const USUAL_DAYS: u32 = 365;
pub const DAYS_LIMIT: u32 = 730;

choices!(Scope "a scope" {
    Decisions "decisions" "Ask for decisions (AuthZEN)",
    Scim "scim" "Run the membership (SCIM)",
    Read "read" "Read through the REST API",
    Write "write" "Read and write through the REST API",
});

impl Scope {
    pub fn covers(self, needed: Self) -> bool {
        self == needed || (self, needed) == (Self::Write, Self::Read)
    }

    /// Whether the scope is of use only to someone who may manage members.
    pub fn concerns_all_members(self) -> bool {
        matches!(self, Self::Decisions | Self::Scim)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TokenRow {
    pub id: TokenId,
    pub name: String,
    pub scope: Scope,
    /// The member whose rights the token has; `None` for a token that the operator made.
    pub holder: Option<String>,
    pub expires: Timestamp,
    pub has_expired: bool,
    pub last_used: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TokensPage {
    pub tokens: Page<TokenRow>,
    /// The scopes that the viewer can give a new token.
    pub scopes: Vec<Scope>,
    pub site: String,
}
