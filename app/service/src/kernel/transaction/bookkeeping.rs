//! The only writes to an organization that take no lock and leave no audit event: notes, such as "last active", on
//! which no decision and no cached value depends. Some are written while a page is being served.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, ModelTrait, QueryFilter, UpdateMany, sea_query::Expr};
use uuid::Uuid;

use crate::{
    Actor, Result,
    kernel::tenant::Tenant,
    storage::tables::{self, Owned, Unguarded, api_token, board_visit, item_export, member, upload},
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
        let own = member::Entity::update_many().filter(member::Column::Id.eq(actor.member.id));
        best_effort(run(actor, own.col_expr(member::Column::LastActiveAt, Expr::val(actor.now.0)))).await;
    }
}

pub(crate) async fn note_token_use(tenant: &Tenant, token: Uuid) {
    let used = api_token::Entity::update_many().filter(api_token::Column::Id.eq(token));
    best_effort(run(tenant, used.col_expr(api_token::Column::LastUsedAt, Expr::val(tenant.now.0)))).await;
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
