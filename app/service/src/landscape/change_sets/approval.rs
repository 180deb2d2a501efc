//! Submitting a change set, and deciding on it. It stays frozen in between, so an approval covers
//! exactly the revision that was submitted.

use serde_json::json;
use wardroom_domain::{
    ChangeSetId, NodeId, Problem, SubmissionId,
    change_sets::{APPROVER_LIMIT, CommitRow, SubmissionState},
    paths, text,
};

use super::copies;
use super::{
    ChangeSet, Entry, Proposer, Selection,
    approvers::{self, check_impartial, may_submit},
    batch::audit_details,
    checking::{self, Checked},
    committing::start_commit,
    late_links,
    set::workable_set,
    staging,
    submissions::Submission,
};
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        extensions::BoxFuture,
        outbox::Message,
        transaction::{LockedTenant, Transaction},
    },
    organization::{
        memberships,
        notices::{self, Voucher},
    },
    storage::tables::{
        board_version, count, insert, member, new_id, submission, submission_approver, submission_comment,
        upsert,
    },
};

const COMMENT_LIMIT: u64 = 500;

/// Keeps a version of a board that is submitted. It is prepared before the lock, and kept under it.
pub(crate) struct SubmittedVersion {
    pub prepare: for<'a> fn(&'a Actor, NodeId) -> BoxFuture<'a, Result<Option<board_version::Model>>>,
    pub keep: for<'a> fn(&'a LockedTenant, board_version::Model) -> BoxFuture<'a, Result<()>>,
}

/// `to` are the approvers' addresses. `note` becomes the first comment.
pub async fn submit(
    actor: &Actor,
    id: ChangeSetId,
    revision: i64,
    to: &[String],
    note: &str,
) -> Result<SubmissionId> {
    actor.check_not_impersonating()?;
    let (seen, submission_id) = (submittable_set(actor, id).await?, new_id());
    seen.check_revision(actor, revision)?;
    let note = text::long("note", "note", note, text::DESCRIPTION_LIMIT)?;
    // Whatever is read before the lock holds under it, because the revision is checked again there.
    let versions = actor.app.extension::<SubmittedVersion>()?;
    let version = if seen.board.is_some() { (versions.prepare)(actor, NodeId(id.0)).await? } else { None };
    let mut early = Checked::early(actor, &seen, &Selection::All, "submitted").await?;
    let authors = seen.authors(actor).await?;
    if let Some(early) = &early {
        chosen(actor, &seen, &authors, to).await?;
        copies::make_in_steps(actor, &seen, submission_id, &early.entries).await?;
    }

    let (tx, mut set) = Transaction::begin_if(actor, async |actor| submittable_set(actor, id).await).await?;
    set.check_revision(&tx, revision)?;
    let checked = checking::entries(&tx, &mut early, &set, &Selection::All, "submitted").await?;
    let approvers = chosen(&tx, &set, &authors, to).await?;
    let row = submission::Model {
        organization_id: tx.id(),
        id: submission_id,
        set_id: id.0,
        title: set.title(),
        size: set.row.size,
        submitter: serde_json::to_string(&Proposer::of(&tx.member))?,
        authors: serde_json::to_string(&authors)?,
        submitter_id: tx.member.id,
        submitted_at: tx.now.0,
        state: SubmissionState::Pending.key().to_owned(),
        decided_by: None,
        decided_at: None,
        reason: String::new(),
        commit_id: None,
    };
    insert(tx.writer(), std::slice::from_ref(&row)).await?;
    copies::make(&tx, &set, row.id).await?;
    if let Some(version) = version {
        (versions.keep)(&tx, version).await?;
    }
    let named = |member: &member::Model| submission_approver::Model {
        organization_id: tx.id(),
        submission_id: row.id,
        member_id: member.id,
        name: member.name.clone(),
    };
    insert(tx.writer(), &approvers.iter().map(named).collect::<Vec<_>>()).await?;
    if !note.is_empty() {
        add_comment(&tx, &row, &note).await?;
    }
    set.row.frozen_by = Some(row.id);
    set.advance(&tx).await?;

    let what = format!("{} of {}", text::count(set.size(), "change"), set.in_words());
    let subject = format!("{} asks you to approve changes: {}", tx.member.name, row.title);
    notify(
        &tx,
        &approvers,
        &row,
        subject,
        format!("{} submitted {what} for approval. {note}", tx.member.name),
    )
    .await?;
    let event = Event::new(
        EventKind::ChangesSubmitted { change_set: id, submission: SubmissionId(row.id) },
        format!("Submitted {what} to {}", memberships::in_words(&approvers)),
    );
    tx.commit(event.about(approvers.iter().map(|approver| approver.id))).await?;
    drop((checked, early));
    Ok(SubmissionId(row.id))
}

async fn submittable_set(actor: &Actor, id: ChangeSetId) -> Result<ChangeSet> {
    let set = workable_set(actor, id).await?;
    if !may_submit(actor, &set) {
        return Err(Problem::forbidden("You may not submit these changes.").into());
    }
    Ok(set)
}

async fn chosen(
    actor: &Actor,
    set: &ChangeSet,
    authors: &[Proposer],
    to: &[String],
) -> Result<Vec<member::Model>> {
    let all = access::Members::all(actor).await?;
    let to: Vec<String> =
        to.iter().map(|address| text::fold(address.trim())).filter(|address| !address.is_empty()).collect();
    let refuse = |message: String| Err(Problem::invalid("approvers", message).into());
    if approvers::eligible(actor, set, authors, all.clone(), 1).is_empty() {
        let (advice, remedy) = approvers::advice(actor, set).await?;
        return Err(Problem { remedy: remedy.map(Box::new), ..Problem::conflict(advice) }.into());
    }
    if !(1..=APPROVER_LIMIT).contains(&to.len()) {
        return refuse(format!("Choose at least one approver, and up to {APPROVER_LIMIT}."));
    }
    let named = to
        .iter()
        .filter_map(|address| all.index.people.member_with_email(address))
        .map(|member| member.row.id);
    let eligible = approvers::eligible(actor, set, authors, all.clone().with_ids(named), APPROVER_LIMIT);
    match to.iter().find(|address| eligible.iter().all(|member| member.email != **address)) {
        Some(unfit) => refuse(format!(
            "{} is not an Approval User who can see these changes and had no hand in them.",
            text::quoted(unfit)
        )),
        None => Ok(eligible),
    }
}

/// Approves and commits the changes. If the same approver repeats the request, it returns the same commit.
pub async fn approve(actor: &Actor, id: SubmissionId, remark: &str) -> Result<CommitRow> {
    actor.check_not_impersonating()?;
    let seen = open_for_decision(actor, id).await?;
    let mut early = match seen.row.decided_by {
        None => Checked::early(actor, &seen.set, &Selection::All, "approved").await?,
        Some(_) => None,
    };
    let (mut tx, mut found) =
        Transaction::begin_if(actor, async |actor| open_for_decision(actor, id).await).await?;
    let request = format!("approval by {}", tx.member.id);
    if let Some(earlier) = found.commit(&tx).await?.filter(|commit| commit.request == request) {
        return earlier.read();
    }
    found.close(&tx, SubmissionState::Approved, remark)?;
    let entries = checking::entries(&tx, &mut early, &found.set, &Selection::All, "approved").await?;
    found.check_still_as_submitted(&tx, &entries).await?;
    let commit = start_commit(&mut tx, &mut found.set, &entries, request, true).await?;
    found.row.commit_id = Some(commit.id.0);
    conclude(tx, found, "approved", audit_details(&entries)).await?;
    drop((entries, early));
    staging::follow(actor, commit).await
}

/// The changes stay in their change set, to be reworked.
pub async fn reject(actor: &Actor, id: SubmissionId, reason: &str) -> Result<()> {
    let (tx, mut found) =
        Transaction::begin_if(actor, async |actor| open_for_decision(actor, id).await).await?;
    found.close(&tx, SubmissionState::Rejected, reason)?;
    if found.row.reason.is_empty() {
        return Err(Problem::invalid("reason", "Say why, so that the changes can be reworked.").into());
    }
    found.set.advance(&tx).await?;
    conclude(tx, found, "rejected", json!({ "reason": reason })).await
}

/// Anyone who could have submitted the change set may withdraw the submission.
pub async fn withdraw(actor: &Actor, id: SubmissionId) -> Result<()> {
    let (tx, mut found) = Transaction::begin_if(actor, async |actor| {
        let found = Submission::open(actor, id).await?;
        if !may_submit(actor, &found.set) {
            return Err(Problem::forbidden("Only those who work on these changes can withdraw them.").into());
        }
        Ok(found)
    })
    .await?;
    found.close(&tx, SubmissionState::Withdrawn, "")?;
    found.set.advance(&tx).await?;
    conclude(tx, found, "withdrew", json!(null)).await
}

pub async fn comment(actor: &Actor, id: SubmissionId, comment: &str) -> Result<()> {
    let (tx, found) = Transaction::begin_if(actor, async |actor| Submission::open(actor, id).await).await?;
    let comment = text::long("comment", "comment", comment, text::DESCRIPTION_LIMIT)?;
    if comment.is_empty() {
        return Err(Problem::invalid("comment", "Write a comment.").into());
    }
    if count(&tx.db, found.comments(&tx)).await? >= COMMENT_LIMIT {
        return Err(
            Problem::conflict(format!("A submission can have up to {COMMENT_LIMIT} comments.")).into()
        );
    }
    add_comment(&tx, &found.row, &comment).await?;
    tx.commit(Event::new(
        EventKind::SubmissionCommented { submission: id },
        format!("Commented on the submission of {}", found.set.in_words()),
    ))
    .await
}

async fn open_for_decision(actor: &Actor, id: SubmissionId) -> Result<Submission> {
    let found = Submission::open(actor, id).await?;
    check_impartial(&actor.member, &found.submitter()?, &found.authors()?)?;
    if !found.is_for(actor) {
        return Err(Problem::forbidden(
            "Only the Approval Users to whom this was submitted can decide on it.",
        )
        .into());
    }
    Ok(found)
}

impl Submission {
    /// Checks that the submitter could still submit the changes, and that no item to be deleted has gained a
    /// dependency since the submission.
    async fn check_still_as_submitted(&self, actor: &Actor, entries: &[Entry]) -> Result<()> {
        let refuse = |reason: String| {
            Err(Problem::conflict(format!("Nothing was approved. {reason} It has to be submitted again."))
                .into())
        };
        let submitter = actor.find_among(member::Entity, member::Column::Id, [self.row.submitter_id]).await?;
        if !self.set.may_be_submitted_by(actor, &access::subjects_of(actor, &submitter).await?).await? {
            return refuse(format!("{} may no longer submit these changes.", self.submitter()?.name));
        }
        match late_links::find(actor, entries, self.row.id).await?.first() {
            Some(link) => refuse(format!("A deletion would now also take the dependency {link} with it.")),
            None => Ok(()),
        }
    }

    fn close(&mut self, actor: &Actor, state: SubmissionState, reason: &str) -> Result<(), Problem> {
        if let Some(decider) = &self.row.decided_by {
            return Err(Problem::conflict(format!(
                "This submission has been {} already, by {decider}.",
                self.row.state
            )));
        }
        self.row.reason = text::long("reason", "reason", reason, text::DESCRIPTION_LIMIT)?;
        self.row.state = state.key().to_owned();
        (self.row.decided_by, self.row.decided_at) = (Some(actor.member.name.clone()), Some(actor.now.0));
        self.set.row.frozen_by = None;
        Ok(())
    }
}

async fn conclude(tx: Transaction, found: Submission, verb: &str, detail: serde_json::Value) -> Result<()> {
    let Submission { row, set, .. } = found;
    let submission = SubmissionId(row.id);
    upsert(tx.writer(), std::slice::from_ref(&row)).await?;
    let (name, what) = (
        &tx.member.name,
        format!("{} of {}", text::count(row.size.cast_unsigned(), "change"), set.in_words()),
    );
    let mut submitter = tx.find_among(member::Entity, member::Column::Id, [row.submitter_id]).await?;
    submitter.retain(|member| member.id != tx.member.id && !member.is_suspended(tx.now));
    notify(
        &tx,
        &submitter,
        &row,
        format!("{name} {verb} your changes: {}", row.title),
        format!("{name} {verb} {what}. {}", row.reason),
    )
    .await?;
    let summary = format!("{}{} {what}", verb[..1].to_uppercase(), &verb[1..]);
    let event = Event::new(EventKind::SubmissionDecided { submission }, summary);
    tx.commit(event.about([row.set_id, row.submitter_id]).after(detail)).await
}

async fn add_comment(tx: &Transaction, submission: &submission::Model, comment: &str) -> Result<()> {
    let row = submission_comment::Model {
        organization_id: tx.id(),
        id: new_id(),
        submission_id: submission.id,
        author: tx.member.name.clone(),
        at: tx.now.0,
        text: comment.to_owned(),
    };
    insert(tx.writer(), &[row]).await
}

async fn notify(
    tx: &Transaction,
    members: &[member::Model],
    about: &submission::Model,
    subject: String,
    text: String,
) -> Result<()> {
    let message = || Message::Submission {
        organization: tx.organization.name.clone(),
        subject: subject.clone(),
        text: text.trim_end().to_owned(),
        path: paths::submission(tx.slug(), SubmissionId(about.id)),
    };
    let mails = members.iter().map(|member| (member, message())).collect();
    notices::send(tx, Voucher::of(tx).await?, mails).await
}
