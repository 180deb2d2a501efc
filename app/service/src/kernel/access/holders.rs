//! From roles to the members who hold them.

use sea_orm::{
    ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{SelectStatement, UnionType},
};
use wardroom_domain::{
    Timestamp,
    access::{Action, Permission, decide},
    guards,
    members::Person,
    privileges::Privilege,
    roles::{Role, RoleChoice},
    sharing::NodeFacts,
};

use crate::{
    Actor, Result,
    kernel::{load, tenant::Tenant},
    organization::members,
    storage::tables::{group_member, group_role, member, member_role},
};

impl Actor {
    pub(crate) fn roles_to_hand_out(&self) -> Vec<String> {
        self.role_keys(|role| guards::may_hand_out(&self.subject, self.book(), &role.key, self.now).is_ok())
    }

    /// All roles, for a list of checkboxes.
    pub(crate) fn role_choices(&self, chosen: impl Fn(&str) -> bool) -> Vec<RoleChoice> {
        let available = self.roles_to_hand_out();
        let choice = |role: &Role| RoleChoice {
            key: role.key.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            chosen: chosen(&role.key),
            available: available.contains(&role.key),
        };
        self.book().roles().into_iter().map(choice).collect()
    }
}

impl Tenant {
    pub(crate) fn roles_with(&self, privilege: Privilege) -> Vec<String> {
        self.role_keys(|role| self.book().privileges(&role.key).contains(privilege))
    }
    pub(crate) fn role_keys(&self, wanted: impl Fn(&Role) -> bool) -> Vec<String> {
        self.book().roles().into_iter().filter(|role| wanted(role)).map(|role| role.key.clone()).collect()
    }

    /// Members, suspended or not, who still have one of `roles` at `moment`, directly or through a group.
    pub(crate) fn holders(&self, roles: &[String], moment: Timestamp) -> Select<member::Entity> {
        self.find(member::Entity).filter(member::Column::Id.in_subquery(self.holder_ids(roles, moment)))
    }

    pub(crate) fn holder_ids(&self, roles: &[String], moment: Timestamp) -> SelectStatement {
        let ends = member_role::Column::EndsAt;
        let mut assigned =
            (self.find(member_role::Entity).select_only().column(member_role::Column::MemberId))
                .filter(member_role::Column::RoleKey.is_in(roles))
                .filter(Condition::any().add(ends.is_null()).add(ends.gt(moment.0)))
                .into_query();
        let carriers = (self.find(group_role::Entity).select_only().column(group_role::Column::GroupId))
            .filter(group_role::Column::RoleKey.is_in(roles));
        let grouped = (self.find(group_member::Entity).select_only().column(group_member::Column::MemberId))
            .filter(group_member::Column::GroupId.in_subquery(carriers.into_query()));
        assigned.union(UnionType::All, grouped.into_query());
        assigned
    }

    /// Everyone who may do this, by name, with the reason. `path` has everyone's shares.
    pub(super) async fn members_allowed(
        &self,
        permission: Permission<'_>,
        path: &[NodeFacts],
    ) -> Result<Vec<(member::Model, String)>> {
        let members = if path.is_empty() {
            let key = if permission == Action::TeamspaceCreate.into() {
                Privilege::ManageTeamspaces.key()
            } else {
                permission.key()
            };
            let roles = self.role_keys(|role| self.book().privileges(&role.key).contains_key(key));
            self.holders(&roles, self.now).order_by_asc(member::Column::SortKey).all(&self.db).await?
        } else {
            self.members_reaching(path).await?
        };
        let subjects = self.subjects(&members).await?;
        let reason = |(member, subject)| {
            let decision = decide(subject, permission, path, self.now);
            decision.is_allowed().then(|| (member, decision.to_string()))
        };
        Ok(members.into_iter().zip(&subjects).filter_map(reason).collect())
    }

    /// The longest-standing few.
    pub(crate) async fn admins_without_end(&self) -> Result<Vec<member::Model>> {
        let roles = self.role_keys(|role| self.book().gives_admin(&role.key));
        let active = self.holders(&roles, Timestamp(i64::MAX)).filter(load::is_active(Timestamp(i64::MAX)));
        Ok(active.order_by_asc(member::Column::Id).limit(3).all(&self.db).await?)
    }

    /// Whom to ask for a right.
    pub(crate) async fn some_admins(&self) -> Result<Vec<Person>> {
        Ok(self.admins_without_end().await?.iter().map(member::Model::person).collect())
    }
}
