//! Reading a column of JSON text that may be damaged, by an edit of the database or an import of an earlier release.

use serde::de::DeserializeOwned;
use uuid::Uuid;

/// `None` if it cannot be read, so that one bad row takes no list down. The log names the row.
pub(crate) fn readable<T: DeserializeOwned>(column: &str, row: Uuid, text: &str) -> Option<T> {
    let read = serde_json::from_str(text);
    read.inspect_err(|cause| tracing::warn!(column, %row, %cause, "a stored value cannot be read")).ok()
}
