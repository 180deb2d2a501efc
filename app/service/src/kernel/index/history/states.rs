//! What history keeps of a role, a member, a group, a node and a share: all that decisions and their reasons rest on.
//!
//! Stored as JSON: what was released must stay readable.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Timestamp,
    privileges::PrivilegeSet,
    roles::Role,
    sharing::{Enforcement, Grantee, Level, NodeKind, Share},
};

use super::super::{Edit, Group, Member, Node, People};
use crate::storage::{
    names,
    tables::{group, member},
};

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct RoleState {
    name: String,
    includes: BTreeSet<String>,
    privileges: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct MemberState {
    name: String,
    email: String,
    #[serde(default, skip_serializing_if = "is_default")]
    suspended: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    ends: Option<Timestamp>,
    /// Each with its end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: BTreeMap<String, Option<Timestamp>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub groups: BTreeSet<Uuid>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct GroupState {
    key: String,
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct NodeState {
    key: String,
    kind: NodeKind,
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    parent: Option<Uuid>,
    owner: Uuid,
    /// It was itself put in the trash.
    #[serde(default, skip_serializing_if = "is_default")]
    trashed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    guidelines: Enforcement,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct ShareState {
    /// A member or a group.
    pub with: Uuid,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_group: bool,
    level: Level,
    #[serde(default, skip_serializing_if = "is_default")]
    ends: Option<Timestamp>,
}

impl RoleState {
    pub fn of(role: &Role) -> Self {
        Self {
            name: role.name.clone(),
            includes: role.includes.iter().cloned().collect(),
            privileges: role.privileges.keys().map(str::to_owned).collect(),
        }
    }

    pub fn role(self, key: String) -> Role {
        let (includes, privileges) =
            (Vec::from_iter(self.includes), PrivilegeSet::from_keys(&self.privileges));
        Role { key, name: self.name, description: String::new(), includes, privileges }
    }
}

impl MemberState {
    pub fn of(people: &People, member: &Member) -> Self {
        Self {
            name: member.row.name.clone(),
            email: member.row.email.clone(),
            suspended: member.row.suspended,
            ends: member.row.ends_at.map(Timestamp),
            roles: member.assignments().iter().cloned().collect(),
            groups: people.groups_of(member).map(|group| group.row.id).collect(),
        }
    }

    pub fn edit(&mut self, edit: &Edit) {
        match edit {
            &Edit::Join { group } => _ = self.groups.insert(group),
            Edit::Leave { group } => _ = self.groups.remove(group),
            Edit::Assign { role, ends } => _ = self.roles.insert(role.clone(), *ends),
            Edit::Unassign { role } => _ = self.roles.remove(role),
            Edit::Intend { .. } | Edit::DeleteGroup { .. } | Edit::DeleteRole { .. } => {}
        }
    }

    pub fn member(self, organization: Uuid, id: Uuid) -> Member {
        let row = member::Model {
            search_text: names::person_search_text(&self.name, &self.email),
            sort_key: names::sort_key(&self.name),
            email: self.email,
            suspended: self.suspended,
            ends_at: self.ends.map(|ends| ends.0),
            ..member::Model::blank(organization, id, self.name)
        };
        Member::new(row, Vec::from_iter(self.roles), Vec::from_iter(self.groups))
    }
}

impl GroupState {
    pub fn of(Group { row, roles }: &Group) -> Self {
        Self { key: row.key.clone(), name: row.name.clone(), roles: roles.iter().cloned().collect() }
    }

    pub fn group(self, organization_id: Uuid, id: Uuid) -> Group {
        let Self { key, name, roles } = self;
        let (search_text, sort_key) = (names::searchable(&name), names::sort_key(&name));
        Group {
            row: group::Model { organization_id, id, key, name, search_text, sort_key },
            roles: Vec::from_iter(roles),
        }
    }
}

impl NodeState {
    pub fn of(node: &Node) -> Self {
        Self {
            key: node.key.to_string(),
            kind: node.kind,
            name: node.name.to_string(),
            parent: node.parent,
            owner: node.owner,
            trashed: node.trashed_at.is_some(),
            guidelines: node.enforcement,
        }
    }

    pub fn node(self, id: Uuid) -> Node {
        Node {
            id,
            key: self.key.into(),
            kind: self.kind,
            sort_key: names::sort_key(&self.name).into(),
            name: self.name.into(),
            owner: self.owner,
            trashed_at: self.trashed.then_some(Timestamp(0)),
            parent: self.parent,
            enforcement: self.guidelines,
        }
    }
}

impl ShareState {
    pub fn of(Share { grantee, level, ends }: Share) -> Self {
        match grantee {
            Grantee::Member(member) => Self { with: member.0, is_group: false, level, ends },
            Grantee::Group(group) => Self { with: group.0, is_group: true, level, ends },
        }
    }

    pub fn share(self) -> Share {
        let grantee = if self.is_group {
            Grantee::Group(GroupId(self.with))
        } else {
            Grantee::Member(MemberId(self.with))
        };
        Share { grantee, level: self.level, ends: self.ends }
    }
}
