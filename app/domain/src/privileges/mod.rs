//! Privileges: the smallest rights. Members get them only through roles.

mod abilities;
mod built_in;
mod set;

pub use abilities::{AREAS_BY_WEIGHT, abilities, main_abilities};
pub use built_in::{Area, Privilege};
use serde::{Deserialize, Serialize};
pub use set::PrivilegeSet;

/// A privilege in words, whether built in or an organization's own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PrivilegeInfo {
    pub key: String,
    pub label: String,
    pub description: String,
    pub area: Area,
}

impl PrivilegeInfo {
    /// The text that a search matches against.
    pub fn search_text(&self) -> String {
        format!("{} {}", self.label, self.key)
    }

    /// Whether its label or key contains a folded search.
    pub fn matches(&self, search: &str) -> bool {
        crate::text::fold(&self.search_text()).contains(search)
    }
}

impl From<Privilege> for PrivilegeInfo {
    fn from(privilege: Privilege) -> Self {
        Self {
            key: privilege.key().to_owned(),
            label: privilege.label().to_owned(),
            description: privilege.description().to_owned(),
            area: privilege.area(),
        }
    }
}

/// `“Manage members” (view.usermanagement)`; for a custom privilege, its key.
pub fn in_words(key: &str) -> String {
    match Privilege::from_key(key) {
        Some(privilege) => privilege.to_string(),
        None => crate::text::quoted(key),
    }
}
