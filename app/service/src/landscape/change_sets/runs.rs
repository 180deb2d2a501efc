//! Commits as Monitoring shows them. A commit to an outside repository can be retried or given up.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, sea_query::Expr};
use wardroom_domain::{
    ChangeSetId, CommitId, Problem, ProblemKind,
    change_sets::{ChangeKind, CommitPage, CommitRow, CommitState, StepRow, StepState},
    paging::{Listing, Page},
    privileges::Privilege,
};

use super::{ChangeSet, committed, committing::require_commit, repository_of, set::workable_set, stored_set};
use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::{LockedTenant, Transaction},
    },
    storage::tables::{commit, commit_step, matching, page, proposal, upsert},
};

/// Every commit of the organization, newest first.
pub async fn commits(actor: &Actor, listing: &Listing) -> Result<Page<CommitRow>> {
    actor.require(Privilege::ViewMonitoring).await?;
    let found = actor.find(commit::Entity).filter(matching(commit::Column::SearchText, &listing.search)?);
    let Page { rows, position } =
        page(&actor.db, found.order_by_desc(commit::Column::Id), commit::Column::At, listing).await?;
    Ok(Page { rows: rows.into_iter().map(commit::Model::read).collect::<Result<_>>()?, position })
}

/// A commit is open to Monitoring and to those who work on its change set. Also returns whether the
/// member may retry it or give it up, which takes the right to commit that change set or to manage connections.
async fn open(actor: &Actor, id: CommitId) -> Result<(commit::Model, bool)> {
    let row = actor
        .find_among(commit::Entity, commit::Column::Id, [id.0])
        .await?
        .pop()
        .ok_or_else(Problem::not_found)?;
    let set = match workable_set(actor, ChangeSetId(row.set_id)).await {
        Err(Error::Refused(problem))
            if matches!(problem.kind, ProblemKind::NotFound | ProblemKind::Forbidden) =>
        {
            None
        }
        other => Some(other?),
    };
    let may_manage = match &set {
        _ if actor.may(Privilege::ViewCommunicationChannels, &[]) => true,
        Some(set) => require_commit(actor, set).await.is_ok(),
        None => false,
    };
    if set.is_none() && !actor.may(Privilege::ViewMonitoring, &[]) {
        return Err(Problem::not_found().into());
    }
    Ok((row, may_manage))
}

/// The option `state` filters the steps.
pub async fn commit_page(actor: &Actor, id: CommitId, listing: &Listing) -> Result<CommitPage> {
    let (row, may_manage) = open(actor, id).await?;
    let mut steps = actor.find(commit_step::Entity).filter(commit_step::Column::CommitId.eq(id.0));
    if let Some(state) = listing.option("state") {
        steps = steps.filter(commit_step::Column::State.eq(StepState::parse("state", state)?.key()));
    }
    let Page { rows, position } = page(&actor.db, steps, commit_step::Column::Position, listing).await?;
    let step = |row: commit_step::Model| {
        Ok(StepRow {
            kind: ChangeKind::parse("kind", &row.kind)?,
            state: StepState::parse("state", &row.state)?,
            title: row.title,
            reason: row.reason,
        })
    };
    // The items' history cannot be read while a large commit is being written.
    let changes = match row.account.is_empty() && row.state == CommitState::Done.key() {
        true => Some(committed::changes(actor, &row, actor.may(Privilege::AuditItems, &[]), listing).await?),
        false => None,
    };
    Ok(CommitPage {
        missing: if changes.is_some() { actor.missing(&[Privilege::AuditItems]) } else { Vec::new() },
        changes,
        steps: Page { rows: rows.into_iter().map(step).collect::<Result<_>>()?, position },
        account: row.account.clone(),
        can_steer: may_manage
            && actor.organization.applying_commit != Some(row.id)
            && row.state != CommitState::Done.key(),
        row: row.read()?,
    })
}

async fn manageable_commit(actor: &Actor, id: CommitId) -> Result<commit::Model> {
    match open(actor, id).await? {
        (_, false) => Err(Problem::forbidden(
            "Only those who may commit these changes, or manage Connections, can do this.",
        )
        .into()),
        (row, _) if row.state == CommitState::Done.key() => {
            Err(Problem::conflict("This commit is finished.").into())
        }
        (row, _) => Ok(row),
    }
}

/// Resumes the commit where it stopped, with the account that it began with.
pub async fn retry(actor: &Actor, id: CommitId) -> Result<()> {
    let (tx, row) = Transaction::begin_if(actor, async |actor| manageable_commit(actor, id).await).await?;
    let event =
        Event::new(EventKind::CommitRetried { commit: id }, format!("Retried the commit of {}", row.title));
    let state = CommitState::Running.key().to_owned();
    upsert(tx.writer(), &[commit::Model { state, failures: 0, due_at: 0, trouble: None, ..row }]).await?;
    repository_of(&tx).await?.resume(&tx).await?;
    tx.commit(event).await
}

/// Ends the commit early. Changes already written stay written, and the rest are future state again.
pub async fn give_up(actor: &Actor, id: CommitId) -> Result<()> {
    let (tx, row) = Transaction::begin_if(actor, async |actor| manageable_commit(actor, id).await).await?;
    let steps = || commit_step::Column::CommitId.eq(id.0);
    let sent = tx
        .find(commit_step::Entity)
        .filter(steps())
        .filter(commit_step::Column::State.eq(StepState::Sent.key()));
    for step in sent.all(&tx.db).await? {
        let doubt = "It was sent, but no answer came. Committing it again looks first whether it arrived.";
        (tx.update(proposal::Entity).filter(proposal::Column::SetId.eq(row.set_id)))
            .filter(proposal::Column::SubjectId.eq(step.subject_id))
            .col_expr(proposal::Column::Refusal, Expr::val(doubt))
            .exec(tx.writer())
            .await?;
    }
    (tx.update(commit_step::Entity)
        .filter(steps())
        .filter(commit_step::Column::Position.gte(row.applied + row.refused)))
    .col_expr(commit_step::Column::State, Expr::val(StepState::GivenUp.key()))
    .exec(tx.writer())
    .await?;
    let event =
        Event::new(EventKind::CommitGivenUp { commit: id }, format!("Gave up the commit of {}", row.title));
    release(&tx, row).await?;
    repository_of(&tx).await?.resume(&tx).await?;
    tx.commit(event).await
}

/// Marks a commit as done, and unfreezes its change set.
pub(crate) async fn release(tenant: &LockedTenant, row: commit::Model) -> Result<()> {
    if let Some(mut set) = stored_set(tenant, row.set_id).await?.map(|row| ChangeSet { row, board: None }) {
        set.row.frozen_by = None;
        set.advance(tenant).await?;
    }
    upsert(
        tenant.writer(),
        &[commit::Model { state: CommitState::Done.key().to_owned(), trouble: None, ..row }],
    )
    .await
}
