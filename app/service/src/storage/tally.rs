//! Counting the bytes that a transaction writes. It goes by the statements, so that no use case can forget it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sea_orm::{Statement, Value};

/// A new row in one of these is content, which an organization at its cap cannot add. Left out are the tables that
/// taking away a right, deleting or committing has to write.
const CONTENT: [&str; 10] = [
    "access_requests",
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
/// An update of a node that is larger than this, in bytes, stores a long text, and so is content too.
const LONG_UPDATE: u64 = 2_000;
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
        let (is_insert, table) = match words.next() {
            Some("INSERT") => (true, words.nth(1)),
            Some("UPDATE") => (false, words.next()),
            _ => return,
        };
        let values = || statement.values.iter().flat_map(|values| &values.0);
        let texts = || values().filter(|value| matches!(value, Value::String(_))).map(size).sum::<u64>();
        let is_content = match table.unwrap_or_default() {
            table if is_insert => CONTENT.contains(&table),
            table => table == "nodes" && texts() > LONG_UPDATE,
        };
        let bytes = values().map(size).sum();
        self.written.fetch_add(bytes, Relaxed);
        self.content.fetch_add(if is_content { bytes } else { 0 }, Relaxed);
    }

    /// For rows that the database copies by itself.
    pub fn note_copied(&self, bytes: u64) {
        self.written.fetch_add(bytes, Relaxed);
    }

    /// What `write` stores does not count as content.
    pub async fn excusing<T>(&self, write: impl Future<Output = T>) -> T {
        let before = self.content.load(Relaxed);
        let outcome = write.await;
        self.content.store(before, Relaxed);
        outcome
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
