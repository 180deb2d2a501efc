//! Looking up the rows that every floor needs: accounts, members, groups and invitations.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use wardroom_domain::{GroupId, MemberId, Problem, accounts::Email};

use crate::{
    Result,
    kernel::{
        index::{Index, Member},
        tenant::Tenant,
    },
    storage::{
        connection::Reader,
        tables::{PENDING, account, group, invitation, member},
    },
};

pub(crate) async fn account_by_address(db: &Reader, email: &str) -> Result<Option<account::Model>> {
    Ok(account::Entity::find().filter(account::Column::Email.eq(email)).one(db).await?)
}

/// The account stored under this particular spelling of the address or, failing that, under its normalized form.
pub(crate) async fn account_by_spelling(db: &Reader, email: &Email) -> Result<Option<account::Model>> {
    for spelling in email.spellings() {
        if let Some(row) = account_by_address(db, spelling).await? {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

pub(crate) async fn member(tenant: &Tenant, id: MemberId) -> Result<member::Model> {
    Ok(tenant.index().await?.people.members.with_id(id.0).ok_or_else(Problem::not_found)?.row.clone())
}

pub(crate) async fn member_by_address(tenant: &Tenant, field: &str, email: &str) -> Result<member::Model> {
    Ok(addressed(&*tenant.index().await?, field, email)?.row.clone())
}

pub(crate) fn addressed<'a>(index: &'a Index, field: &str, email: &str) -> Result<&'a Member, Problem> {
    let email = Email::parse(field, email)?;
    let unknown =
        || Problem::invalid(field, format!("{email} is not a member of {}.", index.organization.name));
    with_spelling(index, &email).ok_or_else(unknown)
}

/// The member stored under this particular spelling of the address or, failing that, under its normalized form.
pub(crate) async fn member_by_spelling(tenant: &Tenant, email: &Email) -> Result<Option<member::Model>> {
    Ok(with_spelling(&*tenant.index().await?, email).map(|member| member.row.clone()))
}

fn with_spelling<'a>(index: &'a Index, email: &Email) -> Option<&'a Member> {
    email.spellings().find_map(|spelling| index.people.member_with_email(spelling))
}

pub(crate) async fn group(tenant: &Tenant, id: GroupId) -> Result<group::Model> {
    Ok(tenant.index().await?.people.groups.with_id(id.0).ok_or_else(Problem::not_found)?.row.clone())
}

/// Invitations that nobody has accepted or withdrawn, expired ones included.
pub(crate) fn unanswered_invitations(tenant: &Tenant) -> Select<invitation::Entity> {
    tenant.find(invitation::Entity).filter(invitation::Column::State.eq(PENDING))
}

/// Invitations that can still be accepted, and so take a seat.
pub(crate) fn open_invitations(tenant: &Tenant) -> Select<invitation::Entity> {
    unanswered_invitations(tenant).filter(invitation::Column::ExpiresAt.gt(tenant.now.0))
}
