//! Writing xlsx. Text is always a text cell, so a spreadsheet neither runs it nor takes it for a number.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};
use wardroom_domain::Problem;

use crate::{Error, Result, storage::blocking};

/// The defined name that says what a workbook was exported from. Spreadsheets keep it when they save.
pub(super) const STAMP: &str = "WardroomExport";
/// A spreadsheet would round a number with more digits than this.
const DIGITS: usize = 15;

/// A value in its stored form.
pub(crate) enum ExportCell {
    Text(String),
    Number(String),
    Date(String),
}

impl ExportCell {
    pub fn into_text(self) -> String {
        let (Self::Text(text) | Self::Number(text) | Self::Date(text)) = self;
        text
    }
}

/// A workbook that is being written. Its rows wait in a temporary file, not in memory.
pub(crate) struct Xlsx {
    workbook: Workbook,
    rows: u32,
    /// For each column, whether it has held only text so far.
    is_text: Vec<bool>,
}

impl Xlsx {
    pub fn new(sheet: &str, headings: &[&str]) -> Result<Self> {
        let mut workbook = Workbook::new();
        written(|| {
            let sheet =
                workbook.add_worksheet_with_constant_memory()?.set_name(sheet)?.set_freeze_panes(1, 0)?;
            for (position, heading) in (0..).zip(headings) {
                sheet.write_string_with_format(0, position, *heading, &Format::new().set_bold())?;
                sheet.set_column_width(position, heading.chars().count().clamp(20, 40) as f64)?;
            }
            Ok(())
        })?;
        Ok(Self { workbook, rows: 0, is_text: vec![true; headings.len()] })
    }

    pub fn append(&mut self, rows: impl IntoIterator<Item = Vec<ExportCell>>) -> Result<()> {
        let (as_text, as_date) = (text_format(), Format::new().set_num_format("yyyy-mm-dd"));
        written(|| {
            let sheet = self.workbook.worksheet_from_index(0)?;
            for row in rows {
                self.rows += 1;
                for ((position, cell), is_text) in (0..).zip(row).zip(&mut self.is_text) {
                    *is_text &= matches!(cell, ExportCell::Text(_));
                    let (ExportCell::Text(text) | ExportCell::Number(text) | ExportCell::Date(text)) = &cell;
                    let is_exact = text.bytes().filter(u8::is_ascii_digit).count() <= DIGITS;
                    // Spreadsheets disagree about the days before March 1900.
                    let date = || {
                        ExcelDateTime::parse_from_str(text)
                            .ok()
                            .filter(|_| text.len() == 10 && text.as_str() >= "1900-03")
                    };
                    match &cell {
                        _ if text.is_empty() => continue,
                        ExportCell::Number(_) if let (true, Ok(number)) = (is_exact, text.parse::<f64>()) => {
                            sheet.write_number(self.rows, position, number)?
                        }
                        ExportCell::Date(_) if let Some(date) = date() => {
                            sheet.write_datetime_with_format(self.rows, position, date, &as_date)?
                        }
                        _ => sheet.write_string_with_format(self.rows, position, text, &as_text)?,
                    };
                }
            }
            Ok(())
        })
    }

    /// `about` has the lines for a second sheet: what the first holds, and what it leaves out.
    pub fn finish(mut self, about: &[String], stamp: &str, out: &mut (dyn Write + Send)) -> Result<()> {
        written(|| {
            let sheet = self.workbook.worksheet_from_index(0)?;
            // Formatted as text, so that `007` typed into an empty cell keeps its zeros.
            for (position, _) in (0..).zip(&self.is_text).filter(|(_, is_text)| **is_text) {
                sheet.set_column_format(position, &text_format())?;
            }
            sheet.autofilter(0, 0, self.rows, self.is_text.len().saturating_sub(1) as u16)?;
            self.workbook
                .add_worksheet()
                .set_name("About")?
                .set_column_width(0, 120)?
                .write_column(0, 0, about)?;
            self.workbook.define_name(STAMP, &format!("=\"{stamp}\""))?.save_to_writer(out)
        })
    }
}

fn text_format() -> Format {
    Format::new().set_num_format("@")
}

fn written(write: impl FnOnce() -> Result<(), XlsxError>) -> Result<()> {
    blocking::in_place(write).map_err(|cause| match cause {
        XlsxError::RowColumnLimitError | XlsxError::MaxStringLengthExceeded => {
            Problem::conflict("This is more than a workbook can hold. Filter the list, or export it as CSV.")
                .into()
        }
        other => Error::failed(other),
    })
}
