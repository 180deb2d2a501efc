//! A privilege that someone lacks: which role gives it, and who can give them that.

use serde::{Deserialize, Serialize};

use crate::{person::Person, privileges::PrivilegeInfo, roles::RoleRef, sharing::NodeRef};

/// Why a screen does not offer an action.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MissingRight {
    pub key: String,
    pub label: String,
    /// The name of the smallest role that gives it, if any does.
    pub role: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RightPage {
    pub info: PrivilegeInfo,
    /// Whether the viewer has it, and the reason in words.
    pub is_held: bool,
    pub reason: String,
    /// The names of the roles that give it, the smallest first.
    pub roles: Vec<String>,
    /// Present if the viewer can give it to someone.
    pub form: Option<AppointmentForm>,
    /// Whom the viewer can ask for it.
    pub ask: Vec<Person>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AppointmentForm {
    /// An empty key stands for a new role that gives only this privilege.
    pub roles: Vec<RoleRef>,
    /// The address of the member who is probably meant; may be empty.
    pub who: String,
    /// A board that the member is to be able to open as well.
    pub board: Option<NodeRef>,
    pub is_only_member: bool,
}
