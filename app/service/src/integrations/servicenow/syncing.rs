//! Reading the instance into the mirror, a page at a time. The sync state is stored with each page, so a sync
//! resumes after a crash or a rate limit.
//!
//! ServiceNow answers for a hidden record as for a deleted one. So a record leaves the mirror only if the
//! instance's log of deletions names it; otherwise it is marked as missing, for a person to decide.

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect};
use serde::{Deserialize, Serialize};
use wardroom_domain::{Timestamp, shapes::ShapeBook, text};

use super::{
    NAME, RELATIONSHIP_TYPES, RELATIONSHIPS,
    client::{Client, Row, cell},
    fault::{Attempt, Fault},
    mirror::{self, Types, bound, columns},
    runs,
    worker::Lease,
};
use crate::{
    Result,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    landscape::shapes,
    storage::{
        crypto,
        tables::{servicenow_connection, servicenow_record, upsert},
    },
};

const PAGE: u64 = 500;
/// The most ids in one query, which keeps its URL under 2,048 characters.
const IDS: u64 = 40;
/// In seconds: the time between syncs, and how far an incremental sync reaches back before the last one began.
const INTERVAL: i64 = 300;
const OVERLAP: i64 = 900;

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SyncState {
    /// The number of sync rounds begun, which is also the number of the current round.
    pub passes: i64,
    pass: Option<SyncRound>,
    pub finished_at: Option<i64>,
    /// When the last finished round began, when the last full round began, and the hash of the bindings used.
    covered: Option<(i64, i64, String)>,
    pub trouble: Option<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct SyncRound {
    started_at: i64,
    bindings: String,
    /// An incremental round reads the records updated since this time. `None` for a full round.
    since: Option<i64>,
    types: Option<Types>,
    /// The shapes still to be read, then an empty key for the relationships.
    left: Vec<String>,
    table: String,
    offset: u64,
    total: u64,
    limit: u64,
    changed: u64,
    unreadable: Vec<(String, String)>,
}

impl SyncState {
    pub fn of(row: &servicenow_connection::Model) -> Result<Self> {
        Ok(serde_json::from_str(&row.sync)?)
    }

    pub fn store(&self) -> Result<String> {
        Ok(serde_json::to_string(self)?)
    }

    /// Resets the state, so that the next round is a full one from the start.
    pub fn restarted(self) -> Self {
        Self { passes: self.passes + 1, finished_at: self.finished_at, ..Self::default() }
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
    fn resume(&mut self, book: &ShapeBook, now: i64) -> SyncRound {
        let bound_shapes = || book.shapes.iter().filter(|shape| !shape.table.is_empty());
        let bindings = crypto::sha256_hex(format!(
            "{:?}",
            bound_shapes().map(|it| (&it.key, &it.table, bound(it))).collect::<Vec<_>>()
        ));
        self.pass.take().filter(|round| round.bindings == bindings).unwrap_or_else(|| {
            self.passes += 1;
            let recent =
                self.covered.as_ref().filter(|(_, full, of)| now - full < Timestamp::DAY && *of == bindings);
            SyncRound {
                started_at: now,
                since: recent.map(|(last, ..)| last - OVERLAP),
                left: bound_shapes().map(|shape| shape.key.clone()).chain([String::new()]).collect(),
                table: RELATIONSHIP_TYPES.to_owned(),
                limit: PAGE,
                bindings,
                ..SyncRound::default()
            }
        })
    }
}

/// The result of one step of a round.
enum Fetched {
    Types(Types),
    Page {
        rows: Vec<Row>,
        total: Option<u64>,
        next: Option<u64>,
    },
    /// A check of records that a full round did not see: the records checked, the rows that ServiceNow returned for
    /// them after all, and the ids in its log of deletions.
    Absent(Vec<servicenow_record::Model>, Vec<Row>, Vec<String>),
    End,
}

/// Syncs until the round ends or fails, or until a commit is waiting.
pub(super) async fn advance(lease: &Lease) -> Result<()> {
    let mut client = None;
    loop {
        let (tenant, row) = lease.read().await?;
        if runs::next(&tenant).await?.is_some() {
            return Ok(());
        }
        let (book, mut state) = (shapes::load_book(&tenant).await?, SyncState::of(&row)?);
        let (number_before, mut round) = (state.passes, state.resume(&book, tenant.now.0));
        let fetched = match client.take().map_or_else(|| row.client(&tenant), Ok) {
            Ok(ready) => fetch(client.insert(ready), &tenant, &book, &mut round, state.passes).await,
            Err(error) => Err(Fault::Broken(error.into_problem().message)),
        };

        let (tenant, mut row) = lease.begin().await?;
        // Someone has restarted the sync meanwhile.
        if SyncState::of(&row)?.passes != number_before {
            return Ok(());
        }
        state.trouble = None;
        let keep_going = match fetched {
            Ok(Fetched::End) => return finish(tenant, row, state, round).await,
            Ok(fetched) => store(&tenant, &book, &mut round, state.passes, fetched).await.map(|()| true)?,
            Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => {
                round.unreadable.push((round.table.clone(), fault.into_words()?));
                round.next_table();
                true
            }
            Err(fault) => {
                row.sync_due_at = lease.pause_for(&mut row, &fault).unwrap_or(tenant.now.0 + INTERVAL / 5);
                // ServiceNow cancels a request that takes too long, so try a smaller page.
                round.limit = if matches!(fault, Fault::Transient(_)) {
                    (round.limit / 2).max(50)
                } else {
                    round.limit
                };
                state.trouble = Some(fault.into_words()?);
                false
            }
        };
        row.sync = SyncState { pass: Some(round), ..state }.store()?;
        Lease::commit(tenant, row, None).await?;
        if !keep_going {
            return Ok(());
        }
    }
}

impl SyncRound {
    /// Goes on to the next table.
    fn next_table(&mut self) {
        match self.types {
            None => self.types = Some(Types::default()),
            Some(_) => drop(self.left.drain(..self.left.len().min(1))),
        }
        (self.offset, self.total) = (0, 0);
    }
}

/// The table and the columns to read for a shape's key. An empty key stands for the relationships.
fn source<'a>(book: &'a ShapeBook, key: &str) -> (&'a str, Vec<&'a str>) {
    match book.shape(key) {
        Ok(shape) => {
            (&shape.table, [columns(&bound(shape)), vec!["sys_class_name", "correlation_id"]].concat())
        }
        Err(_) => (RELATIONSHIPS, vec!["parent", "child", "type"]),
    }
}

async fn fetch(
    client: &Client,
    tenant: &Tenant,
    book: &ShapeBook,
    round: &mut SyncRound,
    number: i64,
) -> Attempt<Fetched> {
    if round.types.is_none() {
        return Types::fetch(client).await.map(Fetched::Types);
    }
    if let Some(key) = round.left.first() {
        let (table, columns) = source(book, key);
        round.table = table.to_owned();
        let moment = |since| Timestamp(since).to_rfc3339().replace('T', " ").replace('Z', "");
        let query = round.since.map(|since| format!("sys_updated_on>={}", moment(since))).unwrap_or_default();
        let batch = client.list(table, &query, &columns, round.offset, round.limit).await?;
        return Ok(Fetched::Page { rows: batch.rows, total: batch.total, next: batch.next });
    }
    let read = book.shapes.iter().map(|shape| shape.table.as_str()).chain([RELATIONSHIPS]);
    let read = read.filter(|table| {
        round.since.is_none() && round.unreadable.iter().all(|(refused, _)| refused != table)
    });
    let unmet = tenant.find(servicenow_record::Entity).filter(servicenow_record::Column::Pass.lt(number));
    let mut unmet =
        unmet.filter(servicenow_record::Column::TableName.is_in(read)).limit(IDS).all(&tenant.db).await?;
    let Some(table) = unmet.first().map(|record| record.table_name.clone()) else { return Ok(Fetched::End) };
    unmet.retain(|record| record.table_name == table);
    let ids: Vec<&str> = unmet.iter().map(|record| record.sys_id.as_str()).collect();
    round.table = table;
    // Ask for these by id, because paging by offset skips rows when others are deleted meanwhile.
    let shown = client
        .list(&round.table, &format!("sys_idIN{}", ids.join(",")), &["sys_class_name"], 0, IDS)
        .await?
        .rows;
    let deleted = client.deleted_among(&ids).await?;
    Ok(Fetched::Absent(unmet, shown, deleted))
}

async fn store(
    tenant: &LockedTenant,
    book: &ShapeBook,
    round: &mut SyncRound,
    number: i64,
    fetched: Fetched,
) -> Result<()> {
    match fetched {
        Fetched::Types(types) => round.types = Some(types),
        Fetched::Page { rows, total, next } => {
            round.changed += match round.left.first().and_then(|key| book.shape(key).ok()) {
                // The shapes have changed since the page was fetched. Drop it; new bindings start a new round.
                _ if shapes::load_book(tenant).await?.shapes != book.shapes => return Ok(()),
                Some(shape) => mirror::store_items(tenant, book, shape, &rows, number).await?,
                None => {
                    mirror::store_relationships(
                        tenant,
                        &round.types.clone().unwrap_or_default(),
                        &rows,
                        number,
                    )
                    .await?
                }
            };
            match next {
                Some(next) => (round.offset, round.total) = (next, total.unwrap_or(next)),
                None => round.next_table(),
            }
        }
        Fetched::Absent(mut records, shown, deleted) => {
            for record in &mut records {
                (record.pass, record.missing) =
                    (number, shown.iter().all(|row| cell(row, "sys_id") != record.sys_id));
            }
            upsert(tenant.writer(), &records).await?;
            records.retain(|record| record.missing && deleted.contains(&record.sys_id));
            round.changed += mirror::drop_records(tenant, NAME, &records).await?;
        }
        Fetched::End => {}
    }
    Ok(())
}

async fn finish(
    tenant: Transaction<Tenant>,
    mut row: servicenow_connection::Model,
    mut state: SyncState,
    round: SyncRound,
) -> Result<()> {
    let faults: Vec<String> = round
        .unreadable
        .iter()
        .map(|(table, reason)| format!("{table} could not be read: {reason}"))
        .collect();
    let last_full = state
        .covered
        .as_ref()
        .filter(|_| round.since.is_some())
        .map_or(round.started_at, |(_, full, _)| *full);
    state.trouble = (!faults.is_empty()).then(|| faults.join(" "));
    (state.finished_at, state.covered) =
        (Some(tenant.now.0), Some((round.started_at, last_full, round.bindings)));
    (row.sync, row.sync_due_at) = (state.store()?, tenant.now.0 + INTERVAL);
    let summary = format!("Read {} from ServiceNow", text::count(round.changed, "change"));
    Lease::commit(tenant, row, (round.changed > 0).then(|| Event::new(EventKind::Synced, summary))).await
}
