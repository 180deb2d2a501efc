//! Writing a large commit into Wardroom's own repository in short transactions, so that other organizations get their
//! turn. It has been checked as a whole, and its organization can neither read the repository nor write until the last
//! step (see `kernel::gate`). So it can only go through, and is seen whole.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use tokio::sync::Mutex;
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::{
    CommitId, Problem,
    change_sets::{ChangeKind, CommitRow},
    text,
};

use super::{ChangeSet, Credit, Entry, record, release, stored_set};
use crate::{
    Actor, Consent, Error, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind},
        rounds,
        tenant::Tenant,
        transaction::{
            Transaction,
            steps::{Pace, STEP},
        },
    },
    storage::{
        keyed::Keyed,
        tables::{commit, organization, proposal, upsert},
    },
};

/// A commit of a whole change set with more changes than this is staged.
pub const STAGED_ABOVE: u64 = 1_000;
/// How long a browser waits for the commit before it is shown the progress.
const WAIT: Duration = Duration::from_secs(2);

/// For each organization, whoever on this instance is writing its commit.
#[derive(Default)]
pub(crate) struct CommitWriters(Keyed<Uuid, Mutex<()>>);

/// Makes the commit certain, once `tx` is committed. The caller stores `set`, and then calls [`follow`].
pub(super) async fn begin(tx: &mut Transaction, commit: &commit::Model, set: &mut ChangeSet) -> Result<()> {
    set.row.frozen_by = Some(commit.id);
    tx.edit_organization(|row| {
        (row.applying_commit, row.staged_commits) = (Some(commit.id), row.staged_commits + 1)
    })
    .await
}

/// Has the commit written if it is staged, and returns it as it stands then. A program waits for its end.
pub(super) async fn follow(actor: &Actor, commit: CommitRow) -> Result<CommitRow> {
    if actor.index().await?.organization.applying_commit != Some(commit.id.0) {
        return Ok(commit);
    }
    let finished = finish(&actor.app, actor.id());
    match actor.consent {
        Consent::Given => finished.await?,
        Consent::Asked { .. } => tokio::time::timeout(WAIT, finished).await.unwrap_or(Ok(()))?,
    }
    stored_commit(actor, commit.id.0).await?.read()
}

/// Writes what is left of the organization's staged commit, if it has one. That goes on if the caller stops waiting.
pub(crate) async fn finish(app: &Wardroom, organization: Uuid) -> Result<()> {
    let (turn, app) = (app.extension::<CommitWriters>()?.0.get(organization).lock_owned().await, app.clone());
    let steps = async move {
        let _turn = turn;
        let mut pace = Pace::filling(&app, &["items", "dependencies"]);
        while step(&app, organization).await? {
            pace.rest().await;
        }
        Ok(())
    };
    tokio::spawn(steps.in_current_span()).await.map_err(Error::failed)?
}

/// Finishes the commits whose instance may have stopped.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    let applying = organization::Entity::find().filter(organization::Column::ApplyingCommit.is_not_null());
    let ids = applying.select_only().column(organization::Column::Id).into_tuple();
    rounds::for_each(ids.all(&app.database().read()).await?, |id| finish(app, id)).await
}

/// Returns whether anything is left. A step starts from what is stored, so several instances may take part.
async fn step(app: &Wardroom, organization: Uuid) -> Result<bool> {
    let mut tx = Transaction::begin_awaited_step(app, organization).await?;
    let Some(id) = tx.organization.applying_commit else { return Ok(false) };
    let mut commit = stored_commit(&tx, id).await?;
    let mut set =
        ChangeSet { row: stored_set(&tx, commit.set_id).await?.ok_or_else(Problem::not_found)?, board: None };
    let entries = next_entries(&tx, &set).await?;
    if entries.is_empty() {
        tx.edit_organization(|row| row.applying_commit = None).await?;
        let summary = format!(
            "Committed {} of {}",
            text::count(commit.applied.cast_unsigned(), "change"),
            commit.title
        );
        release(&tx, commit).await?;
        tx.commit(Event::new(EventKind::CommitFinished { commit: CommitId(id) }, summary)).await?;
        return Ok(false);
    }
    record(&tx, Credit::from(&commit), &entries).await?;
    set.remove(&tx, entries.iter().map(|entry| entry.subject).collect()).await?;
    set.advance(&tx).await?;
    commit.applied += entries.len() as i64;
    upsert(tx.writer(), &[commit]).await?;
    tx.commit_without_event().await?;
    Ok(true)
}

/// Some of the changes of the first kind that has any left.
async fn next_entries(tenant: &Tenant, set: &ChangeSet) -> Result<Vec<Entry>> {
    let mut kinds = ChangeKind::ALL.to_vec();
    kinds.sort();
    for kind in kinds {
        let rows = set
            .proposals(tenant)
            .filter(proposal::Column::Kind.eq(kind.key()))
            .limit(STEP as u64)
            .all(&tenant.db)
            .await?;
        if !rows.is_empty() {
            return rows.into_iter().map(Entry::read).collect();
        }
    }
    Ok(Vec::new())
}

async fn stored_commit(tenant: &Tenant, id: Uuid) -> Result<commit::Model> {
    Ok(tenant
        .find_among(commit::Entity, commit::Column::Id, [id])
        .await?
        .pop()
        .ok_or_else(Problem::not_found)?)
}
