//! Changing groups.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{GroupId, sharing::Grantee};

use super::indexed::noting;
use crate::{
    Result,
    kernel::{
        access::{Members, Nodes},
        index::Edit,
        transaction::{Author, Transaction},
    },
    storage::{
        connection::Writer,
        names,
        tables::{group, group_role, insert_new_unchecked, insert_unchecked, share},
    },
};

impl<A: Author> Transaction<A> {
    /// The group starts with no role and no member. Returns whether its key was free.
    pub async fn insert_group(&self, row: &group::Model) -> Result<bool> {
        let key = [group::Column::OrganizationId, group::Column::Key];
        let rows = std::slice::from_ref(row);
        Ok(insert_new_unchecked(self.rights_writer(noting(rows))?, rows, &key).await? == 1)
    }

    pub async fn rename_group(&self, id: Uuid, name: &str) -> Result<()> {
        (self.update_unchecked(group::Entity).filter(group::Column::Id.eq(id)))
            .col_expr(group::Column::Name, Expr::val(name))
            .col_expr(group::Column::SearchText, Expr::val(names::searchable(name)))
            .col_expr(group::Column::SortKey, Expr::val(names::sort_key(name)))
            .exec(self.group_writer(id)?)
            .await?;
        Ok(())
    }

    pub async fn set_group_roles(&mut self, group_id: Uuid, roles: &BTreeSet<String>) -> Result<()> {
        self.watch_members(&Members::all(self.tenant()).await?.in_group(group_id));
        let carried =
            self.delete_unchecked(group_role::Entity).filter(group_role::Column::GroupId.eq(group_id));
        carried.exec(self.group_writer(group_id)?).await?;
        let row = |role: &String| group_role::Model {
            organization_id: self.tenant().id(),
            group_id,
            role_key: role.clone(),
        };
        insert_unchecked(self.group_writer(group_id)?, &roles.iter().map(row).collect::<Vec<_>>()).await
    }

    /// Returns the group's former members.
    pub async fn delete_group(&mut self, id: Uuid) -> Result<Members> {
        let members = Members::all(self.tenant()).await?.in_group(id);
        self.note_targets(&members);
        self.guard_shares_of(id).await?;
        if self.would_defer(members.len() as usize) {
            self.edit_members(Edit::Leave { group: id }, members.ids()).await?;
        }
        let shares = self.delete_unchecked(share::Entity).filter(share::Column::GroupId.eq(id));
        shares.exec(self.group_writer(id)?).await?;
        self.delete_after_edits(Edit::DeleteGroup { group: id }).await.map(|()| members)
    }

    /// Guards the nodes on which the group has a share: joining or leaving it changes a member's level there.
    pub(super) async fn guard_shares_of(&mut self, group: Uuid) -> Result<()> {
        let mut shared = Nodes::including_trash(self.tenant()).await?;
        shared.slots &= shared.index.tree.ever_shared_with(Grantee::Group(GroupId(group)));
        self.guard_nodes(&shared);
        Ok(())
    }

    fn group_writer(&self, group: Uuid) -> Result<&Writer> {
        self.rights_writer(|touched| _ = touched.groups.insert(group))
    }
}
