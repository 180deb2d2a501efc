//! The copy of a change set that shows, for good, what was submitted. It has its submission's id, and nobody can see
//! it without that. So a large one is made in steps before the submission, and removed if that does not come.

use sea_orm::{
    ColumnTrait, ConnectionTrait, EntityTrait, IdenStatic, Iterable, QueryFilter, QuerySelect, QueryTrait,
    sea_query::{Expr, ExprTrait, Query},
};
use uuid::Uuid;

use super::{
    ChangeSet, Entry,
    set::{empty_set, stored_set},
};
use crate::{
    Result, Wardroom,
    kernel::{
        audit::SYSTEM,
        rounds,
        tenant::Tenant,
        transaction::{
            LockedTenant, Transaction, room,
            steps::{self, ABANDONED_AFTER, Pace, STEP},
        },
    },
    storage::{
        sizes,
        tables::{COPY, change_set, insert, proposal, submission},
    },
};

/// Copies the set, unless [`make_in_steps`] has. The caller has checked that the set is unchanged since.
pub(super) async fn make(tenant: &LockedTenant, set: &ChangeSet, id: Uuid) -> Result<()> {
    if stored_set(tenant, id).await?.is_none() {
        insert_empty(tenant, set, id).await?;
        copy(tenant, set, id, None).await?;
    }
    Ok(())
}

pub(super) async fn make_in_steps(
    tenant: &Tenant,
    set: &ChangeSet,
    id: Uuid,
    entries: &[Entry],
) -> Result<()> {
    let mut pace = Pace::new(&tenant.app);
    for (step, entries) in entries.chunks(STEP).enumerate() {
        let tx = Transaction::begin_as_non_member(&tenant.app, tenant.id(), SYSTEM).await?;
        if step == 0 {
            insert_empty(&tx, set, id).await?;
        }
        copy(&tx, set, id, Some(entries)).await?;
        tx.commit_without_event().await?;
        pace.rest().await;
    }
    Ok(())
}

async fn insert_empty(tenant: &LockedTenant, set: &ChangeSet, id: Uuid) -> Result<()> {
    let row =
        change_set::Model { board_id: set.row.board_id, size: set.row.size, ..empty_set(tenant, id, COPY) };
    insert(tenant.writer(), &[row]).await
}

async fn copy(tenant: &LockedTenant, set: &ChangeSet, id: Uuid, only: Option<&[Entry]>) -> Result<()> {
    let others =
        || proposal::Column::iter().filter(|column| column.as_str() != proposal::Column::SetId.as_str());
    let rows = set.proposals(tenant).apply_if(only, |rows, only| {
        rows.filter(proposal::Column::SubjectId.is_in(only.iter().map(|entry| entry.subject)))
    });
    let bytes = sizes::of_rows(&tenant.db, rows.clone()).await?;
    room::check(tenant, bytes).await?;
    tenant.writer().tally.note_copied(bytes);
    let rows = rows.select_only().expr(Expr::val(id)).columns(others());
    let mut statement = Query::insert();
    statement.into_table(proposal::Entity).columns([proposal::Column::SetId].into_iter().chain(others()));
    tenant.writer().execute(statement.select_from(rows.into_query()).map_err(crate::Error::failed)?).await?;
    Ok(())
}

/// Removes the copies whose submission was refused or cut off.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    use change_set::Column::{Id, Kind, OrganizationId, UpdatedAt};
    let submitted = (submission::Entity::find().select_only().column(submission::Column::Id))
        .filter(
            Expr::col((submission::Entity, submission::Column::OrganizationId))
                .equals((change_set::Entity, OrganizationId)),
        )
        .filter(Expr::col((submission::Entity, submission::Column::Id)).equals((change_set::Entity, Id)));
    let left = change_set::Entity::find()
        .filter(Kind.eq(COPY))
        .filter(UpdatedAt.lte(app.now().0 - ABANDONED_AFTER))
        .filter(Expr::exists(submitted.into_query()).not());
    let left = left.all(&app.database().read()).await?;
    rounds::for_each(left, |row| remove(app, row.organization_id, row.id)).await
}

async fn remove(app: &Wardroom, organization: Uuid, copy: Uuid) -> Result<()> {
    let changes = proposal::Column::SetId.eq(copy);
    steps::remove(app, organization, proposal::Entity, proposal::Column::SubjectId, changes).await?;
    let id = change_set::Column::Id;
    steps::remove(app, organization, change_set::Entity, id, id.eq(copy)).await
}
