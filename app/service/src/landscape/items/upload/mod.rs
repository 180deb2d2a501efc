//! Items or dependencies from a spreadsheet, into the member's draft. A row with the id, or else the name and
//! shape, of an existing item changes that item, so a second run adds nothing. An empty cell leaves its field alone.

mod applying;
mod baseline;
mod chunks;
mod dependencies;
mod fields;
mod items;
mod known;
mod planning;

mod schema;

pub(crate) use applying::apply;
pub(super) use baseline::note_export;
use planning::Planner;

use wardroom_domain::{
    items::Matching,
    privileges::Privilege,
    uploads::{Reading, ReadingForm, Report},
};

use crate::{
    Actor, Result,
    kernel::importer::Sheet,
    landscape::{change_sets, shapes},
    storage::files,
};

/// Checks access to the upload screen, and returns whether the member may also import.
pub async fn page(actor: &Actor) -> Result<bool> {
    actor.require(Privilege::ViewUpload).await?;
    Ok(actor.may(Privilege::ImportItems, &[]))
}

pub(crate) async fn read(actor: &Actor, bytes: Vec<u8>, reading: Reading) -> Result<Sheet> {
    actor.require(Privilege::ImportItems).await?;
    let book = shapes::load_book(actor).await?;
    let schemas = vec![schema::of_items(&book, &reading.shape), schema::of_dependencies(&book)];
    let mut sheet = Sheet::read(actor, bytes, reading, schemas).await?;
    sheet.reading.shape = schema::default_key(&book, &sheet)?;
    if let Some(memory) = &mut sheet.memory {
        memory.remember_shape(&sheet.reading.shape);
    }
    Ok(sheet)
}

/// What applying the file would do, and how it was read.
pub(crate) async fn preview(
    actor: &Actor,
    bytes: Vec<u8>,
    reading: Reading,
) -> Result<(Report, ReadingForm)> {
    let sheet = read(actor, bytes, reading).await?;
    let planner = plan_all(actor, &sheet).await?;
    let form = ReadingForm { is_outdated: planner.is_outdated(), ..sheet.form(&planner.values) };
    Ok((planner.into_report(), form))
}

async fn plan_all<'a>(actor: &Actor, sheet: &'a Sheet) -> Result<Planner<'a>> {
    let (book, draft) = (shapes::load_book(actor).await?, change_sets::own_draft(actor).await?);
    let mut planner = Planner::new(actor, sheet, &book).await?;
    for rows in chunks::of(sheet) {
        planner.plan(actor, &book, &draft, &rows).await?;
    }
    Ok(planner)
}

/// Applies the file or, with `dry_run`, only reports what that would do. A refused row does not stop the others.
pub async fn import(actor: &Actor, bytes: Vec<u8>, matching: Matching, dry_run: bool) -> Result<Report> {
    import_with(actor, bytes, matching.into(), dry_run).await
}

/// Like [`import`], with the full set of options for reading the file.
pub async fn import_with(actor: &Actor, bytes: Vec<u8>, reading: Reading, dry_run: bool) -> Result<Report> {
    let _turn = actor.turn(files::memory_for(&bytes)).await?;
    let sheet = read(actor, bytes, reading).await?;
    sheet.obstacle.clone().map_or(Ok(()), Err)?;
    let mut report = if dry_run {
        plan_all(actor, &sheet).await?.into_report()
    } else {
        change_sets::own_draft(actor).await?.check_open(actor)?;
        apply(actor, &sheet, None).await?
    };
    report.notes.extend(sheet.hints);
    Ok(report)
}
