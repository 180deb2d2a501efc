//! Uploads in the browser. The file gets a dry run, and is kept with its report for a day; confirming applies it
//! only if it would still do exactly what the report says. Items are the exception: they only go into a draft,
//! which is reviewed again, and the report is replaced by one of what was done.

use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};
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
        importer::{Prepared, stored_form},
        transaction::{Transaction, bookkeeping},
    },
    landscape::items,
    organization::members,
    storage::{
        blocking, crypto, files,
        names::Search,
        tables::{insert, new_id, upload},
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
        content,
        report,
        applied: false,
        matching,
        rows_done: 0,
        reported_at: None,
        resumptions: 0,
        created_at: actor.now.0,
    };
    let tx = Transaction::begin(actor, privilege(kind)).await?;
    let earlier = upload::Column::MemberId.eq(actor.member.id).and(upload::Column::Kind.eq(&row.kind));
    if let Some(earlier) = actor.find(upload::Entity).filter(earlier.clone()).one(&tx.db).await?
        && items::upload::progress(&earlier, actor.now).is_some()
    {
        let problem = Problem::conflict("Your last file is still being applied.");
        return Err(problem
            .with_remedy(
                "See its progress",
                wardroom_domain::paths::upload(actor.slug(), UploadId(earlier.id)),
            )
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
    if differs && row.reported_at.is_some() {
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
    let waiting = upload::Column::ReportedAt.is_null().and(upload::Column::Applied.eq(false));
    let previewed = (upload::Entity::update_many().filter(upload::Column::Id.eq(row.id)).filter(waiting))
        .col_expr(upload::Column::Report, Expr::val(report))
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
            let (report, is_outdated, obstacle) = match members::prepare_import(actor, &sheet, &mut values)
                .await
            {
                Ok((prepared, is_outdated)) => (prepared.report, is_outdated, None),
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
    let (row, kind) = own_upload(actor, id).await?;
    let mut report: Report = blocking::in_place(|| serde_json::from_str(&row.report))?;
    let (totals, digest) =
        (report.totals(), (!row.applied && report.changes_anything()).then(|| digest(&row.report, &row)));
    let (search, result) = (Search::new(&listing.search)?, listing.option("result"));
    report
        .rows
        .retain(|row| result.is_none_or(|result| row.result.key() == result) && search.finds(&row.subject));
    let progress = items::upload::progress(&row, actor.now);
    let is_open = kind != UploadKind::DataModel
        && !row.applied
        && row.reported_at.is_none()
        && !row.matching.is_empty();
    let reading = is_open.then(|| stored_form(&row)).transpose()?;
    Ok(UploadPage {
        kind,
        matching: reading.clone().filter(|_| kind == UploadKind::Items).map(MatchingForm::from),
        reading,
        seats: report.seats,
        remedy: report.remedy,
        progress,
        cut_off: !row.applied && progress.is_none() && row.reported_at.is_some(),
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
    if kind == UploadKind::Items {
        let as_shown = digest(&row.report, &row) == shown;
        if as_shown {
            items::upload::start(actor, row).await?;
        }
        return Ok(as_shown);
    }
    let _turn = actor.turn(files::memory_for(&row.content)).await?;
    let Prepared { tx, event, report } = prepare(actor, kind, &row).await?;
    let report = serde_json::to_string(&report)?;
    let this = upload::Column::Id.eq(id.0).and(upload::Column::Applied.eq(false));
    let (as_shown, rows) = if digest(&report, &row) == shown {
        let applied = tx
            .update(upload::Entity)
            .filter(this)
            .col_expr(upload::Column::Applied, Expr::val(true))
            .col_expr(upload::Column::Content, Expr::val(Vec::<u8>::new()));
        let rows = applied.exec(tx.writer()).await?.rows_affected;
        if rows == 1 {
            tx.commit(event).await?;
        }
        (true, rows)
    } else {
        drop(tx);
        let previewed =
            upload::Entity::update_many().filter(this).col_expr(upload::Column::Report, Expr::val(report));
        (false, bookkeeping::update(actor, previewed).await?)
    };
    if rows == 1 { Ok(as_shown) } else { Err(applied_before().into()) }
}

pub async fn is_running(actor: &Actor, id: UploadId) -> Result<bool> {
    let row = actor
        .find(upload::Entity)
        .filter(upload::Column::MemberId.eq(actor.member.id))
        .filter(upload::Column::Id.eq(id.0));
    Ok(row.one(&actor.db).await?.is_some_and(|row| items::upload::progress(&row, actor.now).is_some()))
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old =
        upload::Entity::delete_many().filter(upload::Column::CreatedAt.lt(app.now().plus(-Timestamp::DAY).0));
    old.exec(&app.database().write()).await?;
    Ok(())
}

async fn prepare(actor: &Actor, kind: UploadKind, row: &upload::Model) -> Result<Prepared> {
    if kind == UploadKind::DataModel {
        return data_model::prepare(actor, &row.content).await;
    }
    let sheet = members::read_import(actor, row.content.clone(), stored_form(row)?.reading).await?;
    Ok(members::prepare_import(actor, &sheet, &mut sheet.value_map()).await?.0)
}

/// Loads an upload. Only its uploader can see it, and only while they have the privilege for its kind.
async fn own_upload(actor: &Actor, id: UploadId) -> Result<(upload::Model, UploadKind)> {
    actor.check_not_impersonating()?;
    let theirs = actor.find(upload::Entity).filter(upload::Column::MemberId.eq(actor.member.id));
    let row =
        theirs.filter(upload::Column::Id.eq(id.0)).one(&actor.db).await?.ok_or_else(Problem::not_found)?;
    let kind = serde_json::from_str(&row.kind)?;
    actor.require(privilege(kind)).await?;
    Ok((row, kind))
}
