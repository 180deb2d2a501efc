//! Reading the files that people bring.

mod encoding;

pub use encoding::unicode_text;
use serde::de::DeserializeOwned;
use wardroom_domain::Problem;

/// Reads JSON. An error names the place in the file, by path and by line.
pub fn json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    let text = unicode_text(bytes)?;
    let invalid = |message: String| Problem::invalid("file", message);
    let mut reader = serde_json::Deserializer::from_str(&text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|fault| invalid(fault.to_string()))?;
    reader.end().map_err(|fault| invalid(fault.to_string()))?;
    Ok(value)
}
