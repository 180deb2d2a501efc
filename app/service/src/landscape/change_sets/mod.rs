//! Change sets: a board's, or a member's draft. They reach the repository by commit or by approval.

mod applying;
pub mod approval;
mod approvers;
mod batch;
mod checking;
mod committing;
mod copies;
mod destination;
mod diff;
mod entry;
mod explorer;
mod loaded;
mod obstacles;
mod runs;
mod set;
mod staging;
mod submissions;
mod tidying;

pub(crate) use applying::{Credit, record};
pub use approvers::approver_candidates;
pub(crate) use batch::ProposalBatch;
pub use committing::{Selection, commit, commit_draft};
pub(crate) use copies::sweep as sweep_copies;
pub(crate) use destination::{ExternalRepository, Repository, repository_of};
pub(crate) use diff::field_diffs;
pub(crate) use entry::{Entry, Proposer, dependency_in_words, names};
pub use explorer::{overview, page};
pub(crate) use loaded::LoadedItems;
pub(crate) use runs::release;
pub use runs::{commit_page, commits, give_up, retry};
pub(crate) use set::{ChangeSet, may_propose, own_draft, set_of_board, stored_set};
pub use staging::STAGED_ABOVE;
pub(crate) use staging::{CommitWriters, finish as finish_commit, resume as resume_commits};
pub use submissions::submission_page;
pub(crate) use submissions::waiting_for;
pub use tidying::{discard, resolve};
