//! Lists of nodes. A query only proposes rows; the decision function has the last word on each.

use std::collections::HashMap;

use sea_orm::{
    ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select, sea_query::Expr,
};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::{Action, Subject, access},
    paging::{Listing, Page},
    privileges::Privilege,
    teamspaces::{NodePage, NodeRow, Reach},
};

use crate::{
    Actor, Result,
    access::{NodePath, SharesOf},
    tables::{self, matching, member, node, share},
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Reach> {
    actor.require(Privilege::ViewBoards).await?;
    reach(actor, listing).await
}

pub async fn page(actor: &Actor, id: NodeId, listing: &Listing) -> Result<NodePage> {
    let path = actor.visible_node(id).await?;
    let may = |action: Action| actor.may(action, &path.facts);
    Ok(NodePage {
        children: paged(actor, actor.find(node::Entity).filter(node::Column::ParentId.eq(id.0)), listing)
            .await?,
        row: rows(actor, &actor.subject, std::slice::from_ref(&path))
            .await?
            .pop()
            .ok_or_else(Problem::not_found)?,
        trail: actor.trail(&path),
        can_create: may(Action::BoardCreate),
        can_edit: may(Action::edit(path.kind)),
        can_share: may(Action::share(path.kind)),
        can_delete: may(Action::delete(path.kind)),
    })
}

/// Every teamspace for those who manage all; for others, each node that is shared with them.
pub(crate) async fn reach(actor: &Actor, listing: &Listing) -> Result<Reach> {
    let entrances = if actor.may(Privilege::ManageTeamspaces, &[]) {
        node::Column::ParentId.is_null()
    } else if actor.may(Privilege::ViewBoards, &[]) {
        is_shared_with(actor, &actor.subject)
    } else {
        return Ok(Reach { nodes: Page::cut(Vec::new(), listing), can_create_teamspace: false });
    };
    Ok(Reach {
        nodes: paged(actor, actor.find(node::Entity).filter(entrances), listing).await?,
        can_create_teamspace: actor.may(Action::TeamspaceCreate, &[]),
    })
}

/// The nodes shared with another member that the actor can see too, and the number of the others.
pub(crate) async fn shared_with(
    actor: &Actor,
    other: &Subject,
    listing: &Listing,
) -> Result<(Page<NodeRow>, u64)> {
    let shared = actor.find(node::Entity).filter(is_shared_with(actor, other));
    let shared = shared
        .order_by_desc(node::Column::Kind)
        .order_by_asc(node::Column::SearchText)
        .all(&actor.db)
        .await?;
    let (visible, hidden): (Vec<NodePath>, Vec<NodePath>) = actor
        .paths(shared, SharesOf::Everyone)
        .await?
        .into_iter()
        .partition(|path| actor.may(Action::View, &path.facts));
    let mut page = Page::cut(visible, listing);
    // The reason must not name a node further up that the actor cannot see.
    for path in &mut page.rows {
        let unseen = path.facts.len() - 1 - actor.trail(path).len();
        path.facts[..unseen].iter_mut().for_each(|node| node.name = "above".to_owned());
    }
    Ok((Page { rows: rows(actor, other, &page.rows).await?, position: page.position }, hidden.len() as u64))
}

fn is_shared_with(actor: &Actor, subject: &Subject) -> Expr {
    let ends = share::Column::EndsAt;
    let shared = (actor.find(share::Entity).select_only().column(share::Column::NodeId))
        .filter(SharesOf::Member(subject).condition())
        .filter(Condition::any().add(ends.is_null()).add(ends.gt(actor.now.0)));
    node::Column::Id.in_subquery(shared.into_query())
}

async fn paged(actor: &Actor, nodes: Select<node::Entity>, listing: &Listing) -> Result<Page<NodeRow>> {
    // Backwards through the alphabet is also from large to small: teamspace, folder, board.
    let found = (nodes.filter(matching(node::Column::SearchText, &listing.search)?))
        .order_by_desc(node::Column::Kind)
        .order_by_asc(node::Column::SearchText);
    let page = tables::page(&actor.db, found, node::Column::Id, listing).await?;
    let paths = actor.paths(page.rows, SharesOf::Member(&actor.subject)).await?;
    Ok(Page { rows: rows(actor, &actor.subject, &paths).await?, position: page.position })
}

/// With the level of `subject` on each node that the actor can see.
async fn rows(actor: &Actor, subject: &Subject, paths: &[NodePath]) -> Result<Vec<NodeRow>> {
    let owner_ids: Vec<Uuid> = paths.iter().map(|path| path.row.owner_id).collect();
    let owners = actor.find_among(member::Entity, member::Column::Id, owner_ids).await?;
    let owners: HashMap<Uuid, String> = owners.into_iter().map(|owner| (owner.id, owner.name)).collect();
    let row = |path: &NodePath| {
        let access =
            access(subject, &path.facts, actor.now).filter(|_| actor.may(Action::View, &path.facts))?;
        Some(NodeRow {
            node: path.reference(),
            description: path.row.description.clone(),
            owner: owners.get(&path.row.owner_id).cloned().unwrap_or_default(),
            updated: Timestamp(path.row.updated_at),
            level: access.level.unwrap_or(access.given),
            why: access.explain(subject),
        })
    };
    Ok(paths.iter().filter_map(row).collect())
}
