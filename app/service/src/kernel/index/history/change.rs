//! The difference between two states of an organization's access.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    sync::Arc,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use uuid::Uuid;
use wardroom_domain::{
    privileges::{Area, PrivilegeInfo},
    roles::RoleBook,
};

use super::{
    super::{BulkEdit, Edit, Index, Rows, Touched},
    states::{GroupState, MemberState, NodeState, RoleState, ShareState},
};
use crate::storage::{names, tables::organization};

/// The new state of each thing that differs, or `None` for one that is gone.
type States<K, T> = BTreeMap<K, Option<T>>;

/// Shares that went with their node or their grantee are not listed.
///
/// Stored as JSON: what was released must stay readable.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Change {
    #[serde(skip_serializing_if = "Option::is_none")]
    strict_separation: Option<bool>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    roles: States<String, RoleState>,
    /// The labels of custom privileges.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    privileges: States<String, String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    groups: States<Uuid, GroupState>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    members: States<Uuid, MemberState>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    nodes: States<Uuid, NodeState>,
    /// By node.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    shares: BTreeMap<Uuid, States<Uuid, ShareState>>,
    /// Edits of many members, to be made after the rest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    edits: Vec<(Edit, Ids)>,
}

/// Written as their bytes in base64, which takes half the room.
#[derive(Clone, PartialEq)]
struct Ids(Vec<Uuid>);

/// The part of a history that a question needs.
#[derive(Clone, Copy)]
pub(crate) enum Focus {
    Everything,
    /// No node and no share.
    People,
    /// No other member.
    Member(Uuid),
}

/// What a change concerns.
#[derive(Default)]
pub(crate) struct Concerned {
    /// Members, groups and nodes.
    pub ids: Vec<Uuid>,
    pub roles: BTreeSet<String>,
}

fn differing<K: Ord, T: PartialEq>(
    keys: impl IntoIterator<Item = K>,
    [before, after]: [&Index; 2],
    state: impl Fn(&Index, &K) -> Option<T>,
) -> States<K, T> {
    let changed = |key| Some(state(after, &key)).filter(|is| *is != state(before, &key)).map(|is| (key, is));
    keys.into_iter().filter_map(changed).collect()
}

fn member_state(index: &Index, id: &Uuid) -> Option<MemberState> {
    Some(MemberState::of(&index.people, index.people.members.with_id(*id)?))
}

fn group_state(index: &Index, id: &Uuid) -> Option<GroupState> {
    index.people.groups.with_id(*id).map(GroupState::of)
}

fn share_states(index: &Index, node: Uuid) -> HashMap<Uuid, ShareState> {
    let shares = index.tree.nodes.slot(node).map_or(&[][..], |node| index.tree.shares(node));
    shares.iter().map(|&(share, id)| (id, ShareState::of(share))).collect()
}

impl Change {
    /// It looks only at what is `touched`. `edits` are those of `after` whose members are not listed there.
    pub fn between(before: &Index, after: &Index, touched: &Touched, edits: &[BulkEdit]) -> Self {
        let (both, mut change) = ([before, after], Self::default());
        if !Arc::ptr_eq(&before.policy, &after.policy) {
            let books = both.map(|index| &index.policy.roles);
            let roles = books.iter().flat_map(|book| book.roles()).map(|role| role.key.clone());
            change.roles =
                differing(roles, both, |index, key| index.policy.roles.get(key).map(RoleState::of));
            let custom = books.iter().flat_map(|book| book.custom_privileges()).map(|info| info.key.clone());
            change.privileges =
                differing(custom, both, |index, key| index.policy.roles.label(key).map(str::to_owned));
            let strict = after.policy.strict_separation;
            change.strict_separation = (strict != before.policy.strict_separation).then_some(strict);
        }
        change.groups = differing(touched.groups.iter().copied(), both, group_state);
        change.members = differing(touched.members.iter().copied(), both, member_state);

        let gone = touched.nodes.iter().copied().filter(|&id| after.tree.nodes.slot(id).is_none());
        let gone = before.tree.subtrees(&before.tree.nodes.slots(gone));
        let nodes = touched.nodes.iter().copied().chain(before.tree.nodes.rows(&gone).map(|node| node.id));
        change.nodes = differing(nodes, both, |index, id| index.tree.nodes.with_id(*id).map(NodeState::of));
        for on_one in Vec::from_iter(&touched.shares).chunk_by(|one, next| one.0 == next.0) {
            let node = on_one[0].0;
            let [was, is] = both.map(|index| share_states(index, node));
            for (_, id) in on_one.iter().filter(|(_, id)| was.get(id) != is.get(id)) {
                change.shares.entry(node).or_default().insert(*id, is.get(id).copied());
            }
        }
        let bears_on_rights =
            |bulk: &&BulkEdit| !(bulk.members.is_empty() || matches!(bulk.edit, Edit::Intend { .. }));
        let edit = |bulk: &BulkEdit| (bulk.edit.clone(), Ids(bulk.members.clone()));
        change.edits = edits.iter().filter(bears_on_rights).map(edit).collect();
        change
    }

    /// Like [`Self::between`], but it looks at everything.
    pub(super) fn between_whole(before: &Index, after: &Index) -> Self {
        let mut all = Touched::default();
        for Index { people, tree, .. } in [before, after] {
            all.members.extend(people.members.rows(people.members.all()).map(|member| member.row.id));
            all.groups.extend(people.groups.rows(people.groups.all()).map(|group| group.row.id));
            for (slot, node) in tree.nodes.after(tree.nodes.all(), None) {
                all.nodes.insert(node.id);
                all.shares.extend(tree.shares(slot).iter().map(|&(_, id)| (node.id, id)));
            }
        }
        Self::between(before, after, &all, &[])
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The only members who can have gained anything, unless the change reaches further.
    pub fn only_gainers(&self) -> Option<Vec<Uuid>> {
        let shares = || self.shares.values().flat_map(BTreeMap::values).flatten();
        let is_narrow = self.strict_separation.is_none()
            && self.roles.is_empty()
            && self.groups.is_empty()
            && self.nodes.is_empty()
            && self.edits.is_empty()
            && shares().all(|share| !share.is_group);
        is_narrow.then(|| self.members.keys().copied().chain(shares().map(|share| share.with)).collect())
    }

    pub(super) fn has_shares(&self) -> bool {
        !self.shares.is_empty()
    }

    /// The change in parts of up to `size` groups, members, nodes or shares each.
    pub(super) fn parts(self, size: usize) -> Vec<Self> {
        let Self { groups, members, nodes, shares, .. } = self;
        let Self { strict_separation, roles, privileges, edits, .. } = self;
        let (mut parts, mut entries) =
            (vec![Self { strict_separation, roles, privileges, ..Self::default() }], 0);
        let mut add = |put: &mut dyn FnMut(&mut Self)| {
            parts.resize_with(entries / size + 1, Self::default);
            put(&mut parts[entries / size]);
            entries += 1;
        };
        groups
            .into_iter()
            .for_each(|(id, mut state)| add(&mut |part| _ = part.groups.insert(id, state.take())));
        members
            .into_iter()
            .for_each(|(id, mut state)| add(&mut |part| _ = part.members.insert(id, state.take())));
        nodes
            .into_iter()
            .for_each(|(id, mut state)| add(&mut |part| _ = part.nodes.insert(id, state.take())));
        for (node, shares) in shares {
            for (id, state) in shares {
                add(&mut |part| _ = part.shares.entry(node).or_default().insert(id, state));
            }
        }
        parts.last_mut().into_iter().zip([edits]).for_each(|(last, edits)| last.edits = edits);
        parts
    }

    /// Adds a later change. An edit is made at once to the members whom this one has, and kept for the others.
    pub(super) fn absorb(&mut self, later: Self) {
        self.strict_separation = later.strict_separation.or(self.strict_separation);
        self.roles.extend(later.roles);
        self.privileges.extend(later.privileges);
        self.groups.extend(later.groups);
        self.members.extend(later.members);
        self.nodes.extend(later.nodes);
        later
            .shares
            .into_iter()
            .for_each(|(node, shares)| self.shares.entry(node).or_default().extend(shares));
        for (edit, Ids(mut others)) in later.edits {
            others.retain(|id| {
                let known = self.members.get_mut(id);
                known.map(|state| state.iter_mut().for_each(|state| state.edit(&edit))).is_none()
            });
            self.edits.extend((!others.is_empty()).then_some((edit, Ids(others))));
        }
    }

    pub(super) fn narrow(&mut self, focus: Focus) {
        match focus {
            Focus::Everything => {}
            Focus::People => (self.nodes, self.shares) = Default::default(),
            Focus::Member(member) => {
                self.members.retain(|&id, _| id == member);
                self.edits.iter_mut().for_each(|(_, ids)| ids.0.retain(|&id| id == member));
                self.edits.retain(|(_, ids)| !ids.0.is_empty());
                self.shares.retain(|_, shares| {
                    shares
                        .retain(|_, state| state.is_none_or(|share| share.is_group || share.with == member));
                    !shares.is_empty()
                });
            }
        }
    }

    /// The index after this change.
    pub(super) fn made_to(self, index: &Index) -> Index {
        let (mut rows, own) = (Rows::default(), index.organization.id);
        if !(self.roles.is_empty() && self.privileges.is_empty()) {
            let (old, mut roles) = (&index.policy.roles, BTreeMap::new());
            roles.extend(old.roles().into_iter().map(|role| (role.key.clone(), Some(role.clone()))));
            roles.extend(
                self.roles.into_iter().map(|(key, state)| (key.clone(), state.map(|it| it.role(key)))),
            );
            let mut labels =
                States::from_iter(old.custom_privileges().map(|it| (it.key.clone(), Some(it.label.clone()))));
            labels.extend(self.privileges);
            let info = |(key, label): (String, Option<String>)| {
                Some(PrivilegeInfo { key, label: label?, description: String::new(), area: Area::Custom })
            };
            rows.roles =
                Some(RoleBook::new(roles.into_values().flatten(), labels.into_iter().filter_map(info)));
        }
        for (id, state) in self.groups {
            rows.people.gone_groups.extend(state.is_none().then_some(id));
            rows.people.groups.extend(state.map(|state| state.group(own, id)));
        }
        for (id, state) in self.members {
            rows.people.gone_members.extend(state.is_none().then_some(id));
            rows.people.members.extend(state.map(|state| state.member(own, id)));
        }
        for (id, state) in self.nodes {
            rows.tree.gone_nodes.extend(state.is_none().then_some(id));
            let node = state.map(|state| Arc::new(state.node(id)));
            rows.tree.nodes.extend(node.map(|node| (node.clone(), names::searchable(&node.name))));
        }
        for (node, shares) in self.shares {
            let entry = |(id, state): (Uuid, Option<ShareState>)| (id, state.map(ShareState::share));
            rows.tree.shares.insert(node, shares.into_iter().map(entry).collect());
        }
        rows.edits = self.edits.into_iter().map(|(edit, Ids(members))| BulkEdit { edit, members }).collect();
        let strict_separation = self.strict_separation.unwrap_or(index.policy.strict_separation);
        index.with(organization::Model { strict_separation, ..index.organization.clone() }, rows)
    }

    /// Whatever has changed, with the roles and groups that came or went, and the roles that those groups carry. It has
    /// at most `most` members of each edit.
    pub fn concerned(&self, before: &Index, after: &Index, most: usize) -> Concerned {
        let (mut ids, mut roles, mut groups) =
            (Vec::new(), BTreeSet::from_iter(self.roles.keys().cloned()), BTreeSet::new());
        for (id, is) in &self.members {
            let [(had, was_in), (has, is_in)] = [member_state(before, id), is.clone()].map(|state| {
                state.map(|state| (BTreeSet::from_iter(state.roles), state.groups)).unwrap_or_default()
            });
            roles.extend((&had ^ &has).into_iter().map(|(role, _)| role));
            groups.extend(&was_in ^ &is_in);
            ids.push(*id);
        }
        for (edit, Ids(members)) in &self.edits {
            match edit {
                Edit::Assign { role, .. } | Edit::Unassign { role } => _ = roles.insert(role.clone()),
                Edit::Join { group } | Edit::Leave { group } => _ = groups.insert(*group),
                _ => {}
            }
            ids.extend(members.iter().take(most));
        }
        let carried = |index, id| group_state(index, id).map(|group| group.roles).unwrap_or_default();
        roles.extend(groups.iter().flat_map(|id| &carried(before, id) | &carried(after, id)));
        roles.extend(self.groups.keys().flat_map(|id| &carried(before, id) ^ &carried(after, id)));
        ids.extend(groups.iter().chain(self.groups.keys()).chain(self.nodes.keys()));
        for (&node, shares) in &self.shares {
            let was = share_states(before, node);
            ids.push(node);
            ids.extend(shares.iter().filter_map(|(id, is)| Some(is.or_else(|| was.get(id).copied())?.with)));
        }
        Concerned { ids, roles }
    }
}

impl Serialize for Ids {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(
            &BASE64_STANDARD.encode(Vec::from_iter(self.0.iter().flat_map(|id| id.into_bytes()))),
        )
    }
}

impl<'de> Deserialize<'de> for Ids {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(D::Error::custom)?;
        Ok(Self(bytes.as_chunks().0.iter().copied().map(Uuid::from_bytes).collect()))
    }
}
