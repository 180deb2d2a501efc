//! Nodes with their ancestors and shares.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, Condition, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, NodeId, Problem, Timestamp,
    access::{Action, Subject, decide},
    sharing::{Grantee, Level, NodeFacts, NodeKind, Share},
    teamspaces::NodeRef,
};

use crate::{
    Actor, Result,
    tables::{BATCH, node, share},
    tenant::Tenant,
};

/// Whose shares to load with a path.
#[derive(Clone, Copy)]
pub(crate) enum SharesOf<'a> {
    Member(&'a Subject),
    Everyone,
}

/// A node, and the facts from its teamspace down to it.
pub(crate) struct NodePath {
    pub row: node::Model,
    pub kind: NodeKind,
    pub facts: Vec<NodeFacts>,
}

impl NodePath {
    pub fn reference(&self) -> NodeRef {
        NodeRef { id: NodeId(self.row.id), kind: self.kind, name: self.row.name.clone() }
    }

    /// `the board Roadmap`
    pub fn in_words(&self) -> String {
        format!("the {} {}", self.kind, self.row.name)
    }
}

impl share::Model {
    pub(crate) fn facts(&self) -> Result<Share> {
        let grantee = self.member_id.map(|id| Grantee::Member(MemberId(id)));
        let grantee =
            grantee.or(self.group_id.map(|id| Grantee::Group(GroupId(id)))).ok_or_else(Problem::not_found)?;
        Ok(Share { grantee, level: Level::parse(&self.level)?, ends: self.ends_at.map(Timestamp) })
    }
}

impl SharesOf<'_> {
    pub fn condition(self) -> Condition {
        match self {
            Self::Everyone => Condition::all(),
            Self::Member(subject) => Condition::any()
                .add(share::Column::MemberId.eq(subject.id.0))
                .add(share::Column::GroupId.is_in(subject.groups.iter().map(|group| group.id.0))),
        }
    }
}

impl Tenant {
    /// One path for each row, in their order.
    pub(crate) async fn paths(&self, rows: Vec<node::Model>, whose: SharesOf<'_>) -> Result<Vec<NodePath>> {
        let mut known: HashMap<Uuid, node::Model> = rows.iter().map(|row| (row.id, row.clone())).collect();
        let mut generation = rows.clone();
        while !generation.is_empty() {
            let parents = generation.iter().filter_map(|row| row.parent_id);
            let missing: Vec<Uuid> = parents.filter(|id| !known.contains_key(id)).collect();
            generation = self.find_among(node::Entity, node::Column::Id, missing).await?;
            known.extend(generation.iter().map(|row| (row.id, row.clone())));
        }

        let mut shares: HashMap<Uuid, Vec<Share>> = HashMap::new();
        let ids: Vec<Uuid> = known.keys().copied().collect();
        for batch in ids.chunks(BATCH) {
            let on_path = self.find(share::Entity).filter(share::Column::NodeId.is_in(batch.to_vec()));
            for row in on_path.filter(whose.condition()).all(&self.db).await? {
                shares.entry(row.node_id).or_default().push(row.facts()?);
            }
        }

        let facts = |row: &node::Model| -> Result<NodeFacts> {
            Ok(NodeFacts {
                id: NodeId(row.id),
                kind: NodeKind::parse(&row.kind)?,
                name: row.name.clone(),
                owner: MemberId(row.owner_id),
                shares: shares.get(&row.id).cloned().unwrap_or_default(),
            })
        };
        let path = |row: node::Model| {
            let upwards = std::iter::successors(Some(&row), |below| known.get(&below.parent_id?));
            // Bounded, because reads racing with moves could piece together a loop.
            let mut facts = upwards.take(known.len()).map(facts).collect::<Result<Vec<_>>>()?;
            facts.reverse();
            Ok(NodePath { kind: NodeKind::parse(&row.kind)?, row, facts })
        };
        rows.into_iter().map(path).collect()
    }

    pub(crate) async fn path_where(
        &self,
        which: sea_orm::sea_query::Expr,
        whose: SharesOf<'_>,
    ) -> Result<Option<NodePath>> {
        let row = self.find(node::Entity).filter(which).one(&self.db).await?;
        Ok(self.paths(Vec::from_iter(row), whose).await?.pop())
    }
}

impl Actor {
    /// A node that the member cannot view answers as one that does not exist.
    pub(crate) async fn visible_node(&self, id: NodeId) -> Result<NodePath> {
        let path = self.path_where(node::Column::Id.eq(id.0), SharesOf::Member(&self.subject)).await?;
        Ok(path.filter(|path| self.may(Action::View, &path.facts)).ok_or_else(Problem::not_found)?)
    }

    /// A visible node on which the member may do the action that fits its kind.
    pub(crate) async fn node_for(
        &self,
        id: NodeId,
        action: impl FnOnce(NodeKind) -> Action,
    ) -> Result<NodePath> {
        let path = self.visible_node(id).await?;
        let decision = decide(&self.subject, action(path.kind), &path.facts, self.now);
        if !decision.is_allowed() {
            return Err(self.refusal(decision.to_string()).await?.into());
        }
        Ok(path)
    }

    /// The nodes above the last that the member can view, from the top.
    pub(crate) fn trail(&self, path: &NodePath) -> Vec<NodeRef> {
        (1..path.facts.len())
            .filter(|&length| self.may(Action::View, &path.facts[..length]))
            .map(|length| &path.facts[length - 1])
            .map(|node| NodeRef { id: node.id, kind: node.kind, name: node.name.clone() })
            .collect()
    }
}
