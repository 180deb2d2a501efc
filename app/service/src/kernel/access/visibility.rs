//! The nodes that an actor can see. One that they cannot answers as one that does not exist.

use sea_orm::{ColumnTrait, QueryFilter, Select, sea_query::Expr};
use wardroom_domain::{
    NodeId, Problem,
    access::{Action, Decision, Subject, decide},
    privileges::Privilege,
    sharing::{NodeFacts, NodeKind},
    teamspaces::NodeRef,
};

use super::{NodePath, SharesOf};
use crate::{Actor, Result, storage::tables::node};

impl Actor {
    /// The shares that deciding for this actor takes.
    pub(crate) fn own_shares(&self) -> SharesOf<'_> {
        if self.onlooker.is_some() { SharesOf::Everyone } else { SharesOf::Member(&self.subject) }
    }

    /// For lists and search. It only proposes rows; the decision function has the last word on each.
    pub(crate) fn visible_nodes(&self) -> Select<node::Entity> {
        self.deciders().fold(self.nodes(), |nodes, subject| self.reachable_by(nodes, subject))
    }

    pub(super) fn reachable_by(
        &self,
        nodes: Select<node::Entity>,
        subject: &Subject,
    ) -> Select<node::Entity> {
        match subject.level_cap(self.now) {
            None => nodes.filter(Expr::cust("1 = 0")),
            Some(_) if decide(subject, Privilege::ManageTeamspaces, &[], self.now).is_allowed() => nodes,
            Some(_) => nodes.filter(self.is_within_any(self.shared_ids(subject))),
        }
    }

    pub(crate) async fn visible_where(&self, which: Expr) -> Result<Option<NodePath>> {
        Ok(self
            .path_where(which, self.own_shares())
            .await?
            .filter(|path| self.may(Action::View, &path.facts)))
    }

    pub(crate) async fn visible_node(&self, id: NodeId) -> Result<NodePath> {
        Ok(self.visible_where(node::Column::Id.eq(id.0)).await?.ok_or_else(Problem::not_found)?)
    }

    /// A visible node on which the member may do the action that fits its kind.
    pub(crate) async fn node_for(
        &self,
        id: NodeId,
        action: impl FnOnce(NodeKind) -> Action,
    ) -> Result<NodePath> {
        let path = self.visible_node(id).await?;
        let action = action(path.kind);
        if !self.may(action, &path.facts) {
            let masked = self.masked(&path);
            self.insist(decide(&self.subject, action, &masked.facts, self.now), &path).await?;
            return Err(Self::beyond_onlooker().into());
        }
        Ok(path)
    }

    /// Turns a denial on `path` into a refusal that says what is missing and who can grant it.
    pub(crate) async fn insist(&self, decision: Decision<'_>, path: &NodePath) -> Result<()> {
        if decision.is_allowed() {
            return Ok(());
        }
        let grantors = self.grantors(&decision, Some(path)).await?;
        Err(Problem::forbidden(format!("{decision}{}", Self::ask(&grantors))).into())
    }

    /// The nodes above the last that the member can view, from the top.
    pub(crate) fn trail(&self, path: &NodePath) -> Vec<NodeRef> {
        (1..path.facts.len())
            .filter(|&length| self.may(Action::View, &path.facts[..length]))
            .map(|length| &path.facts[length - 1])
            .map(|node| NodeRef { id: node.id, kind: node.kind, name: node.name.clone() })
            .collect()
    }

    /// `Finance / Closing`
    pub(crate) fn location(&self, path: &NodePath) -> String {
        self.trail(path).into_iter().map(|node| node.name).collect::<Vec<_>>().join(" / ")
    }

    /// For explaining someone else's access: a node that the actor cannot see is only "above".
    pub(crate) fn masked(&self, path: &NodePath) -> NodePath {
        NodePath { row: path.row.clone(), kind: path.kind, facts: self.masked_facts(&path.facts) }
    }

    pub(super) fn masked_facts(&self, facts: &[NodeFacts]) -> Vec<NodeFacts> {
        let mut masked = facts.to_vec();
        for length in (1..facts.len()).filter(|&length| !self.may(Action::View, &facts[..length])) {
            "above".clone_into(&mut masked[length - 1].name);
        }
        masked
    }
}
