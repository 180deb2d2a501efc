//! Earlier states of a board.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Scene;
use crate::{Timestamp, choice::choices};

choices!(
    /// Why a version was kept.
    VersionKind "a kind of version" {
    Automatic "automatic" "Kept automatically",
    Submitted "submitted" "Submitted",
    Named "named" "Named",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VersionRow {
    pub id: Uuid,
    pub kind: VersionKind,
    /// Only a named one has a name.
    pub name: String,
    /// Who named it or submitted it; for an automatic one, whose edit came next.
    pub author: String,
    pub at: Timestamp,
}

impl VersionRow {
    pub fn title(&self) -> String {
        match self.kind {
            VersionKind::Automatic => format!("Before an edit by {}", self.author),
            VersionKind::Submitted => format!("Submitted by {}", self.author),
            VersionKind::Named => self.name.clone(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Version {
    pub row: VersionRow,
    pub scene: Scene,
}
