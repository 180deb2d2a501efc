//! Members from a directory's export or a spreadsheet. New people are invited with what their row lists. Existing
//! members get it in addition to what they have or, on request, instead of it. A second run changes nothing.

mod grants;
mod member;
mod newcomer;
mod person;
mod plan;
mod schema;

use plan::Planner;
use serde_json::json;
use wardroom_domain::{
    privileges::Privilege,
    roles::EDITOR,
    text,
    uploads::{Reading, Report, RowResult},
};

use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        importer::{Prepared, Sheet, ValueMap},
        transaction::Transaction,
    },
    organization::{invitations::Invitee, plans},
    storage::{blocking, files, tables::member_ids},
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
    let Prepared { tx, event, mut report } = prepare(actor, &sheet, &mut sheet.value_map()).await?.0;
    match (dry_run, report.changes_anything()) {
        (true, _) => {}
        (false, true) => tx.commit(event).await?,
        // No member has changed, but there may be column matches to remember.
        (false, false) => tx.commit_without_event().await?,
    }
    report.notes.extend(sheet.hints);
    Ok(report)
}

pub(crate) async fn read(actor: &Actor, bytes: Vec<u8>, reading: Reading) -> Result<Sheet> {
    actor.require(Privilege::ViewUserManagement).await?;
    Sheet::read(actor, bytes, reading, vec![schema::load(actor).await?]).await
}

/// Makes the file's changes without committing them. Also returns whether the file is an export whose members have
/// changed since.
pub(crate) async fn prepare(actor: &Actor, sheet: &Sheet, values: &mut ValueMap) -> Result<(Prepared, bool)> {
    sheet.obstacle.clone().map_or(Ok(()), Err)?;
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let seats = plans::seats(&tx).await?;
    let planner = Planner::new(&tx, sheet, values).await?;
    let plan = blocking::in_place(|| planner.plan());
    plan.carry_out(&mut tx).await?;
    if let Some(memory) = &sheet.memory {
        memory.keep(&tx).await?;
    }

    let groups: Vec<String> = plan.new_groups.iter().map(|group| text::quoted(&group.name)).collect();
    let mut notes = [sheet.grid.notes.clone(), plan.notes].concat();
    notes.extend((!groups.is_empty()).then(|| format!("New groups: {}.", text::some_of(&groups, 50, "and"))));
    let invited = plan.invitations.len() as u64;
    let is_above_intention =
        |invitee: &&Invitee| !invitee.terms.limited && invitee.terms.intention.replaces_editor(tx.book());
    if let editors @ 1.. = plan.invitations.iter().filter(is_above_intention).count() {
        let editor = tx.book().reference(EDITOR).name;
        let invitations = text::count(editors as u64, "invitation");
        notes.push(format!(
            "With {invitations}, the person joins as {editor} and gets the lesser role only through Tasks. \
             To give it at once, limit the invitations."
        ));
    }
    let report = Report {
        notes,
        rows: plan.rows,
        effects: tx.effects().await?,
        seats: (invited > 0)
            .then(|| format!("{}. {}", text::count(invited, "invitation"), seats.outlook(invited))),
        remedy: plan.remedy,
    };
    let done = report.rows.iter().filter(|row| matches!(row.result, RowResult::Invited | RowResult::Changed));
    let details: serde_json::Map<_, _> = done.map(|row| (row.subject.clone(), json!(row.detail))).collect();
    let mut summary =
        format!("Uploaded members: invited {invited}, changed {}", plan.changed.len() + plan.amended.len());
    if !groups.is_empty() {
        summary += &format!(
            ", created {}: {}",
            text::count(groups.len() as u64, "group"),
            text::some_of(&groups, 50, "and")
        );
    }
    Ok((
        Prepared {
            event: Event::new(EventKind::MembersUploaded { members: member_ids(&plan.changed) }, summary)
                .after(details.into()),
            tx,
            report,
        },
        plan.is_outdated,
    ))
}
