//! A set of nodes, narrowed step by step. It holds candidates: what is shown of it must still pass the decision function.

use std::sync::Arc;

use uuid::Uuid;
use wardroom_domain::sharing::Level;
use wardroom_domain::{
    Timestamp,
    access::{Subject, decide},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::NodeKind,
};

use crate::{
    Result,
    kernel::{
        index::{Index, Node, NodeOrder, Set, Slot, Tree},
        tenant::Tenant,
    },
    storage::names::Search,
};

#[derive(Clone)]
pub(crate) struct Nodes {
    pub index: Arc<Index>,
    pub slots: Set,
    now: Timestamp,
}

impl Nodes {
    /// The nodes that are not in the trash.
    pub async fn live(tenant: &Tenant) -> Result<Self> {
        let index = tenant.index().await?;
        Ok(Self { slots: index.tree.live(), index, now: tenant.now })
    }

    pub async fn including_trash(tenant: &Tenant) -> Result<Self> {
        let index = tenant.index().await?;
        Ok(Self { slots: index.tree.nodes.all().clone(), index, now: tenant.now })
    }

    fn narrowed(mut self, narrow: impl FnOnce(&mut Set, &Tree)) -> Self {
        narrow(&mut self.slots, &self.index.tree);
        self
    }

    /// Narrows to a set that belongs to one node, or to nothing if there is no such node.
    fn related(self, id: Uuid, set: impl FnOnce(&Tree, Slot) -> Set) -> Self {
        self.narrowed(|slots, tree| {
            *slots &= tree.nodes.slot(id).map(|slot| set(tree, slot)).unwrap_or_default()
        })
    }

    pub fn with_ids(self, ids: impl IntoIterator<Item = Uuid>) -> Self {
        self.narrowed(|slots, tree| *slots &= tree.nodes.slots(ids))
    }

    pub fn children_of(self, id: Uuid) -> Self {
        self.related(id, |tree, node| tree.children(node).clone())
    }

    pub fn below(self, id: Uuid) -> Self {
        self.related(id, |tree, node| tree.descendants(node).clone())
    }

    /// The node, and all below it.
    pub fn within(self, id: Uuid) -> Self {
        self.related(id, |tree, node| tree.subtrees(&Set::from([node])))
    }

    pub fn of_kind(self, kind: NodeKind) -> Self {
        self.narrowed(|slots, tree| *slots &= tree.of_kind(kind))
    }

    pub fn except_kind(self, kind: NodeKind) -> Self {
        self.narrowed(|slots, tree| *slots -= tree.of_kind(kind))
    }

    pub fn owned_by(self, member: Uuid) -> Self {
        self.narrowed(|slots, tree| *slots &= tree.owned_by(member))
    }

    /// Those that were themselves put in the trash.
    pub fn trash_roots(self) -> Self {
        self.narrowed(|slots, tree| *slots &= tree.trash_roots())
    }

    /// Those on which the member, or one of their groups, has a share in force.
    pub fn shared_with(self, subject: &Subject) -> Self {
        let now = self.now;
        self.narrowed(|slots, tree| *slots &= tree.shared_with(subject, now))
    }

    /// Those on which the member has any level.
    pub fn reached_by(self, subject: &Subject) -> Self {
        self.reached_at(subject, Level::Viewer)
    }

    /// Those on which the member has at least `level`, which is Viewer or Editor.
    pub fn reached_at(self, subject: &Subject, level: Level) -> Self {
        let now = self.now;
        self.narrowed(|slots, tree| match subject.level_cap(now) {
            _ if decide(subject, Privilege::ManageTeamspaces, &[], now).is_allowed() => {}
            Some(cap) if cap >= level => *slots &= tree.subtrees(&tree.shared_at(subject, level, now)),
            _ => slots.clear(),
        })
    }

    pub fn matching(self, search: &Search) -> Self {
        self.narrowed(|slots, tree| *slots = tree.nodes.matching(search, slots))
    }

    /// Those whose whole name has this searchable form.
    pub fn named(self, searchable: &str) -> Self {
        self.matching(&Search::of(searchable)).narrowed(|slots, tree| {
            *slots = slots.iter().filter(|&slot| tree.nodes.search_text(slot) == searchable).collect();
        })
    }

    pub fn len(&self) -> u64 {
        self.slots.len()
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// In no particular order.
    pub fn ids(&self) -> Vec<Uuid> {
        self.index.tree.nodes.rows(&self.slots).map(|node| node.id).collect()
    }

    /// Teamspaces, then folders, then boards, each by name.
    pub fn sorted(&self) -> impl Iterator<Item = (Slot, &Node)> {
        self.index.tree.nodes.sorted(&self.slots, NodeOrder::KindAndName)
    }

    /// In the order of their ids, starting after `id`.
    pub fn after(&self, id: Option<Uuid>) -> impl Iterator<Item = (Slot, &Node)> {
        self.index.tree.nodes.after(&self.slots, id)
    }

    /// In the order of [`Self::sorted`].
    pub fn page(&self, listing: &Listing) -> Page<Uuid> {
        self.index.tree.nodes.page(&self.slots, NodeOrder::KindAndName, listing).map(|(_, node)| node.id)
    }
}
