//! Nodes with their ancestors and shares.

use std::{collections::HashMap, ops::Deref};

use sea_orm::{
    ColumnTrait, Condition, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::{CommonTableExpression, Expr, Query, SelectStatement, UnionType, WithClause},
};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem,
    access::Subject,
    sharing::{Grantee, NodeFacts, NodeKind, Share},
    teamspaces::NodeRef,
};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::tables::{BATCH, new_id, node, share},
};

/// Whose shares to load with a path.
#[derive(Clone, Copy)]
pub(crate) enum SharesOf<'a> {
    Member(&'a Subject),
    Everyone,
}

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

    /// Hides the names of the nodes at these depths. No decision depends on names.
    pub fn with_names_hidden(mut self, depths: &[usize]) -> Self {
        hide_names(&mut self.0.facts, depths);
        self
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

/// The nodes that are not in the trash. Every feature but the trash treats trashed nodes as nonexistent.
pub(crate) fn live_nodes(tenant: &Tenant) -> Select<node::Entity> {
    tenant.find(node::Entity).filter(node::Column::TrashRoot.is_null())
}

pub(crate) fn shares_in_force(tenant: &Tenant) -> Select<share::Entity> {
    let ends = share::Column::EndsAt;
    tenant.find(share::Entity).filter(Condition::any().add(ends.is_null()).add(ends.gt(tenant.now.0)))
}

/// The ids of the nodes on which the member has a share in force.
pub(crate) fn shared_ids(tenant: &Tenant, subject: &Subject) -> SelectStatement {
    shares_in_force(tenant)
        .select_only()
        .column(share::Column::NodeId)
        .filter(SharesOf::Member(subject).condition())
        .into_query()
}

/// An SQL condition: the node is `root`, or anywhere below it.
pub(crate) fn is_within(tenant: &Tenant, root: Uuid) -> Expr {
    is_within_any(
        tenant,
        tenant
            .find(node::Entity)
            .select_only()
            .column(node::Column::Id)
            .filter(node::Column::Id.eq(root))
            .into_query(),
    )
}

pub(crate) fn is_within_any(tenant: &Tenant, mut roots: SelectStatement) -> Expr {
    let mut children = tenant.find(node::Entity).select_only().column(node::Column::Id).into_query();
    children.from("below").and_where(Expr::cust("nodes.parent_id = below.found"));
    roots.union(UnionType::Distinct, children);
    let below = CommonTableExpression::new().table_name("below").column("found").query(roots).to_owned();
    let all = Query::select()
        .column("found")
        .from("below")
        .with_cte(WithClause::new().recursive(true).cte(below).to_owned())
        .to_owned();
    node::Column::Id.in_subquery(all)
}

/// One path for each row, in their order.
pub(crate) async fn load_paths(
    tenant: &Tenant,
    rows: Vec<node::Model>,
    whose: SharesOf<'_>,
) -> Result<Vec<NodePath>> {
    let mut known: HashMap<Uuid, node::Model> = rows.iter().map(|row| (row.id, row.clone())).collect();
    let mut generation = rows.clone();
    while !generation.is_empty() {
        let parents = generation.iter().filter_map(|row| row.parent_id);
        let missing: Vec<Uuid> = parents.filter(|id| !known.contains_key(id)).collect();
        generation = tenant.find_among(node::Entity, node::Column::Id, missing).await?;
        known.extend(generation.iter().map(|row| (row.id, row.clone())));
    }

    let mut shares: HashMap<Uuid, Vec<Share>> = HashMap::new();
    let ids: Vec<Uuid> = known.keys().copied().collect();
    for batch in ids.chunks(BATCH) {
        let on_path = tenant.find(share::Entity).filter(share::Column::NodeId.is_in(batch.to_vec()));
        for row in on_path.filter(whose.condition()).all(&tenant.db).await? {
            shares.entry(row.node_id).or_default().push(row.facts()?);
        }
    }

    let facts = |row: &node::Model| row.facts(shares.get(&row.id).cloned().unwrap_or_default());
    let path = |row: node::Model| {
        let upwards = std::iter::successors(Some(&row), |below| known.get(&below.parent_id?));
        // Bounded, because reads racing with moves could piece together a loop.
        let mut facts = upwards.take(known.len()).map(facts).collect::<Result<Vec<_>>>()?;
        facts.reverse();
        Ok(NodePath { kind: NodeKind::parse(&row.kind)?, row, facts })
    };
    rows.into_iter().map(path).collect()
}

/// The paths of these nodes, skipping any that do not exist or are in the trash.
pub(crate) async fn paths_by_id(
    tenant: &Tenant,
    ids: Vec<Uuid>,
    whose: SharesOf<'_>,
) -> Result<Vec<NodePath>> {
    let mut rows = tenant.find_among(node::Entity, node::Column::Id, ids).await?;
    rows.retain(|row| row.trash_root.is_none());
    load_paths(tenant, rows, whose).await
}

pub(crate) async fn path_where(
    tenant: &Tenant,
    which: Expr,
    whose: SharesOf<'_>,
) -> Result<Option<NodePath>> {
    let row = live_nodes(tenant).filter(which).one(&tenant.db).await?;
    Ok(load_paths(tenant, Vec::from_iter(row), whose).await?.pop())
}

/// One path for each row, in their order.
pub(crate) async fn load_full_paths(tenant: &Tenant, rows: Vec<node::Model>) -> Result<Vec<FullPath>> {
    Ok(load_paths(tenant, rows, SharesOf::Everyone).await?.into_iter().map(FullPath).collect())
}

/// The full paths of these nodes, skipping any that do not exist or are in the trash.
pub(crate) async fn full_paths_by_id(tenant: &Tenant, ids: Vec<Uuid>) -> Result<Vec<FullPath>> {
    Ok(paths_by_id(tenant, ids, SharesOf::Everyone).await?.into_iter().map(FullPath).collect())
}

pub(crate) async fn with_all_shares(tenant: &Tenant, path: &NodePath) -> Result<FullPath> {
    Ok(load_full_paths(tenant, vec![path.row.clone()]).await?.pop().ok_or_else(Problem::not_found)?)
}
