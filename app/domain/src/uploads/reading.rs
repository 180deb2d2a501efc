//! How a table is to be read: the same choices in the browser and on the command line.

use serde::{Deserialize, Serialize};

use crate::{
    Problem,
    choice::choices,
    items::{
        Matching, MatchingForm,
        notation::{DateOrder, DecimalMark},
    },
};

choices!(Holds "what a file can hold" {
    Items "items" "Items",
    Dependencies "dependencies" "Dependencies",
    Members "members" "Members",
});

/// Whatever is left empty is worked out from the file. Stored as JSON: anything added later must be optional.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    /// A workbook's sheet, by name.
    pub sheet: String,
    /// The line of the header; 0 if there is none.
    pub header: Option<u64>,
    pub holds: Option<Holds>,
    /// The field for each column of the file, in order; empty to leave it out.
    pub columns: Vec<String>,
    /// Like `columns`, but for only some of them. Each pair is a heading or `#3`, and a field's key or label.
    pub matches: Vec<(String, String)>,
    pub values: Vec<ValueMatch>,
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    /// The default for rows that name none: the shape of an item, or the type of a dependency.
    pub shape: String,
    /// Apply an exported file as it stands, overwriting what has changed since the export.
    pub overwrite: bool,

    pub create_groups: bool,
    /// Members end up with the roles and groups that are listed, rather than getting those on top.
    pub replace: bool,
    /// The role of new people whose row names none.
    pub role: String,
    /// Whether new people join with a lesser role at once. `None` is the organization's default.
    pub limited: Option<bool>,
    /// The last day of new people whose row names none.
    pub last_day: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ValueMatch {
    pub field: String,
    /// The value as the file has it.
    pub from: String,
    /// The value to use instead. Empty leaves the value out, and `None` removes the mapping.
    pub to: Option<String>,
}

impl Reading {
    /// This reading, updated from a form. Column matches and value mappings are dropped if the form chose another
    /// sheet, header line or kind of content.
    pub fn amended(&self, mut said: Self) -> Self {
        let is_said = |old: &&ValueMatch| {
            said.values.iter().any(|new| (&new.field, &new.from) == (&old.field, &old.from))
        };
        let kept: Vec<ValueMatch> = self.values.iter().filter(|old| !is_said(old)).cloned().collect();
        said.values.extend(kept);
        said.values.retain(|value| value.to.is_some());
        said.values.sort_by(|a, b| (&a.field, &a.from).cmp(&(&b.field, &b.from)));
        if (&said.sheet, said.header, said.holds) != (&self.sheet, self.header, self.holds) {
            (said.columns, said.values) = (Vec::new(), Vec::new());
            said.header = said.header.filter(|_| said.sheet == self.sheet || said.header != self.header);
            match said.holds == self.holds {
                true => said.holds = None,
                false => said.shape.clear(),
            }
        }
        said
    }
}

impl From<Matching> for Reading {
    fn from(Matching { columns, shape, decimal, order }: Matching) -> Self {
        Self { columns, shape, decimal, order, ..Self::default() }
    }
}

/// How a file was read, and what else could be chosen. Choices are a value and its label.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReadingForm {
    /// The reading that was used, with the sheet, the kind of content and every column filled in.
    pub reading: Reading,
    pub sheets: Vec<String>,
    /// The line that was taken for the header; 0 for none.
    pub header: u64,
    /// Each column's heading, and its first value.
    pub headings: Vec<(String, String)>,
    pub targets: Vec<(String, String)>,
    /// Shapes, relationship types or roles, for rows that name none.
    pub defaults: Vec<(String, String)>,
    pub values: Vec<ValueRow>,
    /// What the values of each field among `values` can be mapped to.
    pub choices: Vec<(String, Vec<(String, String)>)>,
    /// What was assumed in matching the file's columns.
    pub hints: Vec<String>,
    /// Why nothing can be applied as it is read now.
    pub obstacle: Option<Problem>,
    /// For members: whether the organization limits invitations by default.
    pub is_limited: bool,
    /// The file is an export, and the data has changed since it was made.
    pub is_outdated: bool,
}

/// A value in the file that its field does not know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ValueRow {
    pub value: ValueMatch,
    pub rows: u64,
    /// What happens to the value if it is not mapped, in words.
    pub unmapped: String,
}

impl From<MatchingForm> for ReadingForm {
    fn from(MatchingForm { matching, headings, targets, shapes }: MatchingForm) -> Self {
        let reading = Reading { holds: Some(Holds::Items), ..matching.into() };
        Self { reading, headings, targets, defaults: shapes, ..Self::default() }
    }
}

impl From<ReadingForm> for MatchingForm {
    fn from(ReadingForm { reading, headings, targets, defaults, .. }: ReadingForm) -> Self {
        let Reading { columns, shape, decimal, order, .. } = reading;
        Self { matching: Matching { columns, shape, decimal, order }, headings, targets, shapes: defaults }
    }
}
