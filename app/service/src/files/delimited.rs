//! CSV and its relatives.

use csv::{ReaderBuilder, StringRecord};
use wardroom_domain::Problem;

use super::{
    encoding::any_text,
    fault,
    table::{Collector, Table, Wanted},
};
use crate::{Error, Result};

const SEPARATORS: [u8; 4] = *b"|\t;,";

/// The separator is the one with which the header fits best.
pub(super) fn read(bytes: &[u8], columns: Wanted) -> Result<Table, Problem> {
    let (text, guessed) = any_text(bytes)?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let fit = |&separator: &u8| {
        collect(&text, separator, columns, true).map_or(Some((usize::MAX, 0)), |collector| collector.fit())
    };
    let separator = SEPARATORS.into_iter().max_by_key(fit).unwrap_or(b',');
    let mut table = collect(&text, separator, columns, false)?.finish()?;
    table.separator = Some(separator);
    if let Some(encoding) = guessed {
        table.notes.push(format!("The file is not Unicode, and was read as {encoding}."));
        table.encoding_is_guessed = true;
    }
    Ok(table)
}

fn collect(text: &str, separator: u8, columns: Wanted, header_only: bool) -> Result<Collector, Problem> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut collector, mut record) = (Collector::new(columns, true), StringRecord::new());
    let (mut start, mut line) = (0, 1);
    while reader.read_record(&mut record).map_err(|cause| fault(cause.to_string()))? {
        let end = reader.position().byte() as usize;
        let source = text.get(start..end).unwrap_or_default();
        let first_line = line + (source.len() - source.trim_start_matches('\n').len()) as u64;
        (start, line) = (end, line + source.matches('\n').count() as u64);
        // The reader would take all the rows up to the next quote for one cell.
        if !header_only && source.trim().contains('\n') && !quotes_close_cells(source, separator) {
            return Err(fault(format!("Line {first_line} opens a quote that is never closed.")));
        }
        collector.add(first_line, record.iter())?;
        if collector.has_given_up() || (header_only && collector.first_line().is_some()) {
            break;
        }
    }
    Ok(collector)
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
    header: impl IntoIterator<Item = impl AsRef<[u8]>>,
    rows: impl Iterator<Item = impl IntoIterator<Item = String>>,
) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer("\u{feff}".as_bytes().to_vec());
    writer.write_record(header).map_err(Error::failed)?;
    for row in rows {
        writer
            .write_record(
                row.into_iter().map(|cell| if looks_like_formula(&cell) { format!("'{cell}") } else { cell }),
            )
            .map_err(Error::failed)?;
    }
    writer.into_inner().map_err(|cause| Error::failed(cause.to_string()))
}
