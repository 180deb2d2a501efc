//! Applying a file, a chunk at a time.

use uuid::Uuid;
use wardroom_domain::{
    Problem,
    privileges::Privilege,
    uploads::{Report, RowResult},
};

use super::{Planner, chunks};
use crate::{
    Actor, Error, Result,
    kernel::{
        importer::{self, Sheet},
        transaction::{Transaction, steps::Pace},
    },
    landscape::{change_sets, shapes},
    storage::{
        files::Row,
        tables::{insert_new, item_alias},
    },
};

/// If a chunk is refused, as when the right to import is revoked, its rows and all later ones are reported as
/// refused.
pub(crate) async fn apply(actor: &Actor, sheet: &Sheet, upload: Option<Uuid>) -> Result<Report> {
    let mut planner = Planner::new(actor, sheet, &shapes::load_book(actor).await?).await?;
    if let Some(memory) = &sheet.memory {
        let tx = Transaction::begin(actor, Privilege::ImportItems).await?;
        memory.keep(&tx).await?;
        tx.commit_without_event().await?;
    }
    let chunks = chunks::of(sheet);
    let mut pace = Pace::filling(&actor.app, &["proposals", "item_aliases"]);
    for (index, rows) in chunks.iter().enumerate() {
        let done = planner.report.rows.len();
        match apply_chunk(actor, &mut planner, rows, upload).await {
            Err(Error::Refused(Problem { message, .. })) => {
                planner.report.rows.truncate(done);
                for row in chunks[index..].iter().flatten() {
                    planner.note(row, RowResult::Refused, message.clone());
                }
                break;
            }
            other => other?,
        }
        pace.rest().await;
    }
    Ok(planner.into_report())
}

async fn apply_chunk(
    actor: &Actor,
    planner: &mut Planner<'_>,
    rows: &[&Row],
    upload: Option<Uuid>,
) -> Result<()> {
    let tx = Transaction::begin(actor, Privilege::ImportItems).await?;
    let (book, mut draft) = (shapes::load_book(&tx).await?, change_sets::own_draft(&tx).await?);
    let (batch, aliases) = planner.plan(&tx, &book, &draft, rows).await?;
    let key = [item_alias::Column::OrganizationId, item_alias::Column::Alias, item_alias::Column::ItemId];
    insert_new(tx.writer(), &aliases, &key).await?;
    importer::report_progress(&tx, upload, planner.report.rows.len()).await?;
    if !batch.is_touched() {
        return tx.commit_without_event().await;
    }
    let event = batch.save(&tx, &mut draft).await?;
    tx.commit(event).await
}
