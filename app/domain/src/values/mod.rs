//! The values of fields, and how people write them.

pub mod adornment;
pub mod notation;

use std::collections::BTreeMap;

/// An item's values, by field key. The item's name is among them.
pub type Values = BTreeMap<String, String>;

/// The value for `key`; empty if there is none.
pub fn value<'a>(values: &'a Values, key: &str) -> &'a str {
    values.get(key).map_or("", String::as_str)
}
