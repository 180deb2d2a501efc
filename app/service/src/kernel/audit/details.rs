//! An event's `before` and `after`.

use std::collections::BTreeSet;

use serde_json::{Map, Value};
use wardroom_domain::audit::FieldChange;

/// How much of an event the page shows; the export has all of it.
const FIELDS_SHOWN: usize = 20;
const CHARACTERS_SHOWN: usize = 600;

/// An object with every entry. A name that is taken gets a number: `Budget (2)`.
pub(crate) fn each_by_name(entries: impl IntoIterator<Item = (String, Value)>) -> Value {
    let mut all = Map::new();
    for (name, value) in entries {
        let mut names = std::iter::once(name.clone()).chain((2..).map(|number| format!("{name} ({number})")));
        all.insert(names.find(|name| !all.contains_key(name)).unwrap_or_default(), value);
    }
    all.into()
}

/// The fields that differ between `before` and `after`. For lists, only the entries that are not in both are shown.
pub(super) fn changes(detail: &Value) -> Vec<FieldChange> {
    let (before, after) = (&detail["before"], &detail["after"]);
    let fields: BTreeSet<&String> =
        [before, after].into_iter().filter_map(Value::as_object).flat_map(|fields| fields.keys()).collect();
    let differing: Vec<&String> =
        fields.into_iter().filter(|field| before[*field] != after[*field]).collect();
    let change = |field: &&String| FieldChange {
        field: field.replace('_', " "),
        before: words(&before[*field], &after[*field]),
        after: words(&after[*field], &before[*field]),
    };
    let mut changes: Vec<FieldChange> = differing.iter().take(FIELDS_SHOWN).map(change).collect();
    if let Some(more) = differing.len().checked_sub(FIELDS_SHOWN).filter(|&more| more > 0) {
        changes.push(FieldChange {
            field: format!("{more} more in the export"),
            before: String::new(),
            after: String::new(),
        });
    }
    changes
}

fn words(value: &Value, other: &Value) -> String {
    let text = match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(entries) => {
            let is_shared = |entry: &&Value| other.as_array().is_some_and(|others| others.contains(entry));
            entries
                .iter()
                .filter(|entry| !is_shared(entry))
                .take(CHARACTERS_SHOWN)
                .map(|entry| words(entry, &Value::Null))
                .collect::<Vec<_>>()
                .join(", ")
        }
        other => other.to_string(),
    };
    match text.char_indices().nth(CHARACTERS_SHOWN) {
        Some((end, _)) => format!("{}… (the rest is in the export)", &text[..end]),
        None => text,
    }
}
