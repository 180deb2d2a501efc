//! Reading the log.

use std::{collections::BTreeSet, io::Write};

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use serde_json::Value;
use wardroom_domain::{
    Problem, Timestamp,
    audit::{AREAS, AuditLog, AuditRow, FieldChange},
    paging::Listing,
    privileges::Privilege,
    text,
};

use super::latest;
use crate::{
    Actor, Result,
    storage::{
        files,
        tables::{self, BATCH, audit_event, count, matching},
    },
};

const EXPORT_LIMIT: u64 = 100_000;
/// An area is common if it has one in this many events.
const COMMON: u64 = 50;
/// How much of an event the page shows; the export has all of it.
const FIELDS_SHOWN: usize = 20;
const CHARACTERS_SHOWN: usize = 600;

/// The search matches the actor's name and the summary. The options are `area`, and the dates `from` and `to`.
pub async fn log(actor: &Actor, listing: &Listing) -> Result<AuditLog> {
    actor.require(Privilege::ViewMonitoring).await?;
    let found = filtered(actor, listing)?.order_by_desc(audit_event::Column::Sequence);
    let row = |row: audit_event::Model| AuditRow {
        sequence: row.sequence,
        at: Timestamp(row.at),
        changes: changes(&row.detail),
        actor: row.actor_name,
        summary: row.summary,
    };
    let (last, head) =
        latest(actor).await?.map(|last| (last.sequence.cast_unsigned(), last.hash)).unwrap_or_default();
    // Events are numbered without gaps, so the last number is the total and no count is needed.
    let is_whole = listing.search.trim().is_empty()
        && ["area", "from", "to"].iter().all(|name| listing.option(name).is_none());
    let (db, order) = (&actor.db, audit_event::Column::Sequence);
    let events = match listing.option("area") {
        _ if is_whole => tables::page_of(db, found, order, listing, last).await?,
        None => tables::page(db, found, order, listing).await?,
        Some(area) => {
            let by_index = found.clone().filter(kinds_around(area));
            let total = count(db, by_index.clone()).await?;
            // Going back through the log soon fills a page with a common area, and sorts nothing.
            tables::page_of(db, if total * COMMON < last { by_index } else { found }, order, listing, total)
                .await?
        }
    };
    Ok(AuditLog { events: events.map(row), head })
}

/// The events that [`log`] finds, as CSV, oldest first, with their hashes.
pub async fn export(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export`], without holding the file in memory.
pub async fn export_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    actor.require(Privilege::ViewMonitoring).await?;
    let found = filtered(actor, listing)?;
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

/// A range of the index that has all kinds of this area. Its ends are letters, which every collation sorts alike.
fn kinds_around(area: &str) -> Expr {
    audit_event::Column::Kind.between(area.to_owned(), format!("{area}zz"))
}

fn filtered(actor: &Actor, listing: &Listing) -> Result<Select<audit_event::Entity>> {
    let mut found =
        actor.find(audit_event::Entity).filter(matching(audit_event::Column::SearchText, &listing.search)?);
    if let Some(area) = listing.option("area") {
        let (area, _) = AREAS
            .iter()
            .find(|(key, _)| *key == area)
            .ok_or_else(|| Problem::invalid("area", format!("There is no area {}.", text::quoted(area))))?;
        found = found.filter(audit_event::Column::Kind.starts_with(format!("{area}.")));
    }
    let day = |name: &str| {
        let start = |date| {
            Timestamp::from_rfc3339(&format!("{date}T00:00:00Z"))
                .ok_or_else(|| Problem::invalid(name, format!("{} is not a date.", text::quoted(date))))
        };
        listing.option(name).map(start).transpose()
    };
    if let Some(from) = day("from")? {
        found = found.filter(audit_event::Column::At.gte(from.0));
    }
    if let Some(to) = day("to")? {
        found = found.filter(audit_event::Column::At.lt(to.plus(Timestamp::DAY).0));
    }
    Ok(found)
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
