use std::collections::BTreeSet;

use super::Privilege;

/// A set of privileges. Built-in ones are bits, since every decision tests them; custom ones are kept by key.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrivilegeSet {
    built_in: u64,
    custom: BTreeSet<String>,
}

const _: () = assert!(Privilege::ALL.len() <= u64::BITS as usize);

fn bit(privilege: Privilege) -> u64 {
    1 << privilege as u8
}

impl PrivilegeSet {
    /// Reads keys in any accepted spelling. A key that is not built in counts as custom.
    pub fn from_keys(keys: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut set = Self::default();
        for key in keys {
            match Privilege::from_key(key.as_ref()) {
                Some(privilege) => set.built_in |= bit(privilege),
                None => drop(set.custom.insert(key.as_ref().to_owned())),
            }
        }
        set
    }

    pub fn contains(&self, privilege: Privilege) -> bool {
        self.built_in & bit(privilege) != 0
    }

    pub fn contains_key(&self, key: &str) -> bool {
        Privilege::from_key(key)
            .map_or_else(|| self.custom.contains(key), |privilege| self.contains(privilege))
    }

    pub fn is_empty(&self) -> bool {
        self.built_in == 0 && self.custom.is_empty()
    }

    pub fn len(&self) -> usize {
        self.built_in.count_ones() as usize + self.custom.len()
    }

    pub fn built_in(&self) -> impl Iterator<Item = Privilege> + '_ {
        Privilege::ALL.iter().copied().filter(|&privilege| self.contains(privilege))
    }

    pub fn custom(&self) -> impl Iterator<Item = &str> {
        self.custom.iter().map(String::as_str)
    }

    /// Canonical keys, built-in ones first.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.built_in().map(|privilege| -> &str { privilege.key() }).chain(self.custom())
    }

    pub fn add(&mut self, other: &Self) {
        self.built_in |= other.built_in;
        self.custom.extend(other.custom.iter().cloned());
    }

    pub fn without(&self, other: &Self) -> Self {
        Self {
            built_in: self.built_in & !other.built_in,
            custom: self.custom.difference(&other.custom).cloned().collect(),
        }
    }

    pub fn with_implied(mut self) -> Self {
        let implied =
            self.built_in().flat_map(Privilege::implies).fold(0, |bits, &implied| bits | bit(implied));
        self.built_in |= implied;
        self
    }

    /// The first few privileges in words, for a message.
    pub fn in_words(&self) -> String {
        const NAMED: usize = 3;
        let mut words: Vec<String> = self.keys().take(NAMED).map(super::in_words).collect();
        if self.len() > NAMED {
            words.push(format!("{} more", self.len() - NAMED));
        }
        crate::text::list(&words, "and")
    }
}

impl FromIterator<Privilege> for PrivilegeSet {
    fn from_iter<I: IntoIterator<Item = Privilege>>(privileges: I) -> Self {
        Self {
            built_in: privileges.into_iter().fold(0, |bits, next| bits | bit(next)),
            custom: BTreeSet::new(),
        }
    }
}
