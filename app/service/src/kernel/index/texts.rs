//! Rows' search texts, packed so that a search for any part of one is a scan of contiguous memory.

use std::{collections::BTreeMap, sync::Arc};

use memchr::memmem::Finder;

use super::sets::{Set, Slot};
use crate::storage::names::Search;

/// The slots in one chunk. Changing a text copies its chunk.
const CHUNK: usize = 1_024;
/// Scanning about this many packed texts costs as much as looking at one on its own.
const SCAN_ADVANTAGE: u64 = 32;

#[derive(Clone, Default)]
pub(super) struct Texts(Vec<Arc<Chunk>>);

#[derive(Default)]
struct Chunk {
    /// One line for each slot. No search word has a line break.
    lines: String,
    ends: Vec<u32>,
}

impl Chunk {
    fn line(&self, index: usize) -> &str {
        let start =
            index.checked_sub(1).and_then(|before| self.ends.get(before)).map_or(0, |&end| end as usize);
        self.ends.get(index).map_or("", |&end| &self.lines[start..end as usize - 1])
    }

    /// The lines that have the word.
    fn hits<'a>(&'a self, word: &'a Finder<'_>) -> impl Iterator<Item = usize> {
        let (mut from, mut line) = (0, 0);
        std::iter::from_fn(move || {
            let at = from + word.find(&self.lines.as_bytes()[from..])?;
            line += self.ends[line..].iter().position(|&end| at < end as usize)?;
            from = self.ends[line] as usize;
            Some(line)
        })
    }
}

impl Texts {
    pub fn get(&self, slot: Slot) -> &str {
        self.0.get(slot as usize / CHUNK).map_or("", |chunk| chunk.line(slot as usize % CHUNK))
    }

    pub fn set(&mut self, mut texts: BTreeMap<Slot, String>) {
        texts.retain(|&slot, text| self.get(slot) != text);
        while let Some((&first, _)) = texts.first_key_value() {
            let number = first as usize / CHUNK;
            self.0.resize_with(self.0.len().max(number + 1), Arc::default);
            let (old, mut new) = (&self.0[number], Chunk::default());
            let start = (number * CHUNK) as Slot;
            let last = texts.range(..start + CHUNK as Slot).next_back().map_or(first, |(&slot, _)| slot);
            for index in 0..old.ends.len().max((last - start) as usize + 1) {
                new.lines += texts.remove(&(start + index as Slot)).as_deref().unwrap_or(old.line(index));
                new.lines.push('\n');
                new.ends.push(new.lines.len() as u32);
            }
            new.lines.shrink_to_fit();
            self.0[number] = Arc::new(new);
        }
    }

    /// The slots in `among` whose text has every word.
    pub fn matching(&self, search: &Search, among: &Set) -> Set {
        let mut words: Vec<Finder<'_>> = search.words().iter().map(Finder::new).collect();
        if let (Some(sample), 2..) = (self.0.get(self.0.len() / 2), words.len()) {
            words.sort_by_cached_key(|word| sample.hits(word).count());
        }
        words.iter().fold(among.clone(), |left, word| self.having(word, &left))
    }

    fn having(&self, word: &Finder<'_>, among: &Set) -> Set {
        if among.len() * SCAN_ADVANTAGE < (self.0.len() * CHUNK) as u64 {
            return among.iter().filter(|&slot| word.find(self.get(slot).as_bytes()).is_some()).collect();
        }
        let mut bits = vec![0_u8; self.0.len() * CHUNK / 8];
        for (number, chunk) in self.0.iter().enumerate() {
            for slot in chunk.hits(word).map(|line| number * CHUNK + line) {
                bits[slot / 8] |= 1 << (slot % 8);
            }
        }
        Set::from_lsb0_bytes(0, &bits) & among
    }
}
