//! Roles by what they give, and the admins.

use wardroom_domain::{Timestamp, members::Person, roles::Role};

use super::Members;
use crate::{Result, kernel::tenant::Tenant, storage::tables::member};

pub(crate) fn role_keys(tenant: &Tenant, wanted: impl Fn(&Role) -> bool) -> Vec<String> {
    tenant.book().roles().into_iter().filter(|role| wanted(role)).map(|role| role.key.clone()).collect()
}

/// Up to three active admins whose role and membership have no end date, the longest-standing first.
pub(crate) async fn permanent_admins(tenant: &Tenant) -> Result<Vec<member::Model>> {
    let lasting = Members::all(tenant).await?.at(Timestamp(i64::MAX));
    let admins = lasting.holding(|role| tenant.book().gives_admin(role)).active();
    Ok(admins.after(None).take(3).map(|admin| admin.row.clone()).collect())
}

pub(crate) async fn admins(tenant: &Tenant) -> Result<Members> {
    Ok(Members::all(tenant).await?.holding(|role| tenant.book().gives_admin(role)).active())
}

/// A few admins whom a member can ask for a right.
pub(crate) async fn some_admins(tenant: &Tenant) -> Result<Vec<Person>> {
    Ok(permanent_admins(tenant).await?.iter().map(member::Model::person).collect())
}
