//! Resolving the roles or groups that a cell names.

use std::collections::HashMap;

use wardroom_domain::{Problem, roles::canonical_key, text};

use crate::storage::files::fault;

/// Marks a key that could otherwise be taken for something else's name.
pub(crate) const KEY_PREFIX: &str = "key:";

/// Finds things by key or by name, without regard to case.
pub(crate) struct Lookup<T> {
    what: &'static str,
    by_key: HashMap<String, T>,
    by_name: HashMap<String, Vec<T>>,
}

impl<T: Clone + PartialEq> Lookup<T> {
    /// Each entry is a key, a name and the value to return for them.
    pub fn new<'a>(what: &'static str, entries: impl IntoIterator<Item = (&'a str, &'a str, T)>) -> Self {
        let mut names = Self { what, by_key: HashMap::new(), by_name: HashMap::new() };
        for (key, name, thing) in entries {
            names.add(name, thing.clone());
            names.by_key.insert(key.to_owned(), thing);
        }
        names
    }

    pub fn list(&self, cell: &str) -> Result<Vec<T>, Problem> {
        let mut found = Vec::new();
        for piece in self.pieces(cell, &|_| false) {
            let thing = self.find(piece)?.ok_or_else(|| self.unknown(piece))?;
            if !found.contains(&thing) {
                found.push(thing);
            }
        }
        Ok(found)
    }

    /// A name may itself hold a separator, so each piece is tried whole before it is split further.
    pub fn pieces<'a>(&self, cell: &'a str, is_known_too: &dyn Fn(&str) -> bool) -> Vec<&'a str> {
        let mut pieces = vec![cell.trim()];
        for separators in [&[';', '\n', '|'][..], &[',']] {
            let split = |piece: &'a str| match piece.contains(separators)
                && self.find(piece) == Ok(None)
                && !is_known_too(piece)
            {
                true => piece.split(separators).map(str::trim).collect(),
                false => vec![piece],
            };
            pieces = pieces.into_iter().flat_map(split).collect();
        }
        pieces.retain(|piece| !piece.is_empty());
        pieces
    }

    pub fn unknown(&self, piece: &str) -> Problem {
        fault(format!("There is no {} {}.", self.what, text::quoted(piece)))
    }

    pub fn add(&mut self, name: &str, thing: T) {
        self.by_name.entry(text::plain(name)).or_default().push(thing);
    }

    /// How to write an entry in an export: `preferred` if that reads back as the same entry, and otherwise its key
    /// with [`KEY_PREFIX`].
    pub fn spelling(&self, preferred: &str, key: &str) -> String {
        let reads_back = self.list(preferred).is_ok_and(|found| found.iter().eq(self.by_key.get(key)));
        if reads_back && !preferred.contains([';', '|']) {
            preferred.to_owned()
        } else {
            format!("{KEY_PREFIX}{key}")
        }
    }

    /// Resolves one name or key. An ambiguous one is refused.
    pub fn find(&self, piece: &str) -> Result<Option<T>, Problem> {
        let named = self.named(piece);
        match (self.by_key.get(canonical_key(piece.strip_prefix(KEY_PREFIX).unwrap_or(piece))), named) {
            (Some(thing), [_, ..]) if !named.contains(thing) => Err(fault(format!(
                "{} is one {}’s key and another’s name. Write {KEY_PREFIX} and the key.",
                text::quoted(piece),
                self.what
            ))),
            (Some(thing), _) | (None, [thing]) => Ok(Some(thing.clone())),
            (None, []) => Ok(self.by_key.get(&piece.to_lowercase()).cloned()),
            (None, _) => {
                Err(fault(format!("Several {}s are named {}. Use the key.", self.what, text::quoted(piece))))
            }
        }
    }

    pub fn named(&self, name: &str) -> &[T] {
        self.by_name.get(&text::plain(name)).map(Vec::as_slice).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::Lookup;

    #[test]
    fn a_cell_names_things_by_key_or_name_with_any_separator() {
        let names = Lookup::new(
            "role",
            [("editor", "Editor", 1), ("rd", "Research, Development", 2), ("a", "Twin", 3), ("b", "twin", 4)],
        );
        assert_eq!(
            names.list(" EDITOR ; research,  development|x_inpi_yd.editor\nb, A;"),
            Ok(vec![1, 2, 4, 3])
        );
        assert_eq!(names.list(""), Ok(vec![]));
        let renamed = Lookup::new("group", [("sales", "Leadership", 1), ("sales-2", "Sales", 2)]);
        assert!(renamed.list("sales").unwrap_err().message.contains("one group’s key and another’s name"));
        assert_eq!(renamed.list(&renamed.spelling("sales", "sales-2")), Ok(vec![2]));
        assert_eq!(renamed.spelling("Leadership", "sales"), "Leadership");
        assert!(names.list("editor, ghost").unwrap_err().message.contains("no role “ghost”"));
        assert!(names.list("Twin").unwrap_err().message.contains("Use the key"));
    }
}
