//! Saving an organization's roles, with what refers to them.

use wardroom_domain::roles::RoleBook;

use crate::{
    Result,
    kernel::transaction::Transaction,
    organization::{invitations, memberships::intentions},
};

pub(crate) async fn save_book(tx: &mut Transaction, after: RoleBook) -> Result<()> {
    tx.allow_deferred_edits();
    for role in tx.store_roles(after).await? {
        redirect_intentions(tx, &role, None).await?;
    }
    Ok(())
}

/// Points the invitations and new members for whom `role` was intended at another role, or at none.
pub(super) async fn redirect_intentions(tx: &Transaction, role: &str, to: Option<&str>) -> Result<()> {
    intentions::revise(tx, None, |intention| intention.redirect(role, to)).await?;
    invitations::redirect_role(tx, role, to).await
}
