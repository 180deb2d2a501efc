//! How far a sync has come, and what the next one has to read.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use wardroom_domain::{Timestamp, shapes::ShapeBook};

use super::{
    RELATIONSHIP_TYPES, RELATIONSHIPS,
    classes::Classes,
    mirror::{Types, bound},
};
use crate::{
    Result,
    storage::{crypto, tables::servicenow_connection},
};

const PAGE: u64 = 500;
/// In seconds: how far an incremental sync reaches back before the last one began.
const OVERLAP: i64 = 900;

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SyncState {
    /// The number of sync rounds begun, which is also the number of the current round.
    pub passes: i64,
    pub pass: Option<SyncRound>,
    pub finished_at: Option<i64>,
    /// When the last finished round began, when the last full round began, and the hash of the bindings used.
    covered: Option<(i64, i64, String)>,
    pub trouble: Option<String>,
    /// The tables that were not read to their end. Each round reads them whole until that succeeds.
    behind: BTreeSet<String>,
    /// By table: how many rows ServiceNow counted but did not send, when it was last read whole.
    pub withheld: BTreeMap<String, u64>,
    pub classes: Classes,
    /// How often in a row the credentials were refused.
    pub refusals: u32,
    /// When roles last followed on the schedule, and the notes from that.
    pub roles_taken: Option<(i64, Vec<String>)>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SyncRound {
    started_at: i64,
    bindings: String,
    /// An incremental round reads the records updated since this time. `None` for a full round.
    since: Option<i64>,
    /// The tables that an incremental round reads whole all the same.
    whole: BTreeSet<String>,
    pub types: Option<Types>,
    /// The shapes still to be read, then an empty key for the relationships.
    pub left: Vec<String>,
    pub table: String,
    pub offset: u64,
    total: u64,
    /// How many of the table's rows have arrived.
    received: u64,
    withheld: BTreeMap<String, u64>,
    pub limit: u64,
    pub changed: u64,
    unreadable: Vec<(String, String)>,
}

impl SyncState {
    /// A state that cannot be read only costs a full sync.
    pub fn of(row: &servicenow_connection::Model) -> Self {
        serde_json::from_str(&row.sync).unwrap_or_default()
    }

    pub fn store(&self) -> Result<String> {
        Ok(serde_json::to_string(self)?)
    }

    /// Resets the state, so that the next round is a full one from the start.
    pub fn restarted(self) -> Self {
        Self {
            passes: self.passes + 1,
            finished_at: self.finished_at,
            withheld: self.withheld,
            ..Self::default()
        }
    }

    pub fn progress(&self) -> Option<(String, u64, u64)> {
        let round = self.pass.as_ref()?;
        let what = if round.left.is_empty() {
            "Looking for deletions".to_owned()
        } else {
            format!("Reading {}", round.table)
        };
        Some((what, round.offset.min(round.total), round.total))
    }

    /// The round under way, or a new one.
    pub fn resume(&mut self, book: &ShapeBook, now: i64) -> SyncRound {
        let bound_shapes = || book.shapes.iter().filter(|shape| !shape.table.is_empty());
        let bindings = crypto::sha256_hex(format!(
            "{:?}",
            bound_shapes().map(|it| (&it.key, &it.table, bound(it))).collect::<Vec<_>>()
        ));
        self.pass.take().filter(|round| round.bindings == bindings).unwrap_or_else(|| {
            self.passes += 1;
            let recent =
                self.covered.as_ref().filter(|(_, full, of)| now - full < Timestamp::DAY && *of == bindings);
            if recent.is_none() {
                self.classes = Classes::default();
            }
            // Where the classes cannot be read, the first table that lists a record gets it. So `cmdb_ci` goes last.
            let mut shapes: Vec<_> = bound_shapes().collect();
            shapes.sort_by_cached_key(|shape| {
                bound_shapes().filter(|other| other.table.starts_with(&shape.table)).count()
            });
            SyncRound {
                started_at: now,
                since: recent.map(|(last, ..)| last - OVERLAP),
                whole: self.behind.clone(),
                left: shapes.into_iter().map(|shape| shape.key.clone()).chain([String::new()]).collect(),
                table: RELATIONSHIP_TYPES.to_owned(),
                limit: PAGE,
                bindings,
                ..SyncRound::default()
            }
        })
    }

    pub fn finish(&mut self, round: SyncRound, now: i64) {
        let faults =
            round.unreadable.iter().map(|(table, reason)| format!("{table} could not be read: {reason}"));
        self.trouble = Some(faults.collect::<Vec<_>>().join(" ")).filter(|words| !words.is_empty());
        let table_of =
            |table: &str| if table == RELATIONSHIP_TYPES { RELATIONSHIPS } else { table }.to_owned();
        self.behind = round.unreadable.iter().map(|(table, _)| table_of(table)).collect();
        let earlier =
            if round.since.is_none() { std::mem::take(&mut self.withheld) } else { self.withheld.clone() };
        for (table, rows) in round.withheld {
            // It may have been a passing fault. Once two reads agree, it is an ACL.
            if rows > 0 && earlier.get(&table) != Some(&rows) {
                self.behind.insert(table.clone());
            }
            self.withheld.insert(table, rows);
        }
        self.withheld.retain(|_, rows| *rows > 0);
        let last_full =
            self.covered.as_ref().filter(|_| round.since.is_some()).map_or(round.started_at, |it| it.1);
        (self.finished_at, self.covered) = (Some(now), Some((round.started_at, last_full, round.bindings)));
    }
}

impl SyncRound {
    /// `None` if the table is read whole.
    pub fn since(&self, table: &str) -> Option<Timestamp> {
        self.since.filter(|_| !self.whole.contains(table)).map(Timestamp)
    }

    /// Whether a record of this table that the round has not met may be gone.
    pub fn has_read_all_of(&self, table: &str) -> bool {
        let is_about_it =
            |refused: &String| refused == table || (refused == RELATIONSHIP_TYPES && table == RELATIONSHIPS);
        self.since(table).is_none() && !self.unreadable.iter().any(|(refused, _)| is_about_it(refused))
    }

    pub fn note_page(&mut self, rows: u64, changed: u64, total: Option<u64>, next: Option<u64>) {
        (self.received, self.changed) = (self.received + rows, self.changed + changed);
        let is_whole = self.since(&self.table).is_none();
        if is_whole && changed > 0 {
            // Items that come late can be the ends of relationships that were passed over.
            self.whole.insert(RELATIONSHIPS.to_owned());
        }
        if let Some(next) = next {
            (self.offset, self.total) = (next, total.unwrap_or(next));
            return;
        }
        if is_whole {
            self.withheld.insert(self.table.clone(), total.unwrap_or(0).saturating_sub(self.received));
        }
        self.next_table();
    }

    /// Leaves the present table for a later round.
    pub fn give_up_table(&mut self, reason: String) {
        self.unreadable.push((self.table.clone(), reason));
        if self.types.is_some() {
            return self.next_table();
        }
        // Without their types, the relationships cannot be told from ones that have changed.
        self.types = Some(Types::default());
        self.left.retain(|key| !key.is_empty());
    }

    fn next_table(&mut self) {
        self.left.drain(..self.left.len().min(1));
        (self.offset, self.total, self.received) = (0, 0, 0);
    }
}
