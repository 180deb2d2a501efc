//! Roles: named sets of privileges, which can include one another.

mod book;
mod closure;
pub mod defaults;
mod views;

pub use book::RoleBook;
pub use views::{Cell, Matrix, PrivilegeChoice, RoleChoice, RoleEditor, RoleList, RoleRef, RoleRow};

use crate::privileges::PrivilegeSet;
pub use crate::released::roles::*;

pub const ADMIN: &str = "admin";
/// What every invited person starts with.
pub const EDITOR: &str = "editor";
/// The lesser role that sharing offers first.
pub const VIEWER: &str = "viewer";

/// The most roles, and the most custom privileges,  in one organization.
pub const ROLE_LIMIT: usize = 500;
pub const CUSTOM_PRIVILEGE_LIMIT: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Role {
    /// Permanent; renaming changes only `name`.
    pub key: String,
    pub name: String,
    pub description: String,
    /// Keys of the roles whose privileges this one has too.
    pub includes: Vec<String>,
    /// The role's own privileges, without included or implied ones.
    pub privileges: PrivilegeSet,
}

/// Turns the other accepted spellings of a role's key into the stored one.
pub fn canonical_key(key: &str) -> &str {
    match key {
        "x_inpi_yd.admin" => ADMIN,
        "x_inpi_yd.editor" => EDITOR,
        "x_inpi_yd.viewer" => "viewer",
        "x_inpi_yd.publish" => "publisher",
        "x_inpi_yd.shape_editor" => "shape_editor",
        other => other,
    }
}
