//! The boards that a member opened last.

use sea_orm::{
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect, sea_query::OnConflict,
};
use uuid::Uuid;
use wardroom_domain::{NodeId, access::Action, teamspaces::NodeRow};

use super::browsing::rows;
use crate::{
    Actor, Result,
    kernel::{access, visibility},
    storage::tables::{board_visit, new_id},
};

const SHOWN: usize = 6;

pub(crate) async fn note_visit(actor: &Actor, board: NodeId) {
    use board_visit::Column::{MemberId, NodeId, OrganizationId, Turn};
    let visit = board_visit::Model {
        organization_id: actor.id(),
        member_id: actor.member.id,
        node_id: board.0,
        turn: new_id(),
    };
    let again = OnConflict::columns([OrganizationId, MemberId, NodeId]).update_column(Turn).to_owned();
    let note = board_visit::Entity::insert(visit.into_active_model()).on_conflict(again);
    actor.note_in_passing(note.exec_without_returning(&actor.app.database().write())).await;
}

/// Only those that they can still see. What someone has looked at is not shown to an onlooker.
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
    let mut paths = access::paths_by_id(actor, ids.clone(), visibility::own_shares(actor)).await?;
    paths.retain(|path| actor.may(Action::View, &path.facts));
    paths.sort_by_key(|path| ids.iter().position(|&id| id == path.row.id));
    paths.truncate(SHOWN);
    rows(actor, &actor.subject, &paths).await
}
