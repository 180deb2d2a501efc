//! Saving a step: its layout edits and its proposals, in one transaction.

use std::collections::HashSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId, Problem, ProblemKind,
    access::Action,
    boards::{BasedStep, Basis, BoardStep, ELEMENT_LIMIT, Edit, Layout, Outcome, Seen},
    change_sets::Intent,
    shapes::ShapeBook,
    text,
};

use super::{
    editing,
    journal::{self, Trace},
    notices::Losses,
    reading::{self, Head},
    restoring::Restoring,
    storage, topic, undoing, versions,
    work::Work,
};
use crate::{
    Actor, Result,
    kernel::{
        audit::{self, Event, EventKind},
        transaction::{Transaction, room},
        visibility,
    },
    landscape::{
        change_sets::{ChangeSet, ProposalBatch},
        shapes,
    },
    storage::tables::{board, readable, upsert},
};

/// The most edits in one step: enough to restore a full board with its dependencies.
const EDIT_LIMIT: usize = 10 * ELEMENT_LIMIT;
const EDITORS_REMEMBERED: usize = 100;
const DRAGGED: &str = "Moved or edited";
/// For how many seconds the audit event of a member's drag also stands for their further ones on that board.
const DRAGS_JOINED: i64 = 3_600;
/// A version is kept before a step that removes this many elements.
const SWEEPING: usize = 10;

/// Saves all of the step or none of it, over whatever is there. While the change set is frozen, the layout can still change.
pub async fn save(actor: &Actor, id: NodeId, step: &BoardStep) -> Result<()> {
    let step = BasedStep { step: step.clone(), basis: Basis::seen(Seen::new()), insists: true };
    Box::pin(carry_out(actor, id, &step, false)).await.map(drop)
}

/// Like [`save`], and takes care of what others have done that the step's sender has not seen.
pub async fn take_step(actor: &Actor, id: NodeId, step: &BasedStep) -> Result<Outcome> {
    Box::pin(carry_out(actor, id, step, true)).await
}

async fn carry_out(actor: &Actor, id: NodeId, based: &BasedStep, can_wait: bool) -> Result<Outcome> {
    let step = &based.step;
    check_size(step)?;
    let is_drastic = (based.insists && can_wait)
        || matches!(based.basis, Basis::Restores(_))
        || step.edits.iter().filter(|edit| matches!(edit, Edit::Remove(_))).count() >= SWEEPING;
    let version_to_keep = versions::prepare_if_due(actor, id, is_drastic).await?;

    let (tx, path) = Transaction::begin_on_node(actor, id, |_| Action::BoardEdit).await?;
    let tx = tx.concerning_only(topic(actor, id));
    let mut head = Head::of(&tx, path).await?;
    let version = head.version();
    if !note_step(&mut head.row, step)? || journal::has(&tx, id.0, based.id()).await? {
        return Ok(Outcome::Saved { version, remark: None });
    }
    room::check_overdraft(&tx).await?;
    let (book, before) = (shapes::load_book(&tx).await?, storage::layout(&tx, &head.row).await?);
    let committed = reading::committed(&tx, id.0).await?;
    let (mut work, restoring) = work_out(&tx, &head.set, &book, &before, based, committed).await?;
    if work.layout.indicators != before.indicators {
        visibility::node_for(&tx, id, |_| Action::IndicatorEdit).await?;
    }
    make_room(&tx, &head.set, &before, &mut work).await?;
    if can_wait && work.batch.is_touched() && head.set.frozen().is_some() {
        return Ok(Outcome::Frozen { version });
    }
    let losses = Losses::attributed(&tx, id.0, std::mem::take(&mut work.losses)).await?;
    if let Some(question) = losses.question().filter(|_| !based.insists) {
        return Ok(Outcome::Asks(question));
    }

    let (trace, remark) =
        (Trace::of(&before, &work), work.is_partial.then(|| remark(&based.basis).to_owned()));
    let Work { batch, layout: after, .. } = work;
    let mut event = match batch.is_touched() {
        true => Some(batch.save(&tx, &mut head.set).await?),
        false if after == before => None,
        false => Some(Event::new(
            EventKind::BoardEdited { node: id },
            format!("{} on {}", summary(&before, &after), head.set.in_words()),
        )),
    };
    if event.is_some() {
        head.row.revision += 1;
        storage::store(&tx, &mut head.row, &before, &after).await?;
        tx.locked().note_edit(id.0).await?;
        losses.tell(&tx, id.0).await?;
        if let Some(version) = version_to_keep {
            versions::keep(&tx, version).await?;
        }
        if let Some(restoring) = restoring {
            event = Some(restoring.announce(&tx, &head.set).await?);
        }
    } else {
        // It is noted all the same, or a late repeat of it could undo what others have done by then.
        upsert(tx.writer(), std::slice::from_ref(&head.row)).await?;
    }
    journal::append(&tx, id.0, based.id(), [version, head.version()], committed, &trace).await?;
    // A full organization can delete, so it must be able to take that back.
    if matches!(based.basis, Basis::Undoes(_)) {
        tx.writer().tally.excuse();
    }
    let is_only_a_drag =
        event.as_ref().is_some_and(|it| it.summary().starts_with(DRAGGED)) && trace.indicators.is_none();
    let is_joined = is_only_a_drag
        && audit::is_recent(&tx, tx.member.id, id.0, DRAGGED, tx.now.plus(-DRAGS_JOINED)).await?;
    match event.filter(|_| !is_joined) {
        Some(event) => tx.commit(event).await?,
        None => tx.commit_without_event().await?,
    }
    Ok(Outcome::Saved { version: head.version(), remark })
}

fn check_size(step: &BoardStep) -> Result<(), Problem> {
    match (step.edits.len(), i64::try_from(step.number)) {
        (..=EDIT_LIMIT, Ok(_)) => Ok(()),
        (_, Ok(_)) => {
            Err(Problem::new(ProblemKind::TooLarge, format!("One step can have up to {EDIT_LIMIT} edits.")))
        }
        (_, Err(_)) => Err(Problem::invalid("number", format!("A step’s number is at most {}.", i64::MAX))),
    }
}

async fn work_out<'a>(
    tx: &'a Transaction,
    set: &ChangeSet,
    book: &'a ShapeBook,
    before: &Layout,
    BasedStep { step, basis, .. }: &BasedStep,
    committed: i64,
) -> Result<(Work<'a>, Option<Restoring>)> {
    let begin = async |intents: Vec<Intent>| -> Result<Work<'a>> {
        let batch = ProposalBatch::load(tx, book, set, &intents).await?;
        Ok(Work {
            book,
            batch,
            layout: before.clone(),
            losses: Vec::new(),
            stale_copies: Vec::new(),
            is_partial: false,
        })
    };
    match *basis {
        Basis::Edits { ref seen, ref originals } => {
            let mut work = begin(editing::intents_to_load(&step.edits, originals)).await?;
            editing::apply(&mut work, tx, &step.edits, seen, originals)?;
            editing::credit_stale_copies(&mut work, tx, set.row.id).await?;
            Ok((work, None))
        }
        Basis::Undoes(undone) => {
            let trace = journal::to_undo(tx, set.row.id, undone, committed).await?;
            let mut work = begin(undoing::intents_to_load(&trace)).await?;
            undoing::apply(&mut work, tx, &trace)?;
            Ok((work, None))
        }
        Basis::Restores(version) => {
            let restoring = Restoring::load(tx, set, version).await?;
            let mut work = begin(restoring.intents_to_load()).await?;
            restoring.apply(&mut work, tx)?;
            Ok((work, Some(restoring)))
        }
    }
}

/// An item that has been deleted or discarded leaves its element behind. Those go when their places are needed.
async fn make_room(tx: &Transaction, set: &ChangeSet, before: &Layout, work: &mut Work<'_>) -> Result<()> {
    if work.layout.elements.len() > ELEMENT_LIMIT {
        let alive: HashSet<ItemId> =
            set.planned_items(tx, &before.item_ids()).await?.iter().map(|it| it.item.id).collect();
        let is_left_behind = |id: ItemId| !alive.contains(&id) && work.batch.planned_item(id).is_none();
        work.layout.elements.retain(|_, element| !element.item().is_some_and(is_left_behind));
    }
    Ok(work.layout.check_size()?)
}

fn remark(basis: &Basis) -> &'static str {
    match basis {
        Basis::Edits { .. } => {
            "Fields outside the Data Panel were left out, where you may not see them or they are not valid."
        }
        Basis::Undoes(_) => "What has been changed since was left as it is.",
        Basis::Restores(_) => "Restored, but for what is gone from the repository, or was too large to keep.",
    }
}

/// Returns false for a step that has been saved before.
fn note_step(row: &mut board::Model, step: &BoardStep) -> Result<bool> {
    let mut editors: Vec<(Uuid, u64)> = readable("boards.editors", row.id, &row.editors).unwrap_or_default();
    if editors.iter().any(|&(editor, last)| editor == step.editor && last >= step.number) {
        return Ok(false);
    }
    editors.retain(|&(editor, _)| editor != step.editor);
    editors.insert(0, (step.editor, step.number));
    editors.truncate(EDITORS_REMEMBERED);
    row.editors = serde_json::to_string(&editors)?;
    Ok(true)
}

fn summary(before: &Layout, after: &Layout) -> String {
    let added = after.elements.keys().filter(|id| !before.elements.contains_key(id)).count();
    let changed = after
        .elements
        .values()
        .filter(|it| before.elements.get(&it.id).is_some_and(|was| was != *it))
        .count();
    match (added, before.elements.len() + added - after.elements.len(), changed) {
        (0, 0, 0) => "Changed the indicators".to_owned(),
        (count, 0, 0) => format!("Added {}", text::count(count as u64, "element")),
        (0, count, 0) => format!("Removed {}", text::count(count as u64, "element")),
        (0, 0, _) => format!("{DRAGGED} elements"),
        (added, removed, changed) => {
            format!("Added {added}, removed {removed} and changed {changed} of the elements")
        }
    }
}
