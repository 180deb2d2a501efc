//! Groups as the pages show them. A group carries roles, and can be given shares.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    access::GroupRef,
    paging::Page,
    person::Person,
    roles::{RoleChoice, RoleRef},
    sharing::{Level, NodeRef},
};

/// The most groups that one organization can have.
pub const GROUP_LIMIT: u64 = 5_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupRow {
    pub group: GroupRef,
    pub roles: Vec<RoleRef>,
    pub members: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupPage {
    pub row: GroupRow,
    pub roles: Vec<RoleChoice>,
    pub members: Page<Person>,
    pub shares: u64,
    pub can_delete: bool,
    /// Its shares on the nodes that the viewer can see. Filled only for the option `tab=shares`.
    #[serde(default)]
    pub places: Option<Page<GroupShare>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupShare {
    pub node: NodeRef,
    pub location: String,
    pub level: Level,
    pub ends: Option<Timestamp>,
    pub has_ended: bool,
}
