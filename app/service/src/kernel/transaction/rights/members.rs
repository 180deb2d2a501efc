//! Changing members.

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryTrait, UpdateMany, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use super::indexed::noting;
use crate::{
    Error, Result,
    kernel::{
        access::Members,
        index::{Edit, Touched},
        transaction::{Author, Transaction},
    },
    storage::{
        names,
        tables::{BATCH, account, former_member, insert_new, insert_unchecked, member, new_id},
    },
};

/// Members whose rights the transaction has recorded, so that the guards can compare them at the commit. It comes
/// from [`Transaction::target_members`].
pub(crate) struct Targeted(BTreeSet<Uuid>);

impl Targeted {
    pub fn ids(&self) -> Vec<Uuid> {
        self.0.iter().copied().collect()
    }

    /// A handle for a subset of these members. Fails if an id is not among them.
    pub fn only(&self, ids: &[Uuid]) -> Result<Self> {
        match ids.iter().find(|id| !self.0.contains(id)) {
            Some(stray) => Err(Error::failed(format!("the member {stray} was not targeted"))),
            None => Ok(Self(ids.iter().copied().collect())),
        }
    }

    fn noting(&self) -> impl FnOnce(&mut Touched) {
        |touched| touched.members.extend(&self.0)
    }

    fn batches(&self) -> Vec<Vec<Uuid>> {
        self.ids().chunks(BATCH).map(<[Uuid]>::to_vec).collect()
    }
}

impl<A: Author> Transaction<A> {
    /// The commit is refused unless the author may manage each of these members, as they were and as they end up.
    pub async fn target_members(&mut self, members: &[member::Model]) -> Result<Targeted> {
        let ids = members.iter().map(|member| member.id);
        self.note_targets(&Members::all(self.tenant()).await?.with_ids(ids.clone()));
        Ok(Targeted(ids.collect()))
    }

    /// Like [`Self::target_members`], for a set of the transaction's index.
    pub fn target_all(&mut self, members: &Members) -> Targeted {
        self.note_targets(members);
        Targeted(members.ids().into_iter().collect())
    }

    pub async fn target_member(&mut self, member: &member::Model) -> Result<Targeted> {
        self.target_members(std::slice::from_ref(member)).await
    }

    /// The new member starts with no role and in no group.
    pub async fn insert_member(&mut self, member: &member::Model) -> Result<Targeted> {
        let rows = std::slice::from_ref(member);
        insert_unchecked(self.rights_writer(noting(rows))?, rows).await?;
        self.target_member(member).await
    }

    /// Replaces any existing assignment of the role, including its end time.
    pub async fn assign_role(&self, members: &Targeted, role: &str, ends: Option<Timestamp>) -> Result<()> {
        self.edit_members(Edit::Assign { role: role.to_owned(), ends }, members.ids()).await
    }

    pub async fn unassign_role(&self, members: &Targeted, role: &str) -> Result<()> {
        self.edit_members(Edit::Unassign { role: role.to_owned() }, members.ids()).await
    }

    /// Returns how many were not in the group before.
    pub async fn add_to_group(&mut self, members: &Targeted, group: Uuid) -> Result<u64> {
        self.guard_shares_of(group).await?;
        let named = Members::all(self.tenant()).await?.with_ids(members.ids());
        let joining = named.clone().except(&named.in_group(group));
        self.edit_members(Edit::Join { group }, joining.ids()).await.map(|()| joining.len())
    }

    /// Returns how many were in the group.
    pub async fn remove_from_group(&mut self, members: &Targeted, group: Uuid) -> Result<u64> {
        self.guard_shares_of(group).await?;
        let leaving = Members::all(self.tenant()).await?.with_ids(members.ids()).in_group(group);
        self.edit_members(Edit::Leave { group }, leaving.ids()).await.map(|()| leaving.len())
    }

    pub async fn set_suspended(&self, members: &Targeted, suspended: bool) -> Result<()> {
        self.update_members(members, |update| {
            update.col_expr(member::Column::Suspended, Expr::val(suspended))
        })
        .await
    }

    pub async fn set_last_day(&self, members: &Targeted, ends: Option<Timestamp>) -> Result<()> {
        let ends = ends.map(|ends| ends.0);
        self.update_members(members, |update| update.col_expr(member::Column::EndsAt, Expr::val(ends))).await
    }

    pub async fn end_sign_ins(&self, members: &Targeted) -> Result<()> {
        let stamp = new_id();
        self.update_members(members, |update| update.col_expr(member::Column::SignInsEnded, Expr::val(stamp)))
            .await
    }

    /// Sets the account behind the membership, and the member's name and address.
    pub async fn set_identity(
        &self,
        member: &Targeted,
        account: Uuid,
        name: &str,
        email: &str,
    ) -> Result<()> {
        let secured = account::Entity::find_by_id(account).filter(account::Column::HasSecondFactor.eq(true));
        let set = |update: UpdateMany<member::Entity>| {
            (update.col_expr(member::Column::AccountId, Expr::val(account)))
                .col_expr(member::Column::HasSecondFactor, Expr::exists(secured.clone().into_query()))
                .col_expr(member::Column::Name, Expr::val(name))
                .col_expr(member::Column::Email, Expr::val(email))
                .col_expr(member::Column::SearchText, Expr::val(names::person_search_text(name, email)))
                .col_expr(member::Column::SortKey, Expr::val(names::sort_key(name)))
        };
        self.update_members(member, set).await
    }

    /// The membership waits for the owner of its address to prove that, and to accept.
    pub async fn set_unclaimed(&self, member: &Targeted) -> Result<()> {
        self.update_members(member, |update| {
            (update.col_expr(member::Column::Unclaimed, Expr::val(true)))
                .col_expr(member::Column::Imported, Expr::val(true))
        })
        .await
    }

    /// Also deletes their role assignments, group memberships and shares.
    pub async fn delete_members(&self, members: &Targeted) -> Result<()> {
        let leavers = Members::all(self.tenant()).await?.with_ids(members.ids());
        let accepted = leavers.after(None).map(|member| &member.row).filter(|row| !row.unclaimed);
        let former: Vec<_> = accepted
            .map(|row| former_member::Model {
                organization_id: row.organization_id,
                account_id: row.account_id,
            })
            .collect();
        let writer = self.rights_writer(members.noting())?;
        insert_new(
            writer,
            &former,
            &[former_member::Column::OrganizationId, former_member::Column::AccountId],
        )
        .await?;
        for batch in members.batches() {
            self.delete_unchecked(member::Entity)
                .filter(member::Column::Id.is_in(batch))
                .exec(writer)
                .await?;
        }
        Ok(())
    }

    /// Stores the members' intended roles and groups, which wait in Tasks. That grants nothing, so it needs no
    /// [`Targeted`].
    pub async fn set_intention(
        &self,
        members: &Members,
        role: Option<String>,
        intention: String,
    ) -> Result<()> {
        self.edit_members(Edit::Intend { role, intention }, members.ids()).await
    }

    async fn update_members(
        &self,
        members: &Targeted,
        set: impl Fn(UpdateMany<member::Entity>) -> UpdateMany<member::Entity>,
    ) -> Result<()> {
        let writer = self.rights_writer(members.noting())?;
        for batch in members.batches() {
            set(self.update_unchecked(member::Entity).filter(member::Column::Id.is_in(batch)))
                .exec(writer)
                .await?;
        }
        Ok(())
    }
}

/// What a member may do to their own membership, even while they are suspended. None of it adds a right.
impl Transaction {
    pub async fn set_own_identity(&self, account: Uuid, name: &str, email: &str) -> Result<()> {
        self.set_identity(&self.own(), account, name, email).await
    }

    pub async fn claim_own_membership(&self) -> Result<()> {
        self.update_members(&self.own(), |update| {
            update.col_expr(member::Column::Unclaimed, Expr::val(false))
        })
        .await
    }

    pub async fn delete_own_membership(&self) -> Result<()> {
        self.delete_members(&self.own()).await
    }

    fn own(&self) -> Targeted {
        Targeted([self.member.id].into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handle_narrows_to_its_own_members_and_to_no_others() {
        let [ann, bo, cy] = [1, 2, 3].map(Uuid::from_u128);
        let both = Targeted([ann, bo].into());
        assert_eq!(both.only(&[bo]).unwrap().ids(), [bo]);
        assert!(both.only(&[bo, cy]).is_err());
    }
}
