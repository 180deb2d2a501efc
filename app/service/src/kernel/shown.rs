//! What an edit form showed when it was opened, so that saving it undoes nobody else's work.

use std::collections::BTreeMap;

use wardroom_domain::{Problem, text};

/// The values by the names of their fields. A field that is missing is saved as it was typed, as programs have it.
/// After a conflict, the form sends its message in place of the value.
#[derive(Clone, Debug, Default)]
pub struct Shown(BTreeMap<String, String>);

impl FromIterator<(String, String)> for Shown {
    fn from_iter<Fields: IntoIterator<Item = (String, String)>>(fields: Fields) -> Self {
        Self(fields.into_iter().collect())
    }
}

impl Shown {
    /// The value to store: the present one if the person left the field alone. Refused if both have changed it.
    pub(crate) fn merge<'a>(
        &self,
        field: &str,
        typed: &'a str,
        present: &'a str,
    ) -> Result<&'a str, Problem> {
        match self.0.get(field) {
            Some(was) if is_same(typed, was) => Ok(present),
            _ => self.check(field, typed, present).map(|()| typed),
        }
    }

    /// Like [`Self::merge`] for a checkbox, on which two changes cannot disagree.
    pub(crate) fn merge_tick(&self, field: &str, ticked: bool, present: bool) -> bool {
        if self.0.get(field) == Some(&ticked.to_string()) { present } else { ticked }
    }

    /// Refused if saving `typed` would undo a change. It is for fields that make sense only together.
    pub(crate) fn check(&self, field: &str, typed: &str, present: &str) -> Result<(), Problem> {
        let conflict = Problem::overtaken(field, (!present.is_empty()).then(|| text::quoted(present)));
        let has_seen = |was: &String| is_same(was, present) || *was == conflict.message;
        if self.0.get(field).is_none_or(has_seen) || is_same(typed, present) { Ok(()) } else { Err(conflict) }
    }

    pub(crate) fn showed(&self, field: &str, value: &str) -> bool {
        self.0.get(field).is_some_and(|was| was == value)
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }
}

/// Browsers change line breaks as they send them.
fn is_same(one: &str, other: &str) -> bool {
    one.trim().lines().eq(other.trim().lines())
}
