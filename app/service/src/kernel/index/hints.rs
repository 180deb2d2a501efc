//! Where a key was last found, which saves a binary search its cache misses.

use std::{
    hash::{BuildHasher, Hash, RandomState},
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
};

use super::sets::Slot;

/// Places for each row: a row has several keys, and keys that share a place push each other out.
const ROOM: usize = 3;

/// A hint may be wrong, so all revisions of a table share the same ones and no change has to update them.
#[derive(Clone, Default)]
pub(super) struct Hints {
    places: Arc<[AtomicU32]>,
    hasher: RandomState,
}

impl Hints {
    pub fn make_room(&mut self, rows: usize) {
        if self.places.len() < ROOM * rows {
            self.places = (0..(ROOM * rows).next_power_of_two()).map(|_| AtomicU32::new(0)).collect();
        }
    }

    pub fn weight(&self) -> usize {
        size_of_val(&*self.places)
    }

    /// The hinted slot if it is right, and otherwise what `search` finds.
    pub fn find(
        &self,
        key: impl Hash,
        is_right: impl Fn(Slot) -> bool,
        search: impl FnOnce() -> Option<Slot>,
    ) -> Option<Slot> {
        let place = (self.hasher.hash_one(key) as usize).checked_rem(self.places.len())?;
        let hint = &self.places[place];
        Some(hint.load(Relaxed))
            .filter(|&slot| is_right(slot))
            .or_else(|| search().inspect(|&slot| hint.store(slot, Relaxed)))
    }
}
