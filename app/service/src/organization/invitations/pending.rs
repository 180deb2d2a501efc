//! Invitations that are waiting for an answer.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, Select};
use uuid::Uuid;
use wardroom_domain::{
    InvitationId, Problem, Timestamp,
    invitations::{Delivery, InvitationRow},
    paging::{Listing, Page},
    privileges::Privilege,
    text,
};

use super::{Terms, unanswered_with_id};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        load, outbox,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::groups::Catalogue,
    storage::tables::{self, REVOKED, invitation, matching_address},
};

/// The option `state` is `open` or `expired`.
pub(super) fn found(tenant: &Tenant, listing: &Listing) -> Result<Select<invitation::Entity>> {
    let found = load::unanswered_invitations(tenant)
        .filter(matching_address(invitation::Column::Email, &listing.search)?);
    Ok(match listing.option("state") {
        None => found,
        Some("open") => found.filter(invitation::Column::ExpiresAt.gt(tenant.now.0)),
        Some("expired") => found.filter(invitation::Column::ExpiresAt.lte(tenant.now.0)),
        Some(other) => {
            return Err(Problem::invalid(
                "state",
                format!("{} is not a choice for “state”.", text::quoted(other)),
            )
            .into());
        }
    })
}

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<InvitationRow>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found = found(actor, listing)?.order_by_desc(invitation::Column::ExpiresAt);
    let page = tables::page(&actor.db, found, invitation::Column::Id, listing).await?;
    let mut deliveries = outbox::deliveries(actor, page.rows.iter().map(|row| row.id).collect()).await?;
    let groups = if page.rows.iter().all(|row| row.terms.is_empty()) {
        Catalogue::default()
    } else {
        Catalogue::load(actor).await?
    };
    Ok(page.map(|row| InvitationRow {
        terms: Terms::of(&row).map(|terms| terms.in_words(actor.book(), &groups)).unwrap_or_default(),
        id: InvitationId(row.id),
        intended_role: row.intended_role.as_deref().map(|key| actor.book().reference(key)),
        expires: Timestamp(row.expires_at),
        has_expired: row.expires_at <= actor.now.0,
        delivery: deliveries.remove(&row.id).unwrap_or(Delivery::Queued),
        invited_by: row.invited_by,
        email: row.email,
    }))
}

/// Frees the seat and voids the link. Returns the address.
pub async fn revoke(actor: &Actor, id: InvitationId) -> Result<String> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let row = unanswered_with_id(&tx, id).await?;
    tx.locked().set_invitation_state(&[row.id], REVOKED).await?;
    tx.commit(Event::new(
        EventKind::InvitationsRevoked { invitations: vec![id] },
        format!("Revoked the invitation of {}", row.email),
    ))
    .await?;
    Ok(row.email)
}

pub(crate) async fn revoke_sent_by(tx: &Transaction, member: Uuid) -> Result<()> {
    let theirs =
        load::unanswered_invitations(tx).filter(invitation::Column::InviterId.eq(member)).all(&tx.db).await?;
    tx.locked().set_invitation_state(&theirs.iter().map(|row| row.id).collect::<Vec<_>>(), REVOKED).await
}
