//! What stands between an organization's queries and the database: a cap on its connections, and a wait while a large
//! commit is being written in steps, so that nobody sees a part of one.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering},
    },
    time::Duration,
};

use sea_orm::{ConnectionTrait, DatabaseConnection, DbErr, EntityTrait, QueryResult, QuerySelect, Statement};
use tokio::{sync::Semaphore, time::timeout};
use uuid::Uuid;

use crate::{
    Result, Wardroom,
    kernel::extensions::BoxFuture,
    storage::{busy::BUSY_TIMEOUT, connection::Gate, tables::organization},
};

/// The tables that a commit writes in steps.
const STAGED_TABLES: [&str; 4] = ["items", "dependencies", "item_events", "proposals"];
/// How long a request waits for such a commit.
pub(crate) const COMMIT_TIMEOUT: Duration = Duration::from_secs(60);
/// No number of commits is this.
const UNSETTLED: i64 = -1;

/// Writes what is left of the organization's staged commit and of its edits of members, or waits for whoever on this
/// instance is doing that. So after a crash, the first who needs them finishes them.
pub(crate) struct FinishWriting(pub for<'a> fn(&'a Wardroom, Uuid) -> BoxFuture<'a, Result<()>>);

pub(crate) async fn finish_writing(app: &Wardroom, organization: Uuid) -> Result<()> {
    app.extension::<FinishWriting>()?.0(app, organization).await
}

/// Whether nothing that the organization has committed is still being written.
pub(crate) fn is_settled(organization: &organization::Model) -> bool {
    organization.applying_commit.is_none() && !organization.has_unwritten_edits
}

pub(super) struct TenantGate {
    app: Wardroom,
    organization: Uuid,
    turns: Arc<Semaphore>,
    /// How many staged commits had begun when none was last seen under way.
    settled: AtomicI64,
}

impl TenantGate {
    pub fn new(app: &Wardroom, organization: &organization::Model) -> Self {
        let settled = settled((organization.staged_commits, organization.applying_commit));
        let turns = app.database().read_turns(organization.id);
        Self { app: app.clone(), organization: organization.id, turns, settled: settled.into() }
    }

    async fn in_turn<T>(&self, query: impl Future<Output = Result<T, DbErr>>) -> Result<T, DbErr> {
        let turn = timeout(BUSY_TIMEOUT, self.turns.acquire()).await;
        let _turn =
            turn.map_err(|_| DbErr::Custom("the organization has too many queries waiting".to_owned()))?;
        query.await
    }

    async fn read_settled(&self, pool: &DatabaseConnection) -> Result<i64, DbErr> {
        let columns = [organization::Column::StagedCommits, organization::Column::ApplyingCommit];
        let state = organization::Entity::find_by_id(self.organization).select_only().columns(columns);
        let now = self.in_turn(state.into_tuple().one(pool)).await?.map_or(0, settled);
        self.settled.store(now, Ordering::Relaxed);
        Ok(now)
    }
}

fn settled((begun, applying): (i64, Option<Uuid>)) -> i64 {
    if applying.is_some() { UNSETTLED } else { begun }
}

#[async_trait::async_trait]
impl Gate for TenantGate {
    async fn query(
        &self,
        pool: &DatabaseConnection,
        statement: Statement,
    ) -> Result<Vec<QueryResult>, DbErr> {
        // Judged by the statement's words, so that no query can forget to ask.
        let mut words = statement.sql.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_'));
        if !words.any(|word| STAGED_TABLES.contains(&word)) {
            return self.in_turn(pool.query_all_raw(statement)).await;
        }
        // The rows count only if no staged commit was under way at some moment before the query, and none has begun
        // by some moment after it.
        let mut before = self.settled.load(Ordering::Relaxed);
        loop {
            let rows = if before == UNSETTLED {
                let failed = |cause: &dyn std::fmt::Display| {
                    DbErr::Custom(format!("waiting for a large commit: {cause}"))
                };
                let finished = timeout(COMMIT_TIMEOUT, finish_writing(&self.app, self.organization)).await;
                finished.map_err(|cause| failed(&cause))?.map_err(|cause| failed(&cause))?;
                None
            } else {
                Some(self.in_turn(pool.query_all_raw(statement.clone())).await?)
            };
            let after = self.read_settled(pool).await?;
            match rows {
                Some(rows) if after == before => return Ok(rows),
                _ => before = after,
            }
        }
    }
}
