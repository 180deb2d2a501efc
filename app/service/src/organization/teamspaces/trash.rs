//! The trash. A trashed node keeps its parent and its shares, but gives nobody access. Those who could delete it can
//! see, restore and destroy it.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select, sea_query::Expr};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::Action,
    paging::{Listing, Page},
    privileges::Privilege,
    teamspaces::{NodeRef, TRASH_DAYS, TrashRow},
    text,
};

use crate::{
    Actor, Result, Wardroom,
    kernel::{
        access::{self, NodePath},
        audit::{Event, EventKind, SYSTEM},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
        visibility,
    },
    storage::tables::{count, matching, node},
};

/// Puts the node in the trash with all that is in it. Returns it, and its parent if the actor can see that.
pub async fn delete(actor: &Actor, id: NodeId) -> Result<(NodeRef, Option<NodeRef>)> {
    let (tx, path) = Transaction::begin_on_node(actor, id, Action::delete).await?;
    put(&tx, id.0, tx.now).await?;
    let parent = visibility::trail(&tx, &path).pop();
    tx.commit(
        Event::new(EventKind::NodeDeleted { node: id }, format!("Put {} in the trash", path.in_words()))
            .before(json!({ "key": path.row.key })),
    )
    .await?;
    Ok((path.reference(), parent))
}

/// Trashes `root` and its subtree. Nodes that are already in the trash keep their own trash root and time.
pub(crate) async fn put(tenant: &LockedTenant, root: Uuid, at: Timestamp) -> Result<()> {
    (tenant
        .update(node::Entity)
        .filter(access::is_within(tenant, root))
        .filter(node::Column::TrashRoot.is_null()))
    .col_expr(node::Column::TrashRoot, Expr::val(root))
    .col_expr(node::Column::TrashedAt, Expr::val(at.0))
    .exec(tenant.writer())
    .await?;
    Ok(())
}

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<TrashRow>> {
    actor.require(Privilege::ViewBoards).await?;
    let found = restorable(actor)
        .filter(matching(node::Column::SearchText, &listing.search)?)
        .order_by_desc(node::Column::TrashedAt);
    let mut paths = access::load_paths(
        actor,
        found.order_by_asc(node::Column::Id).all(&actor.db).await?,
        visibility::own_shares(actor),
    )
    .await?;
    paths.retain(|path| actor.may(Action::delete(path.kind), &path.facts));
    Ok(Page::cut(paths, listing).map(|path| {
        let deleted = Timestamp(path.row.trashed_at.unwrap_or_default());
        TrashRow {
            node: path.reference(),
            location: visibility::location(actor, &path),
            deleted,
            kept_until: deleted.plus(TRASH_DAYS * Timestamp::DAY),
        }
    }))
}

pub async fn restore(actor: &Actor, id: NodeId) -> Result<NodeRef> {
    let (tx, path) = Transaction::begin_if(actor, async |actor| in_trash(actor, id).await).await?;
    if let Some(parent) = path.row.parent_id
        && count(&tx.db, access::live_nodes(&tx).filter(node::Column::Id.eq(parent))).await? == 0
    {
        return Err(
            Problem::conflict("What it was in is in the trash too, and has to be restored first.").into()
        );
    }
    (tx.update(node::Entity).filter(node::Column::TrashRoot.eq(id.0)))
        .col_expr(node::Column::TrashRoot, Expr::val(None::<Uuid>))
        .col_expr(node::Column::TrashedAt, Expr::val(None::<i64>))
        .exec(tx.writer())
        .await?;
    tx.commit(
        Event::new(EventKind::NodeRestored { node: id }, format!("Restored {}", path.in_words()))
            .after(json!({ "key": path.row.key })),
    )
    .await?;
    Ok(path.reference())
}

pub async fn destroy(actor: &Actor, id: NodeId) -> Result<NodeRef> {
    let (tx, path) = Transaction::begin_if(actor, async |actor| in_trash(actor, id).await).await?;
    tx.delete(node::Entity).filter(node::Column::Id.eq(id.0)).exec(tx.writer()).await?;
    tx.commit(
        Event::new(
            EventKind::NodesDestroyed { nodes: vec![id] },
            format!("Deleted {} for good", path.in_words()),
        )
        .before(json!({ "key": path.row.key })),
    )
    .await?;
    Ok(path.reference())
}

/// Destroys what has been in the trash for too long. Such nodes cannot be restored even before this runs.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = || node::Column::TrashedAt.lte(oldest_kept(app.now()));
    let organizations = node::Entity::find().filter(node::Column::TrashRoot.is_not_null()).filter(old());
    let organizations = organizations.select_only().column(node::Column::OrganizationId).distinct();
    for organization in organizations.into_tuple::<Uuid>().all(&app.database().read()).await? {
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let (nodes, names): (Vec<NodeId>, Vec<String>) = roots(&tx)
            .filter(old())
            .all(&tx.db)
            .await?
            .into_iter()
            .map(|row| (NodeId(row.id), row.name))
            .unzip();
        if !names.is_empty() {
            tx.delete(node::Entity).filter(old()).exec(tx.writer()).await?;
            let summary = format!(
                "Emptied {} from the trash after {TRASH_DAYS} days",
                text::count(names.len() as u64, "thing")
            );
            tx.commit(
                Event::new(EventKind::NodesDestroyed { nodes }, summary).before(json!({ "names": names })),
            )
            .await?;
        }
    }
    Ok(())
}

fn oldest_kept(now: Timestamp) -> i64 {
    now.plus(-TRASH_DAYS * Timestamp::DAY).0
}

fn roots(tenant: &Tenant) -> Select<node::Entity> {
    tenant
        .find(node::Entity)
        .filter(node::Column::TrashRoot.is_not_null())
        .filter(Expr::cust("nodes.trash_root = nodes.id"))
}

fn restorable(tenant: &Tenant) -> Select<node::Entity> {
    roots(tenant).filter(node::Column::TrashedAt.gt(oldest_kept(tenant.now)))
}

async fn in_trash(actor: &Actor, id: NodeId) -> Result<NodePath> {
    let row = restorable(actor).filter(node::Column::Id.eq(id.0)).one(&actor.db).await?;
    let path = access::load_paths(actor, Vec::from_iter(row), visibility::own_shares(actor)).await?.pop();
    Ok(path
        .filter(|path| actor.may(Action::delete(path.kind), &path.facts))
        .ok_or_else(Problem::not_found)?)
}
