//! Why a request was refused, in words for the person who made it.

mod impact;

use std::fmt;

pub use impact::{Difference, Effect, Impact};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ProblemKind {
    /// The input is wrong.
    Invalid,
    SignedOut,
    /// The person can see the thing, but lacks the right to do this to it.
    Forbidden,
    /// The thing does not exist, or the person cannot see it. The two are never told apart.
    NotFound,
    /// The input is valid, but the present state or a guard does not allow it.
    Conflict,
    /// The change is valid, but its sender must first see and confirm its impact.
    Unconfirmed,
    TooLarge,
    Throttled,
    /// The fault is the server's.
    Unavailable,
}

impl ProblemKind {
    pub fn http_status(self) -> u16 {
        match self {
            Self::Invalid => 422,
            Self::SignedOut => 401,
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::Conflict => 409,
            Self::Unconfirmed => 200,
            Self::TooLarge => 413,
            Self::Throttled => 429,
            Self::Unavailable => 503,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub label: String,
    pub href: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub kind: ProblemKind,
    pub message: String,
    /// The form field that the message belongs beside.
    pub field: Option<String>,
    /// A link to where the person can fix the problem.
    pub remedy: Option<Box<Link>>,
    /// The key of a missing privilege, which the person can ask for.
    pub missing: Option<String>,
    /// What the change would do. Set for [`ProblemKind::Unconfirmed`].
    pub impact: Option<Box<Impact>>,
    /// How many seconds a program should wait, as for [`ProblemKind::Throttled`].
    #[serde(skip)]
    pub retry_after: Option<u64>,
}

const OVERTAKEN: &str = "since you opened the page. Save again to replace that with yours.";
const SUSPENDED: &str = "Nothing in it is lost. It opens again when they resume it.";

impl Problem {
    pub fn new(kind: ProblemKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            field: None,
            remedy: None,
            missing: None,
            impact: None,
            retry_after: None,
        }
    }

    pub fn unconfirmed(impact: Impact) -> Self {
        Self {
            impact: Some(Box::new(impact)),
            ..Self::new(ProblemKind::Unconfirmed, "Nothing is saved until you confirm.")
        }
    }

    /// Saving `field` would replace a value that the form has not shown.
    pub fn overtaken(field: &str, quoted: Option<String>) -> Self {
        let what =
            quoted.map_or_else(|| "cleared this".to_owned(), |value| format!("changed this to {value}"));
        Self::conflict(format!("Someone has {what} {OVERTAKEN}")).at(field)
    }

    pub fn is_overtaken(&self) -> bool {
        self.message.ends_with(OVERTAKEN)
    }

    pub fn invalid(field: &str, message: impl Into<String>) -> Self {
        Self::new(ProblemKind::Invalid, message).at(field)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(ProblemKind::Forbidden, message)
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(ProblemKind::Conflict, message)
    }

    pub fn not_found() -> Self {
        Self::new(ProblemKind::NotFound, "This does not exist, or it has not been shared with you.")
    }

    /// It does not name the organization, whose name may have changed since.
    pub fn membership_ended() -> Self {
        let message = "You are no longer a member of this organization. To come back, ask one of its admins for a new invitation.";
        Self::new(ProblemKind::NotFound, message).with_remedy("Your organizations", "/account")
    }

    pub fn organization_deleted() -> Self {
        let message = "An admin has deleted this organization. For 30 days, its admins can restore it on their account page.";
        Self::new(ProblemKind::NotFound, message).with_remedy("Your organizations", "/account")
    }

    /// `reason` may be empty.
    pub fn organization_suspended(name: &str, reason: &str) -> Self {
        let reason = if reason.is_empty() { String::new() } else { format!(" They write: “{reason}”") };
        Self::forbidden(format!("The operator of this site has suspended {name}.{reason} {SUSPENDED}"))
            .with_remedy("Your organizations", "/account")
    }

    pub fn is_suspension(&self) -> bool {
        self.message.ends_with(SUSPENDED)
    }

    pub fn signed_out() -> Self {
        Self::new(ProblemKind::SignedOut, "Sign in to continue.").with_remedy("Sign in", "/login")
    }

    pub fn unavailable() -> Self {
        Self::new(ProblemKind::Unavailable, "Wardroom could not finish this. Try again in a moment.")
    }

    pub fn at(mut self, field: &str) -> Self {
        self.field = Some(field.to_owned());
        self
    }

    pub fn with_remedy(mut self, label: &str, href: impl Into<String>) -> Self {
        self.remedy = Some(Box::new(Link { label: label.to_owned(), href: href.into() }));
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}
