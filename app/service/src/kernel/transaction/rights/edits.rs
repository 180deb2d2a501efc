//! Writing an [`Edit`] of many members. SQLite's one writer must not be held for long, so a transaction that has
//! opted in only stores what goes beyond [`AT_ONCE`], and steps write it afterwards.
//!
//! The change still holds whole from its commit on: every answer about rights comes from the index, which includes the
//! stored edits. The organization's other changes, and its exports, wait for the last step.

use std::sync::atomic::Ordering;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use tokio::sync::Mutex;
use tracing::Instrument;
use uuid::Uuid;

use crate::{
    Error, Result, Wardroom,
    kernel::{
        extensions::BoxFuture,
        index::{BulkEdit, Edit},
        rounds,
        transaction::{
            Author, LockedTenant, Transaction,
            steps::{Pace, STEP},
        },
    },
    storage::{
        keyed::Keyed,
        tables::{
            BATCH, group, group_member, insert_new_unchecked, insert_unchecked, member, member_role,
            organization, role, unwritten_edit, upsert_unchecked,
        },
    },
};

/// How many members' edits such a transaction writes by itself.
const AT_ONCE: usize = 1_000;

/// For each organization, whoever on this instance is writing its edits.
#[derive(Default)]
pub(crate) struct EditWriters(Keyed<Uuid, Mutex<()>>);

impl<A: Author> Transaction<A> {
    /// Lets large edits be written after the commit. From here on, read members' roles, groups and intentions from
    /// the index only, and write no row that refers to an assignment.
    pub fn allow_deferred_edits(&mut self) {
        self.may_defer_edits = true;
    }

    pub(super) async fn edit_members(&self, edit: Edit, members: Vec<Uuid>) -> Result<()> {
        let is_deferred = self.would_defer(members.len());
        let place = self.members_edited.fetch_add(members.len(), Ordering::Relaxed);
        if members.is_empty() {
            return Ok(());
        }
        if !is_deferred {
            self.rights_writer(|touched| touched.members.extend(&members))?;
            return Box::pin(write(self, &edit, &members)).await;
        }
        self.defer(BulkEdit { edit, members }, place).await
    }

    /// Whether an edit of this many members would be written after the commit.
    pub(super) fn would_defer(&self, members: usize) -> bool {
        self.may_defer_edits && self.members_edited.load(Ordering::Relaxed) + members > AT_ONCE
    }

    /// Deletes a group or a role once the edits before this have been written. The caller tells the index.
    pub(super) async fn delete_after_edits(&self, deletion: Edit) -> Result<()> {
        if !self.tenant().view.has_deferred()? {
            return Box::pin(write(self, &deletion, &[])).await;
        }
        let place = self.members_edited.fetch_add(1, Ordering::Relaxed);
        self.defer(BulkEdit { edit: deletion, members: Vec::new() }, place).await
    }

    async fn defer(&self, bulk: BulkEdit, place: usize) -> Result<()> {
        insert_unchecked(self.rights_writer(|_| ())?, &bulk.rows(self.tenant().id(), place, STEP)?).await?;
        self.tenant().view.defer(bulk)
    }
}

async fn write(tx: &LockedTenant, edit: &Edit, members: &[Uuid]) -> Result<()> {
    let (organization_id, db) = (tx.id(), tx.writer());
    for batch in members.chunks(BATCH).chain(members.is_empty().then_some(members)) {
        let ids = || batch.iter().copied();
        let unassign = |role: &str| {
            let of_role =
                tx.delete_unchecked(member_role::Entity).filter(member_role::Column::RoleKey.eq(role));
            of_role.filter(member_role::Column::MemberId.is_in(ids())).exec(db)
        };
        match edit {
            &Edit::Join { group: group_id } => {
                use group_member::Column::{GroupId, MemberId, OrganizationId};
                let row = |member_id| group_member::Model { organization_id, group_id, member_id };
                let rows: Vec<_> = ids().map(row).collect();
                insert_new_unchecked(db, &rows, &[OrganizationId, GroupId, MemberId]).await?;
            }
            &Edit::Leave { group } => {
                let of_group =
                    tx.delete_unchecked(group_member::Entity).filter(group_member::Column::GroupId.eq(group));
                of_group.filter(group_member::Column::MemberId.is_in(ids())).exec(db).await?;
            }
            // In place: deleting the row would also delete the note that ServiceNow gave the role.
            Edit::Assign { role, ends } => {
                let row = |member_id| member_role::Model {
                    organization_id,
                    member_id,
                    role_key: role.clone(),
                    ends_at: ends.map(|ends| ends.0),
                    warned: false,
                };
                upsert_unchecked(db, &ids().map(row).collect::<Vec<_>>()).await?;
            }
            &Edit::DeleteGroup { group } => {
                tx.delete_unchecked(group::Entity).filter(group::Column::Id.eq(group)).exec(db).await?;
            }
            Edit::DeleteRole { role } => {
                tx.delete_unchecked(role::Entity).filter(role::Column::Key.eq(role)).exec(db).await?;
            }
            Edit::Unassign { role } => _ = unassign(role).await?,
            Edit::Intend { role, intention } => {
                (tx.update_unchecked(member::Entity).filter(member::Column::Id.is_in(ids())))
                    .col_expr(member::Column::IntendedRole, Expr::val(role.clone()))
                    .col_expr(member::Column::Intention, Expr::val(intention))
                    .exec(db)
                    .await?;
            }
        }
    }
    Ok(())
}

/// Writes what is left of the organization's edits. That goes on if the caller stops waiting.
///
/// The future is boxed because a commit awaits it, and its steps commit.
pub(crate) fn finish(app: &Wardroom, organization: Uuid) -> BoxFuture<'static, Result<()>> {
    let app = app.clone();
    let steps = async move {
        let _turn = app.extension::<EditWriters>()?.0.get(organization).lock_owned().await;
        let mut pace = Pace::filling(&app, &["member_roles", "group_members"]);
        while step(&app, organization).await? {
            pace.rest().await;
        }
        Ok(())
    };
    Box::pin(async { tokio::spawn(steps.in_current_span()).await.map_err(Error::failed)? })
}

/// Finishes the edits whose instance may have stopped.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    let waiting = organization::Entity::find().filter(Expr::col(organization::Column::HasUnwrittenEdits));
    let ids = waiting.select_only().column(organization::Column::Id).into_tuple();
    rounds::for_each(ids.all(&app.database().read()).await?, |id| finish(app, id)).await
}

/// Returns whether anything is left. A step starts from what is stored, so several instances may take part. It tells
/// the index nothing, since that has the edits already.
async fn step(app: &Wardroom, organization: Uuid) -> Result<bool> {
    let (mut tx, place) =
        (Transaction::begin_awaited_step(app, organization).await?, unwritten_edit::Column::Place);
    if !tx.organization.has_unwritten_edits {
        return Ok(false);
    }
    let stored = tx.find(unwritten_edit::Entity).order_by_asc(place);
    let Some(first) = stored.clone().one(&tx.db).await? else {
        tx.edit_organization(|row| row.has_unwritten_edits = false).await?;
        return tx.commit_checked(None).await.map(|()| false);
    };
    let (these, index) = (place.lt(first.place + STEP as i64), tx.index().await?);
    for BulkEdit { edit, mut members } in BulkEdit::read(&stored.filter(these.clone()).all(&tx.db).await?)? {
        // Someone who deletes their account does not wait for the edits.
        members.retain(|&id| index.can_make(&edit) && index.people.members.slot(id).is_some());
        write(&tx, &edit, &members).await?;
    }
    tx.delete_unchecked(unwritten_edit::Entity).filter(these).exec(tx.writer()).await?;
    tx.commit_without_event().await.map(|()| true)
}
