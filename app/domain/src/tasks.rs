//! What is waiting for a member's decision.

use serde::{Deserialize, Serialize};

use crate::{members::Person, roles::RoleRef};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// Someone has joined whose invitation named another role than `editor`.
    IntendedRole {
        member: Person,
        role: RoleRef,
        /// The privileges that it would add, in words.
        gains: Vec<String>,
    },
}
