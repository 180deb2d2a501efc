//! One change to many members, which an index makes in memory without reading their rows.

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use crate::{Result, storage::tables::unwritten_edit};

/// Each sets one thing, so making a list of them again, or only its end, changes nothing.
///
/// Stored as JSON: a released variant must stay readable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Edit {
    Join {
        group: Uuid,
    },
    Leave {
        group: Uuid,
    },
    /// Replaces any existing assignment of the role.
    Assign {
        role: String,
        ends: Option<Timestamp>,
    },
    Unassign {
        role: String,
    },
    /// The values of the columns `intended_role` and `intention`.
    Intend {
        role: Option<String>,
        intention: String,
    },
    /// Names no member. It follows the edit that has emptied the group, so that nothing large cascades from it.
    DeleteGroup {
        group: Uuid,
    },
    /// Likewise, after the role has been unassigned.
    DeleteRole {
        role: String,
    },
}

#[derive(Clone)]
pub(crate) struct BulkEdit {
    pub edit: Edit,
    pub members: Vec<Uuid>,
}

impl BulkEdit {
    /// As rows of up to `size` members each, the first at `place`.
    pub fn rows(
        &self,
        organization_id: Uuid,
        place: usize,
        size: usize,
    ) -> Result<Vec<unwritten_edit::Model>> {
        let edit = serde_json::to_string(&self.edit)?;
        let row = |(place, members): (usize, &[Uuid])| unwritten_edit::Model {
            organization_id,
            place: place as i64,
            edit: edit.clone(),
            members: members.iter().flat_map(|id| id.into_bytes()).collect(),
        };
        let parts = self.members.chunks(size).chain(self.members.is_empty().then_some(&[][..]));
        Ok((place..).step_by(size).zip(parts).map(row).collect())
    }

    /// Reads rows in the order of their places, and joins neighbours that have the same edit.
    pub fn read(rows: &[unwritten_edit::Model]) -> Result<Vec<Self>> {
        let joined = |rows: &[unwritten_edit::Model]| {
            let ids = rows.iter().flat_map(|row| row.members.as_chunks().0).copied();
            Ok(Self {
                edit: serde_json::from_str(&rows[0].edit)?,
                members: ids.map(Uuid::from_bytes).collect(),
            })
        };
        rows.chunk_by(|one, next| one.edit == next.edit).map(joined).collect()
    }
}
