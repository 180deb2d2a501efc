//! Which members and nodes a transaction may affect. Its commit compares their rights before and after.

use super::{Author, Transaction};
use crate::kernel::{
    access::{Members, Nodes},
    index::Set,
};

/// Slots of the transaction's index.
#[derive(Clone, Default)]
pub(super) struct Watch {
    pub members: Set,
    /// Those of `members` whom the transaction changes directly, rather than perhaps through a role or a group.
    pub targeted: Set,
    pub nodes: Set,
    /// The transaction must not raise the actor's own access to the watched nodes.
    pub guards_own_access: bool,
}

impl<A: Author> Transaction<A> {
    /// Has the guards and the preview look at these members. Call it for a write that may affect them indirectly,
    /// such as one to a node or its shares.
    pub fn watch_members(&mut self, members: &Members) {
        self.watch.members |= &members.slots;
    }

    /// Has the guards and the preview look at the watched members' levels on these nodes.
    pub fn watch_nodes(&mut self, nodes: &Nodes) {
        self.watch.nodes |= &nodes.slots;
    }

    /// Like [`Self::watch_nodes`], and also refuses the commit if it raises the actor's own access to a watched node.
    pub fn guard_nodes(&mut self, nodes: &Nodes) {
        self.watch.guards_own_access = true;
        self.watch_nodes(nodes);
    }

    pub(super) fn note_targets(&mut self, members: &Members) {
        self.watch_members(members);
        self.watch.targeted |= &members.slots;
    }
}
