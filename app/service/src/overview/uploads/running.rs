//! Applying a large upload in the background, after the response. If it is cut off, a worker takes it up again, and
//! so does applying the file again.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use tokio::task::JoinSet;
use uuid::Uuid;
use wardroom_domain::{
    Timestamp, UploadId,
    uploads::{Report, UploadKind},
};

use super::{applied_before, mark_applied, packing, privilege};
use crate::{
    Actor, Error, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind, SYSTEM},
        importer, rounds,
        tenant::Tenant,
        transaction::{Transaction, bookkeeping},
    },
    landscape::{change_sets, items},
    organization::members,
    storage::{
        blocking, files,
        tables::{count, is_running, upload, upload_run, upsert},
    },
};

/// Seconds without a sign of life after which an upload counts as cut off.
const STALL_SECONDS: i64 = 8;
const HEARTBEAT: Duration = Duration::from_secs(2);
/// A file that has been cut off this often may be the cause of that, and is left to its uploader.
const RESUMPTION_LIMIT: i64 = 3;
/// How long the request waits for the upload, so that a small file is finished before the response.
const WAIT: Duration = Duration::from_secs(2);

/// `None` before the upload is applied, and after it has been.
pub(super) async fn load(tenant: &Tenant, upload: Uuid) -> Result<Option<upload_run::Model>> {
    Ok(tenant
        .find(upload_run::Entity)
        .filter(upload_run::Column::UploadId.eq(upload))
        .one(&tenant.db)
        .await?)
}

/// The number of rows done so far. `None` if it was cut off.
pub(super) fn progress(run: &upload_run::Model, now: Timestamp) -> Option<u64> {
    (now.0 - run.reported_at < STALL_SECONDS).then(|| run.rows_done.cast_unsigned())
}

pub(super) async fn start(actor: &Actor, kind: UploadKind, row: upload::Model) -> Result<()> {
    let tx = Transaction::begin(actor, privilege(kind)).await?;
    let unapplied = tx
        .find(upload::Entity)
        .filter(upload::Column::Id.eq(row.id))
        .filter(upload::Column::Applied.eq(false));
    if count(&tx.db, unapplied).await? == 0 {
        return Err(applied_before().into());
    }
    let earlier = load(&tx, row.id).await?;
    if earlier.as_ref().is_some_and(|run| progress(run, tx.now).is_some()) {
        return Ok(());
    }
    let run = upload_run::Model {
        organization_id: tx.id(),
        upload_id: row.id,
        rows_done: 0,
        reported_at: tx.now.0,
        resumptions: 0,
    };
    upsert(tx.writer(), &[run]).await?;
    if kind == UploadKind::Items {
        change_sets::own_draft(&tx).await?.check_open(&tx)?;
        let summary = format!("Began to upload {}", row.file_name);
        tx.commit(Event::new(EventKind::ChangesUploaded { upload: UploadId(row.id) }, summary)).await?;
    } else {
        tx.commit_without_event().await?;
    }
    let actor = actor.reloaded_with(privilege(kind)).await?;
    let _ = tokio::time::timeout(WAIT, tokio::spawn(run_with_heartbeat(actor, row, earlier.is_some()))).await;
    Ok(())
}

/// Takes up, in the background, the uploads whose instance has stopped.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    use upload_run::Column::{ReportedAt, Resumptions};
    let silent = upload_run::Entity::find()
        .filter(ReportedAt.lte(app.now().0 - STALL_SECONDS))
        .filter(is_running(upload_run::Column::OrganizationId))
        .filter(Resumptions.lt(RESUMPTION_LIMIT));
    rounds::for_each(silent.all(&app.database().read()).await?, async |run| {
        let tx = Transaction::begin_as_non_member(app, run.organization_id, SYSTEM).await?;
        if load(&tx, run.upload_id).await?.as_ref() != Some(&run) {
            return Ok(());
        }
        let claimed = upload_run::Model {
            rows_done: 0,
            reported_at: tx.now.0,
            resumptions: run.resumptions + 1,
            ..run
        };
        upsert(tx.writer(), &[claimed]).await?;
        tx.commit_without_event().await?;
        let tenant = Tenant::by_id(app, run.organization_id).await?;
        if let Some(row) = tenant.find_among(upload::Entity, upload::Column::Id, [run.upload_id]).await?.pop()
        {
            let actor = Actor::of_member(tenant, row.member_id).await?;
            tokio::spawn(run_with_heartbeat(actor, packing::unpacked(row)?, true));
        }
        Ok(())
    })
    .await
}

async fn run_with_heartbeat(actor: Actor, row: upload::Model, was_cut_off: bool) {
    let (tenant, id) =
        (Tenant::without_roles(&actor.app, actor.app.database().read(), actor.organization.clone()), row.id);
    // In a task of its own, since reading a file keeps this one busy. Dropping the set ends it.
    let mut heartbeat = JoinSet::new();
    heartbeat.spawn(async move {
        loop {
            tokio::time::sleep(HEARTBEAT).await;
            let alive = (upload_run::Entity::update_many().filter(upload_run::Column::UploadId.eq(id)))
                .col_expr(upload_run::Column::ReportedAt, Expr::val(tenant.app.now().0));
            let _ = bookkeeping::update(&tenant, alive).await;
        }
    });
    match run(&actor, row, was_cut_off).await {
        // As by a suspension, after which it is taken up again.
        Err(Error::Refused(cause)) => tracing::warn!(%cause, "an upload was stopped"),
        Err(cause) => tracing::error!(%cause, "an upload was cut off"),
        Ok(()) => {}
    }
}

async fn run(actor: &Actor, row: upload::Model, was_cut_off: bool) -> Result<()> {
    let _turn = actor.turn(files::memory_for(&row.content)).await?;
    let reading = importer::stored_form(&row)?.reading;
    let mut report = if serde_json::from_str::<UploadKind>(&row.kind)? == UploadKind::Items {
        items::upload::apply(actor, &items::upload::read(actor, row.content, reading).await?, Some(row.id))
            .await?
    } else {
        let confirmed: Report = blocking::in_place(|| serde_json::from_str(&row.report))?;
        let sheet = members::read_import(actor, row.content, reading).await?;
        members::import_in_steps(actor, &sheet, Some((row.id, &confirmed))).await?
    };
    if was_cut_off {
        report.notes.push("This upload was cut off and taken up again. Rows that had been applied by then count as unchanged.".to_owned());
    }
    let report = packing::pack_report(&blocking::in_place(move || serde_json::to_string(&report))?)?;
    let tx = Transaction::begin_as_non_member(&actor.app, actor.id(), SYSTEM).await?;
    mark_applied(&tx, row.id, Some(report)).await?;
    tx.delete(upload_run::Entity).filter(upload_run::Column::UploadId.eq(row.id)).exec(tx.writer()).await?;
    tx.commit_without_event().await
}
