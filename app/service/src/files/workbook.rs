//! xlsx.

use std::{
    collections::HashSet,
    io::{self, Cursor, Read},
};

use calamine::{Data, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use wardroom_domain::{Problem, text, uploads::FILE_LIMIT};

use super::{
    fault,
    table::{COLUMN_LIMIT, Collector, Table, Wanted, too_wide},
};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Reads the first visible sheet that has the header.
pub(super) fn read(bytes: &[u8], columns: Wanted) -> Result<Table, Problem> {
    check_unpacked_size(bytes)?;
    let mut workbook: Workbook<'_> = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let visible = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut first_fault = None;
    let mut budget = FILE_LIMIT;
    for name in &names {
        let mut fractions = HashSet::new();
        let sheet = collect(&mut workbook, name, columns, &mut budget, &mut fractions)?;
        let has_header = sheet.fit().is_some();
        // Only the first of the merged rows holds the value; the others would read as empty.
        let merged = workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?;
        let mut lines = merged
            .iter()
            .filter(|range| range.end.0 > range.start.0)
            .map(|range| u64::from(range.start.0) + 1);
        if let Some(line) = lines.find(|&line| sheet.first_line().is_some_and(|first| line >= first)) {
            return Err(fault(format!(
                "Line {line} has cells that are merged with those below. Unmerge them, and fill in each row."
            )));
        }
        match sheet.finish() {
            Ok(mut table) => {
                table.notes.extend(
                    (names.len() > 1).then(|| format!("Only the sheet {} was read.", text::quoted(name))),
                );
                return Ok(Table { fractions, ..table });
            }
            Err(problem) if has_header => return Err(problem),
            Err(problem) => first_fault = first_fault.or(Some(problem)),
        }
    }
    Err(first_fault.unwrap_or_else(|| fault("The workbook has no visible sheet.")))
}

/// Cell by cell: a whole range would take memory for every empty cell between two far corners.
/// `budget` counts text, because one shared string can stand in any number of cells.
fn collect(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    columns: Wanted,
    budget: &mut usize,
    fractions: &mut HashSet<(u64, usize)>,
) -> Result<Collector, Problem> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let mut collector = Collector::new(columns, false);
    let (mut line, mut row) = (0, Vec::<String>::new());
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (this_line, place) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
        if this_line != line {
            collector.add(line, row.iter().map(String::as_str))?;
            (line, row) = (this_line, Vec::new());
        }
        let value = Data::from(cell.get_value().clone());
        if matches!(value, Data::Float(number) if number.fract() != 0.0) {
            fractions.insert((line, place));
        }
        let value = cell_text(value);
        *budget = budget.checked_sub(value.len()).ok_or_else(too_large)?;
        match place {
            _ if collector.has_given_up() => return Ok(collector),
            _ if value.is_empty() => {}
            COLUMN_LIMIT.. => return Err(too_wide(line)),
            _ => {
                row.resize(row.len().max(place + 1), String::new());
                row[place] = value;
            }
        }
    }
    collector.add(line, row.iter().map(String::as_str))?;
    Ok(collector)
}

/// A date is stored as a count of days, and a number has the 15 digits that a spreadsheet shows.
fn cell_text(cell: Data) -> String {
    match cell {
        Data::DateTime(moment) if moment.is_datetime() => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::Float(number) if number.fract() != 0.0 => {
            format!("{number:.14e}").parse().unwrap_or(number).to_string()
        }
        other => other.to_string(),
    }
}

/// By unpacking, since the sizes that an archive states can be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Problem> {
    let damaged = || fault("The workbook is damaged or cut short.");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| damaged())?;
    let mut left = FILE_LIMIT as u64;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|_| damaged())?;
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(|_| damaged())?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn too_large() -> Problem {
    fault(format!(
        "Unpacked, the workbook is larger than {} MB. Split it, or save it as CSV.",
        FILE_LIMIT >> 20
    ))
}

fn unreadable(cause: XlsxError) -> Problem {
    fault(format!(
        "This is not an .xlsx workbook that can be read: {}. Save it as .xlsx or CSV.",
        text::quoted(&cause.to_string())
    ))
}
