//! The cells of a CSV, TSV or xlsx file as a spreadsheet shows them, whatever the encoding or separator. What
//! they mean is the importer's business.

use tokio::sync::Semaphore;
use wardroom_domain::{Problem, text, uploads::ROW_LIMIT};

use super::{check_size, delimited, fault, workbook};
use crate::{Error, Result};

/// The most non-empty rows above the header.
pub(crate) const PREAMBLE_LIMIT: usize = 30;
/// How many rows are read to rate a sheet or a separator.
pub(super) const SAMPLE_ROWS: usize = PREAMBLE_LIMIT + 10;
pub(super) const COLUMN_LIMIT: usize = 1_000;
/// The most cells in a file, including empty cells between filled ones.
const CELL_LIMIT: usize = 5_000_000;
/// Error values as spreadsheets write them into CSV, in English, German, French, Spanish and Dutch.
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

/// Limits how many files are read at once, which bounds the memory that uploads take.
static READERS: Semaphore = Semaphore::const_new(2);

#[derive(Clone, Default)]
pub(crate) struct Cell {
    shown: Box<str>,
    value: Option<Box<Value>>,
}

/// The typed value behind a workbook cell's text.
#[derive(Clone)]
pub(super) enum Value {
    /// With a decimal point.
    Number(String),
    /// `2031-03-27`
    Date(String),
    Error,
}

impl Cell {
    /// Trims the whitespace and invisible characters that copying leaves around the text.
    pub(super) fn new(shown: &str, value: Option<Value>) -> Self {
        let shown = shown.trim_matches(|c: char| c.is_whitespace() || text::is_invisible(c) || c == '\u{1a}');
        Self { shown: shown.into(), value: value.map(Box::new) }
    }

    /// The text, without the escapes that keep a spreadsheet from reading it as a formula or a number: `'=1` and
    /// `="007"`.
    pub fn text(&self) -> &str {
        let quoted = self
            .shown
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|inner| !inner.contains('"'));
        let marked = || self.shown.strip_prefix('\'').filter(|rest| delimited::looks_like_formula(rest));
        quoted.map(str::trim).or_else(marked).unwrap_or(&self.shown)
    }

    /// The text with those escapes left in. See [`Self::text`].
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

    /// The value of a workbook's number cell, with all its digits, however many are shown.
    pub fn number(&self) -> Option<&str> {
        if let Some(Value::Number(number)) = self.value.as_deref() { Some(number) } else { None }
    }

    /// The value of a workbook's date cell.
    pub fn date(&self) -> Option<&str> {
        if let Some(Value::Date(date)) = self.value.as_deref() { Some(date) } else { None }
    }
}

/// A row with at least one filled cell.
#[derive(Default)]
pub(crate) struct Row {
    /// The row's number, as a spreadsheet or an editor shows it.
    pub line: u64,
    /// The cells, up to the last filled one.
    pub cells: Vec<Cell>,
    /// The number of cells, including trailing empty ones.
    pub width: usize,
    /// Its first filled cell is bold.
    pub is_bold: bool,
    /// Its first cell is merged with the next.
    pub spans: bool,
    /// One of its cells adds up those above it.
    pub has_sum: bool,
}

impl Row {
    /// The filled cells, with their column indexes.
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
    /// The sheet that was read. `sheets` has all the visible ones.
    pub sheet: String,
    pub sheets: Vec<String>,
    /// The export marker that [`super::Xlsx`] wrote into the workbook, if any.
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

/// Reads a file. `rate` gets a sheet's name and first rows, and the best-rated separator or sheet is used, unless
/// `sheet` names one.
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
