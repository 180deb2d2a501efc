//! The item library as its pages show it.

use serde::{Deserialize, Serialize};

use super::{
    ChangeKind, Dependency, Item, PlannedItem,
    notation::{DateOrder, DecimalMark},
};
use crate::{
    ColumnSetId, ItemId, Timestamp,
    appointing::MissingRight,
    paging::Page,
    shapes::{FieldKind, Shape, ShapeBook},
};

/// What the viewer may do in the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rights {
    pub browse: bool,
    pub catalog: bool,
    pub details: bool,
    pub create: bool,
    /// Whether they may open the item form. Saving it needs `edit`.
    pub form: bool,
    pub edit: bool,
    pub copy: bool,
    pub delete: bool,
    pub mass_update: bool,
    pub history: bool,
    pub upload: bool,
    pub export: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ItemList {
    pub book: ShapeBook,
    pub items: Page<PlannedItem>,
    pub rights: Rights,
    /// The number of changes in the viewer's draft.
    pub draft: u64,
    #[serde(default)]
    pub missing: Vec<MissingRight>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ItemPage {
    pub book: ShapeBook,
    pub item: PlannedItem,
    pub neighbours: Page<Neighbour>,
    pub rights: Rights,
    #[serde(default)]
    pub missing: Vec<MissingRight>,
}

/// The other end of one of an item's dependencies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Neighbour {
    pub dependency: Dependency,
    pub other: Item,
    pub change: Option<ChangeKind>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ItemForm {
    pub book: ShapeBook,
    /// `None` for a new item.
    pub item: Option<PlannedItem>,
    /// The item's dependencies; `None` for a new item.
    pub neighbours: Option<Page<Neighbour>>,
    pub rights: Rights,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct History {
    pub item: ItemId,
    pub name: String,
    pub rows: Page<HistoryRow>,
    pub rights: Rights,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HistoryRow {
    pub at: Timestamp,
    pub kind: ChangeKind,
    pub title: String,
    pub fields: Vec<FieldDiff>,
    pub proposed_by: String,
    pub approved_by: Option<String>,
    pub committed_by: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Catalog {
    pub book: ShapeBook,
    /// The number of items of each shape that has any.
    pub counts: Vec<(String, u64)>,
    /// Present once a shape is chosen, or something is searched for.
    pub items: Option<Page<PlannedItem>>,
    pub rights: Rights,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ColumnSet {
    pub id: ColumnSetId,
    pub name: String,
    /// Empty for all shapes.
    pub shape: String,
    pub columns: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExportsPage {
    pub shapes: Vec<Shape>,
    /// Key and label of each column that the chosen shape has.
    pub columns: Vec<(String, String)>,
    /// Sentences on which items an export has, and what it leaves out.
    pub scope: Vec<String>,
    pub can_export: bool,
    /// The saved column sets; `None` if the viewer may not use them.
    pub saved: Option<Vec<ColumnSet>>,
}

/// How an uploaded file is to be read. What is left out is worked out from the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Matching {
    /// For each column of the file: `name`, `shape`, `id`, a field's key, or empty to leave it out.
    pub columns: Vec<String>,
    /// The default shape, for rows that name none.
    pub shape: String,
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MatchingForm {
    pub matching: Matching,
    /// Each column's heading, and its first value.
    pub headings: Vec<(String, String)>,
    /// What a column can be matched to, and the shapes, as key and label.
    pub targets: Vec<(String, String)>,
    pub shapes: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldDiff {
    pub key: String,
    pub label: String,
    pub from: String,
    pub to: String,
    /// The repository's present value, if it conflicts with the proposal.
    pub conflict: Option<String>,
    /// `None` if the shape no longer has the field.
    #[serde(default)]
    pub kind: Option<FieldKind>,
}
