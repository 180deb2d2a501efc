//! The audit log as its page shows it.

use serde::{Deserialize, Serialize};

use crate::{Timestamp, choice::choices, paging::Page};

/// What the log can be filtered by: the part of an event's kind before the dot, and its label.
pub const AREAS: &[(&str, &str)] = &[
    ("member", "Members"),
    ("invitation", "Invitations"),
    ("group", "Groups"),
    ("role", "Roles"),
    ("privilege", "Privileges"),
    ("data_model", "Data model"),
    ("node", "Teamspaces and boards"),
    ("board", "Board layouts"),
    ("share", "Shares"),
    ("shape", "Shapes and column sets"),
    ("change", "Changes and commits"),
    ("request", "Access requests"),
    ("review", "Access reviews"),
    ("sign_in", "Sign-ins"),
    ("view_as", "View as"),
    ("connection", "Connections"),
    ("plan", "Plan"),
    ("organization", "Organization"),
];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldChange {
    pub field: String,
    pub before: String,
    pub after: String,
}

choices!(ConcernKind "something that an event concerns" {
    Member "member" "Member",
    Group "group" "Group",
    Role "role" "Role",
    Teamspace "teamspace" "Teamspace",
    Folder "folder" "Folder",
    Board "board" "Board",
});

/// Someone or something that an event concerns, as it was called then. It is stored with the event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Concern {
    pub kind: ConcernKind,
    /// For a role, its key.
    pub id: String,
    /// With the address of a member, and the path of a node.
    pub name: String,
    /// The ids of a node's ancestors.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub within: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuditRow {
    pub sequence: i64,
    pub at: Timestamp,
    pub actor: String,
    pub summary: String,
    pub changes: Vec<FieldChange>,
    /// The first of those that it concerns, and the number of the others.
    #[serde(default)]
    pub about: (Vec<Concern>, u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuditLog {
    pub events: Page<AuditRow>,
    /// The search finds more events than were counted.
    #[serde(default)]
    pub has_more: bool,
    /// The hash of the latest event, which vouches for all before it.
    pub head: String,
    /// The roles that the log can be filtered by, as key and name.
    #[serde(default)]
    pub roles: Vec<(String, String)>,
    /// What the log is filtered by, in words, if that is a member, a group or a node.
    #[serde(default)]
    pub only_about: Option<String>,
}
