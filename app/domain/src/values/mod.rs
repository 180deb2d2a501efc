//! The values of fields, and how people write them.

pub mod adornment;
pub mod notation;

use std::collections::BTreeMap;

/// By the key of their field. An item's name is among them.
pub type Values = BTreeMap<String, String>;

/// Empty if there is none.
pub fn value<'a>(values: &'a Values, key: &str) -> &'a str {
    values.get(key).map_or("", String::as_str)
}
