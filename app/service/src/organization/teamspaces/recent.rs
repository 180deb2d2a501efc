//! The boards that a member opened last.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{NodeId, teamspaces::NodeRow};

use super::browsing::rows;
use crate::{
    Actor, Result,
    kernel::{transaction::bookkeeping, visibility},
    storage::tables::{board_visit, new_id},
};

const SHOWN: usize = 6;

pub(crate) async fn note_visit(actor: &Actor, board: NodeId) {
    let visit = board_visit::Model {
        organization_id: actor.id(),
        member_id: actor.member.id,
        node_id: board.0,
        turn: new_id(),
    };
    if actor.impersonator.is_none() {
        bookkeeping::note(actor, visit).await;
    }
}

/// Only boards that the member can still see. An impersonator is shown none, since the history is private.
pub(crate) async fn recent_boards(actor: &Actor) -> Result<Vec<NodeRow>> {
    if actor.impersonator.is_some() {
        return Ok(Vec::new());
    }
    let visits = actor.find(board_visit::Entity).filter(board_visit::Column::MemberId.eq(actor.member.id));
    let latest = visits
        .order_by_desc(board_visit::Column::Turn)
        .limit(3 * SHOWN as u64)
        .select_only()
        .column(board_visit::Column::NodeId);
    let ids: Vec<Uuid> = latest.into_tuple().all(&actor.db).await?;
    let mut paths = visibility::visible_among(actor, ids).await?;
    paths.truncate(SHOWN);
    rows(actor, &actor.subject, &paths).await
}
