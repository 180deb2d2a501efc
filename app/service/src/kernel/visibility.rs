//! The nodes that an actor can see. Any other node gives the same error as one that does not exist.

use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem,
    access::{Action, Decision, Permission, Reason, decide},
    paths,
    sharing::{NodeFacts, NodeKind},
    teamspaces::NodeRef,
};

use crate::{
    Actor, Result,
    kernel::access::{self, NodePath, Nodes, SharesOf},
};

/// Whose shares are needed to decide what this actor may do.
pub(crate) fn own_shares(actor: &Actor) -> SharesOf<'_> {
    actor
        .impersonator
        .as_ref()
        .map_or(SharesOf::Member(&actor.subject), |other| SharesOf::Both(&actor.subject, other))
}

/// Candidates for lists and search. The caller must still check each with the decision function.
pub(crate) async fn visible_nodes(actor: &Actor) -> Result<Nodes> {
    Ok(actor.subjects().fold(Nodes::live(actor).await?, Nodes::reached_by))
}

/// The paths of those of these nodes that the actor can see, in their order.
pub(crate) async fn visible_among(
    actor: &Actor,
    ids: impl IntoIterator<Item = Uuid>,
) -> Result<Vec<NodePath>> {
    let mut paths = access::paths_by_id(actor, ids.into_iter().collect(), own_shares(actor)).await?;
    paths.retain(|path| actor.may(Action::View, &path.facts));
    Ok(paths)
}

pub(crate) async fn visible_node(actor: &Actor, id: NodeId) -> Result<NodePath> {
    let absent = || match actor.subject.is_suspended(actor.now) {
        true => Problem::not_found().with_remedy("Your membership is suspended", paths::home(actor.slug())),
        false => Problem::not_found(),
    };
    Ok(visible_among(actor, [id.0]).await?.pop().ok_or_else(absent)?)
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
    if let Reason::Lacks(Permission::Privilege(privilege)) | Reason::Separated(privilege) = decision.reason {
        return Err(actor.refusal_for_lack_of(privilege, decision.to_string()).await?.into());
    }
    let grantors = access::grantors(actor, &decision, Some(path)).await?;
    Err(Problem::forbidden(format!("{decision}{}", actor.ask(grantors))).into())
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

/// The first few of these nodes, to offer as a choice.
pub(crate) async fn first_few(actor: &Actor, nodes: &Nodes) -> Result<Vec<NodePath>> {
    visible_among(actor, nodes.sorted().take(8).map(|(_, node)| node.id).collect::<Vec<_>>()).await
}
