//! What Wardroom writes to people. The outbox stores these, not finished mail, so that it never
//! holds a working link.

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{Link, Timestamp};

use super::Mail;
use crate::{Result, Wardroom, invitations, tables::mail};

/// Stored as JSON: a variant or field that was released must stay readable.
#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Letter {
    Invitation {
        invitation: Uuid,
        organization: String,
        inviter: String,
        inviter_email: String,
        role: String,
        expires: Timestamp,
    },
}

impl Letter {
    pub(super) fn invitation(&self) -> Option<Uuid> {
        match self {
            Self::Invitation { invitation, .. } => Some(*invitation),
        }
    }

    /// `None` if there is no longer a reason to send it.
    pub(super) async fn write(self, app: &Wardroom, row: &mail::Model) -> Result<Option<Mail>> {
        let link = |label: &str, path: String| Link {
            label: label.to_owned(),
            href: app.settings().public_url.clone() + &path,
        };
        let to = row.recipient.clone();
        Ok(match self {
            Self::Invitation { invitation, organization, inviter, inviter_email, role, expires } => {
                invitations::new_link(app, row.organization_id.unwrap_or_default(), invitation).await?.map(|path| Mail {
                    subject: format!("{inviter} invited you to {organization} on Wardroom"),
                    paragraphs: vec![format!(
                        "{inviter} ({inviter_email}) invited you to join {organization} with the role {role}."
                    )],
                    link: link("Open the invitation", path),
                    footnote: format!(
                        "The link works once, for {to}, until {expires}. If you did not expect it, ignore this mail."
                    ),
                    to,
                })
            }
        })
    }
}
