//! Invitations. Whoever accepts one holds `editor`, or a lesser role that it is limited to, and never more.

mod addresses;

pub use addresses::split_addresses;
use serde::{Deserialize, Serialize};

pub use crate::released::invitations::*;
use crate::{InvitationId, Problem, Timestamp, plans::Seats, roles::RoleRef};

pub const LIFETIME_DAYS: i64 = 7;
/// The most addresses in one submission of the form, and the most characters in its field.
pub const ADDRESS_LIMIT: usize = 200;
pub const PASTE_LIMIT: usize = 50_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InvitationForm {
    pub seats: Seats,
    /// The roles that the viewer may choose as an invitee's intended role.
    pub roles: Vec<RoleRef>,
    /// Why nobody can be invited at present.
    pub obstacle: Option<Problem>,
    /// The form's default for whether an invitation to a lesser role gives only that role.
    pub is_limited: bool,
}

/// What became of one address on the form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invited {
    pub address: String,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Sent,
    /// An invitation was pending; a new one replaced it.
    SentAgain,
    /// A new invitation replaced a pending one, and kept its groups, shares or last day. The text says what the
    /// invitee now gets.
    CarriedOver(String),
    Skipped(String),
}

impl Outcome {
    /// The reason, if nothing was sent.
    pub fn skipped(&self) -> Option<&str> {
        match self {
            Self::Skipped(reason) => Some(reason),
            Self::Sent | Self::SentAgain | Self::CarriedOver(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Delivery {
    Queued,
    Sent,
    /// Sending failed for this reason, and will be tried again.
    Retrying(String),
    Failed(String),
}

/// A mail of any kind, as Monitoring lists it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MailRow {
    pub recipient: String,
    pub kind: String,
    pub written: Timestamp,
    pub delivery: Delivery,
    pub attempts: u64,
    pub next_attempt: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InvitationRow {
    pub id: InvitationId,
    pub email: String,
    pub intended_role: Option<RoleRef>,
    /// What the invitee gets on joining, in words.
    pub terms: String,
    pub invited_by: String,
    pub expires: Timestamp,
    pub has_expired: bool,
    pub delivery: Delivery,
}

/// What is shown to someone who opens a valid invitation link.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Welcome {
    pub organization: String,
    pub invited_by: String,
    pub email: String,
    pub role: String,
    /// The invitee's name as the inviter gave it; may be empty.
    pub name: String,
    /// When the membership is to end.
    pub ends: Option<Timestamp>,
    pub way_in: JoinMethod,
    /// The organization's description, if the role that they join with may read it.
    #[serde(default)]
    pub about: String,
    /// What accepting would give, as headings with their lines.
    #[serde(default)]
    pub access: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum JoinMethod {
    /// The address has no account that anyone can sign in to.
    SignUp,
    SignIn,
    /// The visitor is signed in with the invited address.
    Accept,
    /// The visitor is signed in with this other address.
    OtherAccount(String),
}
