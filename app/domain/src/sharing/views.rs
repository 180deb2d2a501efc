//! The sharing screen.

use serde::{Deserialize, Serialize};

use super::{Level, NodeRef};
use crate::{InvitationId, ShareId, Timestamp, paging::Page};

/// A member or a group, as a picker offers them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    /// What a form sends to choose them: an address, or `group:` and a key.
    pub value: String,
    pub name: String,
    /// The address, or the size of the group.
    pub detail: String,
    pub is_group: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ShareOrigin {
    Here(ShareId),
    /// A share on a node above; unnamed if the viewer cannot see that node.
    Above(Option<NodeRef>),
    /// The member owns this folder, or one above; unnamed if the viewer cannot see it.
    Owner(Option<NodeRef>),
    /// The name of the member's role that manages all teamspaces.
    Role(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShareRow {
    pub who: Candidate,
    pub level: Level,
    pub ends: Option<Timestamp>,
    pub has_ended: bool,
    pub origin: ShareOrigin,
    /// Why the member has less than `level`, if they do.
    pub cap: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sharing {
    pub node: NodeRef,
    /// The ancestors that the viewer can see, from the top.
    pub trail: Vec<NodeRef>,
    /// The levels that the viewer may give.
    pub levels: Vec<Level>,
    /// When the viewer's own access ends, and with it any share that they give.
    pub own_access_ends: Option<Timestamp>,
    pub rows: Page<ShareRow>,
    /// Shares on this node that wait for someone to join.
    pub invited: Vec<InvitedShare>,
    /// What sharing with a non-member's address would do, in words.
    pub about_newcomers: String,
    /// The roles that a newcomer can join with, as key and label. The first is the default.
    pub newcomer_roles: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InvitedShare {
    pub invitation: InvitationId,
    pub email: String,
    pub level: Level,
    pub ends: Option<Timestamp>,
    /// The invitation has expired, and needs sending again.
    pub has_expired: bool,
}
