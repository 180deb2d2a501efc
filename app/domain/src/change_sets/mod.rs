//! Future state. No edit touches the repository: it becomes a [`Proposal`] in a change set, which
//! holds at most one for each item and each dependency.

mod planning;
mod views;

pub use planning::{Intent, plan_dependency, plan_item};
use serde::{Deserialize, Serialize};
pub use views::{
    ChangeRow, ChangeSetPage, ChangeSetRow, Comment, CommitPage, CommitRow, CommitState, Diff, Overview,
    StepRow, StepState, SubmissionPage, SubmissionRow, SubmissionState,
};

use crate::{
    ItemId,
    items::{Item, PlannedItem, Values, value},
    shapes::NAME,
};
pub use crate::{
    items::{ChangeKind, FieldDiff},
    released::change_sets::*,
};

/// The most proposals in one change set.
pub const CHANGE_SET_LIMIT: u64 = 200_000;
pub const APPROVER_LIMIT: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal {
    pub kind: ChangeKind,
    /// The key of the item's shape, or of the dependency's relationship type.
    pub shape: String,
    /// The repository's values when this was proposed: the name, and each field that is changed or deleted.
    pub base: Values,
    /// The proposed values. An empty value clears its field.
    pub values: Values,
}

impl Proposal {
    pub fn name(&self) -> &str {
        self.values.get(NAME).map_or_else(|| value(&self.base, NAME), String::as_str)
    }

    /// The fields that the repository has changed since this was proposed, and that committing
    /// would overwrite. A field that already holds the proposed value is not a conflict.
    pub fn conflicts<'a>(&'a self, current: &'a Values) -> Vec<&'a str> {
        let moved = |key: &&String| value(current, key) != value(&self.base, key);
        let keys: Vec<&String> = match self.kind {
            ChangeKind::Update => {
                let differing = self.values.iter().filter(|(key, to)| value(current, key) != *to);
                differing.map(|(key, _)| key).filter(moved).collect()
            }
            ChangeKind::Delete => {
                let added = current.keys().filter(|key| !self.base.contains_key(*key));
                self.base.keys().chain(added).filter(moved).collect()
            }
            _ => Vec::new(),
        };
        keys.into_iter().map(String::as_str).collect()
    }

    /// Resolves the conflict on one field; for a deletion, on all fields. `None` if nothing is left to propose.
    pub fn resolve(mut self, key: &str, current: &Values, keep_proposed: bool) -> Option<Self> {
        match (self.kind, keep_proposed) {
            (ChangeKind::Delete, true) => self.base = current.clone(),
            (ChangeKind::Delete, false) => return None,
            (_, keep) => {
                self.base.insert(key.to_owned(), value(current, key).to_owned());
                self.values.retain(|field, _| keep || field != key);
            }
        }
        (self.kind == ChangeKind::Delete || !self.values.is_empty()).then_some(self)
    }
}

/// The item with the proposal applied. `None` if it neither exists nor is proposed.
pub fn planned_item(id: ItemId, current: Option<&Item>, proposal: Option<&Proposal>) -> Option<PlannedItem> {
    let mut planned = match (current, proposal) {
        (Some(item), _) => PlannedItem { item: item.clone(), change: None, today: Values::new() },
        (None, Some(new)) if new.kind == ChangeKind::Create => {
            let item = Item { id, shape: new.shape.clone(), values: Values::new() };
            PlannedItem { item, change: None, today: Values::new() }
        }
        (None, _) => return None,
    };
    if let Some(proposal) = proposal {
        if proposal.kind == ChangeKind::Update {
            let today = |key: &String| (key.clone(), value(&planned.item.values, key).to_owned());
            planned.today = proposal.values.keys().map(today).collect();
        }
        planned.item.set(&proposal.values);
        planned.change = Some(proposal.kind);
    }
    Some(planned)
}
