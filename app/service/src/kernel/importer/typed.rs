//! Reading numbers and dates. A workbook's cells carry their type. Text is read in the format that the uploader chose
//! or, failing that, in the format that the column's other values show.

use std::collections::BTreeSet;

use wardroom_domain::{
    items::{
        adornment::{PIVOT_YEAR, bare_date, bare_number},
        notation::{self, DateOrder, DecimalMark, marks_shown, orders_shown},
    },
    text,
};

use super::Sheet;
use crate::storage::files::Cell;

/// How one column writes its numbers. An error from `read` is the rest of a sentence that begins with the value.
pub(crate) struct Numbers {
    said: Option<DecimalMark>,
    mark: Option<DecimalMark>,
    pub note: Option<String>,
}

/// How one column writes its dates. Errors are worded as for [`Numbers`].
pub(crate) struct Dates {
    said: Option<DateOrder>,
    order: Option<DateOrder>,
    pub note: Option<String>,
}

impl Sheet {
    pub fn numbers(&self, position: usize) -> Numbers {
        let (written, units): (Vec<String>, BTreeSet<Option<&str>>) = self
            .data(position)
            .filter(|cell| cell.number().is_none())
            .map(|cell| bare_number(cell.text()))
            .unzip();
        let shown = match (marks_shown(written.iter().map(String::as_str)).as_slice(), self.grid.separator) {
            (&[only], _) => Some(only),
            // Whoever writes dollars or pounds writes a decimal point.
            ([], _)
                if units.iter().flatten().any(|unit| ["$", "£", "US$"].contains(unit))
                    && self.grid.separator != Some(b';') =>
            {
                Some(DecimalMark::Point)
            }
            ([], None | Some(b','))
                if units.iter().flatten().all(|unit| ["%", "USD", "GBP"].contains(unit))
                    && written.iter().all(|cell| !cell.contains(',')) =>
            {
                Some(DecimalMark::Point)
            }
            _ => None,
        };
        let units: Vec<String> = units.into_iter().flatten().map(str::to_owned).collect();
        let note = (units.len() > 1).then(|| {
            format!(
                "The column {} has amounts in {}. They are taken as they are, and not converted.",
                text::quoted(&self.columns[position].heading),
                text::list(&units, "and")
            )
        });
        Numbers { said: self.reading.decimal, mark: self.reading.decimal.or(shown), note }
    }

    pub fn dates(&self, position: usize) -> Dates {
        let written: Vec<(String, bool)> = self
            .data(position)
            .filter(|cell| cell.date().is_none())
            .map(|cell| bare_date(cell.text()))
            .collect();
        let shown = match orders_shown(written.iter().map(|(date, _)| date.as_str()))[..] {
            [only] => Some(only),
            _ => None,
        };
        let note = written.iter().any(|(_, is_short)| *is_short).then(|| {
            format!(
                "Two-digit years under {} are read as 19{PIVOT_YEAR} to 20{}.",
                text::quoted(&self.columns[position].heading),
                PIVOT_YEAR - 1
            )
        });
        Dates { said: self.reading.order, order: self.reading.order.or(shown), note }
    }
}

/// Refuses a value that contradicts the format that the uploader chose, since the choice may be wrong.
fn contradiction<Way: Copy + PartialEq>(
    said: Option<Way>,
    shown: &[Way],
    label: fn(Way) -> &'static str,
) -> Result<(), String> {
    match said.filter(|said| shown.iter().any(|way| way != said)) {
        Some(said) => Err(format!("is not written as you chose ({})", label(said))),
        None => Ok(()),
    }
}

fn with_advice(fault: String) -> String {
    if fault.starts_with("could be ") { fault + ". Say how the file writes numbers and dates" } else { fault }
}

impl Numbers {
    pub fn read(&self, cell: &Cell) -> Result<String, String> {
        if let Some(number) = cell.number() {
            return notation::number(number, Some(DecimalMark::Point));
        }
        if cell.date().is_some() {
            return Err("is a date, not a number".to_owned());
        }
        let written = bare_number(cell.text()).0;
        if self.said.is_some() {
            contradiction(self.said, &marks_shown(std::iter::once(&*written)), DecimalMark::label)?;
        }
        notation::number(&written, self.mark).map_err(with_advice)
    }
}

impl Dates {
    pub fn read(&self, cell: &Cell) -> Result<String, String> {
        cell.date().map_or_else(|| self.read_text(cell.text()), |date| Ok(date.to_owned()))
    }

    pub fn read_text(&self, written: &str) -> Result<String, String> {
        if written.len() == 5 && written.parse::<u32>().is_ok() {
            return Err(
                "looks like a spreadsheet’s count of days. Format the column as dates, and save it again"
                    .to_owned(),
            );
        }
        let written = bare_date(written).0;
        if self.said.is_some() {
            contradiction(self.said, &orders_shown(std::iter::once(&*written)), DateOrder::label)?;
        }
        notation::date(&written, self.order).map_err(with_advice)
    }
}
