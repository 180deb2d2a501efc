//! All of an organization's groups with their roles, for work on many people at once.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{Problem, guards, privileges::PrivilegeSet, roles::RoleBook};

use crate::{
    Actor, Result,
    kernel::{index::Group, tenant::Tenant},
    storage::{names::Lookup, tables::group},
};

#[derive(Default)]
pub(crate) struct Catalogue {
    groups: HashMap<Uuid, (group::Model, Vec<String>)>,
}

impl Catalogue {
    pub async fn load(tenant: &Tenant) -> Result<Self> {
        let groups = &tenant.index().await?.people.groups;
        Ok(Self::of(groups.rows(groups.all())))
    }

    /// Of these groups only.
    pub fn of<'a>(groups: impl Iterator<Item = &'a Group>) -> Self {
        Self {
            groups: groups.map(|group| (group.row.id, (group.row.clone(), group.roles.clone()))).collect(),
        }
    }

    /// Adds a group that carries no role.
    pub fn add(&mut self, group: group::Model) {
        self.groups.insert(group.id, (group, Vec::new()));
    }

    pub fn all(&self) -> impl Iterator<Item = &group::Model> {
        self.groups.values().map(|(group, _)| group)
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    pub fn get(&self, id: Uuid) -> Option<&group::Model> {
        self.groups.get(&id).map(|(group, _)| group)
    }

    pub fn lookup(&self) -> Lookup<Uuid> {
        Lookup::new("group", self.all().map(|group| (&*group.key, &*group.name, group.id)))
    }

    /// `the group Sales`, for each that still exists.
    pub fn in_words(&self, ids: &[Uuid]) -> Vec<String> {
        ids.iter().filter_map(|&id| self.get(id)).map(|group| format!("the group {}", group.name)).collect()
    }

    pub fn roles(&self, id: Uuid) -> &[String] {
        self.groups.get(&id).map_or(&[], |(_, roles)| roles)
    }

    /// Whether the group's roles give nothing beyond `held`.
    pub fn adds_nothing(&self, id: Uuid, held: &PrivilegeSet, book: &RoleBook) -> bool {
        self.roles(id)
            .iter()
            .all(|role| book.privileges(role).without(held).is_empty() && !book.gives_admin(role))
    }

    pub fn may_hand_out(&self, actor: &Actor, ids: &[Uuid]) -> Result<(), Problem> {
        let mut roles = ids.iter().flat_map(|&id| self.roles(id));
        roles.try_for_each(|role| guards::may_hand_out(&actor.subject, actor.book(), role, actor.now))
    }
}
