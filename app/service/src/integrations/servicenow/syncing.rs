//! Reading the instance into the mirror, a page at a time. The sync state is stored with each page, so a sync
//! resumes after a crash or a rate limit.
//!
//! ServiceNow answers for a hidden record as for a deleted one. So a record leaves the mirror only if the
//! instance's log of deletions names it; otherwise it is marked as missing, for a person to decide.

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect};
use wardroom_domain::{shapes::ShapeBook, text};

use super::{
    NAME, RELATIONSHIPS,
    classes::Classes,
    client::{Client, Row, cell, updated_since},
    fault::{Attempt, Fault},
    mirror::{self, Types, bound, columns},
    rounds::{SyncRound, SyncState},
    runs,
    worker::Lease,
};
use crate::{
    Result,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction, room},
    },
    landscape::shapes,
    storage::tables::{servicenow_connection, servicenow_record, upsert},
};

/// The most ids in one query, which keeps its URL under 2,048 characters.
const IDS: u64 = 40;
/// In seconds: the time between syncs.
const INTERVAL: i64 = 300;
/// In seconds: how long refused credentials are left alone before they get a second and last try.
const SECOND_TRY: i64 = 3_600;
const NEVER: i64 = i64::MAX;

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
        let (book, mut state) = (shapes::load_book(&tenant).await?, SyncState::of(&row));
        let (number_before, mut round) = (state.passes, state.resume(&book, tenant.now.0));
        let fetched = match client.take().map_or_else(|| row.client(&tenant), Ok) {
            Ok(ready) => {
                fetch(client.insert(ready), &tenant, &book, &mut round, state.passes, &mut state.classes)
                    .await
            }
            Err(error) => Err(Fault::Broken(error.into_problem().message)),
        };
        room::prepare(&tenant).await?;

        let (tenant, mut row) = lease.begin().await?;
        // Someone has restarted the sync meanwhile.
        if SyncState::of(&row).passes != number_before {
            return Ok(());
        }
        let refusals = std::mem::take(&mut state.refusals);
        state.trouble = None;
        let keep_going = match fetched {
            Ok(Fetched::End) => return finish(tenant, row, state, round).await,
            // The round is given up and not paused, so that roles go on following.
            Ok(Fetched::Page { ref rows, .. })
                if !rows.is_empty()
                    && let Err(full) = room::check(&tenant, 0).await =>
            {
                (state.trouble, state.pass) = (Some(full.into_problem().message), None);
                (row.sync, row.sync_due_at) = (state.store()?, tenant.now.0 + INTERVAL);
                return Lease::commit(tenant, row, None).await;
            }
            Ok(fetched) => store(&tenant, &book, &mut round, &state, fetched).await.map(|()| true)?,
            Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => {
                round.give_up_table(fault.into_words()?);
                true
            }
            // ServiceNow locks a user after a few failed logins, however far apart they are.
            Err(Fault::Unauthorized(words)) => {
                let (due_at, plan) = match refusals {
                    0 => (tenant.now.0 + SECOND_TRY, "Wardroom tries once more in an hour"),
                    _ => (NEVER, "Wardroom has stopped trying"),
                };
                (row.sync_due_at, state.refusals) = (due_at, refusals + 1);
                state.trouble = Some(format!(
                    "{words} {plan}, so that the user is not locked. Edit the connection, or press “Sync now”."
                ));
                false
            }
            Err(fault) => {
                row.sync_due_at = lease.pause_for(&mut row, &fault).unwrap_or(tenant.now.0 + INTERVAL / 5);
                // ServiceNow cancels a request that takes too long, so try a smaller page.
                round.limit = if matches!(fault, Fault::Transient(_)) {
                    (round.limit / 2).max(50)
                } else {
                    round.limit
                };
                (state.trouble, state.refusals) = (Some(fault.into_words()?), refusals);
                false
            }
        };
        state.pass = Some(round);
        row.sync = state.store()?;
        Lease::commit(tenant, row, None).await?;
        if !keep_going {
            return Ok(());
        }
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
    classes: &mut Classes,
) -> Attempt<Fetched> {
    if round.types.is_none() {
        return Types::fetch(client).await.map(Fetched::Types);
    }
    if let Some(key) = round.left.first() {
        let (table, columns) = source(book, key);
        round.table = table.to_owned();
        let query = round.since(table).map(updated_since).unwrap_or_default();
        let batch = client.list(table, &query, &columns, round.offset, round.limit).await?;
        classes.learn(client, book, &batch.rows).await?;
        return Ok(Fetched::Page { rows: batch.rows, total: batch.total, next: batch.next });
    }
    let read = book.shapes.iter().map(|shape| shape.table.as_str()).chain([RELATIONSHIPS]);
    let read = read.filter(|table| round.has_read_all_of(table));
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
    state: &SyncState,
    fetched: Fetched,
) -> Result<()> {
    let number = state.passes;
    match fetched {
        Fetched::Types(types) => round.types = Some(types),
        Fetched::Page { rows, total, next } => {
            let changed = match round.left.first().and_then(|key| book.shape(key).ok()) {
                // The shapes have changed since the page was fetched. Drop it; new bindings start a new round.
                _ if shapes::load_book(tenant).await?.shapes != book.shapes => return Ok(()),
                Some(shape) => {
                    mirror::store_items(tenant, book, shape, &state.classes, &rows, number).await?
                }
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
            round.note_page(rows.len() as u64, changed, total, next);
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
    let changed = round.changed;
    state.finish(round, tenant.now.0);
    (row.sync, row.sync_due_at) = (state.store()?, tenant.now.0 + INTERVAL);
    let summary = format!("Read {} from ServiceNow", text::count(changed, "change"));
    Lease::commit(tenant, row, (changed > 0).then(|| Event::new(EventKind::Synced, summary))).await
}
