//! Uploads in the browser. The file gets a dry run, and is kept with its report for a day; confirming applies it
//! only if it would still do exactly what the report says. Items are the exception: they only go into a draft,
//! which is reviewed again, and the report is replaced by one of what was done.

mod packing;
mod running;

pub(crate) use running::resume;
use sea_orm::{
    ColumnTrait, EntityTrait, Iterable, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::{Expr, ExprTrait},
};
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp, UploadId,
    items::{Matching, MatchingForm},
    paging::{Listing, Page},
    privileges::Privilege,
    text,
    uploads::{Reading, ReadingForm, Report, UploadKind, UploadPage},
};

use super::data_model;
use crate::{
    Actor, Error, Result, Wardroom,
    kernel::{
        audit::Event,
        importer::{Prepared, stored_form},
        transaction::{LockedTenant, Transaction, bookkeeping},
    },
    landscape::items,
    organization::members,
    storage::{
        blocking, crypto, files,
        names::Search,
        tables::{self, count, insert, new_id, organization, upload, upload_run},
    },
};

pub fn privilege(kind: UploadKind) -> Privilege {
    match kind {
        UploadKind::Members => Privilege::ViewUserManagement,
        UploadKind::DataModel => Privilege::ViewAdminUpload,
        UploadKind::Items => Privilege::ImportItems,
    }
}

/// Does a dry run of the file. It only stores the upload, which replaces the member's previous one of this kind.
pub async fn try_out(actor: &Actor, kind: UploadKind, file_name: &str, content: Vec<u8>) -> Result<UploadId> {
    actor.require(privilege(kind)).await?;
    actor.check_not_impersonating()?;
    files::check_size(&content)?;
    let (report, matching) = preview(actor, kind, content.clone(), Reading::default()).await?;
    let row = upload::Model {
        organization_id: actor.id(),
        id: new_id(),
        member_id: actor.member.id,
        kind: serde_json::to_string(&kind)?,
        file_name: text::name("file", file_name).unwrap_or_else(|_| "the file".to_owned()),
        content: packing::pack(&content)?,
        report: packing::pack_report(&report)?,
        applied: false,
        matching,
        created_at: actor.now.0,
    };
    let tx = Transaction::begin(actor, privilege(kind)).await?;
    let earlier = upload::Column::MemberId.eq(actor.member.id).and(upload::Column::Kind.eq(&row.kind));
    let earlier_id = tx.find(upload::Entity).filter(earlier.clone()).select_only().column(upload::Column::Id);
    if let Some(id) = earlier_id.into_tuple().one(&tx.db).await?
        && running::load(&tx, id).await?.is_some_and(|run| running::progress(&run, tx.now).is_some())
    {
        let problem = Problem::conflict("Your last file is still being applied.");
        return Err(problem
            .with_remedy("See its progress", wardroom_domain::paths::upload(actor.slug(), UploadId(id)))
            .into());
    }
    tx.delete(upload::Entity).filter(earlier).exec(tx.writer()).await?;
    insert(tx.writer(), std::slice::from_ref(&row)).await?;
    tx.commit_without_event().await?;
    Ok(UploadId(row.id))
}

/// Reads a file of items again, with other columns.
pub async fn match_columns(actor: &Actor, id: UploadId, matching: Matching) -> Result<()> {
    let (row, kind) = own_upload(actor, id).await?;
    let Matching { columns, shape, decimal, order } = matching;
    let reading = Reading { columns, shape, decimal, order, ..unapplied_form(&row, kind)?.reading };
    preview_again(actor, row, kind, reading).await
}

/// Makes a new preview if the form's options differ from those of the present one, or if `always` is set. Returns
/// whether they differ.
pub async fn read_again(actor: &Actor, id: UploadId, said: Reading, always: bool) -> Result<bool> {
    let (row, kind) = own_upload(actor, id).await?;
    let before = unapplied_form(&row, kind)?.reading;
    let reading = before.amended(said);
    let differs = reading != before;
    if differs && running::load(actor, row.id).await?.is_some() {
        return Err(too_late().into());
    }
    if differs || always {
        preview_again(actor, row, kind, reading).await?;
    }
    Ok(differs)
}

fn too_late() -> Problem {
    Problem::conflict("This file’s columns can no longer be matched.")
}

fn unapplied_form(row: &upload::Model, kind: UploadKind) -> Result<ReadingForm> {
    match kind {
        _ if row.applied => Err(applied_before().into()),
        UploadKind::DataModel => Err(too_late().into()),
        _ => stored_form(row),
    }
}

fn applied_before() -> Problem {
    Problem::conflict("This file has been applied already.")
}

async fn preview_again(actor: &Actor, row: upload::Model, kind: UploadKind, reading: Reading) -> Result<()> {
    let (report, form) = preview(actor, kind, row.content, reading).await?;
    let begun = actor.find(upload_run::Entity).select_only().column(upload_run::Column::UploadId);
    let waiting =
        upload::Column::Id.not_in_subquery(begun.into_query()).and(upload::Column::Applied.eq(false));
    let previewed = (upload::Entity::update_many().filter(upload::Column::Id.eq(row.id)).filter(waiting))
        .col_expr(upload::Column::Report, Expr::val(packing::pack_report(&report)?))
        .col_expr(upload::Column::Matching, Expr::val(form));
    if bookkeeping::update(actor, previewed).await? == 1 { Ok(()) } else { Err(too_late().into()) }
}

/// The report and the form, as JSON to store. A file that cannot be applied as it is read still gets its form.
async fn preview(
    actor: &Actor,
    kind: UploadKind,
    content: Vec<u8>,
    reading: Reading,
) -> Result<(String, String)> {
    let _turn = actor.turn(files::memory_for(&content)).await?;
    let (report, form) = match kind {
        UploadKind::DataModel => {
            return Ok((
                serde_json::to_string(&data_model::prepare(actor, &content).await?.report)?,
                String::new(),
            ));
        }
        UploadKind::Items => items::upload::preview(actor, content, reading).await?,
        UploadKind::Members => {
            let sheet = members::read_import(actor, content, reading).await?;
            let mut values = sheet.value_map();
            let (report, is_outdated, obstacle) = match members::preview_import(actor, &sheet, &mut values)
                .await
            {
                Ok((report, is_outdated)) => (report, is_outdated, None),
                Err(Error::Refused(problem)) => {
                    (Report { notes: sheet.grid.notes.clone(), ..Report::default() }, false, Some(problem))
                }
                Err(failure) => return Err(failure),
            };
            (
                report,
                ReadingForm {
                    obstacle,
                    is_outdated,
                    is_limited: actor.organization.limit_invitations,
                    ..sheet.form(&values)
                },
            )
        }
    };
    blocking::in_place(move || Ok((serde_json::to_string(&report)?, serde_json::to_string(&form)?)))
}

fn digest(report: &str, row: &upload::Model) -> String {
    crypto::sha256_hex(format!("{report}{}", row.matching))
}

/// The option `result` filters the rows.
pub async fn page(actor: &Actor, id: UploadId, listing: &Listing) -> Result<UploadPage> {
    // Read before the upload, so that one which finishes in between does not look as if it had not begun.
    let run = running::load(actor, id.0).await?;
    let (row, kind) = own_report(actor, id).await?;
    let mut report: Report = blocking::in_place(|| serde_json::from_str(&row.report))?;
    let (totals, digest) =
        (report.totals(), (!row.applied && report.changes_anything()).then(|| digest(&row.report, &row)));
    let (search, result) = (Search::new(&listing.search)?, listing.option("result"));
    report
        .rows
        .retain(|row| result.is_none_or(|result| row.result.key() == result) && search.finds(&row.subject));
    let run = run.filter(|_| !row.applied);
    let progress = run.as_ref().and_then(|run| running::progress(run, actor.now));
    let is_open = kind != UploadKind::DataModel && !row.applied && run.is_none() && !row.matching.is_empty();
    let reading = is_open.then(|| stored_form(&row)).transpose()?;
    Ok(UploadPage {
        kind,
        matching: reading.clone().filter(|_| kind == UploadKind::Items).map(MatchingForm::from),
        reading,
        seats: report.seats,
        remedy: report.remedy,
        progress,
        cut_off: progress.is_none() && run.is_some(),
        file_name: row.file_name,
        applied: row.applied,
        digest,
        notes: report.notes,
        totals,
        effects: report.effects,
        rows: Page::cut(report.rows, listing),
    })
}

/// `shown` is the digest of the report that the person saw. Returns whether the upload was applied. If not, the
/// organization has changed since, and the upload has a new report to look at.
pub async fn apply(actor: &Actor, id: UploadId, shown: &str) -> Result<bool> {
    let (row, kind) = own_upload(actor, id).await?;

    if row.applied {
        return Err(applied_before().into());
    }
    if kind == UploadKind::Items || running::load(actor, row.id).await?.is_some() {
        let as_shown = digest(&row.report, &row) == shown;
        if as_shown {
            running::start(actor, kind, row).await?;
        }
        return Ok(as_shown);
    }
    let turn = actor.turn(files::memory_for(&row.content)).await?;
    let (report, whole) = prepare(actor, kind, &row).await?;
    let report = blocking::in_place(move || serde_json::to_string(&report))?;
    let this = upload::Column::Id.eq(id.0).and(upload::Column::Applied.eq(false));
    if digest(&report, &row) != shown {
        drop(whole);
        let previewed = upload::Entity::update_many()
            .filter(this)
            .col_expr(upload::Column::Report, Expr::val(packing::pack_report(&report)?));
        return if bookkeeping::update(actor, previewed).await? == 1 {
            Ok(false)
        } else {
            Err(applied_before().into())
        };
    }
    let Some((tx, event)) = whole else {
        drop(turn);
        return running::start(actor, kind, row).await.map(|()| true);
    };
    mark_applied(&tx, id.0, None).await?;
    tx.commit(event).await.map(|()| true)
}

pub async fn is_running(actor: &Actor, id: UploadId) -> Result<bool> {
    let row = actor
        .find(upload::Entity)
        .filter(upload::Column::MemberId.eq(actor.member.id))
        .filter(upload::Column::Id.eq(id.0));
    let run = running::load(actor, id.0).await?;
    Ok(run.is_some_and(|run| running::progress(&run, actor.now).is_some())
        && count(&actor.db, row).await? == 1)
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    // One that a suspension has cut off gets a day to be taken up again.
    let (limit, owner) = (app.now().plus(-Timestamp::DAY).0, upload::Column::OrganizationId);
    let reopened = (organization::Entity::find().select_only().column(organization::Column::Id))
        .filter(organization::Column::ReopenedAt.gte(limit));
    let old = (upload::Entity::delete_many().filter(upload::Column::CreatedAt.lt(limit)))
        .filter(tables::is_running(owner))
        .filter(owner.not_in_subquery(sea_orm::QueryTrait::into_query(reopened)));
    old.exec(&app.database().write()).await?;
    Ok(())
}

/// What the file would do now, and the transaction that has done it, unless it is too large for one.
async fn prepare(
    actor: &Actor,
    kind: UploadKind,
    row: &upload::Model,
) -> Result<(Report, Option<(Transaction, Event)>)> {
    let Prepared { tx, event, report } = if kind == UploadKind::DataModel {
        data_model::prepare(actor, &row.content).await?
    } else {
        let sheet = members::read_import(actor, row.content.clone(), stored_form(row)?.reading).await?;
        if !members::is_one_step(&sheet) {
            return Ok((members::preview_import(actor, &sheet, &mut sheet.value_map()).await?.0, None));
        }
        members::prepare_import(actor, &sheet).await?
    };
    Ok((report, Some((tx, event))))
}

/// Drops the file, and replaces the report if there is a newer one.
async fn mark_applied(tx: &LockedTenant, id: Uuid, packed_report: Option<String>) -> Result<()> {
    let this = upload::Column::Id.eq(id).and(upload::Column::Applied.eq(false));
    let applied = (tx.update(upload::Entity).filter(this))
        .col_expr(upload::Column::Applied, Expr::val(true))
        .col_expr(upload::Column::Content, Expr::val(Vec::<u8>::new()))
        .apply_if(packed_report, |update, report| update.col_expr(upload::Column::Report, Expr::val(report)));
    match applied.exec(tx.writer()).await?.rows_affected {
        0 => Err(applied_before().into()),
        _ => Ok(()),
    }
}

async fn own_upload(actor: &Actor, id: UploadId) -> Result<(upload::Model, UploadKind)> {
    load_own(actor, id, actor.find(upload::Entity)).await
}

/// [`own_upload`] without the file, for a page that is asked for again and again.
async fn own_report(actor: &Actor, id: UploadId) -> Result<(upload::Model, UploadKind)> {
    let others = upload::Column::iter().filter(|column| !matches!(column, upload::Column::Content));
    let rows = actor.find(upload::Entity).select_only().columns(others);
    load_own(actor, id, rows.expr_as(Expr::val(Vec::<u8>::new()), "content")).await
}

/// Only its uploader can see an upload, and only while they have the privilege for its kind.
async fn load_own(
    actor: &Actor,
    id: UploadId,
    rows: Select<upload::Entity>,
) -> Result<(upload::Model, UploadKind)> {
    actor.check_not_impersonating()?;
    let theirs = rows.filter(upload::Column::MemberId.eq(actor.member.id));
    let row =
        theirs.filter(upload::Column::Id.eq(id.0)).one(&actor.db).await?.ok_or_else(Problem::not_found)?;
    let kind = serde_json::from_str(&row.kind)?;
    actor.require(privilege(kind)).await?;
    Ok((packing::unpacked(row)?, kind))
}
