//! What is waiting for a member's decision.

use serde::{Deserialize, Serialize};

use crate::{
    RequestId, members::Person, reviews::ReviewRow, roles::RoleRef, sharing::Level, teamspaces::NodeRef,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// Someone has joined whose invitation named another role than `editor`.
    IntendedRole {
        member: Person,
        role: RoleRef,
        /// The privileges that it would add, in words.
        gains: Vec<String>,
    },
    Request {
        id: RequestId,
        member: Person,
        message: String,
        wanted: Wanted,
    },
    Review(ReviewRow),
    Approval(crate::changes::SubmissionRow),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    /// `cap` says why their roles would leave them with less.
    Level { level: Level, node: NodeRef, cap: Option<String> },
    /// `roles` give it and can be handed out by the viewer; the smallest comes first.
    Privilege { label: String, roles: Vec<RoleRef> },
}
