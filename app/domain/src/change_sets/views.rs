//! Change sets, submissions and commits as the pages show them.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::ChangeKind;
use crate::{
    ChangeSetId, CommitId, Link, SubmissionId, Timestamp, choice::choices, items::FieldDiff, paging::Page,
    person::Person, shapes::Look, sharing::NodeRef,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeRow {
    /// The id of the item or dependency.
    pub subject: Uuid,
    pub kind: ChangeKind,
    pub title: String,
    /// The name of the item's shape; empty for a dependency.
    pub shape: String,
    pub look: Option<Look>,
    pub fields: Vec<FieldDiff>,
    pub authors: Vec<String>,
    /// Why the change cannot be committed as it is.
    pub obstacle: Option<String>,
    /// Likely duplicates, dependencies that a deletion also removes, and why a repository refused the change.
    pub warnings: Vec<String>,
}

/// What the Explorer shows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diff {
    pub rows: Page<ChangeRow>,
    /// The total number of changes, and the number that have an obstacle.
    pub size: u64,
    pub blocked: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeSetPage {
    pub id: ChangeSetId,
    pub title: String,
    pub board: Option<NodeRef>,
    /// Forms send the revision back, so that they act on exactly what was shown.
    pub revision: i64,
    /// An id that sorts after all that the repository held when the page was read.
    #[serde(default)]
    pub shown_at: uuid::Uuid,
    pub diff: Diff,
    /// Why the change set cannot be edited at present.
    pub frozen: Option<String>,
    /// The latest few submissions.
    pub submissions: Vec<SubmissionRow>,
    pub last_commit: Option<CommitRow>,
    /// Where a commit would go, and with whose account.
    pub destination: String,
    /// Whether the destination accepts a Commit User's own credentials.
    pub takes_credentials: bool,
    /// Why the viewer cannot commit, if they cannot.
    pub no_commit: Option<String>,
    pub can_submit: bool,
    /// Some of the members who could approve the change set, and whether there are more.
    pub approvers: Vec<Person>,
    pub more_approvers: bool,
    /// Advice to show if nobody could approve it.
    pub no_approver: Option<String>,
    /// Where the viewer can get the right to commit, and where they can appoint an approver.
    pub commit_remedy: Option<Link>,
    pub approver_remedy: Option<Link>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeSetRow {
    pub id: ChangeSetId,
    pub title: String,
    pub location: String,
    pub size: u64,
    pub frozen: bool,
    pub updated: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Overview {
    /// The non-empty change sets that the viewer can work on, with their own draft first.
    pub sets: Page<ChangeSetRow>,
    /// The latest submissions that the viewer made or was asked to approve.
    pub submissions: Vec<SubmissionRow>,
}

choices!(SubmissionState "a state of a submission" {
    Pending "pending" "Waiting for approval",
    Approved "approved" "Approved",
    Rejected "rejected" "Rejected",
    Withdrawn "withdrawn" "Withdrawn",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SubmissionRow {
    pub id: SubmissionId,
    pub title: String,
    pub size: u64,
    pub state: SubmissionState,
    pub submitted_by: String,
    pub submitted: Timestamp,
    pub decided_by: Option<String>,
    pub decided: Option<Timestamp>,
    /// The reason that was given with the decision.
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comment {
    pub author: String,
    pub at: Timestamp,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SubmissionPage {
    pub row: SubmissionRow,
    pub board: Option<NodeRef>,
    /// Present if the viewer can open the change set.
    pub change_set: Option<ChangeSetId>,
    pub proposed_by: Vec<String>,
    pub approvers: Vec<String>,
    pub diff: Diff,
    pub comments: Vec<Comment>,
    pub commit: Option<CommitRow>,
    /// Where an approval would commit to, and with whose account.
    pub destination: String,
    pub can_decide: bool,
    pub can_withdraw: bool,
    /// How many changes there are of each kind that occurs.
    #[serde(default)]
    pub totals: Vec<(ChangeKind, u64)>,
    /// None of those who were asked can decide it any longer.
    #[serde(default)]
    pub is_stranded: bool,
}

choices!(CommitState "a state of a commit" {
    Running "running" "Running",
    Stopped "stopped" "Stopped",
    Done "done" "Done",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommitRow {
    pub id: CommitId,
    pub title: String,
    pub at: Timestamp,
    pub state: CommitState,
    pub proposed_by: String,
    pub approved_by: Option<String>,
    pub committed_by: String,
    pub total: u64,
    pub applied: u64,
    /// The number of changes that the repository refused. They stay future state.
    pub refused: u64,
    /// Why the commit is waiting or has stopped.
    pub trouble: Option<String>,
}

impl CommitRow {
    /// The commit's status, as a sentence.
    pub fn outcome(&self) -> String {
        let changes = |number| crate::text::count(number, "change");
        let applied = crate::text::number(self.applied);
        match (self.state, self.refused) {
            (CommitState::Done, refused) if self.applied + refused < self.total => {
                format!("The commit was given up after {applied} of {}.", changes(self.total))
            }
            (CommitState::Done, 0) => format!("Committed {}.", changes(self.applied)),
            (CommitState::Done, refused) => format!(
                "Committed {applied} of {}. The repository refused {}; what it refused stays future state.",
                changes(self.total),
                crate::text::number(refused)
            ),
            (CommitState::Running, _) => {
                format!("Committing {}: {applied} done so far.", changes(self.total))
            }
            (CommitState::Stopped, _) => {
                format!("The commit stopped after {applied} of {}.", changes(self.total))
            }
        }
    }
}

choices!(
    /// The state of one change in a commit to an outside repository.
    StepState "a state of a change" {
    Waiting "waiting" "Waiting",
    Sent "sent" "Sent",
    Done "done" "Done",
    Refused "refused" "Refused",
    GivenUp "given_up" "Given up",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StepRow {
    pub kind: ChangeKind,
    pub title: String,
    pub state: StepState,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CommitPage {
    pub row: CommitRow,
    /// The account used in the outside repository. Empty for Wardroom's own, where a commit has no steps.
    pub account: String,
    pub steps: Page<StepRow>,
    /// Whether the viewer can retry the commit or give it up.
    pub can_steer: bool,
    /// What a finished commit wrote into Wardroom's own repository.
    pub changes: Option<Page<ChangeRow>>,
    /// The right to items' history, if the viewer lacks it. Then the changes have no fields.
    #[serde(default)]
    pub missing: Vec<crate::appointing::MissingRight>,
}
