//! How an unconfirmed change would affect people’s rights.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Difference {
    pub gains: Vec<String>,
    pub loses: Vec<String>,
}

/// One difference, and everyone for whom it is the same.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Effect {
    pub difference: Difference,
    pub people: Vec<String>,
    pub count: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Impact {
    pub effects: Vec<Effect>,
    /// The form sends this back to confirm. It no longer matches if the effects have changed by then.
    pub digest: String,
}

impl Impact {
    /// The message that comes with a preview which replaces one that was confirmed.
    pub const CHANGED: &str =
        "Nothing was saved: what this would do has changed since you saw it. This is what it does now.";
}

impl Effect {
    /// The most people that an effect lists by name; the rest are counted.
    pub const NAMED: usize = 12;

    /// Groups people by what happens to them, the largest group first.
    pub fn group(people: impl IntoIterator<Item = (String, Difference)>) -> Vec<Self> {
        let mut groups: BTreeMap<Difference, Vec<String>> = BTreeMap::new();
        for (name, difference) in people {
            groups.entry(difference).or_default().push(name);
        }
        let effect = |(difference, mut people): (Difference, Vec<String>)| {
            let count = people.len() as u64;
            people.sort();
            people.truncate(Self::NAMED);
            Self { difference, people, count }
        };
        let mut effects: Vec<Self> = groups.into_iter().map(effect).collect();
        effects.sort_by_key(|effect| std::cmp::Reverse(effect.count));
        effects
    }
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.loses.is_empty()
    }

    /// Adds a difference from [`crate::impact::of_level`], with `place` in place of its `@`.
    pub fn add_at(&mut self, of_level: &Self, place: &str) {
        self.gains.extend(of_level.gains.iter().map(|right| right.replacen('@', place, 1)));
        self.loses.extend(of_level.loses.iter().map(|right| right.replacen('@', place, 1)));
    }
}
