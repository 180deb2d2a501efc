//! Applying a file, a chunk at a time. An upload from the browser continues in the background after the response.
//! If it is cut off, a worker takes it up again, and so does applying the file again.

use std::time::Duration;

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, UpdateMany,
    sea_query::{Expr, ExprTrait},
};
use tokio::task::JoinSet;
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp, UploadId,
    privileges::Privilege,
    uploads::{Report, RowResult},
};

use super::{Planner, chunks};
use crate::{
    Actor, Error, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind, SYSTEM},
        importer::{self, Sheet},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction, bookkeeping},
    },
    landscape::{change_sets, shapes},
    storage::{
        blocking,
        files::{self, Row},
        tables::{insert_new, item_alias, upload},
    },
};

/// Seconds without a sign of life after which an upload counts as cut off.
const STALL_SECONDS: i64 = 8;
const HEARTBEAT: Duration = Duration::from_secs(2);
/// A file that has been cut off this often may be the cause of that, and is left to its uploader.
const RESUMPTION_LIMIT: i64 = 3;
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

    let actor = Actor::of_member(
        Tenant::at_revision(&actor.app, actor.id(), actor.organization.revision).await?,
        actor.member.id,
    )
    .await?;
    let _ = tokio::time::timeout(WAIT, tokio::spawn(run_with_heartbeat(actor, row))).await;
    Ok(())
}

/// Takes up, in the background, the uploads whose instance has stopped.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    let silent = || {
        (Condition::all().add(Expr::cust("reported_at IS NOT NULL AND NOT applied")))
            .add(upload::Column::ReportedAt.lte(app.now().0 - STALL_SECONDS))
            .add(upload::Column::Resumptions.lt(RESUMPTION_LIMIT))
    };
    let found =
        upload::Entity::find().select_only().columns([upload::Column::OrganizationId, upload::Column::Id]);
    for (organization, id) in
        found.filter(silent()).into_tuple::<(Uuid, Uuid)>().all(&app.database().read()).await?
    {
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let claim = report_progress(&tx, id, 0)
            .filter(silent())
            .col_expr(upload::Column::Resumptions, Expr::cust("resumptions + 1"));
        let (is_claimed, revision) =
            (claim.exec(tx.writer()).await?.rows_affected == 1, tx.organization.revision);
        tx.commit_without_event().await?;
        let tenant = Tenant::at_revision(app, organization, revision).await?;
        if is_claimed
            && let Some(row) = tenant.find_among(upload::Entity, upload::Column::Id, [id]).await?.pop()
        {
            tokio::spawn(run_with_heartbeat(Actor::of_member(tenant, row.member_id).await?, row));
        }
    }
    Ok(())
}

async fn run_with_heartbeat(actor: Actor, row: upload::Model) {
    let (tenant, id) =
        (Tenant::without_roles(&actor.app, actor.app.database().read(), actor.organization.clone()), row.id);
    // In a task of its own, since reading a file keeps this one busy. Dropping the set ends it.
    let mut heartbeat = JoinSet::new();
    heartbeat.spawn(async move {
        loop {
            tokio::time::sleep(HEARTBEAT).await;
            let alive = (upload::Entity::update_many().filter(upload::Column::Id.eq(id)))
                .col_expr(upload::Column::ReportedAt, Expr::val(tenant.app.now().0));
            let _ = bookkeeping::update(&tenant, alive).await;
        }
    });
    if let Err(cause) = run(&actor, row).await {
        tracing::error!(%cause, "an upload of items was cut off");
    }
}

async fn run(actor: &Actor, row: upload::Model) -> Result<()> {
    let _turn = actor.turn(files::memory_for(&row.content)).await?;
    let reading = importer::stored_form(&row)?.reading;
    let mut report = apply(actor, &super::read(actor, row.content, reading).await?, Some(row.id)).await?;
    if row.reported_at.is_some() {
        report.notes.push("This upload was cut off and taken up again. Rows that had been applied by then count as unchanged.".to_owned());
    }
    let report = blocking::in_place(move || serde_json::to_string(&report))?;
    let done = (upload::Entity::update_many().filter(upload::Column::Id.eq(row.id)))
        .col_expr(upload::Column::Applied, Expr::val(true))
        .col_expr(upload::Column::Content, Expr::val(Vec::<u8>::new()))
        .col_expr(upload::Column::Report, Expr::val(report));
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
        Transaction::pause().await;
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
