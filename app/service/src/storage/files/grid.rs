//! The cells of a CSV, TSV or xlsx file as a spreadsheet shows them, whatever the encoding or separator. What
//! they mean is the importer's business.

use tokio::sync::Semaphore;
use wardroom_domain::{Problem, text, uploads::ROW_LIMIT};

use super::{check_size, delimited, fault, workbook};
use crate::{Error, Result};

/// Rows that may stand above the header, empty ones not counted.
pub(crate) const PREAMBLE_LIMIT: usize = 30;
/// Rows by which a sheet or a separator is judged.
pub(super) const SAMPLE_ROWS: usize = PREAMBLE_LIMIT + 10;
pub(super) const COLUMN_LIMIT: usize = 1_000;
/// Empty ones between others included.
const CELL_LIMIT: usize = 5_000_000;
/// As spreadsheets write them into CSV, in English, German, French, Spanish and Dutch.
const ERRORS: &[&str] = &[
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#ERROR!",
    "#NV",
    "#BEZUG!",
    "#WERT!",
    "#ZAHL!",
    "#VALEUR!",
    "#NOM?",
    "#NOMBRE!",
    "#N/D",
    "#¡REF!",
    "#¡VALOR!",
    "#¡DIV/0!",
    "#N/B",
    "#VERW!",
    "#WAARDE!",
];

/// Files being read at once, which bounds the memory that uploads take.
static READERS: Semaphore = Semaphore::const_new(2);

#[derive(Clone, Default)]
pub(crate) struct Cell {
    shown: Box<str>,
    value: Option<Box<Value>>,
}

/// What a workbook has behind what it shows.
#[derive(Clone)]
pub(super) enum Value {
    /// With a decimal point.
    Number(String),
    /// `2031-03-27`
    Date(String),
    Error,
}

impl Cell {
    /// Without the space and invisible marks that copying leaves around it.
    pub(super) fn new(shown: &str, value: Option<Value>) -> Self {
        let shown = shown.trim_matches(|c: char| c.is_whitespace() || text::is_invisible(c) || c == '\u{1a}');
        Self { shown: shown.into(), value: value.map(Box::new) }
    }

    /// Without what keeps a spreadsheet from taking text for a formula or a number: `'=1` and `="007"`.
    pub fn text(&self) -> &str {
        let quoted = self
            .shown
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|inner| !inner.contains('"'));
        let marked = || self.shown.strip_prefix('\'').filter(|rest| delimited::looks_like_formula(rest));
        quoted.map(str::trim).or_else(marked).unwrap_or(&self.shown)
    }

    /// With all of that.
    pub fn verbatim(&self) -> &str {
        &self.shown
    }

    pub fn is_empty(&self) -> bool {
        self.text().is_empty()
    }

    pub fn is_error(&self) -> bool {
        // A column that is too narrow shows as hashes, and is copied so.
        let is_hashes = self.shown.len() >= 4 && self.shown.bytes().all(|byte| byte == b'#');
        matches!(self.value.as_deref(), Some(Value::Error))
            || is_hashes
            || (self.shown.starts_with('#') && ERRORS.contains(&&*self.shown))
    }

    /// Of a workbook's number cell: with all its digits, however many are shown.
    pub fn number(&self) -> Option<&str> {
        if let Some(Value::Number(number)) = self.value.as_deref() { Some(number) } else { None }
    }

    /// Of a workbook's date cell.
    pub fn date(&self) -> Option<&str> {
        if let Some(Value::Date(date)) = self.value.as_deref() { Some(date) } else { None }
    }
}

/// Never empty.
#[derive(Default)]
pub(crate) struct Row {
    /// As a spreadsheet or an editor numbers it.
    pub line: u64,
    /// Up to the last that is filled.
    pub cells: Vec<Cell>,
    /// With the empty ones at its end.
    pub width: usize,
    /// Its first cell is.
    pub is_bold: bool,
    /// Its first cell is merged with the next.
    pub spans: bool,
    /// One of its cells adds up those above it.
    pub has_sum: bool,
}

impl Row {
    /// With their places.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

#[derive(Default)]
pub(crate) struct Grid {
    pub rows: Vec<Row>,
    /// What was assumed or left out, for whoever brought the file.
    pub notes: Vec<String>,
    pub encoding_is_guessed: bool,
    /// `None` for a workbook.
    pub separator: Option<u8>,
    /// The one that was read, and all that a workbook shows.
    pub sheet: String,
    pub sheets: Vec<String>,
    /// What [`super::Xlsx`] has left in a workbook.
    pub stamp: Option<String>,
    cells: usize,
}

impl Grid {
    pub(super) fn add(&mut self, mut row: Row) -> Result<(), Problem> {
        row.width = row.cells.len();
        row.cells.truncate(row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        row.cells.shrink_to_fit();
        self.count(row.cells.len())?;
        match row.cells.len() {
            0 => {}
            length if length > COLUMN_LIMIT => return Err(too_wide(row.line)),
            _ if self.rows.len() > ROW_LIMIT + PREAMBLE_LIMIT => return Err(Self::too_long()),
            _ => self.rows.push(row),
        }
        Ok(())
    }

    pub(super) fn count(&mut self, cells: usize) -> Result<(), Problem> {
        self.cells += cells;
        if self.cells > CELL_LIMIT {
            Err(fault(format!("The file has more than {CELL_LIMIT} cells. Split it.")))
        } else {
            Ok(())
        }
    }

    pub fn too_long() -> Problem {
        fault(format!("The file has more than {ROW_LIMIT} rows. Split it."))
    }
}

pub(super) fn too_wide(line: u64) -> Problem {
    fault(format!("Line {line} has more than {COLUMN_LIMIT} columns."))
}

/// Reads with the separator, or the sheet unless one is named, whose first rows `rate` likes best. It also gets
/// the sheet's name.
pub(crate) async fn read_grid<Rating: Ord>(
    bytes: Vec<u8>,
    sheet: String,
    rate: impl Fn(&str, &[Row]) -> Rating + Send + 'static,
) -> Result<Grid> {
    check_size(&bytes)?;
    let slot = READERS.acquire().await.map_err(Error::failed)?;
    let read = move || {
        let _slot = slot;
        match bytes.as_slice() {
            [b'P', b'K', 3, 4, ..] => workbook::read(&bytes, &sheet, rate),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(fault(
                "This is an old .xls file, or a workbook with a password. Save it as .xlsx or CSV.",
            )),
            _ if !sheet.is_empty() => {
                Err(fault("This file is no workbook, so it has no sheets to choose from."))
            }
            _ => delimited::read(&bytes, |rows| rate("", rows)),
        }
    };
    Ok(tokio::task::spawn_blocking(read).await.map_err(|_| fault("The file is damaged."))??)
}
