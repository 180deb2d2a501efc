//! A file of any length: it is planned without the lock, and then tried or applied a step at a time.

use std::collections::BTreeSet;

use uuid::Uuid;
use wardroom_domain::{
    Problem,
    impact::Effect,
    privileges::Privilege,
    uploads::{Report, ReportRow, RowResult},
};

use super::{changes::Changes, plan};
use crate::{
    Actor, Error, Result,
    kernel::{
        importer::{self, Sheet, ValueMap},
        transaction::{Transaction, steps::Pace},
    },
    organization::plans,
};

/// What the file would do. Also returns whether it is an export whose members have changed since.
pub(crate) async fn preview(actor: &Actor, sheet: &Sheet, values: &mut ValueMap) -> Result<(Report, bool)> {
    let actor = &actor.reloaded_with(Privilege::ViewUserManagement).await?;
    let (seats, plan) = (plans::seats(actor).await?, plan::make(actor, sheet, values).await?);
    let (mut effects, mut pace) = (Vec::new(), Pace::new(&actor.app));
    for changes in &plan.steps {
        let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
        changes.check_current(&tx).await?;
        changes.carry_out(&mut tx, &plan.rows, &mut BTreeSet::new()).await?;
        merge(&mut effects, tx.effects().await?);
        drop(tx);
        pace.rest().await;
    }
    let is_outdated = plan.is_outdated;
    Ok((plan.into_report(actor, sheet, &seats, effects), is_outdated))
}

/// For an upload, only rows are applied that do what its confirmed report says. If a step is refused, as when the
/// right is revoked meanwhile, its rows and those of all later steps are reported as refused.
pub(crate) async fn apply(actor: &Actor, sheet: &Sheet, upload: Option<(Uuid, &Report)>) -> Result<Report> {
    let actor = &actor.reloaded_with(Privilege::ViewUserManagement).await?;
    let (seats, mut plan) =
        (plans::seats(actor).await?, plan::make(actor, sheet, &mut sheet.value_map()).await?);
    if let Some(memory) = &sheet.memory {
        let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
        memory.keep(&tx).await?;
        tx.commit_without_event().await?;
    }
    let (mut effects, mut created) = (Vec::new(), BTreeSet::new());
    let mut pace = Pace::filling(&actor.app, &["invitations", "member_roles", "group_members"]);
    for done in 0..plan.steps.len() {
        match apply_step(actor, &plan.steps[done], &plan.rows, upload, &mut created).await {
            Ok(more) => merge(&mut effects, more),
            Err(Error::Refused(Problem { message, .. })) => {
                for at in plan.steps.drain(done..).flat_map(|changes| changes.rows) {
                    plan.rows[at].result = RowResult::Refused;
                    plan.rows[at].detail = format!("The upload stopped before this row. {message}");
                }
                break;
            }
            Err(failure) => return Err(failure),
        }
        pace.rest().await;
    }
    Ok(plan.into_report(actor, sheet, &seats, effects))
}

async fn apply_step(
    actor: &Actor,
    changes: &Changes,
    rows: &[ReportRow],
    upload: Option<(Uuid, &Report)>,
    created: &mut BTreeSet<Uuid>,
) -> Result<Vec<Effect>> {
    let Some(last) = changes.rows.last() else { return Ok(Vec::new()) };
    if upload
        .is_some_and(|(_, confirmed)| changes.rows.iter().any(|&at| confirmed.rows.get(at) != rows.get(at)))
    {
        return Err(
            Problem::conflict("The file would no longer do what its preview said. Upload it again.").into()
        );
    }
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    changes.check_current(&tx).await?;
    let event = changes.carry_out(&mut tx, rows, created).await?;
    let effects = tx.effects().await?;
    importer::report_progress(&tx, upload.map(|(id, _)| id), last + 1).await?;
    tx.commit(event).await?;
    Ok(effects)
}

fn merge(all: &mut Vec<Effect>, more: Vec<Effect>) {
    for effect in more {
        match all.iter_mut().find(|known| known.difference == effect.difference) {
            Some(known) => {
                known.count += effect.count;
                known.people.extend(effect.people);
                known.people.truncate(Effect::NAMED);
            }
            None => all.push(effect),
        }
    }
    all.sort_by_key(|effect| std::cmp::Reverse(effect.count));
}
