//! Writing xlsx. Text is always a text cell, so a spreadsheet neither runs it nor takes it for a number.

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

pub(crate) struct Xlsx {
    pub sheet: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<ExportCell>>,
    /// Lines for a second sheet: what the first holds, and what it leaves out.
    pub about: Vec<String>,
    pub stamp: Option<String>,
}

impl Xlsx {
    pub async fn write(self) -> Result<Vec<u8>> {
        let written = blocking::run(move || self.build()).await?;
        written.map_err(|cause| match cause {
            XlsxError::RowColumnLimitError | XlsxError::MaxStringLengthExceeded => Problem::conflict(
                "This is more than a workbook can hold. Filter the list, or export it as CSV.",
            )
            .into(),
            other => Error::failed(other),
        })
    }

    fn build(self) -> Result<Vec<u8>, XlsxError> {
        let (as_text, as_date) =
            (Format::new().set_num_format("@"), Format::new().set_num_format("yyyy-mm-dd"));
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet().set_name(self.sheet)?;
        sheet
            .write_row_with_format(0, 0, &self.headings, &Format::new().set_bold())?
            .set_freeze_panes(1, 0)?;
        for (position, heading) in (0..).zip(&self.headings) {
            sheet.set_column_width(position, heading.chars().count().clamp(20, 40) as f64)?;
            // Format the column as text, so that `007` typed into an empty cell keeps its zeros.
            if self.rows.iter().all(|row| matches!(row.get(usize::from(position)), Some(ExportCell::Text(_))))
            {
                sheet.set_column_format(position, &as_text)?;
            }
        }
        sheet.autofilter(0, 0, self.rows.len() as u32, self.headings.len().saturating_sub(1) as u16)?;
        for (line, row) in (1..).zip(self.rows) {
            for (position, cell) in (0..).zip(row) {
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
                        sheet.write_number(line, position, number)?
                    }
                    ExportCell::Date(_) if let Some(date) = date() => {
                        sheet.write_datetime_with_format(line, position, date, &as_date)?
                    }
                    _ => sheet.write_string_with_format(line, position, text, &as_text)?,
                };
            }
        }
        workbook.add_worksheet().set_name("About")?.set_column_width(0, 120)?.write_column(
            0,
            0,
            &self.about,
        )?;
        if let Some(stamp) = self.stamp {
            workbook.define_name(STAMP, &format!("=\"{stamp}\""))?;
        }
        workbook.save_to_buffer()
    }
}
