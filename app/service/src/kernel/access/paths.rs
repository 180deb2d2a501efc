//! Nodes with their ancestors and shares.

use std::{collections::HashMap, ops::Deref};

use sea_orm::{ColumnTrait, Condition, QueryFilter, Select};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem,
    sharing::{Grantee, NodeFacts, NodeKind, Share},
    teamspaces::NodeRef,
};

use super::SharesOf;
use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::tables::{new_id, node, share},
};

/// A node, with the facts of each node from its teamspace down to it. Only the shares of the member for whom it was
/// loaded are sure to be present, so it cannot answer questions about anyone else.
#[derive(Clone)]
pub(crate) struct NodePath {
    pub row: node::Model,
    pub kind: NodeKind,
    pub facts: Vec<NodeFacts>,
}

/// A path with everyone's shares, which any question about another member needs.
#[derive(Clone)]
pub(crate) struct FullPath(NodePath);

impl Deref for FullPath {
    type Target = NodePath;

    fn deref(&self) -> &NodePath {
        &self.0
    }
}

impl FullPath {
    /// A path with everyone's shares is also valid for any single member.
    pub fn into_path(self) -> NodePath {
        self.0
    }
}

impl NodePath {
    pub fn reference(&self) -> NodeRef {
        NodeRef { id: NodeId(self.row.id), kind: self.kind, name: self.row.name.clone() }
    }

    /// `the board Roadmap`
    pub fn in_words(&self) -> String {
        format!("the {} {}", self.kind, self.row.name)
    }

    pub fn teamspace(&self) -> Uuid {
        self.facts.first().map_or(self.row.id, |teamspace| teamspace.id.0)
    }

    pub fn kinds(&self) -> Vec<NodeKind> {
        self.facts.iter().map(|node| node.kind).collect()
    }
}

pub(crate) fn hide_names(facts: &mut [NodeFacts], depths: &[usize]) {
    depths.iter().for_each(|&depth| "above".clone_into(&mut facts[depth].name));
}

pub(crate) fn new_share(tenant: &Tenant, node_id: Uuid, share: Share) -> share::Model {
    let (member_id, group_id) = match share.grantee {
        Grantee::Member(member) => (Some(member.0), None),
        Grantee::Group(group) => (None, Some(group.0)),
    };
    let (level, ends_at) = (share.level.key().to_owned(), share.ends.map(|ends| ends.0));
    share::Model {
        organization_id: tenant.id(),
        id: new_id(),
        node_id,
        member_id,
        group_id,
        level,
        ends_at,
        warned: false,
    }
}

pub(crate) fn shares_in_force(tenant: &Tenant) -> Select<share::Entity> {
    let ends = share::Column::EndsAt;
    tenant.find(share::Entity).filter(Condition::any().add(ends.is_null()).add(ends.gt(tenant.now.0)))
}

/// The paths of these nodes in their order, whether in the trash or not. One that does not exist is skipped.
pub(crate) async fn load_paths(
    tenant: &Tenant,
    ids: Vec<Uuid>,
    whose: SharesOf<'_>,
) -> Result<Vec<NodePath>> {
    let tree = &tenant.index().await?.tree;
    let rows = tenant.find_among(node::Entity, node::Column::Id, ids.clone()).await?;
    let mut rows: HashMap<Uuid, node::Model> = rows.into_iter().map(|row| (row.id, row)).collect();
    let path = |id| {
        let facts = tree.path(tree.nodes.slot(id)?, whose);
        Some(NodePath { row: rows.remove(&id)?, kind: facts.last()?.kind, facts })
    };
    Ok(ids.into_iter().filter_map(path).collect())
}

/// The paths of these nodes in their order, skipping any that do not exist or are in the trash.
pub(crate) async fn paths_by_id(
    tenant: &Tenant,
    ids: Vec<Uuid>,
    whose: SharesOf<'_>,
) -> Result<Vec<NodePath>> {
    let mut paths = load_paths(tenant, ids, whose).await?;
    paths.retain(|path| path.row.trash_root.is_none());
    Ok(paths)
}

/// The full paths of these nodes, skipping any that do not exist or are in the trash.
pub(crate) async fn full_paths_by_id(tenant: &Tenant, ids: Vec<Uuid>) -> Result<Vec<FullPath>> {
    Ok(paths_by_id(tenant, ids, SharesOf::Everyone).await?.into_iter().map(FullPath).collect())
}

pub(crate) async fn with_all_shares(tenant: &Tenant, path: &NodePath) -> Result<FullPath> {
    let tree = &tenant.index().await?.tree;
    let facts = tree.path(tree.nodes.slot(path.row.id).ok_or_else(Problem::not_found)?, SharesOf::Everyone);
    Ok(FullPath(NodePath { row: path.row.clone(), kind: path.kind, facts }))
}
