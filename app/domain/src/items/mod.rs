//! The repository's content: items, and the dependencies between them.

mod views;

use serde::{Deserialize, Serialize};
pub use views::{
    Catalog, ColumnSet, ExportsPage, FieldDiff, History, HistoryRow, ItemForm, ItemList, ItemPage, Matching,
    MatchingForm, Neighbour, Rights,
};

pub use crate::values::{Values, adornment, notation, value};
use crate::{
    ItemId, Problem,
    choice::choices,
    shapes::{NAME, ShapeBook},
    text,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Item {
    pub id: ItemId,
    pub shape: String,
    pub values: Values,
}

impl Item {
    pub fn name(&self) -> &str {
        value(&self.values, NAME)
    }

    /// Sets the given values. An empty value clears its field.
    pub fn set(&mut self, values: &Values) {
        self.values.extend(values.clone());
        self.values.retain(|_, value| !value.is_empty());
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Dependency {
    pub source: ItemId,
    /// The key of its relationship type.
    pub kind: String,
    pub target: ItemId,
}

choices!(
    /// The variants are in the order in which a commit applies them.
    ChangeKind "a kind of change" {
    Create "create" "New",
    Update "update" "Changed",
    Link "link" "New dependency",
    Unlink "unlink" "Dependency to remove",
    Delete "delete" "To be deleted",
});

impl ChangeKind {
    pub fn is_about_dependency(self) -> bool {
        matches!(self, Self::Link | Self::Unlink)
    }
}

/// An item as a change set would leave it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlannedItem {
    /// The item with its future values.
    pub item: Item,
    pub change: Option<ChangeKind>,
    /// Today's values of the fields that change.
    pub today: Values,
}

impl PlannedItem {
    /// The item as the repository has it; `None` for a new item.
    pub fn current(&self) -> Option<Item> {
        let mut item = (self.change != Some(ChangeKind::Create)).then(|| self.item.clone())?;
        item.set(&self.today);
        Some(item)
    }

    /// Keeps only the name and the Data Panel's fields, for lists and boards. The rest is for the item's own page.
    pub fn abridged(mut self, book: &ShapeBook) -> Self {
        let shape = book.shape(&self.item.shape).ok();
        let is_shown = |key: &String| {
            key == NAME || shape.is_some_and(|shape| shape.field(key).is_ok_and(|field| field.in_panel))
        };
        self.item.values.retain(|key, _| is_shown(key));
        self.today.retain(|key, _| is_shown(key));
        self
    }

    pub fn check_linkable(&self) -> Result<(), Problem> {
        if self.change != Some(ChangeKind::Delete) {
            return Ok(());
        }
        Err(Problem::conflict(format!(
            "{} is to be deleted, so it cannot get a dependency.",
            self.item.name()
        )))
    }
}

/// A key for finding duplicates: it is the same for names that differ only in case, spacing and punctuation.
pub fn likeness(name: &str) -> String {
    let folded = text::fold(name);
    let letters = folded.replace(|c: char| !c.is_alphanumeric(), "");
    if letters.is_empty() { folded } else { letters }
}
