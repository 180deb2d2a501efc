//! Carrying out a commit, step by step. A step is marked as sent before anything is written, and settled
//! in one transaction with the mirror and the change set.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    CommitId,
    change_sets::{ChangeKind, CommitState, StepState},
    text,
};

use super::{
    NAME, accounts,
    client::Client,
    fault::{Attempt, Fault},
    mirror,
    rounds::SyncState,
    worker::Lease,
    writing::{Outcome, Writer},
};
use crate::{
    Result,
    integrations::credentials,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
    },
    landscape::{
        change_sets::{self, ChangeSet, Credit, Entry, release},
        repository::{self, dependency_id},
    },
    storage::{
        crypto,
        tables::{commit, commit_step, servicenow_connection, upsert},
    },
};

/// Consecutive failures after which a commit stops and waits for a person. With the backoff, they take about an
/// hour and a half.
const FAILURE_LIMIT: i64 = 10;

/// The oldest running commit.
pub(super) async fn next(tenant: &Tenant) -> Result<Option<commit::Model>> {
    let running = tenant.find(commit::Entity).filter(commit::Column::State.eq(CommitState::Running.key()));
    Ok(running.order_by_asc(commit::Column::Id).one(&tenant.db).await?)
}

async fn client_for(
    tenant: &Tenant,
    row: &servicenow_connection::Model,
    commit: &commit::Model,
) -> Attempt<Client> {
    let broken = |error: crate::Error| Fault::Broken(error.into_problem().message);
    let client = row.client(tenant).map_err(broken)?;
    let Some(member) = commit.credentials_of else { return Ok(client) };
    let unlinked = || {
        Fault::Broken(format!(
            "The account {} is no longer linked, and no other is used in its place.",
            commit.account
        ))
    };
    let own = accounts::of(tenant, member).await?.ok_or_else(unlinked)?;
    let password = credentials::unseal(tenant, member, &own.sealed_secret).map_err(broken)?;
    Ok(client.for_person(own.username, password))
}

/// Writes steps until the commit is done, or has to wait.
pub(super) async fn advance(lease: &Lease, commit: commit::Model) -> Result<()> {
    let fault = match steps(lease, &commit).await {
        Ok(()) => return Ok(()),
        Err(fault) => fault,
    };
    let (tenant, mut row) = lease.begin().await?;
    let Some(mut commit) = still_running(&tenant, &commit).await? else { return Ok(()) };
    let pause = lease.pause_for(&mut row, &fault);
    commit.failures += i64::from(pause.is_none());
    commit.due_at = pause.unwrap_or(tenant.now.0 + (5 << commit.failures.min(FAILURE_LIMIT)));
    let stops =
        matches!(fault, Fault::Unauthorized(_) | Fault::Broken(_)) || commit.failures >= FAILURE_LIMIT;
    let reason = fault.into_words()?;
    let event = stops.then(|| {
        Event::new(
            EventKind::CommitStopped { commit: CommitId(commit.id) },
            format!("The commit of {} stopped: {reason}", commit.title),
        )
    });
    commit.state = if stops { CommitState::Stopped } else { CommitState::Running }.key().to_owned();
    commit.trouble = Some(if stops { reason } else { format!("{reason} It will be tried again.") });
    upsert(tenant.writer(), &[commit]).await?;
    Lease::commit(tenant, row, event).await
}

/// Reloads the commit. `None` if it is no longer running, as when someone has given it up.
async fn still_running(tenant: &Tenant, commit: &commit::Model) -> Result<Option<commit::Model>> {
    let stored = tenant.find_among(commit::Entity, commit::Column::Id, [commit.id]).await?.pop();
    Ok(stored.filter(|stored| stored.state == CommitState::Running.key()))
}

async fn steps(lease: &Lease, commit: &commit::Model) -> Attempt<()> {
    let (tenant, row) = lease.read().await?;
    let mut writer = Writer::new(client_for(&tenant, &row, commit).await?);
    loop {
        let (tenant, _) = lease.read().await?;
        let Some(commit) = still_running(&tenant, commit).await? else { return Ok(()) };
        let own = tenant.find(commit_step::Entity).filter(commit_step::Column::CommitId.eq(commit.id));
        let Some(step) = own
            .filter(commit_step::Column::Position.eq(commit.applied + commit.refused))
            .one(&tenant.db)
            .await?
        else {
            return Ok(finish(lease, &commit).await?);
        };
        let entry = match change_sets::stored_set(&tenant, commit.set_id).await? {
            Some(row) => ChangeSet { row, board: None }
                .entries_about(&tenant, &[step.subject_id])
                .await?
                .into_values()
                .next(),
            None => None,
        };
        let outcome = match &entry {
            Some(entry) => {
                writer.write(&tenant, entry, &StepMarker { lease, commit: &commit, step: &step }).await?
            }
            None => Outcome::refused("Its board has been destroyed.".to_owned()),
        };
        settle(lease, &commit, step, entry, outcome).await?;
    }
}

/// The step that is being written.
pub(super) struct StepMarker<'a> {
    lease: &'a Lease,
    commit: &'a commit::Model,
    step: &'a commit_step::Model,
}

impl StepMarker<'_> {
    /// Whether an earlier attempt may already have written this step.
    pub fn was_sent(&self) -> bool {
        self.step.state == StepState::Sent.key()
    }

    /// An idempotency key: the same in every attempt at this step, and different for every other step.
    pub fn key(&self) -> String {
        crypto::sha256_hex(format!("{} {}", self.commit.id, self.step.position))[..32].to_owned()
    }

    /// Call before each write. It also renews the lease, so that no other worker writes meanwhile.
    pub async fn mark_sent(&self) -> Attempt<()> {
        let (tenant, row) = self.lease.begin().await?;
        still_running(&tenant, self.commit)
            .await?
            .ok_or_else(|| Fault::Transient("It was given up.".to_owned()))?;
        upsert(
            tenant.writer(),
            &[commit_step::Model { state: StepState::Sent.key().to_owned(), ..self.step.clone() }],
        )
        .await?;
        Ok(Lease::commit(tenant, row, None).await?)
    }
}

async fn settle(
    lease: &Lease,
    commit: &commit::Model,
    mut step: commit_step::Model,
    entry: Option<Entry>,
    outcome: Outcome,
) -> Result<()> {
    let (tenant, row) = lease.begin().await?;
    let Some(mut commit) = still_running(&tenant, commit).await? else { return Ok(()) };
    let Outcome { applied, seen, records, left, reason } = outcome;
    if let Some(entry) = entry {
        if let Some(proposal) = applied {
            if matches!(proposal.kind, ChangeKind::Delete | ChangeKind::Unlink) {
                let going = repository::dependencies_of(&tenant, &[entry.item()]).await?;
                mirror::forget(&tenant, going.iter().map(dependency_id).chain([entry.subject]).collect())
                    .await?;
            }
            change_sets::record(&tenant, Credit::from(&commit), &[Entry { proposal, ..entry.clone() }])
                .await?;
        }
        let item = repository::load_items(&tenant, vec![entry.item()]).await?.into_values().next();
        mirror::apply(
            &tenant,
            NAME,
            item.and_then(|item| mirror::update_entry(&item, seen)).into_iter().collect(),
        )
        .await?;
        let round = SyncState::of(&row).passes;
        let noted: Vec<_> = records
            .iter()
            .map(|(table, sys_id)| mirror::record_row(&tenant, table, sys_id, entry.subject, round))
            .collect();
        upsert(tenant.writer(), &noted).await?;

        if let Some(row) = change_sets::stored_set(&tenant, commit.set_id).await? {
            let mut set = ChangeSet { row, board: None };
            if reason.is_some() {
                let stays =
                    Entry { proposal: left.unwrap_or(entry.proposal), refusal: reason.clone(), ..entry };
                upsert(tenant.writer(), &[stays.row(&tenant, set.row.id)?]).await?;
            } else {
                set.remove(&tenant, vec![entry.subject]).await?;
            }
            set.advance(&tenant).await?;
        }
    }
    *if reason.is_some() { &mut commit.refused } else { &mut commit.applied } += 1;
    (commit.failures, commit.trouble) = (0, None);
    step.state = if reason.is_some() { StepState::Refused } else { StepState::Done }.key().to_owned();
    step.reason = reason.unwrap_or_default();
    upsert(tenant.writer(), &[step]).await?;
    upsert(tenant.writer(), &[commit]).await?;
    Lease::commit(tenant, row, None).await
}

async fn finish(lease: &Lease, commit: &commit::Model) -> Result<()> {
    let (tenant, row) = lease.begin().await?;
    let Some(commit) = still_running(&tenant, commit).await? else { return Ok(()) };
    let (applied, all) = (commit.applied, text::count(commit.total.cast_unsigned(), "change"));
    let event = Event::new(
        EventKind::CommitFinished { commit: CommitId(commit.id) },
        format!("ServiceNow took {applied} of {all} of {}", commit.title),
    );
    release(&tenant, commit).await?;
    Lease::commit(tenant, row, Some(event)).await
}
