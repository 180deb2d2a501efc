//! Reading xlsx. A cell's text is what a spreadsheet would display.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};
use ssfmt::{DateSystem, FormatOptions, NumberFormat};
use wardroom_domain::{Problem, text, uploads::FILE_LIMIT};

use super::{
    fault,
    grid::{COLUMN_LIMIT, Cell, Grid, Row, SAMPLE_ROWS, Value, too_wide},
    workbook_writing::STAMP,
};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The limit in bytes on the sheets' XML, which is read as a stream and is mostly markup.
const SHEETS_LIMIT: usize = 160 << 20;
const SHEET_LIMIT: usize = 200;
/// The longest number format that spreadsheets allow.
const FORMAT_LIMIT: usize = 255;

pub(super) fn read<Rating: Ord>(
    bytes: &[u8],
    wanted: &str,
    rate: impl Fn(&str, &[Row]) -> Rating,
) -> Result<Grid, Problem> {
    let contents = inspect(bytes)?;
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    if sheets.len() > SHEET_LIMIT {
        return Err(fault(format!("The workbook has more than {SHEET_LIMIT} sheets.")));
    }
    let is_offered = |sheet: &calamine::Sheet| {
        sheet.visible == SheetVisible::Visible || text::plain(&sheet.name) == text::plain(wanted)
    };
    let names: Vec<String> = sheets.into_iter().filter(is_offered).map(|sheet| sheet.name).collect();
    let name = if wanted.is_empty() {
        let mut rating = |name: &&String| {
            collect(&mut workbook, name, SAMPLE_ROWS).ok().map(|start| rate(name, &start.rows))
        };
        names
            .iter()
            .rev()
            .max_by_key(&mut rating)
            .ok_or_else(|| fault("The workbook has no visible sheet."))?
    } else {
        names.iter().find(|name| text::plain(name) == text::plain(wanted)).ok_or_else(|| {
            let all: Vec<String> = names.iter().map(|name| text::quoted(name)).collect();
            fault(format!(
                "There is no sheet {}. The workbook has {}.",
                text::quoted(wanted),
                text::some_of(&all, 20, "and")
            ))
        })?
    };

    let mut grid = collect(&mut workbook, name, usize::MAX)?;
    if contents.has_formulas {
        read_formulas(&mut workbook, name, &mut grid)?;
    }
    if contents.has_merges {
        spread_merged(&mut workbook, name, &mut grid)?;
    }
    if contents.has_hidden {
        grid.notes.push(
            "The workbook hides or filters some rows or columns. They are read like the others.".to_owned(),
        );
    }
    let stamp = workbook.defined_names().iter().find(|(name, _)| name == STAMP);
    grid.stamp = stamp.map(|(_, formula)| formula.trim_matches(['=', '"']).to_owned());
    (grid.sheet, grid.sheets) = (name.clone(), names.clone());
    Ok(grid)
}

/// Reads cell by cell, because a whole range would take memory for every empty cell between two far corners.
fn collect(workbook: &mut Workbook<'_>, sheet: &str, rows: usize) -> Result<Grid, Problem> {
    let date_system = if workbook.has_1904_epoch() { DateSystem::Date1904 } else { DateSystem::Date1900 };
    let options = FormatOptions { date_system, ..FormatOptions::default() };
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut cell_styles: Vec<Option<CellStyle>> = cells.styles().iter().map(|_| None).collect();
    let plain = CellStyle::default();
    // Limit the total text, because one shared string can fill any number of cells.
    let mut text_left = FILE_LIMIT;
    let (mut grid, mut row) = (Grid::default(), Row::default());
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        let (line, position) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if line != row.line {
            grid.add(std::mem::replace(&mut row, Row { line, ..Row::default() }))?;
            if grid.rows.len() >= rows {
                return Ok(grid);
            }
        }
        let cell_style = match cell_styles.get_mut(style) {
            Some(cell_style) => cell_style.get_or_insert_with(|| CellStyle::of(&cells.styles()[style])),
            None => &plain,
        };
        let cell = cell_style.show(cell.get_value(), &options);
        text_left = text_left.checked_sub(cell.verbatim().len()).ok_or_else(too_large)?;
        match position {
            _ if cell.is_empty() => {}
            COLUMN_LIMIT.. => return Err(too_wide(line)),
            _ => {
                row.is_bold |= row.cells.is_empty() && cell_style.is_bold;
                put(&mut row, position, cell);
            }
        }
    }
    grid.add(row)?;
    grid.rows.sort_by_key(|row| row.line);
    Ok(grid)
}

fn put(row: &mut Row, position: usize, cell: Cell) {
    row.cells.resize(row.cells.len().max(position + 1), Cell::default());
    row.cells[position] = cell;
    row.width = row.cells.len();
}

#[derive(Default)]
struct CellStyle {
    /// `None` for General, and for the formats of dates that follow the reader's own region.
    format: Option<NumberFormat>,
    is_bold: bool,
}

impl CellStyle {
    fn of(style: &Style) -> Self {
        let is_fixed = |format: &&calamine::NumberFormat| {
            !matches!(format.format_id, Some(14 | 22))
                && format.format_code.len() <= FORMAT_LIMIT
                && !["general", "@"].contains(&format.format_code.to_lowercase().as_str())
        };
        Self {
            format: style
                .number_format
                .as_ref()
                .filter(is_fixed)
                .and_then(|format| NumberFormat::parse(&format.format_code).ok()),
            is_bold: style.font.as_ref().is_some_and(|font| font.is_bold()),
        }
    }

    fn show(&self, value: &DataRef<'_>, options: &FormatOptions) -> Cell {
        let formatted =
            |number: f64| self.format.as_ref().and_then(|format| format.try_format(number, options).ok());
        let number = |number: f64| {
            let shown = formatted(number).unwrap_or_else(|| digits(number));
            let is_percent =
                shown.contains('%') && self.format.as_ref().is_some_and(NumberFormat::is_percentage);
            Cell::new(&shown, Some(Value::Number(digits(if is_percent { number * 100.0 } else { number }))))
        };
        match value {
            DataRef::Empty => Cell::default(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Cell::new(text, None)
            }
            DataRef::SharedString(text) => Cell::new(text, None),
            DataRef::Bool(is) => Cell::new(if *is { "TRUE" } else { "FALSE" }, None),
            DataRef::Int(whole) => number(*whole as f64),
            DataRef::Float(float) => number(*float),
            DataRef::Error(error) => Cell::new(&error.to_string(), Some(Value::Error)),
            DataRef::DateTime(moment) => {
                let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
                let date = format!("{year:04}-{month:02}-{day:02}");
                let shown = formatted(moment.as_f64()).unwrap_or_else(|| match (hour, minute, second) {
                    (0, 0, 0) => date.clone(),
                    _ => format!("{date} {hour:02}:{minute:02}:{second:02}"),
                });
                // A value below one day is a time of day, not a date.
                Cell::new(
                    &shown,
                    (moment.is_datetime() && moment.as_f64() >= 1.0).then_some(Value::Date(date)),
                )
            }
        }
    }
}

/// The number, rounded to the 15 significant digits that a spreadsheet keeps.
fn digits(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}

fn row_at(grid: &mut Grid, index: u32) -> Option<&mut Row> {
    let position = grid.rows.binary_search_by_key(&(u64::from(index) + 1), |row| row.line).ok()?;
    grid.rows.get_mut(position)
}

/// Finds the sums, and the formulas that a program wrote without working them out.
fn read_formulas(workbook: &mut Workbook<'_>, sheet: &str, grid: &mut Grid) -> Result<(), Problem> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    while let Some(cell) = cells.next_cell_with_formula().map_err(unreadable)? {
        let (Some(formula), position @ ..COLUMN_LIMIT) = (&cell.formula, cell.pos.1 as usize) else {
            continue;
        };
        let Some(row) = row_at(grid, cell.pos.0) else { continue };
        row.has_sum |= is_sum_of_column(formula, position);
        if cell.value == DataRef::Empty {
            let added = (position + 1).saturating_sub(row.cells.len());
            put(row, position, Cell::new("a formula without a result", Some(Value::Error)));
            grid.count(added)?;
        }
    }
    Ok(())
}

/// `SUM(C2:C9)` in the column C, or any `SUBTOTAL`.
fn is_sum_of_column(formula: &str, position: usize) -> bool {
    let (formula, column) =
        (formula.replace('$', ""), rust_xlsxwriter::utility::column_number_to_name(position as u16));
    let is_own = |end: &str| end.strip_prefix(&column).is_some_and(|line| line.parse::<u32>().is_ok());
    let sum = formula.strip_prefix("ROUND(").unwrap_or(&formula).strip_prefix("SUM(");
    let range = sum.and_then(|rest| {
        rest.split_once(')')
            .filter(|(_, after)| after.is_empty() || after.starts_with(','))?
            .0
            .split_once(':')
    });
    (formula.starts_with("SUBTOTAL(")
        && formula.matches('(').count() == 1
        && (formula.contains('[') || formula.contains(&format!(",{column}"))))
        || range.is_some_and(|(from, to)| is_own(from) && is_own(to))
}

/// A cell that is merged with those below it shows in each of their rows, but is stored in the first only.
fn spread_merged(workbook: &mut Workbook<'_>, sheet: &str, grid: &mut Grid) -> Result<(), Problem> {
    let mut text_left = FILE_LIMIT;
    for range in workbook.merge_cells_by_sheet_name(sheet).map_err(unreadable)? {
        let position = range.start.1 as usize;
        let Some(first) = row_at(grid, range.start.0) else { continue };
        first.spans |=
            range.end.1 > range.start.1 && first.filled().next().is_some_and(|(at, _)| at == position);
        let Some(cell) = first.cells.get(position).filter(|cell| !cell.is_empty()).cloned() else { continue };
        let start = grid.rows.partition_point(|row| row.line <= u64::from(range.start.0) + 1);
        let end = grid.rows.partition_point(|row| row.line <= u64::from(range.end.0) + 1);
        for index in start..end {
            text_left = text_left.checked_sub(cell.verbatim().len()).ok_or_else(too_large)?;
            grid.count((position + 1).saturating_sub(grid.rows[index].cells.len()))?;
            put(&mut grid.rows[index], position, cell.clone());
        }
    }
    Ok(())
}

/// Features of the sheets that take another pass to read.
#[derive(Default)]
struct Contents {
    has_formulas: bool,
    has_merges: bool,
    has_hidden: bool,
}

/// Scans the archive for [`Contents`]. Also checks the size by unpacking, since the sizes that an archive states can
/// be false.
fn inspect(bytes: &[u8]) -> Result<Contents, Problem> {
    /// Bytes kept from the end of each read, so that a marker that straddles two reads is found.
    const OVERLAP: usize = 16;
    let damaged = || fault("The workbook is damaged or cut short.");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let (mut contents, mut left, mut window) = (Contents::default(), [FILE_LIMIT, SHEETS_LIMIT], Vec::new());
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(|_| damaged())?;
        let is_sheet = entry.name_raw().starts_with(b"xl/worksheets/") && entry.name_raw().ends_with(b".xml");
        loop {
            window.drain(..window.len().saturating_sub(OVERLAP));
            let read = entry.by_ref().take(1 << 16).read_to_end(&mut window).map_err(|_| damaged())?;
            let left = &mut left[usize::from(is_sheet)];
            *left = left.checked_sub(read).ok_or_else(too_large)?;
            if read == 0 {
                break;
            }
            let has = |marks: &[&str]| {
                marks.iter().any(|mark| memchr::memmem::find(&window, mark.as_bytes()).is_some())
            };
            contents.has_formulas |= has(&["</f>", ":f>"]);
            contents.has_merges |= has(&["mergeCell"]);
            contents.has_hidden |= is_sheet && has(&[" hidden=\"1\"", " hidden=\"true\""]);
        }
    }
    Ok(contents)
}

fn too_large() -> Problem {
    let (text, sheets) = (FILE_LIMIT >> 20, SHEETS_LIMIT >> 20);
    fault(format!(
        "Unpacked, the workbook is larger than {text} MB of text or {sheets} MB in all. Split it, or save it as CSV."
    ))
}

fn unreadable(cause: XlsxError) -> Problem {
    fault(format!(
        "This is not an .xlsx workbook that can be read: {}. Save it as .xlsx or CSV.",
        text::quoted(&cause.to_string())
    ))
}
