//! A table from CSV, TSV or xlsx, as spreadsheets save them: the caller names the columns that it
//! wants, and gets their cells whatever the encoding, separator, spelling or rows above the header.

use tokio::sync::Semaphore;
use wardroom_domain::{Problem, text, uploads::ROW_LIMIT};

use super::{check_size, delimited, fault, workbook};
use crate::{Error, Result};

/// Rows that may stand above the header, empty ones not counted.
pub(super) const PREAMBLE_LIMIT: usize = 30;
pub(super) const COLUMN_LIMIT: usize = 1_000;
const NO_HEADER: &str = "There is no header row";

/// Cells in a table that is kept whole, empty ones between others included.
const CELL_LIMIT: usize = 5_000_000;

/// Files being read at once, which bounds the memory that uploads take.
static READERS: Semaphore = Semaphore::const_new(2);

pub(crate) struct Column {
    /// Its name, then other spellings, in lower case with only letters and digits.
    spellings: &'static [&'static str],
    required: bool,
}

impl Column {
    pub const fn required(spellings: &'static [&'static str]) -> Self {
        Self { spellings, required: true }
    }

    pub const fn optional(spellings: &'static [&'static str]) -> Self {
        Self { spellings, required: false }
    }

    /// `E-Mail (work) *` is `email`.
    fn is_headed(&self, heading: &str) -> bool {
        let name = heading.split('(').next().unwrap_or_default();
        self.spellings.contains(&text::fold(name).replace(|c: char| !c.is_alphanumeric(), "").as_str())
    }
}

pub(crate) struct Row {
    /// As a spreadsheet or an editor numbers it.
    pub line: u64,
    /// One for each wanted column or, in a whole table, up to the last that is filled. Trimmed.
    pub cells: Vec<String>,
    overflows: bool,
}

impl Row {
    /// Whether the cells can be trusted to stand under their headings.
    pub fn check(&self) -> Result<(), Problem> {
        match self.overflows {
            true => Err(fault(
                "This row has more cells than the header. Put quotes around text that holds the separator.",
            )),
            false => Ok(()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Table {
    pub rows: Vec<Row>,
    /// What was assumed or left out, for whoever brought the file.
    pub notes: Vec<String>,
    pub encoding_is_guessed: bool,
    /// A workbook's number cells that have a fraction, by line and place. Their text has a point.
    pub fractions: std::collections::HashSet<(u64, usize)>,
    /// `None` for a workbook.
    pub separator: Option<u8>,
    pub headings: Vec<String>,
}

/// The columns by which the header is found, and whether the others are kept too.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    columns: &'static [Column],
    whole: bool,
}

pub(crate) async fn read_table(bytes: Vec<u8>, columns: &'static [Column]) -> Result<Table> {
    read(bytes, Wanted { columns, whole: false }).await
}

/// Every column. The header is the row with the `landmarks` or, failing that, the first with two cells.
pub(crate) async fn read_whole_table(bytes: Vec<u8>, landmarks: &'static [Column]) -> Result<Table> {
    match read(bytes.clone(), Wanted { columns: landmarks, whole: true }).await {
        Err(Error::Refused(problem)) if problem.message.starts_with(NO_HEADER) => {
            read(bytes, Wanted { columns: &[], whole: true }).await.map_err(|_| problem.into())
        }
        other => other,
    }
}

async fn read(bytes: Vec<u8>, columns: Wanted) -> Result<Table> {
    check_size(&bytes)?;
    let slot = READERS.acquire().await.map_err(Error::failed)?;
    let read = move || {
        let _slot = slot;
        match bytes.as_slice() {
            [b'P', b'K', 3, 4, ..] => workbook::read(&bytes, columns),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(fault(
                "This is an old .xls file, or a workbook with a password. Save it as .xlsx or CSV.",
            )),
            _ => delimited::read(&bytes, columns),
        }
    };
    Ok(tokio::task::spawn_blocking(read).await.map_err(|_| fault("The file is damaged."))??)
}

/// Takes a sheet's rows one by one, and finds the header among them.
pub(super) struct Collector {
    columns: &'static [Column],
    /// For a whole table: how many cells it has kept.
    kept: Option<usize>,
    /// The header's cells, and where each wanted column stands among them.
    header: Option<(Vec<String>, Vec<Option<usize>>)>,
    above: Vec<String>,
    /// In a workbook, cells beyond the header are notes; in text, they are a row split wrongly.
    cells_can_shift: bool,
    table: Table,
}

impl Collector {
    pub fn new(Wanted { columns, whole }: Wanted, cells_can_shift: bool) -> Self {
        Self {
            columns,
            kept: whole.then_some(0),
            header: None,
            above: Vec::new(),
            cells_can_shift,
            table: Table::default(),
        }
    }

    /// How many wanted columns the header has, and how many in all. `None` while there is no header.
    pub fn fit(&self) -> Option<(usize, usize)> {
        self.header.as_ref().map(|(headings, places)| (places.iter().flatten().count(), headings.len()))
    }

    pub fn has_given_up(&self) -> bool {
        self.header.is_none() && self.above.len() > PREAMBLE_LIMIT
    }

    pub fn add<'a>(&mut self, line: u64, cells: impl Iterator<Item = &'a str>) -> Result<(), Problem> {
        let cells: Vec<&str> = cells.take(COLUMN_LIMIT + 1).map(clean).collect();
        let used = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if used > COLUMN_LIMIT {
            return Err(too_wide(line));
        }
        match &self.header {
            _ if used == 0 => {}
            None => self.try_header(&cells[..used], cells.len())?,
            Some((headings, _)) if cells[..used] == headings[..used.min(headings.len())] => {}
            // A title can read like a header; the real one below it has more of the columns.
            Some((_, places))
                if self.table.rows.is_empty()
                    && self.columns_in(&cells) > places.iter().flatten().count() =>
            {
                self.table.notes.clear();
                self.try_header(&cells[..used], cells.len())?;
            }
            Some(_) if self.table.rows.len() == ROW_LIMIT => {
                return Err(fault(format!("The file has more than {ROW_LIMIT} rows. Split it.")));
            }
            Some((headings, places)) => {
                let cell = |place: &Option<usize>| {
                    place.and_then(|place| cells.get(place)).map_or("", |cell| cell).to_owned()
                };
                let overflows = self.cells_can_shift && used > headings.len();
                let cells = match &mut self.kept {
                    Some(kept) if *kept > CELL_LIMIT => {
                        return Err(fault(format!("The file has more than {CELL_LIMIT} cells. Split it.")));
                    }
                    Some(kept) => {
                        *kept += used;
                        cells[..used.min(headings.len())].iter().map(|&cell| cell.to_owned()).collect()
                    }
                    None => places.iter().map(cell).collect(),
                };
                self.table.rows.push(Row { line, cells, overflows });
            }
        }
        Ok(())
    }

    pub fn first_line(&self) -> Option<u64> {
        self.table.rows.first().map(|row| row.line)
    }

    fn columns_in(&self, cells: &[&str]) -> usize {
        self.columns.iter().filter(|column| cells.iter().any(|cell| column.is_headed(cell))).count()
    }

    fn try_header(&mut self, cells: &[&str], width: usize) -> Result<(), Problem> {
        let headed = |column: &Column| {
            cells
                .iter()
                .enumerate()
                .filter(|(_, cell)| column.is_headed(cell))
                .map(|(place, _)| place)
                .collect::<Vec<_>>()
        };
        let places: Vec<Vec<usize>> = self.columns.iter().map(headed).collect();
        let is_title = self.columns.is_empty() && cells.iter().filter(|cell| !cell.is_empty()).count() < 2;
        if is_title
            || self.columns.iter().zip(&places).any(|(column, places)| column.required && places.is_empty())
        {
            self.above.push(text::quoted(&cells.join(", ")));
            return Ok(());
        }
        if let Some([first, second, ..]) = places.iter().map(Vec::as_slice).find(|places| places.len() > 1) {
            let (first, second) = (text::quoted(cells[*first]), text::quoted(cells[*second]));
            return Err(fault(format!(
                "The columns {first} and {second} mean the same. Remove or rename one."
            )));
        }
        let is_unused = |(place, cell): &(usize, &&str)| {
            !cell.is_empty() && !places.iter().flatten().any(|used| used == place)
        };
        let unused: Vec<String> =
            cells.iter().enumerate().filter(is_unused).take(20).map(|(_, cell)| text::quoted(cell)).collect();
        if !unused.is_empty() && self.kept.is_none() {
            self.table.notes.push(format!("Columns that are not used: {}.", text::list(&unused, "and")));
        }
        let mut headings: Vec<String> = cells.iter().map(|&cell| cell.to_owned()).collect();
        headings.resize(width, String::new());
        self.table.headings.clone_from(&headings);
        self.header = Some((headings, places.iter().map(|places| places.first().copied()).collect()));
        Ok(())
    }

    pub fn finish(self) -> Result<Table, Problem> {
        if self.header.is_none() {
            let required = self.columns.iter().filter(|column| column.required);
            let names: Vec<String> =
                required.filter_map(|column| Some(text::quoted(column.spellings.first()?))).collect();
            let start =
                self.above.first().map(|row| format!(" The file begins with {row}.")).unwrap_or_default();
            return Err(fault(format!("{NO_HEADER} with the column {}.{start}", text::list(&names, "and"))));
        }
        if self.table.rows.is_empty() {
            return Err(fault("The file has a header, but no rows below it."));
        }
        Ok(self.table)
    }
}

pub(super) fn too_wide(line: u64) -> Problem {
    fault(format!("Line {line} has more than {COLUMN_LIMIT} columns."))
}

/// Without the space and invisible marks that copying leaves, and the apostrophe that keeps a
/// spreadsheet from taking text for a formula.
fn clean(cell: &str) -> &str {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'));
    cell.strip_prefix('\'').filter(|rest| delimited::looks_like_formula(rest)).unwrap_or(cell)
}
