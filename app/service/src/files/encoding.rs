//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use wardroom_domain::Problem;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page is refused,
/// because nothing in a file says which one it is.
pub fn unicode_text(bytes: &[u8]) -> Result<Cow<'_, str>, Problem> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    match text.lines().position(|line| line.contains('\0') || (malformed && line.contains('\u{fffd}'))) {
        None => Ok(text),
        Some(index) => Err(Problem::invalid(
            "file",
            format!("Line {} is not {} text. Save the file as UTF-8.", index + 1, encoding.name()),
        )),
    }
}
