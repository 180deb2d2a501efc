//! Groups as the pages show them. A group carries roles, and can be given shares.

use serde::{Deserialize, Serialize};

use crate::{
    access::GroupRef,
    paging::Page,
    person::Person,
    roles::{RoleChoice, RoleRef},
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
}
