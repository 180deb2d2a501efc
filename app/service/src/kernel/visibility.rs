//! The nodes that an actor can see. Any other node gives the same error as one that does not exist.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select, sea_query::Expr};
use wardroom_domain::{
    NodeId, Problem,
    access::{Action, Decision, Subject, decide},
    privileges::Privilege,
    sharing::{NodeFacts, NodeKind},
    teamspaces::NodeRef,
    text,
};

use crate::{
    Actor, Result,
    kernel::access::{self, NodePath, SharesOf},
    storage::{names, tables::node},
};

/// Whose shares must be loaded to decide what this actor may do.
pub(crate) fn own_shares(actor: &Actor) -> SharesOf<'_> {
    if actor.impersonator.is_some() { SharesOf::Everyone } else { SharesOf::Member(&actor.subject) }
}

/// Candidate rows for lists and search. The caller must still check each with the decision function.
pub(crate) fn visible_nodes(actor: &Actor) -> Select<node::Entity> {
    actor.subjects().fold(access::live_nodes(actor), |nodes, subject| reachable_by(actor, nodes, subject))
}

pub(crate) fn reachable_by(
    actor: &Actor,
    nodes: Select<node::Entity>,
    subject: &Subject,
) -> Select<node::Entity> {
    match subject.level_cap(actor.now) {
        None => nodes.filter(Expr::cust("1 = 0")),
        Some(_) if decide(subject, Privilege::ManageTeamspaces, &[], actor.now).is_allowed() => nodes,
        Some(_) => nodes.filter(access::is_within_any(actor, access::shared_ids(actor, subject))),
    }
}

pub(crate) async fn visible_where(actor: &Actor, which: Expr) -> Result<Option<NodePath>> {
    Ok(access::path_where(actor, which, own_shares(actor))
        .await?
        .filter(|path| actor.may(Action::View, &path.facts)))
}

pub(crate) async fn visible_node(actor: &Actor, id: NodeId) -> Result<NodePath> {
    Ok(visible_where(actor, node::Column::Id.eq(id.0)).await?.ok_or_else(Problem::not_found)?)
}

/// A visible node on which the member may do the action that fits its kind.
pub(crate) async fn node_for(
    actor: &Actor,
    id: NodeId,
    action: impl FnOnce(NodeKind) -> Action,
) -> Result<NodePath> {
    let path = visible_node(actor, id).await?;
    let action = action(path.kind);
    if !actor.may(action, &path.facts) {
        let masked = masked(actor, &path);
        require_allowed(actor, decide(&actor.subject, action, &masked.facts, actor.now), &path).await?;
        return Err(Actor::impersonator_lacks_right().into());
    }
    Ok(path)
}

/// Turns a denial on `path` into a refusal that says what is missing and who can grant it.
pub(crate) async fn require_allowed(actor: &Actor, decision: Decision<'_>, path: &NodePath) -> Result<()> {
    if decision.is_allowed() {
        return Ok(());
    }
    let grantors = access::grantors(actor, &decision, Some(path)).await?;
    Err(Problem::forbidden(format!("{decision}{}", Actor::ask(&grantors))).into())
}

/// The breadcrumbs: the node's ancestors that the actor can view, from the top.
pub(crate) fn trail(actor: &Actor, path: &NodePath) -> Vec<NodeRef> {
    (1..path.facts.len())
        .filter(|&length| actor.may(Action::View, &path.facts[..length]))
        .map(|length| &path.facts[length - 1])
        .map(|node| NodeRef { id: node.id, kind: node.kind, name: node.name.clone() })
        .collect()
}

/// The breadcrumbs as text: `Finance / Closing`.
pub(crate) fn location(actor: &Actor, path: &NodePath) -> String {
    trail(actor, path).into_iter().map(|node| node.name).collect::<Vec<_>>().join(" / ")
}

/// The path with each ancestor that the actor cannot see renamed to "above", for explaining someone's access.
pub(crate) fn masked(actor: &Actor, path: &NodePath) -> NodePath {
    NodePath { row: path.row.clone(), kind: path.kind, facts: masked_facts(actor, &path.facts) }
}

pub(crate) fn masked_facts(actor: &Actor, facts: &[NodeFacts]) -> Vec<NodeFacts> {
    let mut masked = facts.to_vec();
    access::hide_names(&mut masked, &hidden_depths(actor, facts));
    masked
}

/// The depths of the ancestors that the actor cannot see.
pub(crate) fn hidden_depths(actor: &Actor, facts: &[NodeFacts]) -> Vec<usize> {
    (1..facts.len())
        .filter(|&length| !actor.may(Action::View, &facts[..length]))
        .map(|length| length - 1)
        .collect()
}

pub(crate) async fn search_nodes(actor: &Actor, condition: sea_orm::Condition) -> Result<Vec<NodePath>> {
    let found = visible_nodes(actor)
        .filter(condition)
        .order_by_desc(node::Column::Kind)
        .order_by_asc(node::Column::SortKey)
        .limit(8);
    let mut paths = access::load_paths(actor, found.all(&actor.db).await?, own_shares(actor)).await?;
    paths.retain(|path| actor.may(Action::View, &path.facts));
    Ok(paths)
}

/// The visible node with this key, or the only one with this name.
pub(crate) async fn choose_node(actor: &Actor, field: &str, typed: &str) -> Result<NodePath> {
    let searchable = names::searchable(&text::search(field, typed)?);
    if let Some(path) = visible_where(actor, node::Column::Key.eq(typed.trim())).await? {
        return Ok(path);
    }
    let mut named =
        search_nodes(actor, sea_orm::Condition::all().add(node::Column::SearchText.eq(searchable))).await?;
    let message = match named.len() {
        0 => format!("You can see no teamspace, folder or board {}.", text::quoted(typed.trim())),
        1 => return Ok(named.remove(0)),
        _ => {
            let offers: Vec<String> =
                named.iter().map(|path| format!("{} (in {})", path.row.key, location(actor, path))).collect();
            format!("Several have that name. Enter {}.", text::list(&offers, "or"))
        }
    };
    Err(Problem::invalid(field, message).into())
}
