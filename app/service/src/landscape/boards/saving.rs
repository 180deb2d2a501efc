//! Saving a step: its layout edits and its proposals, in one transaction.

use std::collections::HashSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId, Problem, ProblemKind,
    access::Action,
    boards::{ELEMENT_LIMIT, Edit, Layout, Step},
    change_sets::{ChangeKind, Intent},
    text,
};

use super::storage;
use crate::{
    Actor, Result,
    kernel::{audit::Event, visibility},
    landscape::{
        change_sets::{self, Bench},
        shapes,
    },
    storage::tables::board,
};

/// Enough to bring back a full board with its dependencies.
const EDIT_LIMIT: usize = 10 * ELEMENT_LIMIT;
const EDITORS_REMEMBERED: usize = 100;

/// All of the step or none. While the change set is frozen, the layout can still change.
pub async fn save(actor: &Actor, id: NodeId, step: &Step) -> Result<()> {
    let change = actor.begin_unauthorized_change().await?;
    let path = visibility::node_for(&change, id, |_| Action::BoardEdit).await?;
    if step.edits.iter().any(|edit| matches!(edit, Edit::SetIndicator(_) | Edit::RemoveIndicator(_))) {
        visibility::node_for(&change, id, |_| Action::IndicatorEdit).await?;
    }
    if step.edits.len() > EDIT_LIMIT {
        return Err(Problem::new(
            ProblemKind::TooLarge,
            format!("One step can have up to {EDIT_LIMIT} edits."),
        )
        .into());
    }
    let (mut set, mut row) =
        (change_sets::set_of_board(&change, path).await?, storage::row(&change, id.0).await?);
    if !note_step(&mut row, step)? {
        return Ok(());
    }
    let (book, before) = (shapes::load_book(&change).await?, storage::layout(&change, &row).await?);
    let mut bench =
        Bench::load(&change, &book, &set, &step.edits.iter().filter_map(concern).collect::<Vec<_>>()).await?;
    let mut after = before.clone();
    for edit in &step.edits {
        prepare(&mut bench, edit)?;
        after.apply(&book, edit)?;
    }
    if after.elements.len() > ELEMENT_LIMIT {
        let alive: HashSet<ItemId> =
            set.foresee(&change, &before.item_ids()).await?.iter().map(|it| it.item.id).collect();
        let is_left_behind = |id: ItemId| !alive.contains(&id) && bench.foresee(id).is_none();
        after.elements.retain(|_, element| !element.item().is_some_and(is_left_behind));
        after.check_size()?;
    }
    let event = match bench.is_touched() {
        true => bench.save(&mut set).await?,
        false if after == before => return Ok(()),
        false => Event::new("board.edited", format!("{} on {}", summary(&before, &after), set.in_words())),
    };
    storage::store(&change, row, &before, &after).await?;
    change.commit(event).await
}

/// Returns false for a step that has been saved before.
fn note_step(row: &mut board::Model, step: &Step) -> Result<bool> {
    let mut editors: Vec<(Uuid, u64)> = serde_json::from_str(&row.editors)?;
    if editors.iter().any(|&(editor, last)| editor == step.editor && last >= step.number) {
        return Ok(false);
    }
    editors.retain(|&(editor, _)| editor != step.editor);
    editors.insert(0, (step.editor, step.number));
    editors.truncate(EDITORS_REMEMBERED);
    row.editors = serde_json::to_string(&editors)?;
    Ok(true)
}

/// An intent that makes the bench load what the edit may touch.
fn concern(edit: &Edit) -> Option<Intent> {
    match edit {
        Edit::Propose(intent) => Some(intent.clone()),
        Edit::Add(element) => element.item().map(Intent::Keep),
        Edit::Remove(id) => Some(Intent::Delete(ItemId(*id))),
        _ => None,
    }
}

/// The part of an edit that concerns items and guidelines.
fn prepare(bench: &mut Bench, edit: &Edit) -> Result<(), Problem> {
    let gone = || Problem::new(ProblemKind::NotFound, "The item no longer exists.");
    match edit {
        Edit::Propose(intent) => bench
            .apply(intent)
            .map(drop)
            .map_err(|it| if it.kind == ProblemKind::NotFound { gone() } else { it }),
        Edit::Add(element) if element.item().is_some_and(|id| bench.foresee(id).is_none()) => Err(gone()),
        Edit::Add(element) => bench.guidelines().check("text", &element.text),
        Edit::Write(_, text) => bench.guidelines().check("text", text),
        Edit::SetIndicator(indicator) => bench.guidelines().check("name", &indicator.name),
        &Edit::Remove(id)
            if bench.foresee(ItemId(id)).is_some_and(|it| it.change == Some(ChangeKind::Create)) =>
        {
            bench.apply(&Intent::Delete(ItemId(id))).map(drop)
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
        (added, removed, changed) => {
            format!("Moved or edited {}", text::count((added + removed + changed) as u64, "element"))
        }
    }
}
