//! Members from a directory's export or a spreadsheet. New people are invited with what their row lists. Existing
//! members get it in addition to what they have or, on request, instead of it. A second run changes nothing.

mod changes;
mod grants;
mod member;
mod newcomer;
mod person;
mod plan;
mod schema;
mod steps;

use std::collections::BTreeSet;

pub(crate) use steps::{apply as apply_in_steps, preview};
use wardroom_domain::{
    privileges::Privilege,
    uploads::{Reading, Report},
};

use crate::{
    Actor, Error, Result,
    kernel::transaction::steps::STEP,
    kernel::{
        importer::{Prepared, Sheet},
        transaction::Transaction,
    },
    organization::plans,
    storage::files,
};

/// Applies the file with the actor's rights or, with `dry_run`, only reports what that would do.
/// A row that is refused does not stop the others.
pub async fn import(actor: &Actor, bytes: Vec<u8>, dry_run: bool) -> Result<Report> {
    import_with(actor, bytes, Reading::default(), dry_run).await
}

/// [`import`], with options for how the file is to be read.
pub async fn import_with(actor: &Actor, bytes: Vec<u8>, reading: Reading, dry_run: bool) -> Result<Report> {
    let _turn = actor.turn(files::memory_for(&bytes)).await?;
    let sheet = read(actor, bytes, reading).await?;
    let mut report = if dry_run {
        preview(actor, &sheet, &mut sheet.value_map()).await?.0
    } else if is_one_step(&sheet) {
        let Prepared { tx, event, report } = prepare(actor, &sheet).await?;
        match report.changes_anything() {
            true => tx.commit(event).await?,
            // No member has changed, but there may be column matches to remember.
            false => tx.commit_without_event().await?,
        }
        report
    } else {
        apply_in_steps(actor, &sheet, None).await?
    };
    report.notes.extend(sheet.hints);
    Ok(report)
}

pub(crate) async fn read(actor: &Actor, bytes: Vec<u8>, reading: Reading) -> Result<Sheet> {
    actor.require(Privilege::ViewUserManagement).await?;
    Sheet::read(actor, bytes, reading, vec![schema::load(actor).await?]).await
}

/// A short file is planned and applied in one transaction.
pub(crate) fn is_one_step(sheet: &Sheet) -> bool {
    sheet.grid.rows.len() <= STEP
}

/// Makes the changes of a file that [`is_one_step`], without committing them.
pub(crate) async fn prepare(actor: &Actor, sheet: &Sheet) -> Result<Prepared> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (seats, plan) = (plans::seats(&tx).await?, plan::make(&tx, sheet, &mut sheet.value_map()).await?);
    let [changes] = &plan.steps[..] else { return Err(Error::failed("the file needs several transactions")) };
    let event = changes.carry_out(&mut tx, &plan.rows, &mut BTreeSet::new()).await?;
    if let Some(memory) = &sheet.memory {
        memory.keep(&tx).await?;
    }
    let report = plan.into_report(&tx, sheet, &seats, tx.effects().await?);
    Ok(Prepared { tx, event, report })
}
