//! What is waiting for a member's decision.

use serde::{Deserialize, Serialize};

use crate::{
    RequestId,
    paging::Page,
    person::Person,
    reviews::ReviewRow,
    roles::RoleRef,
    sharing::{Level, NodeRef},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TasksPage {
    pub tasks: Page<Task>,
    pub waiting: Vec<Waiting>,
}

/// Everyone with one intended role, to be settled in one step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Waiting {
    /// Its key is empty for those for whom only groups wait.
    pub role: RoleRef,
    pub members: u64,
    /// The name of `editor`, if any of them would lose it.
    pub replaces: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// Someone has joined whose invitation named roles or groups that it could not give.
    IntendedRole {
        member: Person,
        /// The first; its key is empty if only groups wait.
        role: RoleRef,
        /// The privileges that it would add, in words.
        gains: Vec<String>,
        /// Each role and group, in words.
        gets: Vec<String>,
        /// The name of `editor`, if they would lose it.
        replaces: Option<String>,
    },
    Request {
        id: RequestId,
        member: Person,
        message: String,
        wanted: Wanted,
    },
    Review(ReviewRow),
    Approval(crate::change_sets::SubmissionRow),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    /// `cap` says why their roles would leave them with less.
    Level { level: Level, node: NodeRef, cap: Option<String> },
    /// `roles` give it and can be handed out by the viewer; the smallest comes first.
    Privilege { label: String, roles: Vec<RoleRef> },
    /// For someone else, whom they may share with but not invite. `terms` has the share, the role and the price.
    Invitation { email: String, terms: String },
}
