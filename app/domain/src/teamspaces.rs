//! Teamspaces, folders and boards as the pages show them.

use serde::{Deserialize, Serialize};

use crate::{
    NodeId, Timestamp,
    paging::Page,
    sharing::{Level, NodeKind},
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeRef {
    pub id: NodeId,
    pub kind: NodeKind,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeRow {
    pub node: NodeRef,
    pub description: String,
    pub owner: String,
    pub updated: Timestamp,
    /// The viewer's level, and the reason for it in words.
    pub level: Level,
    pub why: String,
}

/// Where a member can go: their teamspaces, and the folders and boards shared with them singly.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reach {
    pub nodes: Page<NodeRow>,
    pub can_create_teamspace: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodePage {
    pub row: NodeRow,
    /// The nodes above that the viewer can see, from the top.
    pub trail: Vec<NodeRef>,
    pub children: Page<NodeRow>,
    pub can_create: bool,
    pub can_edit: bool,
    pub can_share: bool,
    pub can_delete: bool,
}
