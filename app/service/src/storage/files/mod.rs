//! Reading uploaded files, and writing exports.

mod delimited;
mod encoding;
mod grid;
mod workbook;
mod workbook_writing;

pub(crate) use delimited::{append_csv, begin_csv, write_csv};
pub use encoding::unicode_text;
pub(crate) use grid::{Cell, Grid, PREAMBLE_LIMIT, Row, read_grid};
use serde::de::DeserializeOwned;
use wardroom_domain::{Problem, uploads::FILE_LIMIT};
pub(crate) use workbook_writing::{ExportCell, Xlsx};

use crate::Result;

/// Reads JSON. An error names the place in the file, by path and by line.
pub fn json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    let text = unicode_text(bytes)?;
    let mut reader = serde_json::Deserializer::from_str(&text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|cause| fault(cause.to_string()))?;
    reader.end().map_err(|cause| fault(cause.to_string()))?;
    Ok(value)
}

/// A generous estimate of the bytes that reading, planning and reporting on this file take.
pub(crate) fn memory_for(file: &[u8]) -> usize {
    // A workbook is compressed.
    file.len().saturating_mul(if file.starts_with(b"PK") { 300 } else { 35 })
}

pub(crate) fn check_size(bytes: &[u8]) -> Result<(), Problem> {
    match bytes.len() {
        0 => Err(fault("The file is empty.")),
        length if length > FILE_LIMIT => {
            Err(fault(format!("The file is larger than {} MB.", FILE_LIMIT >> 20)))
        }
        _ => Ok(()),
    }
}

/// Something that is wrong with a file.
pub(crate) fn fault(message: impl Into<String>) -> Problem {
    Problem::invalid("file", message)
}
