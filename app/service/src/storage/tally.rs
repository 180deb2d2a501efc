//! Counting the bytes that a transaction writes. It goes by the statements, so that no use case can forget it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sea_orm::{Statement, Value};

/// What is inserted or upserted into one of these is content, which an organization at its cap cannot add. Left out are the tables that
/// taking away a right, deleting or committing has to write.
const CONTENT: [&str; 9] = [
    "board_elements",
    "column_sets",
    "groups",
    "members",
    "nodes",
    "proposals",
    "shape_books",
    "submission_comments",
    "uploads",
];
pub(super) const ID_BYTES: u64 = 16;
pub(super) const NUMBER_BYTES: u64 = 8;

#[derive(Default)]
pub(crate) struct Tally {
    written: AtomicU64,
    content: AtomicU64,
}

impl Tally {
    pub(super) fn note(&self, statement: &Statement) {
        let mut words = statement.sql.split([' ', '"']).filter(|word| !word.is_empty());
        let is_content = match words.next() {
            Some("INSERT") => words.nth(1).is_some_and(|table| CONTENT.contains(&table)),
            Some("UPDATE") => false,
            _ => return,
        };
        let bytes = statement.values.iter().flat_map(|values| &values.0).map(size).sum();
        self.written.fetch_add(bytes, Relaxed);
        self.content.fetch_add(if is_content { bytes } else { 0 }, Relaxed);
    }

    /// For rows that the database copies by itself.
    pub fn note_copied(&self, bytes: u64) {
        self.written.fetch_add(bytes, Relaxed);
    }

    /// If `is_excused`, what `write` stores does not count as content.
    pub async fn excusing<T>(&self, is_excused: bool, write: impl Future<Output = T>) -> T {
        let before = self.content.load(Relaxed);
        let outcome = write.await;
        if is_excused {
            self.content.store(before, Relaxed);
        }
        outcome
    }

    /// Nothing that has been written so far counts as content.
    pub fn excuse(&self) {
        self.content.store(0, Relaxed);
    }

    /// The bytes written since the last call, and whether any were content.
    pub fn take(&self) -> (u64, bool) {
        (self.written.swap(0, Relaxed), self.content.swap(0, Relaxed) > 0)
    }
}

fn size(value: &Value) -> u64 {
    match value {
        Value::String(text) => text.as_ref().map_or(0, |text| text.len() as u64),
        Value::Bytes(bytes) => bytes.as_ref().map_or(0, |bytes| bytes.len() as u64),
        Value::Uuid(_) => ID_BYTES,
        _ => NUMBER_BYTES,
    }
}
