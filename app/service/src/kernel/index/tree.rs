//! Teamspaces, folders and boards, with their shares. Nodes in the trash are in it too.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, HashSet},
    sync::Arc,
};

use imbl::{OrdMap, OrdSet};
use roaring::MultiOps;
use uuid::Uuid;
use wardroom_domain::sharing::Level;
use wardroom_domain::{
    MemberId, NodeId, Timestamp,
    access::Subject,
    sharing::{Enforcement, Grantee, NodeFacts, NodeKind, Share},
};

use super::{
    sets::{Set, Sets, Slot},
    table::{Change, Row, Table},
};
use crate::{Result, storage::tables::node};

const NO_PARENT: Slot = Slot::MAX;

pub(crate) struct Node {
    pub id: Uuid,
    pub key: Box<str>,
    pub kind: NodeKind,
    pub name: Box<str>,
    pub owner: Uuid,
    /// Set only on a node that was itself put in the trash, not on what went with it.
    pub trashed_at: Option<Timestamp>,
    pub(super) parent: Option<Uuid>,
    pub(super) sort_key: Box<[u8]>,
    pub(super) enforcement: Enforcement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeOrder {
    Id,
    Key,
    /// Teamspaces, then folders, then boards, each by name.
    KindAndName,
}

/// Whose shares a path has.
#[derive(Clone, Copy)]
pub(crate) enum SharesOf<'a> {
    Member(&'a Subject),
    Both(&'a Subject, &'a Subject),
    Everyone,
}

#[derive(Clone, Default)]
pub(crate) struct Tree {
    pub nodes: Table<Node>,
    parents: Arc<Vec<Slot>>,
    children: Sets<Slot>,
    descendants: Sets<Slot>,
    by_kind: [Set; 3],
    by_owner: Sets<Uuid>,
    trash_roots: Set,
    /// The trash roots, and all below them.
    trashed: Set,
    /// Each node's shares with their ids, sorted by grantee and level.
    shares: OrdMap<Slot, Arc<Vec<(Share, Uuid)>>>,
    share_count: usize,
    by_grantee: Sets<Grantee>,
    /// When the last of a grantee's shares on a node ends.
    ending: OrdSet<(Grantee, Timestamp, Slot)>,
}

/// Nodes and shares as they are stored now, and the ids of those that no longer are.
#[derive(Default)]
pub(super) struct TreeRows {
    /// Each with its search text.
    pub nodes: Vec<(Arc<Node>, String)>,
    pub gone_nodes: Vec<Uuid>,
    /// By node: shares by their id, with `None` for one that is gone.
    pub shares: BTreeMap<Uuid, Vec<(Uuid, Option<Share>)>>,
}

impl TreeRows {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.gone_nodes.is_empty() && self.shares.is_empty()
    }
}

impl Node {
    pub(super) fn with_search_text(row: node::Model) -> Result<(Arc<Self>, String)> {
        let node = Self {
            id: row.id,
            kind: NodeKind::parse(&row.kind)?,
            owner: row.owner_id,
            trashed_at: row.trashed_at.filter(|_| row.trash_root == Some(row.id)).map(Timestamp),
            parent: row.parent_id,
            enforcement: row.enforcement(),
            key: row.key.into(),
            name: row.name.into(),
            sort_key: row.sort_key.into(),
        };
        Ok((Arc::new(node), row.search_text))
    }
}

fn grantees(subject: &Subject) -> impl Iterator<Item = Grantee> {
    std::iter::once(Grantee::Member(subject.id))
        .chain(subject.groups.iter().map(|group| Grantee::Group(group.id)))
}

fn given_to(sorted: &[(Share, Uuid)], grantee: Grantee) -> &[(Share, Uuid)] {
    let rest = &sorted[sorted.partition_point(|(share, _)| share.grantee < grantee)..];
    &rest[..rest.iter().take_while(|(share, _)| share.grantee == grantee).count()]
}

/// `None` if one of the shares has no end, or if there is none.
fn last_end(shares: &[(Share, Uuid)]) -> Option<Timestamp> {
    shares.iter().try_fold(None, |last, (share, _)| Some(last.max(Some(share.ends?))))?
}

impl Tree {
    /// The nodes that are not in the trash. Every feature but the trash treats the others as nonexistent.
    pub fn live(&self) -> Set {
        self.nodes.all() - &self.trashed
    }

    pub fn live_with_id(&self, id: Uuid) -> Option<Slot> {
        self.nodes.slot(id).filter(|&slot| !self.trashed.contains(slot))
    }

    pub fn live_with_key(&self, key: &str) -> Option<Slot> {
        self.nodes.find(NodeOrder::Key, key, |node| &*node.key).filter(|&slot| !self.trashed.contains(slot))
    }

    pub fn trash_roots(&self) -> &Set {
        &self.trash_roots
    }

    pub fn of_kind(&self, kind: NodeKind) -> &Set {
        &self.by_kind[kind as usize]
    }

    pub fn owned_by(&self, member: Uuid) -> &Set {
        self.by_owner.get(&member)
    }

    pub fn children(&self, node: Slot) -> &Set {
        self.children.get(&node)
    }

    pub fn descendants(&self, node: Slot) -> &Set {
        self.descendants.get(&node)
    }

    /// These nodes, and all below them.
    pub fn subtrees(&self, roots: &Set) -> Set {
        let containers = roots - self.of_kind(NodeKind::Board);
        containers.iter().map(|root| self.descendants(root)).union() | roots
    }

    /// The node, then its parent, and so on up to its teamspace.
    pub fn upwards(&self, node: Slot) -> impl Iterator<Item = Slot> {
        let parent =
            |&below: &Slot| self.parents.get(below as usize).copied().filter(|&slot| slot != NO_PARENT);
        std::iter::successors(Some(node), parent)
    }

    /// `Finance / Closing / Budget`. It has the node's key too, if another node may have the same path.
    pub fn place(&self, node: Slot) -> String {
        const COMPARED: usize = 50;
        let names = |node| self.upwards(node).filter_map(|slot| self.nodes.get(slot)).map(|node| &*node.name);
        let Some(row) = self.nodes.get(node) else { return String::new() };
        let mut namesakes = self.nodes.equals(row, NodeOrder::KindAndName).enumerate();
        let has_twin = namesakes.any(|(seen, other)| seen == COMPARED || names(other).eq(names(node)));
        let mut path: Vec<&str> = names(node).collect();
        path.reverse();
        path.join(" / ") + &if has_twin { format!(" (key {})", row.key) } else { String::new() }
    }

    /// The node's own shares with their ids, ended ones included.
    pub fn shares(&self, node: Slot) -> &[(Share, Uuid)] {
        self.shares.get(&node).map_or(&[], |shares| shares)
    }

    /// The grantee's shares on the node itself, the lowest first.
    pub fn shares_to(&self, node: Slot, grantee: Grantee) -> &[(Share, Uuid)] {
        given_to(self.shares(node), grantee)
    }

    /// The nodes on which the grantee has a share, ended or not.
    pub fn ever_shared_with(&self, grantee: Grantee) -> &Set {
        self.by_grantee.get(&grantee)
    }

    /// The nodes on which the member, or one of their groups, has a share in force.
    pub fn shared_with(&self, subject: &Subject, now: Timestamp) -> Set {
        let in_force = |grantee| {
            let ended = self.ending.range((grantee, Timestamp(i64::MIN), 0)..=(grantee, now, Slot::MAX));
            self.ever_shared_with(grantee) - ended.map(|&(.., node)| node).collect::<Set>()
        };
        grantees(subject).map(in_force).union()
    }

    /// Those of [`Self::shared_with`] on which one of the shares, ended or not, is of at least this level.
    pub fn shared_at(&self, subject: &Subject, level: Level, now: Timestamp) -> Set {
        let shared = self.shared_with(subject, now);
        let suffices = |&node: &Slot| {
            self.shares_of(node, SharesOf::Member(subject)).iter().any(|share| share.level >= level)
        };
        if level == Level::Viewer { shared } else { shared.into_iter().filter(suffices).collect() }
    }

    /// The facts of each node from the teamspace down to this one. Empty if there is no such node.
    pub fn path(&self, node: Slot, whose: SharesOf<'_>) -> Vec<NodeFacts> {
        let facts = |slot: Slot| {
            let node = self.nodes.get(slot)?;
            Some(NodeFacts {
                id: NodeId(node.id),
                kind: node.kind,
                name: node.name.to_string(),
                owner: MemberId(node.owner),
                shares: self.shares_of(slot, whose),
                enforcement: node.enforcement,
            })
        };
        let mut path: Vec<NodeFacts> = self.upwards(node).map_while(facts).collect();
        path.reverse();
        path
    }

    /// Always sorted by grantee, so that a decision names the same share however its path was made.
    fn shares_of(&self, node: Slot, whose: SharesOf<'_>) -> Vec<Share> {
        let all = self.shares(node);
        let theirs = |grantee| given_to(all, grantee).iter().map(|&(share, _)| share);
        let mut shares: Vec<Share> = match whose {
            SharesOf::Member(subject) if !all.is_empty() => grantees(subject).flat_map(theirs).collect(),
            SharesOf::Both(one, other) => grantees(one).chain(grantees(other)).flat_map(theirs).collect(),
            _ => return all.iter().map(|&(share, _)| share).collect(),
        };
        shares.sort_by_key(|share| (share.grantee, share.level));
        shares.dedup();
        shares
    }

    pub(super) fn weight(&self) -> usize {
        self.nodes.weight() + 250 * self.share_count
    }

    /// Also removes what the database deletes along with a row: the nodes below a node, and the shares of a node,
    /// a member or a group.
    pub(super) fn apply(&mut self, rows: TreeRows, gone_grantees: &[Grantee]) {
        self.change_nodes(rows.nodes, &Set::new());
        // Only now is it known what was still below the nodes when they went.
        let gone = self.subtrees(&self.nodes.slots(rows.gone_nodes));
        gone.iter().for_each(|node| self.change_shares(node, |_, _| true, Vec::new()));
        self.change_nodes(Vec::new(), &gone);

        for (node, shares) in rows.shares {
            let Some(node) = self.nodes.slot(node) else { continue };
            let touched: HashSet<Uuid> = shares.iter().map(|&(id, _)| id).collect();
            let stored = shares.into_iter().filter_map(|(id, share)| Some((share?, id))).collect();
            self.change_shares(node, |_, id| touched.contains(&id), stored);
        }
        for &grantee in gone_grantees {
            for node in self.ever_shared_with(grantee).clone() {
                self.change_shares(node, |share, _| share.grantee == grantee, Vec::new());
            }
        }
    }

    fn change_nodes(&mut self, rows: Vec<(Arc<Node>, String)>, gone: &Set) {
        if rows.is_empty() && gone.is_empty() {
            return;
        }
        let mut moved = Vec::new();
        for Change { slot, old, new } in self.nodes.apply(rows, gone) {
            if let Some(old) = &old {
                self.by_kind[old.kind as usize].remove(slot);
                self.by_owner.remove(old.owner, slot);
                self.trash_roots.remove(slot);
            }
            if let Some(new) = &new {
                self.by_kind[new.kind as usize].insert(slot);
                self.by_owner.insert(new.owner, slot);
                self.trash_roots.extend(new.trashed_at.map(|_| slot));
            }
            let parent = new.and_then(|new| new.parent);
            if old.and_then(|old| old.parent) != parent {
                moved.push((slot, parent.and_then(|parent| self.nodes.slot(parent))));
            }
        }
        // All are cut before any is linked, since two moves in the wrong order could form a loop.
        moved.iter().for_each(|&(node, _)| self.cut(node));
        moved
            .into_iter()
            .filter_map(|(node, parent)| Some((node, parent?)))
            .for_each(|(node, parent)| self.link(node, parent));
        self.trashed = self.subtrees(&self.trash_roots);
    }

    fn cut(&mut self, node: Slot) {
        let above: Vec<Slot> = self.upwards(node).skip(1).collect();
        let Some(&parent) = above.first() else { return };
        let subtree = self.descendants(node) | Set::from([node]);
        above.into_iter().for_each(|ancestor| self.descendants.edit(ancestor, |below| *below -= &subtree));
        self.children.remove(parent, node);
        Arc::make_mut(&mut self.parents)[node as usize] = NO_PARENT;
    }

    fn link(&mut self, node: Slot, parent: Slot) {
        let above: Vec<Slot> = self.upwards(parent).collect();
        // A loop can come only from editing the database by hand. Following it would never end.
        if above.contains(&node) {
            return;
        }
        let subtree = self.descendants(node).clone();
        for ancestor in above {
            self.descendants.edit(ancestor, |below| below.extend(subtree.iter().chain([node])));
        }
        self.children.insert(parent, node);
        let parents = Arc::make_mut(&mut self.parents);
        parents.resize(parents.len().max(node as usize + 1), NO_PARENT);
        parents[node as usize] = parent;
    }

    fn change_shares(&mut self, node: Slot, goes: impl Fn(&Share, Uuid) -> bool, added: Vec<(Share, Uuid)>) {
        let old = self.shares.get(&node).cloned().unwrap_or_default();
        let (gone, mut kept): (Vec<_>, Vec<_>) = old.iter().partition(|(share, id)| goes(share, *id));
        let grantees: HashSet<Grantee> = gone.iter().chain(&added).map(|(share, _)| share.grantee).collect();
        self.share_count = self.share_count + added.len() - gone.len();
        kept.extend(added);
        kept.sort_by_key(|(share, _)| (share.grantee, share.level));
        kept.shrink_to_fit();
        for grantee in grantees {
            let held = given_to(&kept, grantee);
            last_end(given_to(&old, grantee)).and_then(|ends| self.ending.remove(&(grantee, ends, node)));
            self.ending.extend(last_end(held).map(|ends| (grantee, ends, node)));
            match held.is_empty() {
                true => self.by_grantee.remove(grantee, node),
                false => self.by_grantee.insert(grantee, node),
            }
        }
        _ = if kept.is_empty() {
            self.shares.remove(&node)
        } else {
            self.shares.insert(node, Arc::new(kept))
        };
    }
}

impl Row for Node {
    type Order = NodeOrder;
    const ORDERS: &[NodeOrder] = &[NodeOrder::Id, NodeOrder::Key, NodeOrder::KindAndName];

    fn id(&self) -> &Uuid {
        &self.id
    }

    fn compare(&self, other: &Self, order: NodeOrder) -> Ordering {
        match order {
            NodeOrder::Id => Ordering::Equal,
            NodeOrder::Key => self.key.cmp(&other.key),
            NodeOrder::KindAndName => {
                (self.kind as u8, &self.sort_key).cmp(&(other.kind as u8, &other.sort_key))
            }
        }
    }

    fn weight(&self) -> usize {
        let sets = if self.kind == NodeKind::Board { 100 } else { 400 };
        size_of::<Self>() + sets + self.key.len() + 2 * self.name.len() + self.sort_key.len()
    }
}
