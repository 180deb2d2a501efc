//! From bytes to text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use wardroom_domain::Problem;

use super::fault;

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
        Some(index) => {
            Err(fault(format!("Line {} is not {} text. Save the file as UTF-8.", index + 1, encoding.name())))
        }
    }
}

/// Like [`unicode_text`], but also reads the legacy code pages that spreadsheets still save in, and returns the name
/// of the one that it guessed, for the caller to disclose.
pub(super) fn any_text(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<&'static str>), Problem> {
    match unicode_text(bytes) {
        Ok(text) => Ok((text, None)),
        Err(problem) if bytes.contains(&0) || Encoding::for_bom(bytes).is_some() || is_mostly_utf8(bytes) => {
            Err(problem)
        }
        Err(_) => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            let encoding = detector.guess(None, Utf8Detection::Deny);
            Ok((encoding.decode_without_bom_handling(bytes).0, Some(encoding.name())))
        }
    }
}

/// Text in a legacy code page is seldom valid UTF-8 by chance, so this is UTF-8 with stray bytes.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    sound >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}
