//! Items from a spreadsheet, into the member's draft. A row with the id, or else the name and shape, of
//! an existing item changes that item, so a second run adds nothing. An empty cell leaves its field alone.

mod planning;
mod running;
mod sheet;

use planning::Planner;
pub(crate) use running::{progress, start};
use sheet::Sheet;
use wardroom_domain::{
    items::{Matching, MatchingForm},
    privileges::Privilege,
    uploads::Report,
};

use crate::{Actor, Result};

/// Rows in one transaction. Other writers get their turn in between.
const CHUNK: usize = 2_000;

/// For the upload's screen: whether the member may also import.
pub async fn page(actor: &Actor) -> Result<bool> {
    actor.require(Privilege::ViewUpload).await?;
    Ok(actor.may(Privilege::ImportItems, &[]))
}

/// What applying the file would do, and how it was read.
pub(crate) async fn preview(
    actor: &Actor,
    bytes: Vec<u8>,
    matching: Matching,
) -> Result<(Report, MatchingForm)> {
    actor.require(Privilege::ImportItems).await?;
    let sheet = Sheet::read(bytes, matching, actor.shapes().await?).await?;
    let (draft, mut planner) = (actor.draft().await?, Planner::new(&sheet));
    for rows in sheet.table.rows.chunks(CHUNK) {
        planner.plan(actor, &sheet.book, &draft, rows).await?;
    }
    Ok((planner.report, sheet.form()?))
}

/// Applies the file or, with `dry_run`, only reports what that would do. A refused row does not stop the others.
pub async fn import(actor: &Actor, bytes: Vec<u8>, matching: Matching, dry_run: bool) -> Result<Report> {
    if dry_run {
        return Ok(preview(actor, bytes, matching).await?.0);
    }
    actor.require(Privilege::ImportItems).await?;
    actor.draft().await?.check_open(actor)?;
    running::apply(actor, &Sheet::read(bytes, matching, actor.shapes().await?).await?, None).await
}
