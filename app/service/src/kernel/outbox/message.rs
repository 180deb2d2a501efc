//! What a mail is to say. The outbox stores this and not the finished mail, so that it never holds a working link.

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{Timestamp, mail::MailTopic, sharing::Level};

use crate::storage::tables::Identity;

/// Stored as JSON: a variant or field that was released must stay readable.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Message {
    Invitation {
        invitation: Uuid,
        organization: String,
        inviter: String,
        inviter_email: String,
        role: String,
        expires: Timestamp,
        /// When the membership ends.
        #[serde(default)]
        ends: Option<Timestamp>,
    },
    VerifyAddress {
        identity: Identity,
    },
    ChangeAddress {
        identity: Identity,
    },
    PasswordReset {
        /// Encrypted: the page to show afterwards.
        #[serde(default)]
        destination: String,
    },
    Shared {
        organization: String,
        sharer: String,
        node: String,
        with: String,
        level: Level,
        ends: Option<Timestamp>,
        path: String,
    },
    Ending {
        organization: String,
        what: String,
        ends: Timestamp,
        path: String,
    },
    /// Changes were submitted, or decided on.
    Submission {
        organization: String,
        subject: String,
        text: String,
        path: String,
    },
    /// Any other news for a member. `label` is that of the link to `path`.
    Notice {
        topic: MailTopic,
        organization: String,
        subject: String,
        text: String,
        label: String,
        path: String,
    },
    /// News of the organization's standing or payment, for those who answer for it.
    Standing {
        organization: String,
        subject: String,
        text: String,
        label: String,
        path: String,
    },
    /// The directory has given the member another address.
    Moved {
        organization: String,
        to: String,
    },
    /// Something happened to the account's credentials.
    Alert {
        what_happened: String,
    },
}

impl Message {
    /// `None` if it cannot be turned off.
    pub fn topic(&self) -> Option<MailTopic> {
        match self {
            Self::Shared { .. } => Some(MailTopic::Shares),
            Self::Ending { .. } => Some(MailTopic::Endings),
            Self::Submission { .. } => Some(MailTopic::Submissions),
            Self::Notice { topic, .. } => Some(*topic),
            _ => None,
        }
    }

    pub(super) fn invitation(&self) -> Option<Uuid> {
        match self {
            Self::Invitation { invitation, .. } => Some(*invitation),
            _ => None,
        }
    }
}
