//! Reading submissions. A submission is visible to those who work on its change set, and to its named approvers for
//! as long as they have the right to approve.

use sea_orm::{
    ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select, sea_query::Expr,
};
use wardroom_domain::{
    ChangeSetId, Problem, ProblemKind, SubmissionId, Timestamp,
    access::Subject,
    change_sets::{Comment, SubmissionPage, SubmissionRow, SubmissionState},
    paging::Listing,
    privileges::Privilege,
};

use super::{
    ChangeSet, Proposer,
    approvers::{check_impartial, may_submit},
    diff::{diff, totals},
    names, repository_of,
    set::{find_set, may_work_on},
    stored_set,
};
use crate::{
    Actor, Error, Result,
    kernel::access::{Members, NodePath},
    storage::tables::{commit, readable, submission, submission_approver, submission_comment},
};

pub(super) struct Submission {
    pub row: submission::Model,
    pub set: ChangeSet,
    approvers: Vec<submission_approver::Model>,
}

impl Submission {
    pub async fn open(actor: &Actor, id: SubmissionId) -> Result<Self> {
        let row =
            actor.find(submission::Entity).filter(submission::Column::Id.eq(id.0)).one(&actor.db).await?;
        Self::from_row(actor, row.ok_or_else(Problem::not_found)?).await
    }

    async fn from_row(actor: &Actor, row: submission::Model) -> Result<Self> {
        let approvers = actor
            .find_among(submission_approver::Entity, submission_approver::Column::SubmissionId, [row.id])
            .await?;
        let found = Self { set: find_set(actor, row.set_id).await?, row, approvers };
        if found.is_for(actor) || may_work_on(actor, &found.set) {
            Ok(found)
        } else {
            Err(Problem::not_found().into())
        }
    }

    pub fn is_for(&self, actor: &Actor) -> bool {
        let (permission, path) = self.set.approval();
        let is_named =
            |subject: &Subject| self.approvers.iter().any(|approver| approver.member_id == subject.id.0);
        actor.subjects().all(is_named) && actor.may(permission, path)
    }

    pub fn submitter(&self) -> Result<Proposer> {
        Ok(serde_json::from_str(&self.row.submitter)?)
    }

    pub fn authors(&self) -> Result<Vec<Proposer>> {
        Ok(serde_json::from_str(&self.row.authors)?)
    }

    pub fn comments(&self, actor: &Actor) -> Select<submission_comment::Entity> {
        actor
            .find(submission_comment::Entity)
            .filter(submission_comment::Column::SubmissionId.eq(self.row.id))
    }

    pub async fn commit(&self, actor: &Actor) -> Result<Option<commit::Model>> {
        Ok(actor.find_among(commit::Entity, commit::Column::Id, self.row.commit_id).await?.pop())
    }

    async fn is_stranded(&self, actor: &Actor) -> Result<bool> {
        let named = Members::all(actor).await?.with_ids(self.approvers.iter().map(|it| it.member_id));
        Ok(named.allowed(self.set.approval().0, self.set.board.as_ref().map(|board| board.row.id)).len() == 0)
    }

    fn can_decide(&self, actor: &Actor) -> Result<bool> {
        Ok(self.row.decided_at.is_none()
            && self.is_for(actor)
            && check_impartial(&actor.member, &self.submitter()?, &self.authors()?).is_ok())
    }
}

pub async fn submission_page(actor: &Actor, id: SubmissionId, listing: &Listing) -> Result<SubmissionPage> {
    let found = Submission::open(actor, id).await?;
    let copy = ChangeSet { row: stored_set(actor, id.0).await?.ok_or_else(Problem::not_found)?, board: None };
    let is_pending = found.row.decided_at.is_none();
    let comments = found.comments(actor).order_by_asc(submission_comment::Column::Id).all(&actor.db).await?;
    let mut approvers: Vec<String> = found.approvers.iter().map(|approver| approver.name.clone()).collect();
    approvers.sort();
    Ok(SubmissionPage {
        board: found.set.board.as_ref().map(NodePath::reference),
        change_set: may_work_on(actor, &found.set).then(|| found.set.id()),
        proposed_by: names(&found.authors()?),
        approvers,
        totals: totals(actor, &copy).await?,
        diff: diff(actor, &copy, listing, !is_pending).await?,
        comments: comments
            .into_iter()
            .map(|row| Comment { author: row.author, at: Timestamp(row.at), text: row.text })
            .collect(),
        commit: found.commit(actor).await?.map(commit::Model::read).transpose()?,
        destination: repository_of(actor).await?.destination(actor).await?,
        can_decide: found.can_decide(actor)?,
        is_stranded: is_pending && found.is_stranded(actor).await?,
        can_withdraw: is_pending && may_submit(actor, &found.set),
        row: summary(found.row)?,
    })
}

/// The change set's latest few submissions. The caller checks access.
pub(super) async fn of_set(actor: &Actor, set: ChangeSetId) -> Result<Vec<SubmissionRow>> {
    let rows = actor.find(submission::Entity).filter(submission::Column::SetId.eq(set.0));
    rows.order_by_desc(submission::Column::Id)
        .limit(5)
        .all(&actor.db)
        .await?
        .into_iter()
        .map(summary)
        .collect()
}

/// The latest submissions that the member made or was asked to approve.
pub(super) async fn involving(actor: &Actor) -> Result<Vec<SubmissionRow>> {
    let theirs =
        Condition::any().add(submission::Column::SubmitterId.eq(actor.member.id)).add(names_member(actor));
    let latest =
        actor.find(submission::Entity).filter(theirs).order_by_desc(submission::Column::Id).limit(20);
    visible(actor, latest).await?.into_iter().map(|found| summary(found.row)).collect()
}

pub(crate) async fn waiting_for(actor: &Actor) -> Result<Vec<SubmissionRow>> {
    if !actor.may(Privilege::ApproveBoards, &[]) {
        return Ok(Vec::new());
    }
    let pending = actor
        .find(submission::Entity)
        .filter(names_member(actor))
        .filter(submission::Column::DecidedAt.is_null());
    let mut rows = Vec::new();
    for found in visible(actor, pending.order_by_asc(submission::Column::Id)).await? {
        if found.can_decide(actor)? {
            rows.push(summary(found.row)?);
        }
    }
    Ok(rows)
}

/// The number of the member's own submissions that nobody has decided yet, and that they can still open.
pub(crate) async fn count_undecided(actor: &Actor) -> Result<u64> {
    let theirs = actor.find(submission::Entity).filter(submission::Column::SubmitterId.eq(actor.member.id));
    Ok(visible(actor, theirs.filter(submission::Column::DecidedAt.is_null())).await?.len() as u64)
}

fn names_member(actor: &Actor) -> Expr {
    let named = actor
        .find(submission_approver::Entity)
        .filter(submission_approver::Column::MemberId.eq(actor.member.id));
    submission::Column::Id
        .in_subquery(named.select_only().column(submission_approver::Column::SubmissionId).into_query())
}

async fn visible(actor: &Actor, rows: Select<submission::Entity>) -> Result<Vec<Submission>> {
    let mut found = Vec::new();
    for row in rows.all(&actor.db).await? {
        match Submission::from_row(actor, row).await {
            Err(Error::Refused(problem)) if problem.kind == ProblemKind::NotFound => {}
            other => found.push(other?),
        }
    }
    Ok(found)
}

fn summary(row: submission::Model) -> Result<SubmissionRow> {
    Ok(SubmissionRow {
        id: SubmissionId(row.id),
        title: row.title,
        size: row.size.cast_unsigned(),
        state: SubmissionState::parse("state", &row.state)?,
        submitted_by: readable::<Proposer>("submissions.submitter", row.id, &row.submitter)
            .map(|it| it.name)
            .unwrap_or_default(),
        submitted: Timestamp(row.submitted_at),
        decided_by: row.decided_by,
        decided: row.decided_at.map(Timestamp),
        reason: row.reason,
    })
}
