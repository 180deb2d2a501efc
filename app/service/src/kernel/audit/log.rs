//! Reading the log.

use std::io::Write;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::Value;
use wardroom_domain::{
    Problem, Timestamp,
    audit::{AuditLog, AuditRow, ConcernKind},
    paging::{Listing, PAGE_SIZE, Page},
    privileges::Privilege,
};

use super::{concerns, details, finding::Filter, latest};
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
/// How many of those whom an event concerns the page shows.
const CONCERNS_SHOWN: usize = 8;

/// The search matches the actor's name, the summary and the names of what the event concerns. The options are `area`,
/// `role` (a key), `about` (the id of a member, a group or a node), and the dates `from` and `to` with their `zone`.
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
    let (index, filtered_by) = (actor.index().await?, listing.option("about"));
    let present = filtered_by.and_then(|id| concerns::with_id(&index, id.parse().ok()?));
    // A node is named only as the log names it.
    let mut only_about = present.filter(|it| it.kind == ConcernKind::Member).map(|it| it.name);
    let row = |row: audit_event::Model| {
        let detail: Value = serde_json::from_str(&row.detail).unwrap_or_default();
        let mut about = concerns::stored(&detail);
        let filtered = about.iter().find(|concern| Some(&*concern.id) == filtered_by);
        only_about = only_about.take().or_else(|| Some(filtered?.name.clone()));
        let others = about.drain(CONCERNS_SHOWN.min(about.len())..).count() as u64;
        AuditRow {
            sequence: row.sequence,
            at: Timestamp(row.at),
            changes: details::changes(&detail),
            about: (about, others),
            actor: row.actor_name,
            summary: row.summary,
        }
    };
    let events = events.map(row);
    let roles = actor.book().roles().into_iter().map(|role| (role.key.clone(), role.name.clone())).collect();
    let only_about =
        filtered_by.map(|_| only_about.unwrap_or_else(|| "one member, group or place".to_owned()));
    Ok(AuditLog { events, has_more, head, roles, only_about })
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
