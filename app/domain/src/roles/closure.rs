//! What each role reaches through the roles that it includes, worked out once for a whole book.

use std::collections::{BTreeMap, HashMap};

use super::{Role, canonical_key};
use crate::privileges::PrivilegeSet;

#[derive(Clone, Debug)]
pub(super) struct Closure {
    numbers: HashMap<String, usize>,
    /// For each role, a bit for every role that it includes, directly or not. Its own bit is set only on a cycle.
    included: Vec<Vec<u64>>,
    privileges: Vec<PrivilegeSet>,
}

fn has(bits: &[u64], number: usize) -> bool {
    bits[number / 64] & (1 << (number % 64)) != 0
}

impl Closure {
    pub fn of(roles: &BTreeMap<String, Role>) -> Self {
        let numbers: HashMap<String, usize> = roles.keys().cloned().zip(0..).collect();
        let mut included = vec![vec![0; roles.len().div_ceil(64)]; roles.len()];
        for (bits, role) in included.iter_mut().zip(roles.values()) {
            for &number in role.includes.iter().filter_map(|key| numbers.get(canonical_key(key))) {
                bits[number / 64] |= 1 << (number % 64);
            }
        }
        // Warshall's algorithm, which needs no order and is safe on a cycle.
        for through in 0..included.len() {
            let further = included[through].clone();
            for bits in included.iter_mut().filter(|bits| has(bits, through)) {
                bits.iter_mut().zip(&further).for_each(|(own, more)| *own |= more);
            }
        }
        let privileges = |(bits, role): (&Vec<u64>, &Role)| {
            let mut all = role.privileges.clone();
            roles
                .values()
                .enumerate()
                .filter(|&(number, _)| has(bits, number))
                .for_each(|(_, other)| all.add(&other.privileges));
            all.with_implied()
        };
        Self { privileges: included.iter().zip(roles.values()).map(privileges).collect(), numbers, included }
    }

    pub fn privileges(&self, role: &str) -> Option<&PrivilegeSet> {
        Some(&self.privileges[*self.numbers.get(role)?])
    }

    pub fn includes(&self, role: &str, other: &str) -> bool {
        self.numbers
            .get(role)
            .zip(self.numbers.get(other))
            .is_some_and(|(&role, &other)| has(&self.included[role], other))
    }
}
