//! Saving a step: its layout edits and its proposals, in one transaction.

use std::collections::HashSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId, Problem, ProblemKind,
    access::Action,
    boards::{BoardStep, ELEMENT_LIMIT, Edit, Layout},
    change_sets::{ChangeKind, Intent},
    text,
};

use super::storage;
use crate::{
    Actor, Result,
    kernel::{
        audit::{self, Event, EventKind},
        transaction::Transaction,
        visibility,
    },
    landscape::{
        change_sets::{self, ProposalBatch},
        shapes,
    },
    storage::tables::{board, readable},
};

/// The most edits in one step: enough to restore a full board with its dependencies.
const EDIT_LIMIT: usize = 10 * ELEMENT_LIMIT;
const EDITORS_REMEMBERED: usize = 100;
const DRAGGED: &str = "Moved or edited";
/// For how many seconds the audit event of a member's drag also stands for their further ones on that board.
const DRAGS_JOINED: i64 = 3_600;

/// Saves all of the step or none of it. While the change set is frozen, the layout can still change.
pub async fn save(actor: &Actor, id: NodeId, step: &BoardStep) -> Result<()> {
    let (tx, path) = Transaction::begin_on_node(actor, id, |_| Action::BoardEdit).await?;
    if step.edits.iter().any(|edit| matches!(edit, Edit::SetIndicator(_) | Edit::RemoveIndicator(_))) {
        visibility::node_for(&tx, id, |_| Action::IndicatorEdit).await?;
    }
    if step.edits.len() > EDIT_LIMIT {
        return Err(Problem::new(
            ProblemKind::TooLarge,
            format!("One step can have up to {EDIT_LIMIT} edits."),
        )
        .into());
    }
    let (mut set, mut row) = (change_sets::set_of_board(&tx, path).await?, storage::row(&tx, id.0).await?);
    if !note_step(&mut row, step)? {
        return Ok(());
    }
    let (book, before) = (shapes::load_book(&tx).await?, storage::layout(&tx, &row).await?);
    let mut batch = ProposalBatch::load(
        &tx,
        &book,
        &set,
        &step.edits.iter().filter_map(intent_to_load).collect::<Vec<_>>(),
    )
    .await?;
    let mut after = before.clone();
    for edit in &step.edits {
        prepare(&mut batch, edit)?;
        after.apply(&book, edit)?;
    }
    if after.elements.len() > ELEMENT_LIMIT {
        let alive: HashSet<ItemId> =
            set.planned_items(&tx, &before.item_ids()).await?.iter().map(|it| it.item.id).collect();
        let is_left_behind = |id: ItemId| !alive.contains(&id) && batch.planned_item(id).is_none();
        after.elements.retain(|_, element| !element.item().is_some_and(is_left_behind));
        after.check_size()?;
    }
    let event = match batch.is_touched() {
        true => batch.save(&tx, &mut set).await?,
        false if after == before => return Ok(()),
        false => Event::new(
            EventKind::BoardEdited { node: id },
            format!("{} on {}", summary(&before, &after), set.in_words()),
        ),
    };
    storage::store(&tx, row, &before, &after).await?;
    tx.locked().note_edit(id.0).await?;
    let is_only_a_drag = event.summary().starts_with(DRAGGED) && after.indicators == before.indicators;
    match is_only_a_drag
        && audit::is_recent(&tx, tx.member.id, id.0, DRAGGED, tx.now.plus(-DRAGS_JOINED)).await?
    {
        true => tx.commit_without_event().await,
        false => tx.commit(event).await,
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

/// An intent that makes [`ProposalBatch::load`] load the items that the edit may touch.
fn intent_to_load(edit: &Edit) -> Option<Intent> {
    match edit {
        Edit::Propose(intent) => Some(intent.clone()),
        Edit::Add(element) => element.item().map(Intent::Keep),
        Edit::Remove(id) => Some(Intent::Delete(ItemId(*id))),
        _ => None,
    }
}

/// Applies the edit's proposal to the batch, and checks its item and its text against the batch and the guidelines.
fn prepare(batch: &mut ProposalBatch, edit: &Edit) -> Result<(), Problem> {
    let gone = || Problem::new(ProblemKind::NotFound, "The item no longer exists.");
    match edit {
        Edit::Propose(intent) => batch
            .apply(intent)
            .map(drop)
            .map_err(|it| if it.kind == ProblemKind::NotFound { gone() } else { it }),
        Edit::Add(element) if element.item().is_some_and(|id| batch.planned_item(id).is_none()) => {
            Err(gone())
        }
        Edit::Add(element) => batch.guidelines().check("text", &element.text),
        Edit::Write(_, text) => batch.guidelines().check("text", text),
        Edit::SetIndicator(indicator) => batch.guidelines().check("name", &indicator.name),
        &Edit::Remove(id)
            if batch.planned_item(ItemId(id)).is_some_and(|it| it.change == Some(ChangeKind::Create)) =>
        {
            batch.apply(&Intent::Delete(ItemId(id))).map(drop)
        }
        _ => Ok(()),
    }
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
