//! What is waiting for a member's decision.

use serde::{Deserialize, Serialize};

use crate::{
    RequestId, Timestamp,
    choice::choices,
    paging::Page,
    person::Person,
    reviews::ReviewRow,
    roles::RoleRef,
    sharing::{Level, NodeRef},
};

/// For how many seconds a request can be decided.
pub const REQUEST_LIFETIME: i64 = 30 * Timestamp::DAY;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TasksPage {
    pub tasks: Page<Task>,
    pub waiting: Vec<Waiting>,
}

/// All members who wait for the same intended role, to be decided in one step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Waiting {
    /// The key is empty for members who wait only for groups.
    pub role: RoleRef,
    pub members: u64,
    /// The name of the `editor` role, if any of these members would lose it.
    pub replaces: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// A new member's invitation named roles or groups that it could not give.
    IntendedRole {
        member: Person,
        /// The first intended role. Its key is empty if the member waits only for groups.
        role: RoleRef,
        /// The privileges that the member would gain, in words.
        gains: Vec<String>,
        /// Each role and group, in words.
        gets: Vec<String>,
        /// The name of the `editor` role, if the member would lose it.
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
    /// A level on a node. `cap` says why the asker's roles would leave them with less.
    Level { level: Level, node: NodeRef, cap: Option<String> },
    /// A privilege. `roles` are those that give it and that the viewer can hand out, smallest first.
    Privilege { label: String, roles: Vec<RoleRef> },
    /// An invitation for someone whom the asker may share with but not invite. `terms` describes the share, the
    /// role and the price.
    Invitation { email: String, terms: String },
    /// A level on a node, for which the asker lacks a role that the viewer can give.
    Role {
        level: Level,
        /// `None` if the viewer cannot see it.
        node: Option<NodeRef>,
        /// Those that would do, smallest first.
        roles: Vec<RoleRef>,
        share: MissingShare,
    },
}

/// Whether an asker lacks the share as well as the role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MissingShare {
    No,
    GivenToo,
    LeftToOthers,
}

choices!(RequestState "a state of a request" {
    Open "open" "Waiting",
    Granted "granted" "Granted",
    Met "met" "Met in another way",
    Declined "declined" "Declined",
    Withdrawn "withdrawn" "Withdrawn",
    Expired "expired" "Expired",
});

/// A request, as its asker sees it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OwnRequest {
    pub id: RequestId,
    /// `Editor access to the board Roadmap`
    pub what: String,
    /// Present if they can see it.
    pub node: Option<NodeRef>,
    pub message: String,
    pub asked: Timestamp,
    pub state: RequestState,
    /// Who decided and what was given. An open request has one if a part has been granted.
    pub answer: String,
}
