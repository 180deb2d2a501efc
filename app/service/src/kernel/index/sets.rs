//! Sets of rows, as bitmaps.

use std::sync::{Arc, LazyLock};

use imbl::OrdMap;
use roaring::{MultiOps, RoaringBitmap};

/// A row's number in its table. It stays the same in every index that is derived from this one, and is never used
/// again. It means nothing on another instance, or after a full load.
pub(crate) type Slot = u32;

pub(crate) type Set = RoaringBitmap;

/// A set for each key. A clone shares the sets until one is changed.
#[derive(Clone)]
pub(super) struct Sets<K: Ord + Clone>(OrdMap<K, Arc<Set>>);

impl<K: Ord + Clone> Default for Sets<K> {
    fn default() -> Self {
        Self(OrdMap::new())
    }
}

impl<K: Ord + Clone> Sets<K> {
    pub fn get(&self, key: &K) -> &Set {
        static EMPTY: LazyLock<Set> = LazyLock::new(Set::new);
        self.0.get(key).map_or(&EMPTY, |set| set)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &Set)> {
        self.0.iter().map(|(key, set)| (key, &**set))
    }

    pub fn union_where(&self, wanted: impl Fn(&K) -> bool) -> Set {
        self.iter().filter(|(key, _)| wanted(key)).map(|(_, set)| set).union()
    }

    /// Only keys whose set is not empty are kept.
    pub fn edit(&mut self, key: K, edit: impl FnOnce(&mut Set)) {
        let set = Arc::make_mut(self.0.entry(key.clone()).or_default());
        edit(set);
        if set.is_empty() {
            self.0.remove(&key);
        }
    }

    pub fn insert(&mut self, key: K, slot: Slot) {
        self.edit(key, |set| _ = set.insert(slot));
    }

    pub fn remove(&mut self, key: K, slot: Slot) {
        self.edit(key, |set| _ = set.remove(slot));
    }

    /// Removes the slots from every set, and returns which keys had which of them.
    pub fn take(&mut self, slots: &Set) -> Vec<(K, Set)> {
        let having = self.iter().filter(|(_, set)| !set.is_disjoint(slots));
        let taken: Vec<(K, Set)> = having.map(|(key, set)| (key.clone(), set & slots)).collect();
        taken.iter().for_each(|(key, part)| self.edit(key.clone(), |set| *set -= part));
        taken
    }

    pub fn clear(&mut self, key: &K) {
        self.0.remove(key);
    }
}
