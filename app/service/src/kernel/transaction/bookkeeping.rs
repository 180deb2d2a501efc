//! The writes to an organization that leave no audit event and wait for no lock: notes, such as "last active", on
//! which no decision depends. Some are written while a page is being served.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, ModelTrait, QueryFilter, UpdateMany, sea_query::Expr};
use uuid::Uuid;

use super::Transaction;
use crate::{
    Actor, Error, Result, Wardroom,
    kernel::{audit::SYSTEM, tenant::Tenant},
    storage::{
        connection::Writer,
        tables::{
            self, Owned, Unguarded, account, api_token, board_visit, item_export, member, upload, upload_run,
        },
    },
};

/// Seconds by which "last active" may lag, so that reading pages seldom writes.
const ACTIVITY_PRECISION: i64 = 3_600;
/// How long a page waits for a note to be written. A write that takes longer, or fails, is abandoned.
const NOTE_TIMEOUT: Duration = Duration::from_millis(250);

/// A table that may be written without a transaction.
pub(crate) trait Notes: Owned + Unguarded {}

impl Notes for board_visit::Entity {}
impl Notes for item_export::Entity {}
impl Notes for upload::Entity {}
impl Notes for upload_run::Entity {}

/// Confines `query` to the organization, and returns how many rows it changed.
pub(crate) async fn update<E: Notes>(tenant: &Tenant, query: UpdateMany<E>) -> Result<u64> {
    run(tenant, query).await
}

/// Inserts or replaces the row, as a [`best_effort`] write.
pub(crate) async fn note<M: ModelTrait<Entity: Notes>>(tenant: &Tenant, row: M) {
    best_effort(tables::upsert(&tenant.app.database().write(), &[row])).await;
}

pub(crate) async fn note_activity(actor: &Actor) {
    if !actor.member.is_suspended(actor.now)
        && actor.now.0 - actor.member.last_active_at >= ACTIVITY_PRECISION
    {
        // In a task of its own, so that the page's giving up does not stop it halfway.
        best_effort(tokio::spawn(store_activity(actor.app.clone(), actor.id(), actor.member.id))).await;
    }
}

/// Takes the lock after all, because lists sort by it and so the index holds it.
async fn store_activity(app: Wardroom, organization: Uuid, member: Uuid) -> Result<()> {
    let begin = Transaction::begin_as_non_member(&app, organization, SYSTEM);
    let tx = tokio::time::timeout(NOTE_TIMEOUT, begin).await.map_err(Error::failed)??;
    (tx.locked().update_unchecked(member::Entity).filter(member::Column::Id.eq(member)))
        .col_expr(member::Column::LastActiveAt, Expr::val(tx.now.0))
        .exec(tx.locked().indexed_writer(|touched| _ = touched.members.insert(member))?)
        .await?;
    tx.commit_without_event().await
}

pub(crate) async fn note_token_use(tenant: &Tenant, token: Uuid) {
    let used = api_token::Entity::update_many().filter(api_token::Column::Id.eq(token));
    best_effort(run(tenant, used.col_expr(api_token::Column::LastUsedAt, Expr::val(tenant.now.0)))).await;
}

/// Copies to the account's memberships whether it has a second factor, in the account's own transaction.
pub(crate) async fn note_second_factor(db: &Writer, account: &account::Model) -> Result<()> {
    (member::Entity::update_many().filter(member::Column::AccountId.eq(account.id)))
        .filter(member::Column::HasSecondFactor.ne(account.has_second_factor))
        .col_expr(member::Column::HasSecondFactor, Expr::val(account.has_second_factor))
        .exec(db)
        .await?;
    Ok(())
}

/// Runs a write for at most [`NOTE_TIMEOUT`] and ignores its result, so that it cannot stall or fail a page.
pub(crate) async fn best_effort(write: impl Future) {
    let _ = tokio::time::timeout(NOTE_TIMEOUT, write).await;
}

async fn run<E: Owned>(tenant: &Tenant, query: UpdateMany<E>) -> Result<u64> {
    Ok(query
        .filter(E::ORGANIZATION.eq(tenant.id()))
        .exec(&tenant.app.database().write())
        .await?
        .rows_affected)
}
