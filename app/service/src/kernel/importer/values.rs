//! Cell values that their field does not recognize: what the uploader has mapped them to, and which are left to map.

use std::collections::{BTreeMap, HashMap};

use wardroom_domain::{
    text,
    uploads::{ValueMatch, ValueRow},
};

/// The most values that the form lists for mapping, for one file.
pub(super) const VALUE_LIMIT: usize = 300;

#[derive(Default)]
pub(crate) struct ValueMap {
    /// By field, then by the value's plain form.
    mapped: HashMap<String, HashMap<String, ValueMatch>>,
    met: BTreeMap<(String, String), ValueRow>,
}

impl ValueMap {
    /// If a value has two matches, the later one wins.
    pub(super) fn new(matches: &[ValueMatch]) -> Self {
        let mut map = Self::default();
        for each in matches {
            map.mapped.entry(each.field.clone()).or_default().insert(text::plain(&each.from), each.clone());
        }
        map
    }

    pub(super) fn matches(&self) -> Vec<ValueMatch> {
        let mut all: Vec<ValueMatch> = self.mapped.values().flat_map(HashMap::values).cloned().collect();
        all.sort_by(|a, b| (&a.field, &a.from).cmp(&(&b.field, &b.from)));
        all
    }

    fn find(&self, field: &str, written: &str) -> Option<&ValueMatch> {
        self.mapped.get(field)?.get(&text::plain(written))
    }

    pub fn is_mapped(&self, field: &str, written: &str) -> bool {
        self.find(field, written).is_some()
    }

    /// What the uploader mapped this value to. An empty string means that it is to be left out.
    pub fn mapped(&mut self, field: &str, written: &str) -> Option<String> {
        let found = self.find(field, written)?.clone();
        self.count(found.clone(), "Read it as it is");
        found.to
    }

    /// Lists the value on the form for mapping. `unmapped` says what happens to it until it is mapped.
    pub fn offer(&mut self, field: &str, written: &str, unmapped: &str) {
        if written.chars().count() <= text::NAME_LIMIT && !written.contains(char::is_control) {
            self.count(ValueMatch { field: field.to_owned(), from: written.to_owned(), to: None }, unmapped);
        }
    }

    fn count(&mut self, value: ValueMatch, unmapped: &str) {
        let key = (value.field.clone(), text::plain(&value.from));
        if self.met.len() < VALUE_LIMIT || self.met.contains_key(&key) {
            self.met.entry(key).or_insert(ValueRow { value, rows: 0, unmapped: unmapped.to_owned() }).rows +=
                1;
        }
    }

    pub(super) fn met(&self) -> Vec<ValueRow> {
        self.met.values().cloned().collect()
    }
}
