//! The table of how other tools spell their headings and values, which is in `spellings.txt`.

use std::{collections::HashMap, sync::LazyLock};

use crate::storage::names;

/// The meaning of a value that is recognized but has no counterpart in Wardroom.
pub(crate) const NOTHING: &str = "-";

#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub meaning: &'static str,
    /// Lower is better.
    pub rank: usize,
    pub is_weak: bool,
    pub beats_label: bool,
}

type List = HashMap<String, Spelling>;

static LISTS: LazyLock<HashMap<&'static str, List>> = LazyLock::new(|| {
    let mut lists: HashMap<&str, List> = HashMap::new();
    for (list, written, spelling) in entries() {
        lists.entry(list).or_default().insert(written, spelling);
    }
    lists
});

fn entries() -> Vec<(&'static str, String, Spelling)> {
    let (mut entries, mut list, mut meaning) = (Vec::new(), "", "");
    for mut line in include_str!("spellings.txt").lines().filter(|line| !line.starts_with('#')) {
        if let Some(name) = line.strip_prefix('[') {
            list = name.trim_end_matches(']');
            continue;
        }
        if let Some(start) = line.split_once(": ").filter(|_| !line.starts_with(' ')) {
            (meaning, line) = start;
        }
        for written in line.split(',').map(str::trim).filter(|written| !written.is_empty()) {
            let form = if written.starts_with('[') { in_brackets(written) } else { normalize(written) };
            entries.push((
                list,
                form,
                Spelling {
                    meaning,
                    rank: entries.len(),
                    is_weak: written.starts_with(['?', '!']),
                    beats_label: written.starts_with('!'),
                },
            ));
        }
    }
    entries
}

/// The form in which spellings are compared: only letters and digits, without case or accents. Text that has neither
/// keeps its symbols.
pub(crate) fn normalize(written: &str) -> String {
    let searchable = names::searchable(written);
    let letters = searchable.replace(|c: char| !c.is_alphanumeric(), "");
    if letters.is_empty() { searchable } else { letters }
}

pub(super) fn in_brackets(key: &str) -> String {
    format!("[{}", normalize(key))
}

pub(crate) fn meaning(list: &str, written: &str) -> Option<&'static str> {
    Some(LISTS.get(list)?.get(&normalize(written))?.meaning)
}

/// Whether the text stands for an empty cell, like `n/a` or a dash.
pub(crate) fn is_placeholder(written: &str) -> bool {
    meaning("layout", written) == Some("placeholder")
}

/// Every spelling in `list`, in its [`normalize`] form.
pub(crate) fn all(list: &str) -> impl Iterator<Item = (&'static String, Spelling)> {
    LISTS.get(list).into_iter().flatten().map(|(form, spelling)| (form, *spelling))
}

#[cfg(test)]
mod tests {
    use wardroom_domain::shapes::ShapeBook;

    use super::*;

    #[test]
    fn no_spelling_has_two_meanings() {
        for (list, form, spelling) in entries() {
            assert_eq!(LISTS[list][&form].rank, spelling.rank, "{form} is twice in {list}");
        }
    }

    #[test]
    fn each_meaning_is_something_that_a_new_organization_has() {
        let book = ShapeBook::default();
        let fields = book.fields_of(None);
        for (list, _, Spelling { meaning, .. }) in
            entries().into_iter().filter(|entry| entry.2.meaning != NOTHING)
        {
            let exists = match list {
                "shape" => book.shape(meaning).is_ok(),
                "relationship" => book.relationship(meaning.trim_start_matches('<')).is_ok(),
                "choice" => fields.iter().any(|field| field.choices.iter().any(|choice| choice == meaning)),
                "items" => {
                    ["name", "shape", "id"].contains(&meaning)
                        || fields.iter().any(|field| field.key == meaning)
                }
                _ => continue,
            };
            assert!(exists, "{meaning} in {list}");
        }
    }
}
