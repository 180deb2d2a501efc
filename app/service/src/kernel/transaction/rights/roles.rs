//! Changing what roles give.

use std::sync::Arc;

use sea_orm::{ColumnTrait, Condition, QueryFilter, sea_query::Expr};
use wardroom_domain::{
    Timestamp, guards,
    privileges::{Privilege, PrivilegeInfo},
    roles::{Role, RoleBook},
};

use crate::{
    Result,
    kernel::{
        access::{self, Members},
        index::Edit,
        transaction::{Author, Transaction},
    },
    storage::{
        connection::Writer,
        tables::{
            custom_privilege, group_role, insert_new_unchecked, insert_unchecked, member_role, role,
            upsert_unchecked,
        },
    },
};

impl<A: Author> Transaction<A> {
    /// Replaces all roles and custom privileges. Deleting a role deletes its assignments, so a later role of the same
    /// name starts with no holders. Returns the keys of the deleted roles.
    pub async fn store_roles(&mut self, after: RoleBook) -> Result<Vec<String>> {
        let before = self.tenant().policy.clone();
        let before = &before.roles;
        guards::check_roles(&after)?;
        if let Some(actor) = self.acting_member() {
            guards::may_define_roles(&actor.subject, before, &after, actor.now)?;
        }
        let altered = access::role_keys(self.tenant(), |Role { key, .. }| {
            after.get(key).is_none()
                || before.privileges(key) != after.privileges(key)
                || before.gives_admin(key) != after.gives_admin(key)
        });
        self.watch_members(
            &Members::all(self.tenant()).await?.holding(|role| altered.iter().any(|key| key == role)),
        );

        let gone = access::role_keys(self.tenant(), |role| after.get(&role.key).is_none());
        for role in &gone {
            let holders = Members::all(self.tenant()).await?.ever_assigned(role);
            self.edit_members(Edit::Unassign { role: role.clone() }, holders.ids()).await?;
            (self.delete_unchecked(group_role::Entity).filter(group_role::Column::RoleKey.eq(role)))
                .exec(self.carriers_writer(|carried| carried == role).await?)
                .await?;
            self.delete_after_edits(Edit::DeleteRole { role: role.clone() }).await?;
        }
        let row = |role: &Role| role::Model {
            organization_id: self.tenant().id(),
            key: role.key.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            includes: role.includes.join(" "),
            privileges: role.privileges.keys().collect::<Vec<_>>().join(" "),
        };
        let changed = after.roles().into_iter().filter(|&role| before.get(&role.key) != Some(role));
        upsert_unchecked(self.roles_writer()?, &changed.map(row).collect::<Vec<_>>()).await?;
        if !before.custom_privileges().eq(after.custom_privileges()) {
            self.store_custom_privileges(&after).await?;
        }
        Arc::make_mut(&mut self.author.tenant_mut().policy).roles = after;
        Ok(gone)
    }

    /// Gives `to` to every member and group that has `from`. Someone with both keeps the later end.
    pub async fn hand_over_role(&mut self, from: &str, to: &str) -> Result<()> {
        let all = Members::all(self.tenant()).await?;
        self.watch_members(&all.clone().holding(|role| role == from));
        let (people, kept) = (&all.index.people, all.index.people.assignments(to));
        for (ends, mut holders) in people.assignments(from) {
            let lasts_as_long = |other: Option<Timestamp>| other.is_none_or(|other| !other.is_before(ends));
            kept.iter()
                .filter(|(other, _)| lasts_as_long(**other))
                .for_each(|(_, keepers)| holders -= keepers);
            let ids = people.members.rows(&holders).map(|member| member.row.id).collect();
            self.edit_members(Edit::Assign { role: to.to_owned(), ends }, ids).await?;
        }

        let (tenant, writer) = (self.tenant(), self.carriers_writer(|role| role == from).await?);
        let mut carried = tenant
            .find(group_role::Entity)
            .filter(group_role::Column::RoleKey.eq(from))
            .all(&tenant.db)
            .await?;
        carried.iter_mut().for_each(|row| to.clone_into(&mut row.role_key));
        let key =
            [group_role::Column::OrganizationId, group_role::Column::GroupId, group_role::Column::RoleKey];
        insert_new_unchecked(writer, &carried, &key).await.map(drop)
    }

    /// Records that the holders of these assignments have been warned of their expiry.
    pub async fn mark_warned(&self, assignments: Condition) -> Result<()> {
        let these = self.update_unchecked(member_role::Entity).filter(assignments);
        these.col_expr(member_role::Column::Warned, Expr::val(true)).exec(&self.writer).await?;
        Ok(())
    }

    /// Strict separation withholds privileges from those who manage all teamspaces.
    pub async fn set_strict_separation(&mut self, on: bool) -> Result<()> {
        self.watch_members(&Members::all(self.tenant()).await?.with_role_giving(Privilege::ManageTeamspaces));
        Arc::make_mut(&mut self.author.tenant_mut().policy).strict_separation = on;
        self.edit_organization(|row| row.strict_separation = on).await
    }

    fn roles_writer(&self) -> Result<&Writer> {
        self.rights_writer(|touched| touched.roles = true)
    }

    /// The writer, for every group that carries one of these roles.
    async fn carriers_writer(&self, roles: impl Fn(&str) -> bool) -> Result<&Writer> {
        let people = &self.tenant().index().await?.people;
        let groups = people.carrying(roles);
        self.rights_writer(|touched| {
            touched.groups.extend(people.groups.rows(&groups).map(|group| group.row.id))
        })
    }

    async fn store_custom_privileges(&self, book: &RoleBook) -> Result<()> {
        let row = |info: &PrivilegeInfo| custom_privilege::Model {
            organization_id: self.tenant().id(),
            key: info.key.clone(),
            label: info.label.clone(),
            description: info.description.clone(),
        };
        let rows: Vec<custom_privilege::Model> = book.custom_privileges().map(row).collect();
        self.delete_unchecked(custom_privilege::Entity).exec(self.roles_writer()?).await?;
        insert_unchecked(self.roles_writer()?, &rows).await
    }
}
