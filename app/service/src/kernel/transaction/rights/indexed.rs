//! Telling the access index which rows a step writes.

use sea_orm::{ColumnTrait, ModelTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;

use crate::{
    Result,
    kernel::{index::Touched, transaction::LockedTenant},
    storage::{
        connection::Writer,
        tables::{
            BATCH, group, group_member, group_role, invitation, member, member_role, node, share,
            upsert_unchecked,
        },
    },
};

pub(crate) trait Indexed: ModelTrait {
    fn note(&self, touched: &mut Touched);
}

macro_rules! indexed {
    ($($table:ident: |$row:ident| $list:ident $id:expr;)*) => {$(
        impl Indexed for $table::Model {
            fn note(&self, touched: &mut Touched) {
                let $row = self;
                touched.$list.insert($id);
            }
        }
    )*};
}

indexed! {
    member: |row| members row.id;
    member_role: |row| members row.member_id;
    group_member: |row| members row.member_id;
    group: |row| groups row.id;
    group_role: |row| groups row.group_id;
    node: |row| nodes row.id;
    share: |row| shares (row.node_id, row.id);
}

pub(super) fn noting<M: Indexed>(rows: &[M]) -> impl FnOnce(&mut Touched) {
    |touched| rows.iter().for_each(|row| row.note(touched))
}

impl LockedTenant {
    /// The writer, for one statement on the rows that `note` lists. They are read again when the index is next asked for.
    pub(in crate::kernel::transaction) fn indexed_writer(
        &self,
        note: impl FnOnce(&mut Touched),
    ) -> Result<&Writer> {
        self.view.touch(note)?;
        Ok(self.writer())
    }

    /// Inserts or replaces invitations.
    pub async fn store_invitations(&self, rows: &[invitation::Model]) -> Result<()> {
        upsert_unchecked(self.indexed_writer(|touched| touched.invitations |= !rows.is_empty())?, rows).await
    }

    pub async fn set_invitation_state(&self, ids: &[Uuid], state: &str) -> Result<()> {
        for batch in ids.chunks(BATCH) {
            (self.update_unchecked(invitation::Entity).filter(invitation::Column::Id.is_in(batch.to_vec())))
                .col_expr(invitation::Column::State, Expr::val(state))
                .exec(self.indexed_writer(|touched| touched.invitations = true)?)
                .await?;
        }
        Ok(())
    }

    /// For an import, which writes invitations along with the tables that it copies row for row.
    pub fn note_imported_invitations(&self) -> Result<()> {
        self.view.touch(|touched| touched.invitations = true)
    }
}
