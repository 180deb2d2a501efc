//! The trash. A trashed node keeps its parent and its shares, but gives nobody access. Those who could delete it can
//! see, restore and destroy it.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use serde_json::json;
use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::Action,
    paging::{Listing, Page},
    privileges::Privilege,
    teamspaces::{NodeRef, TRASH_DAYS, TrashRow},
    text,
};

use super::destroying::{DESTROYED, destroy_or_mark, remove_destroyed};
use crate::{
    Actor, Result, Wardroom,
    kernel::{
        access::{self, NodePath, Nodes},
        audit::{Event, EventKind, SYSTEM},
        rounds,
        tenant::Tenant,
        transaction::Transaction,
        visibility,
    },
    storage::{names::Search, tables::node},
};

/// Puts the node in the trash with all that is in it. Returns it, and its parent if the actor can see that.
pub async fn delete(actor: &Actor, id: NodeId) -> Result<(NodeRef, Option<NodeRef>)> {
    let (tx, path) = Transaction::begin_on_node(actor, id, Action::delete).await?;
    tx.locked().trash(id.0, tx.now).await?;
    let parent = visibility::trail(&tx, &path).pop();
    tx.commit(
        Event::new(EventKind::NodeDeleted { node: id }, format!("Put {} in the trash", path.in_words()))
            .before(json!({ "key": path.row.key })),
    )
    .await?;
    Ok((path.reference(), parent))
}

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<TrashRow>> {
    actor.require(Privilege::ViewBoards).await?;
    let roots = actor.subjects().fold(Nodes::including_trash(actor).await?.trash_roots(), Nodes::reached_by);
    let roots = roots.matching(&Search::new(&listing.search)?);
    let mut found: Vec<_> = roots
        .after(None)
        .filter(|&(slot, node)| {
            is_restorable(actor, node.trashed_at)
                && actor.may(
                    Action::delete(node.kind),
                    &roots.index.tree.path(slot, visibility::own_shares(actor)),
                )
        })
        .map(|(_, node)| node)
        .collect();
    found.sort_by_key(|node| std::cmp::Reverse(node.trashed_at));
    let Page { rows, position } = Page::cut(found, listing).map(|node| node.id);
    let rows = access::load_paths(actor, rows, visibility::own_shares(actor)).await?;
    Ok(Page { rows, position }.map(|path| {
        let deleted = Timestamp(path.row.trashed_at.unwrap_or_default());
        TrashRow {
            node: path.reference(),
            location: visibility::location(actor, &path),
            deleted,
            kept_until: kept_until(actor, deleted),
        }
    }))
}

pub async fn restore(actor: &Actor, id: NodeId) -> Result<NodeRef> {
    let (tx, path) = Transaction::begin_if(actor, async |actor| in_trash(actor, id).await).await?;
    if let Some(parent) = path.row.parent_id
        && tx.index().await?.tree.live_with_id(parent).is_none()
    {
        return Err(
            Problem::conflict("What it was in is in the trash too, and has to be restored first.").into()
        );
    }
    tx.locked().restore(id.0).await?;
    tx.commit(
        Event::new(EventKind::NodeRestored { node: id }, format!("Restored {}", path.in_words()))
            .after(json!({ "key": path.row.key })),
    )
    .await?;
    Ok(path.reference())
}

pub async fn destroy(actor: &Actor, id: NodeId) -> Result<NodeRef> {
    let (tx, path) = Transaction::begin_if(actor, async |actor| in_trash(actor, id).await).await?;
    let is_gone = destroy_or_mark(&tx, &[id.0]).await?;
    tx.commit(
        Event::new(
            EventKind::NodesDestroyed { nodes: vec![id] },
            format!("Deleted {} for good", path.in_words()),
        )
        .before(json!({ "key": path.row.key })),
    )
    .await?;
    if !is_gone && let Err(cause) = remove_destroyed(&actor.app, actor.id()).await {
        tracing::warn!(%cause, "what was destroyed is left for the next sweep");
    }
    Ok(path.reference())
}

/// Destroys what has been in the trash for too long. Such nodes cannot be restored even before this runs.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = || node::Column::TrashedAt.lte(oldest_kept(app.now()));
    let organizations = node::Entity::find().filter(node::Column::TrashRoot.is_not_null()).filter(old());
    let organizations = organizations.select_only().column(node::Column::OrganizationId).distinct();
    rounds::for_each(organizations.into_tuple().all(&app.database().read()).await?, async |organization| {
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let roots = Nodes::including_trash(&tx).await?.trash_roots();
        let expired = roots
            .after(None)
            .filter(|(_, node)| !is_restorable(&tx, node.trashed_at) && node.trashed_at != Some(DESTROYED));
        let (nodes, names): (Vec<NodeId>, Vec<&str>) =
            expired.map(|(_, node)| (NodeId(node.id), &*node.name)).unzip();
        if names.is_empty() {
            drop(tx);
        } else {
            destroy_or_mark(&tx, &nodes.iter().map(|node| node.0).collect::<Vec<_>>()).await?;
            let summary = format!(
                "Emptied {} from the trash after {TRASH_DAYS} days",
                text::count(names.len() as u64, "thing")
            );
            tx.commit(
                Event::new(EventKind::NodesDestroyed { nodes }, summary).before(json!({ "names": names })),
            )
            .await?;
        }
        remove_destroyed(app, organization).await
    })
    .await
}

fn oldest_kept(now: Timestamp) -> i64 {
    now.plus(-TRASH_DAYS * Timestamp::DAY).0
}

/// Nobody could restore anything while the organization was shut, so the days begin again when it reopens.
fn kept_until(tenant: &Tenant, trashed_at: Timestamp) -> Timestamp {
    trashed_at.max(Timestamp(tenant.organization.reopened_at)).plus(TRASH_DAYS * Timestamp::DAY)
}

fn is_restorable(tenant: &Tenant, trashed_at: Option<Timestamp>) -> bool {
    trashed_at.is_some_and(|at| at != DESTROYED && tenant.now < kept_until(tenant, at))
}

async fn in_trash(actor: &Actor, id: NodeId) -> Result<NodePath> {
    let path = access::load_paths(actor, vec![id.0], visibility::own_shares(actor)).await?.pop();
    Ok(path
        .filter(|path| {
            path.row.trash_root == Some(id.0) && is_restorable(actor, path.row.trashed_at.map(Timestamp))
        })
        .filter(|path| actor.may(Action::delete(path.kind), &path.facts))
        .ok_or_else(Problem::not_found)?)
}
