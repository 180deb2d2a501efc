//! Doing large work in small transactions, so that other writers get their turn.

use std::time::Duration;

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, sea_query::Expr};
use uuid::Uuid;

use super::Transaction;
use crate::{
    Result, Wardroom,
    kernel::audit::SYSTEM,
    storage::tables::{Owned, Unguarded},
};

/// The most rows that one transaction of large work writes.
pub(crate) const STEP: usize = 400;
/// Seconds after which rows that were written in steps, and never shown, count as left behind.
pub(crate) const ABANDONED_AFTER: i64 = 3_600;

/// What has to happen between the transactions of one piece of work.
pub(crate) struct Pace<'a> {
    app: &'a Wardroom,
    filling: &'a [&'a str],
    steps: usize,
}

impl<'a> Pace<'a> {
    pub fn new(app: &'a Wardroom) -> Self {
        Self::filling(app, &[])
    }

    /// For work that adds many rows to these tables. Their statistics are refreshed each time the steps have doubled.
    pub fn filling(app: &'a Wardroom, tables: &'a [&'a str]) -> Self {
        Self { app, filling: tables, steps: 0 }
    }

    /// Call it after each transaction has ended.
    pub async fn rest(&mut self) {
        self.steps += 1;
        if self.steps >= 4 && self.steps.is_power_of_two() && !self.filling.is_empty() {
            self.app.database().analyze(self.filling).await;
        }
        // On SQLite, another process gets the write lock only by finding it free.
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
}

/// Deletes the organization's rows for which `which` holds. `id` tells those rows apart.
pub(crate) async fn remove<E: Owned + Unguarded>(
    app: &Wardroom,
    organization: Uuid,
    table: E,
    id: E::Column,
    which: Expr,
) -> Result<()> {
    let mut pace = Pace::new(app);
    loop {
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let some = tx.find(table).filter(which.clone()).select_only().column(id).limit(STEP as u64);
        let ids: Vec<Uuid> = some.into_tuple().all(&tx.db).await?;
        if ids.is_empty() {
            return Ok(());
        }
        tx.delete(table).filter(which.clone()).filter(id.is_in(ids)).exec(tx.writer()).await?;
        tx.commit_without_event().await?;
        pace.rest().await;
    }
}
