//! The audit log as its page shows it.

use serde::{Deserialize, Serialize};

use crate::{Timestamp, paging::Page};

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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuditRow {
    pub sequence: i64,
    pub at: Timestamp,
    pub actor: String,
    pub summary: String,
    pub changes: Vec<FieldChange>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuditLog {
    pub events: Page<AuditRow>,
    /// The search finds more events than were counted.
    #[serde(default)]
    pub has_more: bool,
    /// The hash of the latest event, which vouches for all before it.
    pub head: String,
}
