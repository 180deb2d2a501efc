//! CSV and its relatives.

use std::{borrow::Cow, io::Write};

use csv::{ReaderBuilder, StringRecord};
use wardroom_domain::Problem;

use super::{
    encoding::any_text,
    fault,
    grid::{COLUMN_LIMIT, Cell, Grid, Row, SAMPLE_ROWS, too_wide},
};
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = *b"|\t;,";

/// The separator is the one that a first line `sep=;` names, or else the one with which the first rows rate best.
pub(super) fn read<Rating: Ord>(bytes: &[u8], rate: impl Fn(&[Row]) -> Rating) -> Result<Grid, Problem> {
    let (text, guessed) = any_text(bytes)?;
    let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
    let first_line = text.lines().next().unwrap_or_default();
    let named = match first_line.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
        Some(&[separator, ..]) if separator.is_ascii() => Some(separator),
        _ => None,
    };
    // PowerShell's `Export-Csv` writes a `#TYPE` line first.
    if named.is_some() || first_line.starts_with("#TYPE ") {
        text.drain(..first_line.len());
    }
    let rating = |&separator: &u8| collect(&text, separator, SAMPLE_ROWS).ok().map(|start| rate(&start.rows));
    let separator = named.or_else(|| SEPARATORS.into_iter().max_by_key(rating)).unwrap_or(b',');
    let mut grid = collect(&text, separator, usize::MAX)?;
    grid.separator = Some(separator);
    if let Some(encoding) = guessed {
        grid.notes.push(format!("The file is not Unicode, and was read as {encoding}."));
        grid.encoding_is_guessed = true;
    }
    Ok(grid)
}

fn collect(text: &str, separator: u8, rows: usize) -> Result<Grid, Problem> {
    let text = without_space_before_quotes(text, separator.into());
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut grid, mut record) = (Grid::default(), StringRecord::new());
    let (mut start, mut line) = (0, 1);
    while grid.rows.len() < rows
        && reader.read_record(&mut record).map_err(|cause| fault(cause.to_string()))?
    {
        let end = reader.position().byte() as usize;
        let source = text.get(start..end).unwrap_or_default();
        let first_line = line + (source.len() - source.trim_start_matches('\n').len()) as u64;
        (start, line) = (end, line + source.matches('\n').count() as u64);
        // After an unclosed quote, the reader would take all the rows up to the next quote for one cell.
        if rows > SAMPLE_ROWS && source.trim().contains('\n') && !quotes_close_cells(source, separator) {
            return Err(fault(format!("Line {first_line} opens a quote that is never closed.")));
        }
        if record.iter().skip(COLUMN_LIMIT).any(|cell| !cell.trim().is_empty()) {
            return Err(too_wide(first_line));
        }
        let cells = record.iter().take(COLUMN_LIMIT).map(|cell| Cell::new(cell, None)).collect();
        grid.add(Row { line: first_line, cells, ..Row::default() })?;
    }
    Ok(grid)
}

/// After `a, "b, c"` the reader would take the quote for text, and split the cell.
fn without_space_before_quotes(text: &str, separator: char) -> Cow<'_, str> {
    if !text.contains(&format!("{separator} \"")) {
        return text.into();
    }
    let (mut tidy, mut is_quoted, mut has_closed) = (String::with_capacity(text.len()), false, false);
    for c in text.chars() {
        let was_quoted = is_quoted;
        if c == '"' && (is_quoted || has_closed) {
            is_quoted = !is_quoted;
        } else if c == '"' {
            let before = tidy.trim_end_matches(' ');
            if before.is_empty() || before.ends_with([separator, '\n']) {
                tidy.truncate(before.len());
                is_quoted = true;
            }
        }
        has_closed = was_quoted && !is_quoted;
        tidy.push(c);
    }
    tidy.into()
}

/// Whether each quote that opens is closed, and closed at the end of a cell.
fn quotes_close_cells(record: &str, separator: u8) -> bool {
    let mut after_closing = record.split('"').step_by(2).skip(1).map(|rest| rest.trim_start_matches(' '));
    record.matches('"').count().is_multiple_of(2)
        && after_closing.all(|rest| rest.is_empty() || rest.starts_with([separator.into(), '\n']))
}

pub(super) fn looks_like_formula(cell: &str) -> bool {
    let is_negative_number = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') && digits.parse::<f64>().is_ok()
    };
    cell.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
        && !cell.strip_prefix('-').is_some_and(is_negative_number)
}

/// UTF-8 with a byte-order mark, which Excel needs. Text that a spreadsheet would run as a formula
/// gets an apostrophe before it, and every cell is quoted, so that no other separator can split one.
pub(crate) fn write_csv(
    header: impl IntoIterator<Item = impl AsRef<str>>,
    rows: impl Iterator<Item = impl IntoIterator<Item = String>>,
) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    begin_csv(&mut file, header, true)?;
    append_csv(&mut file, rows).map(|()| file)
}

/// [`write_csv`] in parts. Spreadsheets need the byte-order mark to read UTF-8.
pub(crate) fn begin_csv(
    out: &mut dyn Write,
    header: impl IntoIterator<Item = impl AsRef<str>>,
    with_mark: bool,
) -> Result<()> {
    out.write_all(if with_mark { "\u{feff}" } else { "" }.as_bytes()).map_err(Error::failed)?;
    append_csv(out, std::iter::once(header.into_iter().map(|name| name.as_ref().to_owned())))
}

pub(crate) fn append_csv(
    out: &mut dyn Write,
    rows: impl Iterator<Item = impl IntoIterator<Item = String>>,
) -> Result<()> {
    let mut writer = csv_writer(out);
    for row in rows {
        let cells =
            row.into_iter().map(|cell| if looks_like_formula(&cell) { format!("'{cell}") } else { cell });
        writer.write_record(cells).map_err(Error::failed)?;
    }
    writer.flush().map_err(Error::failed)
}

fn csv_writer(out: &mut dyn Write) -> csv::Writer<&mut dyn Write> {
    csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(out)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_heading_is_no_more_a_formula_than_a_cell_is() {
        let file = super::write_csv(["=1+1"], std::iter::once(["@A1".to_owned()])).unwrap();
        assert_eq!(String::from_utf8(file).unwrap(), "\u{feff}\"'=1+1\"\n\"'@A1\"\n");
    }
}
