//! Roles as the pages show them.

use serde::{Deserialize, Serialize};

use crate::{paging::Page, privileges::PrivilegeInfo};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleRef {
    pub key: String,
    pub name: String,
}

/// A role in a list of checkboxes or options.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleChoice {
    pub key: String,
    pub name: String,
    pub description: String,
    pub chosen: bool,
    /// Whether the viewer may choose it.
    pub available: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleRow {
    pub role: RoleRef,
    pub description: String,
    pub is_default: bool,
    pub includes: Vec<String>,
    /// The number of privileges, counting included and implied ones.
    pub privileges: u64,
    /// The number of members who hold the role, directly or through a group.
    pub holders: u64,
    /// The main things that it allows, in sentences.
    #[serde(default)]
    pub abilities: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleList {
    pub roles: Page<RoleRow>,
    /// The roles that a new one can start as a copy of.
    pub templates: Vec<RoleRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PrivilegeChoice {
    pub info: PrivilegeInfo,
    /// The role lists the privilege directly.
    pub own: bool,
    /// How the role inherits the privilege, in words.
    pub inherited: Option<String>,
    /// Why the viewer cannot add or remove the privilege, if they cannot.
    pub locked: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleEditor {
    pub row: RoleRow,
    /// Sent back on saving, so that nobody overwrites a change that they have not seen.
    pub version: String,
    pub includes: Vec<RoleChoice>,
    pub privileges: Vec<PrivilegeChoice>,
    pub can_delete: bool,
    pub can_reset: bool,
    /// Why the viewer cannot change the role at all, if they cannot.
    pub locked: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cell {
    No,
    Own,
    /// Through an included role or another privilege.
    Inherited,
}

/// A table of roles against privileges.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Matrix {
    pub roles: Page<RoleRef>,
    /// One row for each privilege, with one cell for each role on the page.
    pub rows: Vec<(PrivilegeInfo, Vec<Cell>)>,
}
