//! The background work. For each organization, one worker at a time carries out its commits in order, and
//! syncs in between. It holds a lease, which it renews with everything that it stores; a worker that has
//! lost its lease can store nothing more.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::task::JoinSet;
use uuid::Uuid;
use wardroom_domain::Problem;

use super::{connection, fault::Fault, runs, schedule, syncing};
use crate::storage::tables::is_running;
use crate::{
    Error, Result, Wardroom,
    kernel::{
        audit::{self, Event},
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::tables::{new_id, organization, servicenow_connection, upsert},
};

/// How long a lease lasts, in seconds. It is longer than a write and its token request can take together.
const LEASE: i64 = 240;
const POLL: Duration = Duration::from_secs(1);
/// How many organizations are served at once, so that a slow instance does not hold up the others.
const WORKERS: usize = 16;

/// Runs the workers until the future is dropped.
pub async fn run(app: &Wardroom) {
    let mut workers = JoinSet::new();
    loop {
        while workers.try_join_next().is_some() {}
        if let Err(cause) = start_due(app, &mut workers).await {
            tracing::error!(%cause, "the work for ServiceNow could not be looked up");
        }
        tokio::time::sleep(POLL).await;
    }
}

/// Does all that is due now.
pub async fn work_due(app: &Wardroom) -> Result<()> {
    let mut workers = JoinSet::new();
    start_due(app, &mut workers).await?;
    workers.join_all().await.into_iter().collect()
}

async fn start_due(app: &Wardroom, workers: &mut JoinSet<Result<()>>) -> Result<()> {
    use servicenow_connection::Column::{DueAt, LeasedUntil, OrganizationId};
    let due = servicenow_connection::Entity::find()
        .filter(DueAt.lte(app.now().0))
        .filter(LeasedUntil.lte(app.now().0))
        .filter(is_running(OrganizationId));
    let due =
        due.order_by_asc(DueAt).limit((WORKERS - workers.len()) as u64).select_only().column(OrganizationId);
    for organization in due.into_tuple().all(&app.database().read()).await? {
        let lease = Lease { app: app.clone(), organization, id: new_id() };
        if lease.claim().await? {
            workers.spawn(async move {
                lease.work().await.or_else(|error| match error {
                    Error::Refused(_) => Ok(()),
                    Error::Failed(_) => {
                        tracing::error!(cause = %error, %organization, "work for ServiceNow failed, and will be taken up again");
                        Err(error)
                    }
                })
            });
        }
    }
    Ok(())
}

pub(super) struct Lease {
    app: Wardroom,
    organization: Uuid,
    id: Uuid,
}

impl Lease {
    async fn lock(&self) -> Result<Transaction<Tenant>> {
        Transaction::begin_as_non_member(&self.app, self.organization, audit::SYSTEM).await
    }

    async fn claim(&self) -> Result<bool> {
        let tenant = self.lock().await?;
        let Some(row) = connection::stored(&tenant).await?.filter(|row| row.leased_until <= tenant.now.0)
        else {
            return Ok(false);
        };
        let row =
            servicenow_connection::Model { lease: Some(self.id), leased_until: tenant.now.0 + LEASE, ..row };
        Self::commit(tenant, row, None).await.map(|()| true)
    }

    async fn work(&self) -> Result<()> {
        loop {
            let (tenant, row) = self.begin().await?;
            let commit = runs::next(&tenant).await?;
            let due_at =
                commit.as_ref().map_or(row.sync_due_at, |commit| commit.due_at).max(row.paused_until);
            if due_at > tenant.now.0 {
                return Self::commit(
                    tenant,
                    servicenow_connection::Model { due_at, lease: None, leased_until: 0, ..row },
                    None,
                )
                .await;
            }
            Self::commit(tenant, row, None).await?;
            match commit {
                Some(commit) => runs::advance(self, commit).await?,
                None => {
                    syncing::advance(self).await?;
                    schedule::run_if_due(self).await?;
                }
            }
        }
    }

    /// The connection with its lease renewed, unless the lease has been lost.
    async fn renewed(&self, tenant: &Tenant) -> Result<servicenow_connection::Model> {
        let row = connection::stored(tenant).await?.filter(|row| row.lease == Some(self.id));
        let row = row.ok_or_else(|| Problem::conflict("Another worker has taken over."))?;
        let leased_until = tenant.now.0 + LEASE;
        Ok(servicenow_connection::Model { leased_until, ..row })
    }

    /// Loads the connection without a transaction, so that none is open during a request to ServiceNow. Fails if
    /// the lease has been lost.
    pub async fn read(&self) -> Result<(Tenant, servicenow_connection::Model)> {
        let db = self.app.database().read();
        let row = organization::Entity::find_by_id(self.organization)
            .one(&db)
            .await?
            .filter(|row| !row.is_shut())
            .ok_or_else(Problem::not_found)?;
        let tenant = Tenant::without_roles(&self.app, db, row);
        self.renewed(&tenant).await.map(|row| (tenant, row))
    }

    /// Begins a transaction that locks the organization until [`Self::commit`]. Fails if the lease has been lost.
    pub async fn begin(&self) -> Result<(Transaction<Tenant>, servicenow_connection::Model)> {
        let tenant = self.lock().await?;
        self.renewed(&tenant).await.map(|row| (tenant, row))
    }

    pub async fn commit(
        tenant: Transaction<Tenant>,
        row: servicenow_connection::Model,
        event: Option<Event>,
    ) -> Result<()> {
        upsert(tenant.writer(), &[row]).await?;
        match event {
            Some(event) => tenant.commit(event).await,
            None => tenant.commit_without_event().await,
        }
    }

    /// Honours `Retry-After` for all of the organization's work, and returns the end of the pause.
    pub fn pause_for(&self, row: &mut servicenow_connection::Model, fault: &Fault) -> Option<i64> {
        let Fault::Throttled(seconds) = fault else { return None };
        row.paused_until = self.app.now().0 + seconds + 1;
        Some(row.paused_until)
    }
}
