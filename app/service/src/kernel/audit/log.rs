//! Reading the log.

use std::{collections::BTreeSet, io::Write};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::Value;
use wardroom_domain::{
    Problem, Timestamp,
    audit::{AuditLog, AuditRow, FieldChange},
    paging::{Listing, PAGE_SIZE, Page},
    privileges::Privilege,
};

use super::{finding::Filter, latest};
use crate::{
    Actor, Result,
    storage::{
        files,
        tables::{self, BATCH, audit_event, count},
    },
};

const EXPORT_LIMIT: u64 = 100_000;
/// How many events a search counts, from the first on its page.
const COUNTED_AHEAD: u64 = 1_000;
/// How much of an event the page shows; the export has all of it.
const FIELDS_SHOWN: usize = 20;
const CHARACTERS_SHOWN: usize = 600;

/// The search matches the actor's name and the summary. The options are `area`, and the dates `from` and `to`
/// with their `zone`.
pub async fn log(actor: &Actor, listing: &Listing) -> Result<AuditLog> {
    counting_ahead(actor, listing, u64::MAX).await
}

/// Like [`log`], but a search stops counting some pages after the one that is shown, so that its time does not grow with
/// the log.
pub async fn browse(actor: &Actor, listing: &Listing) -> Result<AuditLog> {
    counting_ahead(actor, listing, COUNTED_AHEAD).await
}

async fn counting_ahead(actor: &Actor, listing: &Listing, ahead: u64) -> Result<AuditLog> {
    actor.require(Privilege::ViewMonitoring).await?;
    let (filter, sequence) = (Filter::new(actor, listing)?, audit_event::Column::Sequence);
    let (last, head) = latest(actor).await?.map(|last| (last.sequence, last.hash)).unwrap_or_default();
    let all = actor.find(audit_event::Entity).order_by_desc(sequence);
    let (events, has_more) = if filter.finds_all() {
        // Events are numbered without gaps, so the last number is the total and no count is needed.
        (tables::page_of(&actor.db, all, sequence, listing, last.cast_unsigned()).await?, false)
    } else {
        let counted = listing.page.saturating_sub(1).saturating_mul(PAGE_SIZE).saturating_add(ahead);
        let counted = counted.min(u32::MAX.into()) as usize;
        let mut found = filter.newest(actor, last, counted + 1).await?;
        let has_more = found.len() > counted;
        found.truncate(counted);
        let Page { rows, position } = Page::cut(found, listing);
        (Page { rows: all.filter(sequence.is_in(rows)).all(&actor.db).await?, position }, has_more)
    };
    let row = |row: audit_event::Model| AuditRow {
        sequence: row.sequence,
        at: Timestamp(row.at),
        changes: changes(&row.detail),
        actor: row.actor_name,
        summary: row.summary,
    };
    Ok(AuditLog { events: events.map(row), has_more, head })
}

/// The events that [`log`] finds, as CSV, oldest first, with their hashes.
pub async fn export(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export`], without holding the file in memory.
pub async fn export_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    actor.require(Privilege::ViewMonitoring).await?;
    let found = Filter::new(actor, listing)?.events;
    if count(&actor.db, found.clone()).await? > EXPORT_LIMIT {
        return Err(Problem::conflict(format!(
            "An export has up to {EXPORT_LIMIT} events. Narrow it by date."
        ))
        .into());
    }
    let line = |row: audit_event::Model| {
        let actor_id = row.actor_id.map(|id| id.to_string()).unwrap_or_default();
        [
            row.sequence.to_string(),
            Timestamp(row.at).to_rfc3339(),
            actor_id,
            row.actor_name,
            row.kind,
            row.summary,
            row.detail,
            row.hash,
        ]
    };
    files::begin_csv(
        out,
        ["sequence", "at", "actor_id", "actor", "kind", "summary", "detail", "hash"],
        true,
    )?;
    let (batches, mut written) = (found.order_by_asc(audit_event::Column::Sequence).limit(BATCH as u64), 0);
    loop {
        let rows = batches.clone().filter(audit_event::Column::Sequence.gt(written)).all(&actor.db).await?;
        let is_last = rows.len() < BATCH;
        written = rows.last().map_or(written, |row| row.sequence);
        files::append_csv(out, rows.into_iter().map(line))?;
        if is_last {
            return Ok(());
        }
    }
}

/// The fields that differ between `before` and `after`. For lists, only the entries that are not in both are shown.
fn changes(detail: &str) -> Vec<FieldChange> {
    let detail: Value = serde_json::from_str(detail).unwrap_or_default();
    let (before, after) = (&detail["before"], &detail["after"]);
    let fields: BTreeSet<&String> =
        [before, after].into_iter().filter_map(Value::as_object).flat_map(|fields| fields.keys()).collect();
    let differing: Vec<&String> =
        fields.into_iter().filter(|field| before[*field] != after[*field]).collect();
    let change = |field: &&String| FieldChange {
        field: field.replace('_', " "),
        before: words(&before[*field], &after[*field]),
        after: words(&after[*field], &before[*field]),
    };
    let mut changes: Vec<FieldChange> = differing.iter().take(FIELDS_SHOWN).map(change).collect();
    if let Some(more) = differing.len().checked_sub(FIELDS_SHOWN).filter(|&more| more > 0) {
        changes.push(FieldChange {
            field: format!("{more} more in the export"),
            before: String::new(),
            after: String::new(),
        });
    }
    changes
}

fn words(value: &Value, other: &Value) -> String {
    let text = match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(entries) => {
            let is_shared = |entry: &&Value| other.as_array().is_some_and(|others| others.contains(entry));
            entries
                .iter()
                .filter(|entry| !is_shared(entry))
                .take(CHARACTERS_SHOWN)
                .map(|entry| words(entry, &Value::Null))
                .collect::<Vec<_>>()
                .join(", ")
        }
        other => other.to_string(),
    };
    match text.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("{}… (the rest is in the export)", &text[..end]),
        None => text,
    }
}
