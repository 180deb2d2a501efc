use std::{
    collections::{BTreeMap, BTreeSet},
    sync::OnceLock,
};

use super::{ADMIN, Role, RoleRef, canonical_key, closure::Closure, defaults};
use crate::{
    Problem,
    privileges::{Privilege, PrivilegeInfo, PrivilegeSet},
    text,
};

/// All the roles and custom privileges of one organization.
#[derive(Clone, Debug, Default)]
pub struct RoleBook {
    roles: BTreeMap<String, Role>,
    custom_privileges: BTreeMap<String, PrivilegeInfo>,
    /// Emptied by [`Self::roles_mut`].
    closure: OnceLock<Closure>,
}

impl PartialEq for RoleBook {
    fn eq(&self, other: &Self) -> bool {
        (&self.roles, &self.custom_privileges) == (&other.roles, &other.custom_privileges)
    }
}

impl Eq for RoleBook {}

impl RoleBook {
    pub fn new(
        roles: impl IntoIterator<Item = Role>,
        custom_privileges: impl IntoIterator<Item = PrivilegeInfo>,
    ) -> Self {
        Self {
            roles: roles.into_iter().map(|role| (role.key.clone(), role)).collect(),
            custom_privileges: custom_privileges.into_iter().map(|info| (info.key.clone(), info)).collect(),
            closure: OnceLock::new(),
        }
    }

    fn roles_mut(&mut self) -> &mut BTreeMap<String, Role> {
        self.closure.take();
        &mut self.roles
    }

    fn closure(&self) -> &Closure {
        self.closure.get_or_init(|| Closure::of(&self.roles))
    }

    pub fn with_defaults() -> Self {
        Self::new(defaults::roles(), [])
    }

    pub fn get(&self, key: &str) -> Option<&Role> {
        self.roles.get(canonical_key(key))
    }

    /// The role that a form field or a file names.
    pub fn named(&self, field: &str, key: &str) -> Result<&Role, Problem> {
        self.get(key)
            .ok_or_else(|| Problem::invalid(field, format!("There is no role {}.", text::quoted(key))))
    }

    /// The stored keys of the roles that a form field or a file names, each once.
    pub fn all_named(&self, field: &str, keys: &[String]) -> Result<BTreeSet<String>, Problem> {
        keys.iter().map(|key| self.named(field, key).map(|role| role.key.clone())).collect()
    }

    /// Adds a role, or replaces the one with its key.
    pub fn put(&mut self, role: Role) {
        self.roles_mut().insert(role.key.clone(), role);
    }

    /// Removes a role. Roles that included it include `replacement` instead, if there is one.
    pub fn remove(&mut self, key: &str, replacement: Option<&str>) {
        self.roles_mut().remove(key);
        for role in
            self.roles_mut().values_mut().filter(|role| role.includes.iter().any(|included| included == key))
        {
            role.includes.retain(|included| included != key && Some(included.as_str()) != replacement);
            role.includes.extend(replacement.filter(|&other| other != role.key).map(str::to_owned));
        }
    }

    pub fn put_privilege(&mut self, privilege: PrivilegeInfo) {
        self.custom_privileges.insert(privilege.key.clone(), privilege);
    }

    /// Removes a custom privilege, also from every role.
    pub fn remove_privilege(&mut self, key: &str) -> Option<PrivilegeInfo> {
        let removed = self.custom_privileges.remove(key)?;
        let gone = PrivilegeSet::from_keys([key]);
        for role in self.roles_mut().values_mut() {
            role.privileges = role.privileges.without(&gone);
        }
        Some(removed)
    }

    /// All roles in display order: the defaults, then the others by name.
    pub fn roles(&self) -> Vec<&Role> {
        let mut roles: Vec<&Role> = self.roles.values().collect();
        roles.sort_by_cached_key(|role| {
            defaults::rank(&role.key).ok_or_else(|| text::rough_order(&role.name))
        });
        roles
    }

    pub fn custom_privileges(&self) -> impl ExactSizeIterator<Item = &PrivilegeInfo> {
        self.custom_privileges.values()
    }

    /// Every privilege that a role can have here, grouped by area.
    pub fn privilege_catalogue(&self) -> impl Iterator<Item = PrivilegeInfo> + '_ {
        Privilege::ALL.iter().map(|&privilege| privilege.into()).chain(self.custom_privileges().cloned())
    }

    pub fn label(&self, privilege: &str) -> Option<&str> {
        let custom = || self.custom_privileges.get(privilege).map(|info| info.label.as_str());
        Privilege::from_key(privilege).map(|built_in| built_in.label()).or_else(custom)
    }

    /// `“Manage members” (view.usermanagement)`
    pub fn privilege_in_words(&self, key: &str) -> String {
        match self.label(key).filter(|&label| label != key) {
            Some(label) => format!("“{label}” ({key})"),
            None => text::quoted(key),
        }
    }

    pub fn knows_privilege(&self, key: &str) -> bool {
        Privilege::from_key(key).is_some() || self.custom_privileges.contains_key(key)
    }

    /// The role, then every role that it includes, nearest first. Safe on a cycle.
    pub fn reach(&self, key: &str) -> Vec<&Role> {
        let mut reached: Vec<&Role> = self.get(key).into_iter().collect();
        let mut seen: BTreeSet<&str> = reached.iter().map(|role| role.key.as_str()).collect();
        let mut next = 0;
        while let Some(&role) = reached.get(next) {
            reached
                .extend(role.includes.iter().filter(|key| seen.insert(key)).filter_map(|key| self.get(key)));
            next += 1;
        }
        reached
    }

    /// Everything that holding the role gives: its own, included and implied privileges.
    pub fn privileges(&self, key: &str) -> PrivilegeSet {
        self.closure().privileges(canonical_key(key)).cloned().unwrap_or_default()
    }

    /// Whether holding the role gives the privilege with this key.
    pub fn gives_privilege(&self, role: &str, privilege: &str) -> bool {
        self.closure().privileges(canonical_key(role)).is_some_and(|all| all.contains_key(privilege))
    }

    /// The main things that these privileges allow, as sentences about `who`.
    pub fn abilities(&self, who: &str, held: &PrivilegeSet) -> Vec<String> {
        let infos: Vec<_> = self.privilege_catalogue().filter(|info| held.contains_key(&info.key)).collect();
        crate::privileges::main_abilities(who, &infos)
    }

    /// The roles that give the privilege, starting with the one that gives the least besides.
    pub fn giving(&self, privilege: &str) -> Vec<RoleRef> {
        let mut roles = self.roles();
        roles.retain(|role| self.gives_privilege(&role.key, privilege));
        roles.sort_by_cached_key(|role| self.privileges(&role.key).len());
        roles.into_iter().map(|role| self.reference(&role.key)).collect()
    }

    /// Whether holding the role is holding `other`: it is that role, or includes it.
    pub fn gives_role(&self, key: &str, other: &str) -> bool {
        self.get(key).is_some_and(|role| role.key == other || self.closure().includes(&role.key, other))
    }

    pub(crate) fn includes_itself(&self, key: &str) -> bool {
        self.closure().includes(key, key)
    }

    /// Whether the role is not `editor`, and gives nothing that `editor` does not.
    pub fn is_lesser(&self, key: &str) -> bool {
        let adds = self.privileges(key).without(&self.privileges(super::EDITOR));
        self.get(key).is_some_and(|role| role.key != super::EDITOR)
            && adds.is_empty()
            && !self.gives_admin(key)
    }

    pub fn gives_admin(&self, key: &str) -> bool {
        self.gives_role(key, ADMIN)
    }

    /// Where a role gets a privilege from: the nearest role that has it, and the privilege that
    /// implies it if that role does not list it itself.
    pub fn origin(&self, role: &str, privilege: &str) -> Option<(&Role, Option<Privilege>)> {
        let reach = self.reach(role);
        if let Some(role) = reach.iter().find(|role| role.privileges.contains_key(privilege)) {
            return Some((role, None));
        }
        let implied = Privilege::from_key(privilege)?;
        reach.into_iter().find_map(|role| {
            let implier = role.privileges.built_in().find(|own| own.implies().contains(&implied))?;
            Some((role, Some(implier)))
        })
    }

    /// An estimate of the bytes that the book takes in memory.
    pub fn weight(&self) -> usize {
        let role = |role: &Role| {
            500 + role.description.len() + 50 * (role.includes.len() + 2 * role.privileges.custom().count())
        };
        self.roles
            .values()
            .map(role)
            .chain(self.custom_privileges().map(|info| 200 + info.description.len()))
            .sum()
    }

    pub fn reference(&self, key: &str) -> RoleRef {
        RoleRef { key: key.to_owned(), name: self.get(key).map_or(key, |role| &role.name).to_owned() }
    }
}
