//! Changing groups.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, sea_query::Expr};
use uuid::Uuid;

use crate::{
    Result,
    kernel::{
        load,
        transaction::{Author, Transaction},
    },
    storage::{
        names,
        tables::{group, group_role, insert_new_unchecked, insert_unchecked, member, share},
    },
};

impl<A: Author> Transaction<A> {
    /// The group starts with no role and no member. Returns whether its key was free.
    pub async fn insert_group(&self, row: &group::Model) -> Result<bool> {
        let key = [group::Column::OrganizationId, group::Column::Key];
        Ok(insert_new_unchecked(self.rights_writer(), std::slice::from_ref(row), &key).await? == 1)
    }

    pub async fn rename_group(&self, id: Uuid, name: &str) -> Result<()> {
        (self.update_unchecked(group::Entity).filter(group::Column::Id.eq(id)))
            .col_expr(group::Column::Name, Expr::val(name))
            .col_expr(group::Column::SearchText, Expr::val(names::searchable(name)))
            .col_expr(group::Column::SortKey, Expr::val(names::sort_key(name)))
            .exec(self.rights_writer())
            .await?;
        Ok(())
    }

    pub async fn set_group_roles(&mut self, group_id: Uuid, roles: &BTreeSet<String>) -> Result<()> {
        self.watch_members(&self.members_of(group_id).await?).await?;
        let carried =
            self.delete_unchecked(group_role::Entity).filter(group_role::Column::GroupId.eq(group_id));
        carried.exec(self.rights_writer()).await?;
        let row = |role: &String| group_role::Model {
            organization_id: self.tenant().id(),
            group_id,
            role_key: role.clone(),
        };
        insert_unchecked(self.rights_writer(), &roles.iter().map(row).collect::<Vec<_>>()).await
    }

    /// Returns the group's former members.
    pub async fn delete_group(&mut self, id: Uuid) -> Result<Vec<member::Model>> {
        let members = self.members_of(id).await?;
        self.target_members(&members).await?;
        self.guard_shares_of(id).await?;
        self.delete_unchecked(group::Entity)
            .filter(group::Column::Id.eq(id))
            .exec(self.rights_writer())
            .await?;
        Ok(members)
    }

    /// Guards the nodes on which the group has a share: joining or leaving it changes a member's level there.
    pub(super) async fn guard_shares_of(&mut self, group: Uuid) -> Result<()> {
        let shares = self.tenant().find(share::Entity).filter(share::Column::GroupId.eq(group));
        let nodes =
            shares.select_only().column(share::Column::NodeId).into_tuple().all(&self.tenant().db).await?;
        self.guard_nodes(nodes).await
    }

    async fn members_of(&self, group: Uuid) -> Result<Vec<member::Model>> {
        Ok(load::members_of(self.tenant(), vec![group]).all(&self.tenant().db).await?)
    }
}
