//! Lists of nodes. A query only finds candidates, and each is then checked with the decision function.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, Select};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::{Action, Subject, access, decide, decide_transfer},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::NodeKind,
    teamspaces::{NodePage, NodeRow, Reach},
};

use super::{guidelines, moving, recent};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, FullPath, NodePath},
        visibility,
    },
    storage::tables::{self, matching, member, node},
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Reach> {
    actor.require(Privilege::ViewBoards).await?;
    reach(actor, listing).await
}

/// A node with its children or, with a search, with all matching descendants.
pub async fn page(actor: &Actor, id: NodeId, listing: &Listing) -> Result<NodePage> {
    let path = visibility::visible_node(actor, id).await?;
    let may = |action: Action| actor.may(action, &path.facts);
    let inside = match listing.search.trim() {
        "" => access::live_nodes(actor).filter(node::Column::ParentId.eq(id.0)),
        _ => {
            access::live_nodes(actor).filter(access::is_within(actor, id.0)).filter(node::Column::Id.ne(id.0))
        }
    };
    let sees_teamspace = actor.may(Action::View, &path.facts[..1]);
    if path.kind == NodeKind::Board {
        recent::note_visit(actor, id).await;
    }
    Ok(NodePage {
        children: with_rows(actor, &actor.subject, paged(actor, inside, listing).await?).await?,
        row: rows(actor, &actor.subject, std::slice::from_ref(&path))
            .await?
            .pop()
            .ok_or_else(Problem::not_found)?,
        trail: visibility::trail(actor, &path),
        guidelines: if sees_teamspace { guidelines(actor, &path).await? } else { Default::default() },
        can_create: may(Action::BoardCreate),
        can_edit: may(Action::edit(path.kind)),
        can_share: may(Action::share(path.kind)),
        can_delete: may(Action::delete(path.kind)),
        can_move: moving::may_leave(actor, &path),
        can_transfer: actor
            .subjects()
            .all(|subject| decide_transfer(subject, &path.facts, actor.now).is_allowed()),
        can_set_guidelines: may(Action::TeamspaceEdit),
    })
}

/// Every teamspace for those who manage all; for others, each node that is shared with them. With a
/// search, every node that they can see.
pub(crate) async fn reach(actor: &Actor, listing: &Listing) -> Result<Reach> {
    let can_create_teamspace = actor.may(Action::TeamspaceCreate, &[]);
    if !actor.may(Privilege::ViewBoards, &[]) {
        return Ok(Reach { nodes: Page::cut(Vec::new(), listing), can_create_teamspace });
    }
    let searching = !listing.search.trim().is_empty();
    // Nodes shared with the actor are visible by definition, so the recursive query is not needed.
    let mut found = if searching || actor.impersonator.is_some() {
        visibility::visible_nodes(actor)
    } else {
        access::live_nodes(actor)
    };
    if !searching {
        found = found.filter(
            match decide(&actor.subject, Privilege::ManageTeamspaces, &[], actor.now).is_allowed() {
                true => node::Column::ParentId.is_null(),
                false => node::Column::Id.in_subquery(access::shared_ids(actor, &actor.subject)),
            },
        );
    }
    Ok(Reach {
        nodes: with_rows(actor, &actor.subject, paged(actor, found, listing).await?).await?,
        can_create_teamspace,
    })
}

/// The nodes shared with another member that the actor can see too, and the number of the others.
pub(crate) async fn shared_with(
    actor: &Actor,
    other: &Subject,
    listing: &Listing,
) -> Result<(Page<NodeRow>, u64)> {
    let shared = in_order(
        access::live_nodes(actor).filter(node::Column::Id.in_subquery(access::shared_ids(actor, other))),
    )
    .all(&actor.db)
    .await?;
    let (visible, hidden): (Vec<NodePath>, Vec<NodePath>) = access::load_full_paths(actor, shared)
        .await?
        .into_iter()
        .map(FullPath::into_path)
        .partition(|path| actor.may(Action::View, &path.facts));
    Ok((with_rows(actor, other, Page::cut(visible, listing)).await?, hidden.len() as u64))
}

/// Sorting the kinds in reverse alphabetical order gives teamspace, folder, board.
fn in_order(nodes: Select<node::Entity>) -> Select<node::Entity> {
    nodes.order_by_desc(node::Column::Kind).order_by_asc(node::Column::SortKey)
}

pub(super) async fn paged(
    actor: &Actor,
    nodes: Select<node::Entity>,
    listing: &Listing,
) -> Result<Page<NodePath>> {
    let found = in_order(nodes.filter(matching(node::Column::SearchText, &listing.search)?));
    let page = tables::page(&actor.db, found, node::Column::Id, listing).await?;
    let mut paths = access::load_paths(actor, page.rows, visibility::own_shares(actor)).await?;
    paths.retain(|path| actor.may(Action::View, &path.facts));
    Ok(Page { rows: paths, position: page.position })
}

async fn with_rows(actor: &Actor, subject: &Subject, page: Page<NodePath>) -> Result<Page<NodeRow>> {
    Ok(Page { rows: rows(actor, subject, &page.rows).await?, position: page.position })
}

/// One row for each path, with the level that `subject` has there. The actor must be able to see every path.
pub(super) async fn rows(actor: &Actor, subject: &Subject, paths: &[NodePath]) -> Result<Vec<NodeRow>> {
    let owner_ids: Vec<Uuid> = paths.iter().map(|path| path.row.owner_id).collect();
    let owners = actor.find_among(member::Entity, member::Column::Id, owner_ids).await?;
    let owners: HashMap<Uuid, String> = owners.into_iter().map(|owner| (owner.id, owner.name)).collect();
    let row = |path: &NodePath| {
        let path = visibility::masked(actor, path);
        let access = access(subject, &path.facts, actor.now)?;
        Some(NodeRow {
            node: path.reference(),
            location: visibility::location(actor, &path),
            description: path.row.description.clone(),
            owner: owners.get(&path.row.owner_id).cloned().unwrap_or_default(),
            updated: Timestamp(path.row.updated_at),
            level: access.level.unwrap_or(access.given),
            why: access.explain(subject),
        })
    };
    Ok(paths.iter().filter_map(row).collect())
}
