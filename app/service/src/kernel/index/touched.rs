//! Which rows a transaction wrote, so that an index can read just those again.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

/// Stored as JSON in the log. An instance that cannot read an entry loads everything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Touched {
    /// Their rows, their roles or their groups.
    pub members: BTreeSet<Uuid>,
    /// Their rows or their roles.
    pub groups: BTreeSet<Uuid>,
    /// Of a subtree that was trashed, restored or deleted, its root is enough.
    pub nodes: BTreeSet<Uuid>,
    /// Each a node and a share on it. Shares that went with their node or their grantee need not be listed.
    pub shares: BTreeSet<(Uuid, Uuid)>,
    /// Any role or custom privilege.
    pub roles: bool,
    pub invitations: bool,
}

impl Touched {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn ids(&self) -> usize {
        self.members.len() + self.groups.len() + self.nodes.len() + self.shares.len()
    }

    pub(super) fn add(&mut self, other: Self) {
        self.members.extend(other.members);
        self.groups.extend(other.groups);
        self.nodes.extend(other.nodes);
        self.shares.extend(other.shares);
        self.roles |= other.roles;
        self.invitations |= other.invitations;
    }
}
