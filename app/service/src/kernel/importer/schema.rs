//! What the columns of a file can be matched to, and which heading means which.

use std::collections::{HashMap, HashSet};

use wardroom_domain::{Problem, text, uploads::Holds};

use super::spellings::{self, in_brackets, normalize};
use crate::storage::files::{Cell, fault};

/// Something that a column can be matched to.
#[derive(Clone, Default)]
pub(crate) struct Target {
    pub key: String,
    pub label: String,
    /// Another target has the same label, and a heading with that label means the other target.
    pub is_by_key_only: bool,
    /// The target's column names in an external repository.
    pub bound: Vec<String>,
    /// Headings that may mean this target, besides those in the table of spellings.
    pub weak: Vec<String>,
    /// Like `weak`, but preferred to any other weak heading.
    pub likely: Vec<String>,
    /// A row means nothing without this target.
    pub is_key: bool,
    /// Several columns can be matched to it.
    pub is_many: bool,
    /// If two columns match equally well, neither is taken and the uploader is asked.
    pub is_strict: bool,
    pub evidence: Evidence,
    /// What its values can be mapped to, as value and label.
    pub choices: Vec<(String, String)>,
}

/// What a column must hold for a weak heading to mean the target.
#[derive(Clone, Default)]
pub(crate) enum Evidence {
    #[default]
    Nothing,
    Address,
    /// One of these words, compared in their bare form.
    Word(HashSet<String>),
}

impl Evidence {
    pub fn is_in(&self, cell: &Cell) -> bool {
        match self {
            Self::Nothing => true,
            Self::Address => is_address(cell.text()),
            Self::Word(words) => {
                words.contains(&normalize(cell.text().split("::").next().unwrap_or_default()))
            }
        }
    }
}

pub(super) fn is_address(cell: &str) -> bool {
    cell.split_once('@')
        .is_some_and(|(local, domain)| !local.is_empty() && !local.ends_with(' ') && domain.contains('.'))
}

impl Target {
    pub fn new(key: &str, label: &str) -> Self {
        Self { key: key.to_owned(), label: label.to_owned(), ..Self::default() }
    }
}

/// The ways in which a heading can name a target, best first. A heading that names several targets means the one that
/// it names in the best way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Way {
    ExactLabel,
    Label,
    Key,
    Bound,
    Likely,
    /// In the table of spellings, as one that beats the label.
    Preferred,
    Spelling(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Guess {
    /// An index into the schema's targets.
    pub target: usize,
    pub way: Way,
    pub is_weak: bool,
    /// Only a part of the heading names the target: `Cost (EUR)`.
    pub is_partial: bool,
}

impl Guess {
    /// Of the columns that mean one target, the one with the lowest rank is matched. An external repository's own
    /// name for a field is the surest: ServiceNow's “Status” is not its “Operational status”.
    pub fn rank(&self) -> (bool, bool, usize) {
        let way = match self.way {
            Way::Preferred => return (false, self.is_partial, 0),
            Way::Bound | Way::Likely => 0,
            Way::Spelling(rank) => 2 + rank,
            _ => 1,
        };
        (self.is_weak, self.is_partial, way)
    }
}

#[derive(Clone)]
pub(crate) struct Schema {
    pub holds: Holds,
    pub targets: Vec<Target>,
    /// The choices of shape or role for rows that name none, as key and label.
    pub defaults: Vec<(String, String)>,
    labels: HashMap<String, usize>,
    forms: HashMap<String, (usize, Way, bool)>,
}

impl Schema {
    pub fn new(holds: Holds, targets: Vec<Target>, defaults: Vec<(String, String)>) -> Self {
        let (mut labels, mut forms) = (HashMap::new(), HashMap::<String, (usize, Way, bool)>::new());
        let mut add = |form: String, entry: (usize, Way, bool)| {
            forms
                .entry(form)
                .and_modify(|known| *known = if entry.1 < known.1 { entry } else { *known })
                .or_insert(entry);
        };
        // For members, the table of spellings says which of a target's own names are weak.
        let is_weak = |form: &String| {
            spellings::all(holds.key()).any(|(listed, spelling)| listed == form && spelling.is_weak)
                && holds == Holds::Members
        };
        for (position, target) in targets.iter().enumerate() {
            if !target.is_by_key_only {
                labels.entry(text::plain(&target.label)).or_insert(position);
                add(normalize(&target.label), (position, Way::Label, is_weak(&normalize(&target.label))));
            }
            add(normalize(&target.key), (position, Way::Key, is_weak(&normalize(&target.key))));
            target.bound.iter().for_each(|column| add(normalize(column), (position, Way::Bound, false)));
            target.likely.iter().for_each(|heading| add(normalize(heading), (position, Way::Likely, true)));
            target
                .weak
                .iter()
                .for_each(|heading| add(normalize(heading), (position, Way::Spelling(usize::MAX / 2), true)));
        }
        for (form, spelling) in spellings::all(holds.key()) {
            if let Some(position) = targets.iter().position(|target| target.key == spelling.meaning) {
                add(
                    form.clone(),
                    (
                        position,
                        if spelling.beats_label { Way::Preferred } else { Way::Spelling(spelling.rank) },
                        spelling.is_weak,
                    ),
                );
            }
        }
        Self { holds, targets, defaults, labels, forms }
    }

    /// Tries the whole heading, then what stands before its brackets, within them, and after `user.`.
    pub(super) fn guess(&self, heading: &str) -> Option<Guess> {
        if heading.len() > 4 * text::NAME_LIMIT {
            return None;
        }
        let before = heading.split(['(', '[', '（']).next().filter(|before| before.len() < heading.len());
        let within = heading
            .split_once('[')
            .and_then(|(_, rest)| rest.split_once(']'))
            .map(|(key, _)| in_brackets(key));
        let after = ["user.", "profile.", "name."].iter().find_map(|prefix| heading.strip_prefix(prefix));
        let parts = [before.map(normalize), within, after.map(normalize)]
            .into_iter()
            .flatten()
            .map(|form| (form, true));
        let mut guess =
            std::iter::once((normalize(heading), false)).chain(parts).find_map(|(form, is_partial)| {
                self.forms.get(&form).map(|&(target, way, is_weak)| Guess {
                    target,
                    way,
                    is_weak,
                    is_partial,
                })
            })?;
        if let Some(&target) = self.labels.get(&text::plain(heading)) {
            (guess.target, guess.way) = (target, Way::ExactLabel);
        }
        Some(guess)
    }

    pub fn target(&self, key: &str) -> Option<&Target> {
        self.targets.iter().find(|target| target.key == key)
    }

    /// Finds a target by its key, or by anything that would name it as a heading.
    pub(super) fn target_called(&self, written: &str) -> Result<&Target, Problem> {
        let guessed =
            || self.guess(written).filter(|guess| !guess.is_partial).map(|guess| &self.targets[guess.target]);
        self.target(written).or_else(guessed).ok_or_else(|| {
            let keys: Vec<String> = self.targets.iter().map(|target| target.key.clone()).collect();
            fault(format!(
                "There is no field {}. There are {}.",
                text::quoted(written),
                text::some_of(&keys, 30, "and")
            ))
        })
    }
}
