//! Wardroom's types and rules. Nothing here does I/O or reads a clock: time is a parameter.
//!
//! [`access::decide`] answers every question about access, and [`guards`] holds the rules that a
//! change to access must keep.

pub mod access;
pub mod accounts;
pub mod api_tokens;
pub mod appointing;
pub mod audit;
pub mod boards;
pub mod change_sets;
mod choice;
pub mod data_model;
pub mod groups;
pub mod guards;
mod id;
pub mod impact;
pub mod invitations;
pub mod items;
pub mod mail;
pub mod members;
pub mod operating;
pub mod organizations;
pub mod outbound;
pub mod paging;
pub mod paths;
mod person;
pub mod plans;
pub mod privileges;
mod problem;
pub mod questions;
mod released;
pub mod reviews;
pub mod roles;
pub mod scim;
pub mod servicenow;
pub mod shapes;
pub mod sharing;
pub mod sso;
pub mod tasks;
pub mod teamspaces;
pub mod text;
mod timestamp;
pub mod uploads;
mod values;

pub use id::{
    AccountId, ChangeSetId, ColumnSetId, CommitId, GroupId, InvitationId, ItemId, MemberId, NodeId,
    RequestId, ReviewId, ReviewItemId, ShareId, SubmissionId, TokenId, UploadId,
};
pub use problem::{Link, Problem, ProblemKind};
pub use timestamp::Timestamp;

pub use released::{changes, connections};
