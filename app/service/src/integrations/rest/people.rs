//! Members, invitations, groups and roles.

use sea_orm::{ColumnTrait, QueryFilter};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;
use wardroom_domain::{GroupId, MemberId, Problem, access::Subject, privileges::Privilege};

use super::{Slice, Window, rfc3339};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members},
        load,
    },
    organization::roles,
    storage::{
        names::Search,
        tables::{group, group_role, invitation, member},
    },
};

#[derive(Debug, Serialize, ToSchema)]
pub struct Member {
    pub id: Uuid,
    pub email: String,
    pub name: String,
    pub suspended: bool,
    pub roles: Vec<HeldRole>,
    pub groups: Vec<Uuid>,
    #[schema(format = DateTime)]
    pub joined_at: String,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct HeldRole {
    pub role: String,
    /// The group that carries the role; null if it is assigned to the member directly.
    pub group: Option<Uuid>,
    #[schema(format = DateTime)]
    pub ends_at: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Invitation {
    pub id: Uuid,
    pub email: String,
    pub intended_role: Option<String>,
    pub invited_by: String,
    #[schema(format = DateTime)]
    pub expires_at: String,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Group {
    pub id: Uuid,
    pub key: String,
    pub name: String,
    pub roles: Vec<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Role {
    pub key: String,
    pub name: String,
    pub description: String,
    pub includes: Vec<String>,
    /// The role's own privileges, without those of the roles that it includes.
    pub privileges: Vec<String>,
    /// Send this back with an edit. The edit is refused if the role has changed meanwhile.
    pub version: String,
}

/// `search` matches names and addresses.
pub async fn members(
    actor: &Actor,
    search: &str,
    group: Option<GroupId>,
    window: &Window,
) -> Result<Slice<Member>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let mut found = Members::all(actor).await?;
    if let Some(group) = group {
        found = found.in_group(load::group(actor, group).await?.id);
    }
    let found = found.matching(&Search::new(search)?);
    let rows = window.first(found.after(window.after()?), |member| member.row.id)?;
    Ok(rows.map(|member| Member::new(actor, member.row.clone(), &found.index.subject(member))))
}

pub async fn member(actor: &Actor, id: MemberId) -> Result<Member> {
    actor.require(Privilege::ViewUserManagement).await?;
    let row = load::member(actor, id).await?;
    let subject = access::subject_of(actor, &row).await?;
    Ok(Member::new(actor, row, &subject))
}

impl Member {
    fn new(actor: &Actor, row: member::Model, subject: &Subject) -> Self {
        let held = subject.grants(actor.now).map(|grant| &grant.holding).map(|holding| HeldRole {
            role: holding.role.clone(),
            group: holding.group.as_ref().map(|group| group.id.0),
            ends_at: holding.ends.map(|ends| ends.to_rfc3339()),
        });
        Self {
            id: row.id,
            email: row.email,
            name: row.name,
            suspended: subject.is_suspended(actor.now),
            roles: held.collect(),
            groups: subject.groups.iter().map(|group| group.id.0).collect(),
            joined_at: rfc3339(row.joined_at),
        }
    }
}

/// The unanswered invitations, including expired ones.
pub async fn invitations(actor: &Actor, window: &Window) -> Result<Slice<Invitation>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let rows =
        window.rows(actor, load::unanswered_invitations(actor), invitation::Column::Id, |row| row.id).await?;
    Ok(rows.map(|row| Invitation {
        id: row.id,
        email: row.email,
        intended_role: row.intended_role,
        invited_by: row.invited_by,
        expires_at: rfc3339(row.expires_at),
    }))
}

pub async fn groups(actor: &Actor, only: Option<GroupId>, window: &Window) -> Result<Slice<Group>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found =
        only.into_iter().fold(actor.find(group::Entity), |all, id| all.filter(group::Column::Id.eq(id.0)));
    let rows = window.rows(actor, found, group::Column::Id, |row| row.id).await?;
    let ids: Vec<Uuid> = rows.data.iter().map(|row| row.id).collect();
    let mut carried = actor.find_among(group_role::Entity, group_role::Column::GroupId, ids).await?;
    carried.sort_by(|a, b| a.role_key.cmp(&b.role_key));
    let roles =
        |id| carried.iter().filter(|row| row.group_id == id).map(|row| row.role_key.clone()).collect();
    Ok(rows.map(|row| Group { id: row.id, roles: roles(row.id), key: row.key, name: row.name }))
}

pub async fn group(actor: &Actor, id: GroupId) -> Result<Group> {
    Ok(groups(actor, Some(id), &Window::default()).await?.data.pop().ok_or_else(Problem::not_found)?)
}

pub async fn roles(actor: &Actor, window: &Window) -> Result<Slice<Role>> {
    actor.require(Privilege::ViewDataModelCustomization).await?;
    let (mut all, after) = (actor.book().roles(), window.after::<String>()?);
    all.retain(|role| Some(&role.key) > after.as_ref());
    all.sort_by_key(|role| &role.key);
    Ok(window.cut(all, |role| role.key.clone())?.map(Role::from))
}

pub async fn role(actor: &Actor, key: &str) -> Result<Role> {
    actor.require(Privilege::ViewDataModelCustomization).await?;
    Ok(actor.book().get(key).ok_or_else(Problem::not_found)?.into())
}

impl From<&wardroom_domain::roles::Role> for Role {
    fn from(role: &wardroom_domain::roles::Role) -> Self {
        Self {
            key: role.key.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            includes: role.includes.clone(),
            privileges: role.privileges.keys().map(str::to_owned).collect(),
            version: roles::version(role),
        }
    }
}
