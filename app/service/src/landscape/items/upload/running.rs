//! Applying a file, a chunk at a time. An upload from the browser continues in the background after the response.
//! If it is cut off, applying the file again finishes it.

use std::time::Duration;

use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, UpdateMany,
    sea_query::{Expr, ExprTrait},
};
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp, UploadId,
    privileges::Privilege,
    uploads::{Report, RowResult},
};

use super::{Planner, chunks};
use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{Event, EventKind},
        importer::{self, Sheet},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction, bookkeeping},
    },
    landscape::{change_sets, shapes},
    storage::{
        files::Row,
        tables::{insert_new, item_alias, upload},
    },
};

/// Seconds without progress after which an upload counts as cut off.
const STALL_SECONDS: i64 = 60;
/// How long the request waits for the upload, so that a small file is finished before the response.
const WAIT: Duration = Duration::from_secs(2);

/// The number of rows done so far. `None` unless the upload is being applied.
pub(crate) fn progress(row: &upload::Model, now: Timestamp) -> Option<u64> {
    row.reported_at
        .filter(|reported| !row.applied && now.0 - reported < STALL_SECONDS)
        .map(|_| row.rows_done.cast_unsigned())
}

pub(crate) async fn start(actor: &Actor, row: upload::Model) -> Result<()> {
    let tx = Transaction::begin(actor, Privilege::ImportItems).await?;
    change_sets::own_draft(&tx).await?.check_open(&tx)?;
    let silent =
        upload::Column::ReportedAt.is_null().or(upload::Column::ReportedAt.lte(tx.now.0 - STALL_SECONDS));
    let claim = report_progress(&tx, row.id, 0).filter(silent).filter(upload::Column::Applied.eq(false));
    if claim.exec(tx.writer()).await?.rows_affected == 0 {
        return Ok(());
    }
    tx.commit(Event::new(
        EventKind::ChangesUploaded { upload: UploadId(row.id) },
        format!("Began to upload {}", row.file_name),
    ))
    .await?;

    let tenant = Tenant::load(&actor.app, actor.app.database().read(), actor.organization.clone()).await?;
    let actor = Actor::within(tenant, actor.member.account_id).await?;
    let running = tokio::spawn(async move {
        if let Err(cause) = run(&actor, row).await {
            tracing::error!(%cause, "an upload of items was cut off");
        }
    });
    let _ = tokio::time::timeout(WAIT, running).await;
    Ok(())
}

async fn run(actor: &Actor, row: upload::Model) -> Result<()> {
    let reading = importer::stored_form(&row)?.reading;
    let report = apply(actor, &super::read(actor, row.content, reading).await?, Some(row.id)).await?;
    let done = (upload::Entity::update_many().filter(upload::Column::Id.eq(row.id)))
        .col_expr(upload::Column::Applied, Expr::val(true))
        .col_expr(upload::Column::Content, Expr::val(Vec::<u8>::new()))
        .col_expr(upload::Column::Report, Expr::val(serde_json::to_string(&report)?));
    bookkeeping::update(actor, done).await.map(drop)
}

/// If a chunk is refused, as when the right to import is revoked, its rows and all later ones are reported as
/// refused.
pub(super) async fn apply(actor: &Actor, sheet: &Sheet, upload: Option<Uuid>) -> Result<Report> {
    let mut planner = Planner::new(actor, sheet, &shapes::load_book(actor).await?).await?;
    if let Some(memory) = &sheet.memory {
        let tx = Transaction::begin(actor, Privilege::ImportItems).await?;
        memory.keep(&tx).await?;
        tx.commit_without_event().await?;
    }
    let chunks = chunks::of(sheet);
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
    if let Some(upload) = upload {
        report_progress(&tx, upload, planner.report.rows.len()).exec(tx.writer()).await?;
    }
    if !batch.is_touched() {
        return tx.commit_without_event().await;
    }
    let event = batch.save(&tx, &mut draft).await?;
    tx.commit(event).await
}

fn report_progress(tenant: &LockedTenant, upload: Uuid, rows: usize) -> UpdateMany<upload::Entity> {
    (tenant.update(upload::Entity).filter(upload::Column::Id.eq(upload)))
        .col_expr(upload::Column::RowsDone, Expr::val(rows as i64))
        .col_expr(upload::Column::ReportedAt, Expr::val(tenant.now.0))
}
