//! Reading the instance into the mirror, a page at a time. Where it stands is stored with each page, so it
//! goes on after a crash or a rate limit.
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
    storage::tables::{servicenow_connection, servicenow_record, upsert},
};

const PAGE: u64 = 500;
/// Ids in one query, which keeps its URL under 2,048 characters.
const IDS: u64 = 40;
/// In seconds: between syncs, and how far an incremental one reaches back before the last one began.
const INTERVAL: i64 = 300;
const OVERLAP: i64 = 900;

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SyncState {
    /// Counts the syncs that were begun.
    pub passes: i64,
    pass: Option<SyncRound>,
    pub finished_at: Option<i64>,
    /// When the last sync that read every table began, when the last full one did, and for which bindings.
    covered: Option<(i64, i64, String)>,
    pub trouble: Option<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct SyncRound {
    started_at: i64,
    bindings: String,
    /// `None` for a full sync.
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

    /// The next sync is a full one, from its start.
    pub fn restarted(self) -> Self {
        Self { passes: self.passes + 1, finished_at: self.finished_at, ..Self::default() }
    }

    pub fn progress(&self) -> Option<(String, u64, u64)> {
        let pass = self.pass.as_ref()?;
        let what = if pass.left.is_empty() {
            "Looking for deletions".to_owned()
        } else {
            format!("Reading {}", pass.table)
        };
        Some((what, pass.offset.min(pass.total), pass.total))
    }

    /// The pass under way, or a new one.
    fn resume(&mut self, book: &ShapeBook, now: i64) -> SyncRound {
        let bound_shapes = || book.shapes.iter().filter(|shape| !shape.table.is_empty());
        let bindings = crate::storage::crypto::sha256_hex(format!(
            "{:?}",
            bound_shapes().map(|it| (&it.key, &it.table, bound(it))).collect::<Vec<_>>()
        ));
        self.pass.take().filter(|pass| pass.bindings == bindings).unwrap_or_else(|| {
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

/// What one request, or a few, brought.
enum Piece {
    Types(Types),
    Page {
        rows: Vec<Row>,
        total: Option<u64>,
        next: Option<u64>,
    },
    /// Of records that a full sync did not meet: those asked for, those that showed after all, and those deleted.
    Absent(Vec<servicenow_record::Model>, Vec<Row>, Vec<String>),
    End,
}

/// Goes on until the sync is over, fails, or a commit wants its turn.
pub(super) async fn advance(lease: &Lease) -> Result<()> {
    let mut client = None;
    loop {
        let (tenant, row) = lease.look().await?;
        if runs::next(&tenant).await?.is_some() {
            return Ok(());
        }
        let (book, mut standing) = (shapes::load_book(&tenant).await?, SyncState::of(&row)?);
        let (asked_in, mut pass) = (standing.passes, standing.resume(&book, tenant.now.0));
        let piece = match client.take().map_or_else(|| row.client(&tenant), Ok) {
            Ok(ready) => fetch(client.insert(ready), &tenant, &book, &mut pass, standing.passes).await,
            Err(error) => Err(Fault::Broken(error.into_problem().message)),
        };

        let (tenant, mut row) = lease.begin().await?;
        // Someone has started it afresh meanwhile.
        if SyncState::of(&row)?.passes != asked_in {
            return Ok(());
        }
        standing.trouble = None;
        let goes_on = match piece {
            Ok(Piece::End) => return finish(tenant, row, standing, pass).await,
            Ok(piece) => store(&tenant, &book, &mut pass, standing.passes, piece).await.map(|()| true)?,
            Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => {
                pass.unreadable.push((pass.table.clone(), fault.into_words()?));
                pass.skip();
                true
            }
            Err(fault) => {
                row.sync_due_at = lease.pause_for(&mut row, &fault).unwrap_or(tenant.now.0 + INTERVAL / 5);
                // A page that takes too long is cancelled, and a smaller one may not be.
                pass.limit =
                    if matches!(fault, Fault::Passing(_)) { (pass.limit / 2).max(50) } else { pass.limit };
                standing.trouble = Some(fault.into_words()?);
                false
            }
        };
        row.sync = SyncState { pass: Some(pass), ..standing }.store()?;
        Lease::end(tenant, row, None).await?;
        if !goes_on {
            return Ok(());
        }
    }
}

impl SyncRound {
    /// Goes on to the next table.
    fn skip(&mut self) {
        match self.types {
            None => self.types = Some(Types::default()),
            Some(_) => drop(self.left.drain(..self.left.len().min(1))),
        }
        (self.offset, self.total) = (0, 0);
    }
}

/// Its table, and the columns to read. An empty key is the relationships'.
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
    pass: &mut SyncRound,
    number: i64,
) -> Attempt<Piece> {
    if pass.types.is_none() {
        return Types::fetch(client).await.map(Piece::Types);
    }
    if let Some(key) = pass.left.first() {
        let (table, columns) = source(book, key);
        pass.table = table.to_owned();
        let moment = |since| Timestamp(since).to_rfc3339().replace('T', " ").replace('Z', "");
        let query = pass.since.map(|since| format!("sys_updated_on>={}", moment(since))).unwrap_or_default();
        let batch = client.list(table, &query, &columns, pass.offset, pass.limit).await?;
        return Ok(Piece::Page { rows: batch.rows, total: batch.total, next: batch.next });
    }
    let read = book.shapes.iter().map(|shape| shape.table.as_str()).chain([RELATIONSHIPS]);
    let read = read
        .filter(|table| pass.since.is_none() && pass.unreadable.iter().all(|(refused, _)| refused != table));
    let unmet = tenant.find(servicenow_record::Entity).filter(servicenow_record::Column::Pass.lt(number));
    let mut unmet =
        unmet.filter(servicenow_record::Column::TableName.is_in(read)).limit(IDS).all(&tenant.db).await?;
    let Some(table) = unmet.first().map(|record| record.table_name.clone()) else { return Ok(Piece::End) };
    unmet.retain(|record| record.table_name == table);
    let ids: Vec<&str> = unmet.iter().map(|record| record.sys_id.as_str()).collect();
    pass.table = table;
    // Paging by offset skips rows when others are deleted meanwhile.
    let shown = client
        .list(&pass.table, &format!("sys_idIN{}", ids.join(",")), &["sys_class_name"], 0, IDS)
        .await?
        .rows;
    let deleted = client.deleted_among(&ids).await?;
    Ok(Piece::Absent(unmet, shown, deleted))
}

async fn store(
    tenant: &LockedTenant,
    book: &ShapeBook,
    pass: &mut SyncRound,
    number: i64,
    piece: Piece,
) -> Result<()> {
    match piece {
        Piece::Types(types) => pass.types = Some(types),
        Piece::Page { rows, total, next } => {
            pass.changed += match pass.left.first().and_then(|key| book.shape(key).ok()) {
                // The shapes have changed since the page was asked for; the next turn starts afresh.
                _ if shapes::load_book(tenant).await?.shapes != book.shapes => return Ok(()),
                Some(shape) => mirror::store_items(tenant, book, shape, &rows, number).await?,
                None => {
                    mirror::store_relationships(
                        tenant,
                        &pass.types.clone().unwrap_or_default(),
                        &rows,
                        number,
                    )
                    .await?
                }
            };
            match next {
                Some(next) => (pass.offset, pass.total) = (next, total.unwrap_or(next)),
                None => pass.skip(),
            }
        }
        Piece::Absent(mut records, shown, deleted) => {
            for record in &mut records {
                (record.pass, record.missing) =
                    (number, shown.iter().all(|row| cell(row, "sys_id") != record.sys_id));
            }
            upsert(tenant.writer(), &records).await?;
            records.retain(|record| record.missing && deleted.contains(&record.sys_id));
            pass.changed += mirror::drop_records(tenant, NAME, &records).await?;
        }
        Piece::End => {}
    }
    Ok(())
}

async fn finish(
    tenant: Transaction<Tenant>,
    mut row: servicenow_connection::Model,
    mut standing: SyncState,
    pass: SyncRound,
) -> Result<()> {
    let faults: Vec<String> = pass
        .unreadable
        .iter()
        .map(|(table, reason)| format!("{table} could not be read: {reason}"))
        .collect();
    let last_full = standing
        .covered
        .as_ref()
        .filter(|_| pass.since.is_some())
        .map_or(pass.started_at, |(_, full, _)| *full);
    standing.trouble = (!faults.is_empty()).then(|| faults.join(" "));
    (standing.finished_at, standing.covered) =
        (Some(tenant.now.0), Some((pass.started_at, last_full, pass.bindings)));
    (row.sync, row.sync_due_at) = (standing.store()?, tenant.now.0 + INTERVAL);
    let summary = format!("Read {} from ServiceNow", text::count(pass.changed, "change"));
    Lease::end(tenant, row, (pass.changed > 0).then(|| Event::new(EventKind::Synced, summary))).await
}
