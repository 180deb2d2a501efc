//! Submissions that nobody could approve once a member is gone. Left alone, they would keep their change sets frozen.

use std::collections::HashSet;

use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{SubmissionId, change_sets::SubmissionState, paths};

use super::{ChangeSet, stored_set};
use crate::{
    Result,
    kernel::{
        audit::{Event, EventKind},
        outbox::Message,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::notices::{self, Voucher},
    storage::tables::{change_set, member, submission, submission_approver, upsert},
};

/// The undecided submissions that the member made, or for which no other member was asked.
pub(crate) async fn stranded_by(tenant: &Tenant, member: Uuid) -> Result<Vec<submission::Model>> {
    let mut pending = tenant
        .find(submission::Entity)
        .filter(submission::Column::DecidedAt.is_null())
        .all(&tenant.db)
        .await?;
    let ids: Vec<Uuid> = pending.iter().map(|row| row.id).collect();
    let asked = tenant
        .find_among(submission_approver::Entity, submission_approver::Column::SubmissionId, ids)
        .await?;
    let (index, mut theirs, mut others) = (tenant.index().await?, HashSet::new(), HashSet::new());
    for approver in asked {
        if approver.member_id == member {
            theirs.insert(approver.submission_id);
        } else if index.people.members.slot(approver.member_id).is_some() {
            others.insert(approver.submission_id);
        }
    }
    pending
        .retain(|row| row.submitter_id == member || (theirs.contains(&row.id) && !others.contains(&row.id)));
    Ok(pending)
}

/// Withdraws them, with an event for each, and tells those who submitted. The changes stay. Returns how many they were.
pub(crate) async fn withdraw_stranded(tx: &Transaction, leaver: &member::Model) -> Result<u64> {
    let (stranded, index) = (stranded_by(tx, leaver.id).await?, tx.index().await?);
    let reason = format!("{} is no longer a member.", leaver.name);
    for row in &stranded {
        let (state, decided_by) = (SubmissionState::Withdrawn.key().to_owned(), Some(tx.member.name.clone()));
        let closed = submission::Model {
            state,
            decided_by,
            decided_at: Some(tx.now.0),
            reason: reason.clone(),
            ..row.clone()
        };
        upsert(tx.writer(), &[closed]).await?;
        if let Some(set) = stored_set(tx, row.set_id).await?.filter(|set| set.frozen_by == Some(row.id)) {
            ChangeSet { row: change_set::Model { frozen_by: None, ..set }, board: None }.advance(tx).await?;
        }
        let id = SubmissionId(row.id);
        if let Some(submitter) =
            index.people.members.with_id(row.submitter_id).filter(|it| !it.row.is_suspended(tx.now))
        {
            let mail = Message::Submission {
                organization: tx.organization.name.clone(),
                subject: format!("Your changes need another approver: {}", row.title),
                text: format!("{reason} Your submission is withdrawn, and its changes are still there."),
                path: paths::submission(tx.slug(), id),
            };
            notices::send(tx, Voucher::of(tx).await?, vec![(&submitter.row, mail)]).await?;
        }
        let event = Event::new(
            EventKind::SubmissionDecided { submission: id },
            format!("Withdrew the submission {}. {}", row.title, reason.trim_end_matches('.')),
        );
        tx.log(event.about([row.set_id, row.submitter_id])).await?;
    }
    Ok(stranded.len() as u64)
}
