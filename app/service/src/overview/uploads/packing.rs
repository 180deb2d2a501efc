//! An upload's file and report are stored compressed. Each is written in one statement, during which SQLite lets
//! nobody else write. Those that an earlier release stored are plain.

use std::io::{Read, Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};

use crate::{
    Error, Result,
    storage::{blocking, tables::upload},
};

/// No file that is accepted begins so.
const GZIP: &[u8] = &[0x1f, 0x8b, 0x08];

pub(super) fn pack(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    blocking::in_place(|| encoder.write_all(bytes).and_then(|()| encoder.finish())).map_err(Error::failed)
}

pub(super) fn pack_report(json: &str) -> Result<String> {
    Ok(STANDARD.encode(pack(json.as_bytes())?))
}

pub(super) fn unpacked(mut row: upload::Model) -> Result<upload::Model> {
    if row.content.starts_with(GZIP) {
        row.content = unpack(&row.content)?;
    }
    if !row.report.starts_with('{') {
        let packed = STANDARD.decode(&row.report).map_err(Error::failed)?;
        row.report = String::from_utf8(unpack(&packed)?).map_err(Error::failed)?;
    }
    Ok(row)
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    blocking::in_place(|| GzDecoder::new(packed).read_to_end(&mut bytes)).map_err(Error::failed)?;
    Ok(bytes)
}
