//! From roles to the members who hold them.

use sea_orm::{
    ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{SelectStatement, UnionType},
};
use wardroom_domain::{
    Timestamp,
    access::{Action, Permission, decide},
    members::Person,
    privileges::Privilege,
    roles::Role,
};

use super::{FullPath, members_reaching, subjects_of};
use crate::{
    Result,
    kernel::{load, tenant::Tenant},
    storage::tables::{group_member, group_role, member, member_role},
};

pub(crate) fn roles_with(tenant: &Tenant, privilege: Privilege) -> Vec<String> {
    role_keys(tenant, |role| tenant.book().privileges(&role.key).contains(privilege))
}

pub(crate) fn role_keys(tenant: &Tenant, wanted: impl Fn(&Role) -> bool) -> Vec<String> {
    tenant.book().roles().into_iter().filter(|role| wanted(role)).map(|role| role.key.clone()).collect()
}

/// Members, suspended or not, who still have one of `roles` at `moment`, directly or through a group.
pub(crate) fn holders(tenant: &Tenant, roles: &[String], moment: Timestamp) -> Select<member::Entity> {
    tenant.find(member::Entity).filter(member::Column::Id.in_subquery(holder_ids(tenant, roles, moment)))
}

pub(crate) fn holder_ids(tenant: &Tenant, roles: &[String], moment: Timestamp) -> SelectStatement {
    let ends = member_role::Column::EndsAt;
    let mut assigned = (tenant.find(member_role::Entity).select_only().column(member_role::Column::MemberId))
        .filter(member_role::Column::RoleKey.is_in(roles))
        .filter(Condition::any().add(ends.is_null()).add(ends.gt(moment.0)))
        .into_query();
    let carriers = (tenant.find(group_role::Entity).select_only().column(group_role::Column::GroupId))
        .filter(group_role::Column::RoleKey.is_in(roles));
    let grouped = (tenant.find(group_member::Entity).select_only().column(group_member::Column::MemberId))
        .filter(group_member::Column::GroupId.in_subquery(carriers.into_query()));
    assigned.union(UnionType::All, grouped.into_query());
    assigned
}

/// Everyone who has this permission, sorted by name, each with the reason. Without a path, the permission is checked
/// for the organization.
pub(crate) async fn members_allowed(
    tenant: &Tenant,
    permission: Permission<'_>,
    path: Option<&FullPath>,
) -> Result<Vec<(member::Model, String)>> {
    let members = if let Some(path) = path {
        members_reaching(tenant, path).await?
    } else {
        let key = if permission == Action::TeamspaceCreate.into() {
            Privilege::ManageTeamspaces.key()
        } else {
            permission.key()
        };
        let roles = role_keys(tenant, |role| tenant.book().privileges(&role.key).contains_key(key));
        holders(tenant, &roles, tenant.now).order_by_asc(member::Column::SortKey).all(&tenant.db).await?
    };
    let facts = path.map_or(&[][..], |path| &path.facts);
    let subjects = subjects_of(tenant, &members).await?;
    let reason = |(member, subject)| {
        let decision = decide(subject, permission, facts, tenant.now);
        decision.is_allowed().then(|| (member, decision.to_string()))
    };
    Ok(members.into_iter().zip(&subjects).filter_map(reason).collect())
}

/// Up to three active admins whose role and membership have no end date, the longest-standing first.
pub(crate) async fn permanent_admins(tenant: &Tenant) -> Result<Vec<member::Model>> {
    let roles = role_keys(tenant, |role| tenant.book().gives_admin(&role.key));
    let active = holders(tenant, &roles, Timestamp(i64::MAX)).filter(load::is_active(Timestamp(i64::MAX)));
    Ok(active.order_by_asc(member::Column::Id).limit(3).all(&tenant.db).await?)
}

/// A few admins whom a member can ask for a right.
pub(crate) async fn some_admins(tenant: &Tenant) -> Result<Vec<Person>> {
    Ok(permanent_admins(tenant).await?.iter().map(member::Model::person).collect())
}
