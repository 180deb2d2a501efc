//! Lists of nodes. The index only proposes candidates, and each is then checked with the decision function.

use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::{Action, Subject, access, decide, decide_transfer},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::NodeKind,
    teamspaces::{NodePage, NodeRef, NodeRow, Reach},
};

use super::{guidelines, moving, recent};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, FullPath, NodePath, Nodes},
        visibility,
    },
    storage::names::Search,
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
        "" => Nodes::live(actor).await?.children_of(id.0),
        _ => Nodes::live(actor).await?.below(id.0),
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
    let visible = visibility::visible_nodes(actor).await?;
    let found = if !listing.search.trim().is_empty() {
        visible
    } else if decide(&actor.subject, Privilege::ManageTeamspaces, &[], actor.now).is_allowed() {
        visible.of_kind(NodeKind::Teamspace)
    } else {
        visible.shared_with(&actor.subject)
    };
    Ok(Reach {
        nodes: with_rows(actor, &actor.subject, paged(actor, found, listing).await?).await?,
        can_create_teamspace,
    })
}

/// For the sidebar: the teamspaces that are shared with the member and then, for those who manage all, the others.
pub(crate) async fn first_teamspaces(actor: &Actor) -> Result<Vec<NodeRef>> {
    const SHOWN: usize = 8;
    let all = Nodes::live(actor).await?.of_kind(NodeKind::Teamspace);
    let first = |nodes: &Nodes| nodes.sorted().take(SHOWN).map(|(_, node)| node.id).collect::<Vec<_>>();
    let mut ids = first(&all.clone().shared_with(&actor.subject));
    if actor.may(Privilege::ManageTeamspaces, &[]) {
        ids.extend(first(&all).into_iter().filter(|id| !ids.contains(id)).collect::<Vec<_>>());
        ids.truncate(SHOWN);
    }
    Ok(visibility::visible_among(actor, ids).await?.iter().map(NodePath::reference).collect())
}

/// The nodes shared with another member that the actor can see too, and the number of the others.
pub(crate) async fn shared_with(
    actor: &Actor,
    other: &Subject,
    listing: &Listing,
) -> Result<(Page<NodeRow>, u64)> {
    let all = Nodes::live(actor).await?.shared_with(other);
    let visible = actor.subjects().fold(all.clone(), Nodes::reached_by);
    let Page { rows: ids, position } = visible.page(listing);
    let mut rows: Vec<NodePath> =
        access::full_paths_by_id(actor, ids).await?.into_iter().map(FullPath::into_path).collect();
    rows.retain(|path| actor.may(Action::View, &path.facts));
    Ok((with_rows(actor, other, Page { rows, position }).await?, all.len() - visible.len()))
}

pub(super) async fn paged(actor: &Actor, nodes: Nodes, listing: &Listing) -> Result<Page<NodePath>> {
    let Page { rows, position } = nodes.matching(&Search::new(&listing.search)?).page(listing);
    Ok(Page { rows: visibility::visible_among(actor, rows).await?, position })
}

async fn with_rows(actor: &Actor, subject: &Subject, page: Page<NodePath>) -> Result<Page<NodeRow>> {
    Ok(Page { rows: rows(actor, subject, &page.rows).await?, position: page.position })
}

/// One row for each path, with the level that `subject` has there. The actor must be able to see every path.
pub(super) async fn rows(actor: &Actor, subject: &Subject, paths: &[NodePath]) -> Result<Vec<NodeRow>> {
    let members = &actor.index().await?.people.members;
    let row = |path: &NodePath| {
        let path = visibility::masked(actor, path);
        let access = access(subject, &path.facts, actor.now)?;
        Some(NodeRow {
            node: path.reference(),
            location: visibility::location(actor, &path),
            description: path.row.description.clone(),
            owner: members.with_id(path.row.owner_id).map(|owner| owner.row.name.clone()).unwrap_or_default(),
            updated: Timestamp(path.row.updated_at),
            level: access.level.unwrap_or(access.given),
            why: access.explain(subject),
        })
    };
    Ok(paths.iter().filter_map(row).collect())
}
