//! Teamspaces, folders and boards as the pages show them.

mod guidelines;

pub use guidelines::Guidelines;
use serde::{Deserialize, Serialize};

pub use crate::sharing::{Enforcement, NodeRef};
use crate::{Timestamp, paging::Page, sharing::Level};

/// How long something can be restored from the trash.
pub const TRASH_DAYS: i64 = 30;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeRow {
    pub node: NodeRef,
    /// The names of the ancestors that the viewer can see, from the top.
    pub location: String,
    pub description: String,
    pub owner: String,
    pub updated: Timestamp,
    /// The viewer's level, and the reason for it in words.
    pub level: Level,
    pub why: String,
}

/// Where a member can go: their teamspaces, and the folders and boards shared with them singly.
/// With a search, everything that they can see and that matches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reach {
    pub nodes: Page<NodeRow>,
    pub can_create_teamspace: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodePage {
    pub row: NodeRow,
    /// The ancestors that the viewer can see, from the top.
    pub trail: Vec<NodeRef>,
    pub children: Page<NodeRow>,
    /// The guidelines of the node's teamspace, if the viewer can see that teamspace.
    pub guidelines: Guidelines,
    pub can_create: bool,
    pub can_edit: bool,
    pub can_share: bool,
    pub can_delete: bool,
    pub can_move: bool,
    pub can_transfer: bool,
    pub can_set_guidelines: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MovePage {
    pub node: NodeRef,
    pub trail: Vec<NodeRef>,
    /// Each destination, with the reason if the node cannot be moved there.
    pub destinations: Page<(NodeRow, Option<String>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TrashRow {
    pub node: NodeRef,
    pub location: String,
    pub deleted: Timestamp,
    pub kept_until: Timestamp,
}
