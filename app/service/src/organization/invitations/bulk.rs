//! Resending and revoking many invitations in one step.

use std::collections::HashSet;

use serde_json::json;
use wardroom_domain::{
    InvitationId, Problem,
    invitations::{Invited, Outcome},
    paging::Listing,
    privileges::Privilege,
    text,
};

use super::{Allowance, Invitee, Terms, pending::found, send};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    organization::groups::Catalogue,
    storage::tables::{PENDING, REVOKED, invitation, member},
};

pub enum Selection {
    Ticked(Vec<InvitationId>),
    /// Every invitation that the list finds. `shown` is the number that the actor saw.
    Matching {
        listing: Listing,
        shown: u64,
    },
}

impl Selection {
    async fn rows(&self, tx: &Transaction) -> Result<Vec<invitation::Model>> {
        let (mut rows, shown) = match self {
            Self::Ticked(ids) => {
                let ids: HashSet<_> = ids.iter().map(|id| id.0).collect();
                let rows = tx.find_among(invitation::Entity, invitation::Column::Id, ids.clone()).await?;
                if rows.len() < ids.len() {
                    return Err(Problem::not_found().into());
                }
                (rows, ids.len() as u64)
            }
            Self::Matching { listing, shown } => (found(tx, listing)?.all(&tx.db).await?, *shown),
        };
        rows.retain(|row| row.state == PENDING);
        rows.sort_by(|a, b| a.email.cmp(&b.email));
        match shown {
            0 => Err(Problem::invalid("invitations", "Tick at least one invitation.").into()),
            _ if shown == rows.len() as u64 => Ok(rows),
            _ => Err(Problem::conflict(
                "Nothing was done: these invitations have changed since. Reload the page.",
            )
            .into()),
        }
    }
}

/// Replaces each invitation with a fresh one on the same terms, skipping those that the actor could not send.
pub async fn resend_many(actor: &Actor, selection: &Selection) -> Result<Vec<Invited>> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (rows, groups) = (selection.rows(&tx).await?, Catalogue::load(&tx).await?);
    Allowance::of(&tx).await?.check()?;
    let addresses: Vec<String> = rows.iter().map(|row| row.email.clone()).collect();
    let members = tx.find_among(member::Entity, member::Column::Email, addresses).await?;
    let members: HashSet<String> = members.into_iter().map(|member| member.email).collect();
    let (mut invitees, mut results) = (Vec::new(), Vec::new());
    for row in rows {
        let (terms, email) = (Terms::of(&row)?, row.email);
        let outcome = match terms.check(&tx, &groups) {
            Err(problem) => Outcome::Skipped(format!("{email}: {problem}")),
            _ if members.contains(&email) => Outcome::Skipped(format!("{email} is already a member.")),
            _ if !tx.now.is_before(terms.ends) => {
                Outcome::Skipped(format!("The last day of {email} has passed."))
            }
            Ok(()) => Outcome::SentAgain,
        };
        invitees.extend((outcome == Outcome::SentAgain).then(|| Invitee { email: email.clone(), terms }));
        results.push(Invited { address: email, outcome });
    }
    if !invitees.is_empty() {
        let invitations = send(&tx, &invitees).await?;
        let addresses: Vec<&str> = invitees.iter().map(|invitee| invitee.email.as_str()).collect();
        tx.commit(event(EventKind::InvitationsResent { invitations }, "Resent", &addresses)).await?;
    }
    Ok(results)
}

/// Frees the invitations' seats and invalidates their links. Returns how many were revoked.
pub async fn revoke_many(actor: &Actor, selection: &Selection) -> Result<u64> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let rows = selection.rows(&tx).await?;
    tx.locked().set_invitation_state(&rows.iter().map(|row| row.id).collect::<Vec<_>>(), REVOKED).await?;
    tx.commit(event(
        EventKind::InvitationsRevoked { invitations: rows.iter().map(|row| InvitationId(row.id)).collect() },
        "Revoked",
        &rows.iter().map(|row| row.email.as_str()).collect::<Vec<_>>(),
    ))
    .await?;
    Ok(rows.len() as u64)
}

fn event(kind: EventKind, verb: &str, addresses: &[&str]) -> Event {
    let what = if let [only] = addresses {
        format!("the invitation of {only}")
    } else {
        text::count(addresses.len() as u64, "invitation")
    };
    Event::new(kind, format!("{verb} {what}")).after(json!({ "addresses": addresses }))
}
