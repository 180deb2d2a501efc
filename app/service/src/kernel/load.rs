//! Looking up the rows that every floor needs: accounts, members, groups and invitations.

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select};
use uuid::Uuid;
use wardroom_domain::{GroupId, MemberId, Problem, Timestamp, accounts::Email};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        connection::Reader,
        tables::{PENDING, account, group, group_member, invitation, member},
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
    let row = tenant.find(member::Entity).filter(member::Column::Id.eq(id.0)).one(&tenant.db).await?;
    Ok(row.ok_or_else(Problem::not_found)?)
}

pub(crate) async fn member_by_address(tenant: &Tenant, field: &str, email: &str) -> Result<member::Model> {
    let email = Email::parse(field, email)?;
    Ok(member_by_spelling(tenant, &email).await?.ok_or_else(|| {
        Problem::invalid(field, format!("{email} is not a member of {}.", tenant.organization.name))
    })?)
}

/// The member stored under this particular spelling of the address or, failing that, under its normalized form.
pub(crate) async fn member_by_spelling(tenant: &Tenant, email: &Email) -> Result<Option<member::Model>> {
    let rows = tenant.find(member::Entity).filter(member::Column::Email.is_in(email.spellings()));
    Ok(rows.all(&tenant.db).await?.into_iter().min_by_key(|row| row.email == email.as_str()))
}

/// The opposite of [`member::Model::is_suspended`], for a query.
pub(crate) fn is_active(now: Timestamp) -> Condition {
    let ends = member::Column::EndsAt;
    Condition::all()
        .add(member::Column::Suspended.eq(false))
        .add(Condition::any().add(ends.is_null()).add(ends.gt(now.0)))
}

pub(crate) async fn group(tenant: &Tenant, id: GroupId) -> Result<group::Model> {
    Ok(tenant
        .find(group::Entity)
        .filter(group::Column::Id.eq(id.0))
        .one(&tenant.db)
        .await?
        .ok_or_else(Problem::not_found)?)
}

pub(crate) fn members_of(tenant: &Tenant, groups: Vec<Uuid>) -> Select<member::Entity> {
    let ids = tenant.find(group_member::Entity).select_only().column(group_member::Column::MemberId);
    tenant.find(member::Entity).filter(
        member::Column::Id.in_subquery(ids.filter(group_member::Column::GroupId.is_in(groups)).into_query()),
    )
}

/// Invitations that nobody has accepted or withdrawn, expired ones included.
pub(crate) fn unanswered_invitations(tenant: &Tenant) -> Select<invitation::Entity> {
    tenant.find(invitation::Entity).filter(invitation::Column::State.eq(PENDING))
}

/// Invitations that can still be accepted, and so take a seat.
pub(crate) fn open_invitations(tenant: &Tenant) -> Select<invitation::Entity> {
    unanswered_invitations(tenant).filter(invitation::Column::ExpiresAt.gt(tenant.now.0))
}
