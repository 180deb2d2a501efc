//! A company’s directory, which runs the membership through SCIM.

use serde::{Deserialize, Serialize};

use crate::roles::RoleRef;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScimPage {
    pub url: String,
    pub starting_role: String,
    /// Why the directory cannot create members at present.
    pub obstacle: Option<String>,
    pub roles: Vec<RoleRef>,
    /// How many members and groups the directory has written.
    pub members: u64,
    pub groups: u64,
}
