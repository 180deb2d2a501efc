//! An organization's roles are read and written as one book.

use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use wardroom_domain::{guards, privileges::PrivilegeInfo, roles::RoleBook};

use crate::{
    Result,
    kernel::{
        access,
        transaction::{Author, LockedTenant, Transaction},
    },
    organization::{invitations, memberships::intentions},
    storage::tables::{custom_privilege, insert, role},
};

async fn write_roles(tenant: &LockedTenant, after: &RoleBook) -> Result<()> {
    let before = tenant.book();
    for gone in access::role_keys(tenant, |role| after.get(&role.key).is_none()) {
        // Assignments go with the role, so a later role of the same name starts with no holders.
        tenant.delete(role::Entity).filter(role::Column::Key.eq(&gone)).exec(tenant.writer()).await?;
        redirect_intentions(tenant, &gone, None).await?;
    }
    let mut added = Vec::new();
    for role in after.roles().into_iter().filter(|&role| before.get(&role.key) != Some(role)) {
        let row = role::Model {
            organization_id: tenant.id(),
            key: role.key.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            includes: role.includes.join(" "),
            privileges: role.privileges.keys().collect::<Vec<_>>().join(" "),
        };
        if before.get(&role.key).is_none() {
            added.push(row);
            continue;
        }
        (tenant.update(role::Entity).filter(role::Column::Key.eq(row.key)))
            .col_expr(role::Column::Name, Expr::val(row.name))
            .col_expr(role::Column::Description, Expr::val(row.description))
            .col_expr(role::Column::Includes, Expr::val(row.includes))
            .col_expr(role::Column::Privileges, Expr::val(row.privileges))
            .exec(tenant.writer())
            .await?;
    }
    insert(tenant.writer(), &added).await
}

async fn write_privileges(tenant: &LockedTenant, after: &RoleBook) -> Result<()> {
    if tenant.book().custom_privileges().eq(after.custom_privileges()) {
        return Ok(());
    }
    let row = |info: &PrivilegeInfo| custom_privilege::Model {
        organization_id: tenant.id(),
        key: info.key.clone(),
        label: info.label.clone(),
        description: info.description.clone(),
    };
    let rows: Vec<custom_privilege::Model> = after.custom_privileges().map(row).collect();
    tenant.delete(custom_privilege::Entity).exec(tenant.writer()).await?;
    insert(tenant.writer(), &rows).await
}

/// Points the invitations and new members for whom `role` was intended at another role, or at none.
pub(super) async fn redirect_intentions(tenant: &LockedTenant, role: &str, to: Option<&str>) -> Result<()> {
    intentions::revise(tenant, None, |intention| intention.redirect(role, to)).await?;
    invitations::redirect_role(tenant, role, to).await
}

/// The only way in which roles and custom privileges are written.
pub(crate) async fn save_book<A: Author>(tx: &mut Transaction<A>, after: RoleBook) -> Result<()> {
    let tenant = tx.tenant();
    let before = tenant.book();
    guards::check_roles(&after)?;
    if let Some(actor) = tx.acting_member() {
        guards::may_define_roles(&actor.subject, before, &after, tenant.now)?;
    }
    let altered = access::role_keys(tenant, |role| {
        let key = &role.key;
        before.privileges(key) != after.privileges(key) || before.gives_admin(key) != after.gives_admin(key)
    });
    let reached = access::holders(tenant, &altered, tenant.now).all(&tenant.db).await?;
    tx.watch_members(&reached).await?;

    write_roles(tx, &after).await?;
    write_privileges(tx, &after).await?;
    std::sync::Arc::make_mut(&mut tx.tenant_mut().policy).roles = after;
    Ok(())
}
