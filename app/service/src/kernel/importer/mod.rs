//! The one importer for members, items and dependencies: read the file, find its table, match the columns, and
//! map the values. What a row then means is for each feature to plan.

mod columns;
mod header;
mod layout;
mod memory;
mod opening;
mod schema;
pub(crate) mod spellings;
mod stored;
mod typed;
mod values;

use std::collections::HashMap;

pub(crate) use columns::Column;
pub(crate) use memory::{Memory, sweep};
pub(crate) use schema::{Evidence, Schema, Target};
pub(crate) use stored::{Prepared, report_progress, stored_form};
pub(crate) use typed::{Dates, Numbers};
pub(crate) use values::ValueMap;
use wardroom_domain::{
    Problem, text,
    uploads::{Holds, Reading, ReadingForm},
};

use crate::{
    Result,
    storage::files::{Cell, Grid, Row, fault},
};

/// A table, with its columns matched.
pub(crate) struct Sheet {
    /// Holds only the rows below the header. Its notes do not depend on whether columns were matched by guess or by
    /// hand.
    pub grid: Grid,
    pub schema: Schema,
    pub columns: Vec<Column>,
    /// The uploader's options, completed with everything that was guessed or remembered.
    pub reading: Reading,
    /// The assumptions made in matching the columns, for the uploader to read.
    pub hints: Vec<String>,
    /// Why no row can be read with the current matching, if that is so.
    pub obstacle: Option<Problem>,
    /// Present if something was matched by hand, now or for an earlier file.
    pub memory: Option<Memory>,
    header: u64,
    /// The indexes of each target's columns, the preferred one first.
    positions: HashMap<String, Vec<usize>>,
    skips: HashMap<u64, &'static str>,
}

impl Sheet {
    pub fn holds(&self) -> Holds {
        self.schema.holds
    }

    pub fn has(&self, target: &str) -> bool {
        self.positions.contains_key(target)
    }

    pub fn positions(&self, target: &str) -> &[usize] {
        self.positions.get(target).map_or(&[], Vec::as_slice)
    }

    pub fn value_map(&self) -> ValueMap {
        ValueMap::new(&self.reading.values)
    }

    /// Why the row is to be skipped, if it is not data.
    pub fn skip(&self, row: &Row) -> Option<&'static str> {
        self.skips.get(&row.line).copied()
    }

    /// Checks that the row's cells line up with the headings. In a workbook, cells beyond the header are remarks; in
    /// a text file, they mean that the row was split wrongly.
    pub fn check(&self, row: &Row) -> Result<(), Problem> {
        match &self.obstacle {
            Some(obstacle) => Err(obstacle.clone()),
            None if self.grid.separator.is_some() && row.cells.len() > self.columns.len() => Err(fault(
                "This row has more cells than the header. Put quotes around text that holds the separator.",
            )),
            None => Ok(()),
        }
    }

    /// The filled cells of a target's columns, with their column indexes.
    pub fn cells<'a>(
        &'a self,
        row: &'a Row,
        target: &str,
    ) -> impl Iterator<Item = (usize, &'a Cell)> + use<'a> {
        self.positions(target)
            .iter()
            .filter_map(|&position| Some((position, row.cells.get(position)?)))
            .filter(|(_, cell)| !cell.is_empty())
    }

    /// The text of the target's first filled cell, or empty if there is none. A cell that shows an error is refused.
    pub fn text<'a>(&'a self, row: &'a Row, target: &str) -> Result<&'a str, Problem> {
        self.cells(row, target)
            .next()
            .map_or(Ok(""), |(position, cell)| self.reject_error_cell(position, cell).map(Cell::text))
    }

    pub fn reject_error_cell<'a>(&self, position: usize, cell: &'a Cell) -> Result<&'a Cell, Problem> {
        if cell.is_error() {
            Err(fault(format!("{}.", self.error_in_words(position, cell))))
        } else {
            Ok(cell)
        }
    }

    pub fn error_in_words(&self, position: usize, cell: &Cell) -> String {
        format!(
            "The cell under {} shows an error ({})",
            text::quoted(&self.columns[position].heading),
            cell.text()
        )
    }

    /// The row's name in a report: its cell for this target, or else its first filled cell.
    pub fn subject(&self, row: &Row, target: &str) -> String {
        let cell = self.cells(row, target).next().or_else(|| row.filled().next());
        text::sanitized(
            &one_line(cell.map_or("", |(_, cell)| cell.text())),
            wardroom_domain::shapes::ITEM_NAME_LIMIT,
            false,
        )
    }

    /// The form for adjusting the matching. Call it after reading the rows with `values`, which collects the values
    /// to map.
    pub fn form(&self, values: &ValueMap) -> ReadingForm {
        let short = |text: &str| text::sanitized(text, 60, false);
        let sample = |(position, column): (usize, &Column)| {
            (
                short(&column.heading),
                self.data(position).next().map(|cell| short(cell.text())).unwrap_or_default(),
            )
        };
        let values = values.met();
        let is_met = |target: &&Target| values.iter().any(|row| row.value.field == target.key);
        ReadingForm {
            reading: self.reading.clone(),
            sheets: self.grid.sheets.clone(),
            header: self.header,
            headings: self.columns.iter().enumerate().map(sample).collect(),
            targets: self
                .schema
                .targets
                .iter()
                .map(|target| (target.key.clone(), target.label.clone()))
                .collect(),
            defaults: self.schema.defaults.clone(),
            choices: self
                .schema
                .targets
                .iter()
                .filter(is_met)
                .map(|target| (target.key.clone(), target.choices.clone()))
                .collect(),
            values,
            hints: self.hints.clone(),
            obstacle: self.obstacle.clone(),
            ..ReadingForm::default()
        }
    }

    /// The filled cells of a column, in the rows that are data.
    pub fn data(&self, position: usize) -> impl Iterator<Item = &Cell> {
        let rows = self.grid.rows.iter().filter(|row| self.skip(row).is_none());
        rows.filter_map(move |row| row.cells.get(position)).filter(|cell| !cell.is_empty())
    }
}

/// Joins the lines of a name that was wrapped to fit its cell.
pub(crate) fn one_line(name: &str) -> String {
    if name.contains(['\n', '\r', '\t', '\u{b}', '\u{2028}']) {
        name.split_whitespace().collect::<Vec<_>>().join(" ")
    } else {
        name.to_owned()
    }
}
