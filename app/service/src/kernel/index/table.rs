//! Rows of one kind, numbered, sorted in several orders and searchable.

use std::{cmp::Ordering, collections::BTreeMap, hash::Hash, sync::Arc};

use imbl::Vector;
use uuid::Uuid;
use wardroom_domain::paging::{Listing, PAGE_SIZE, Page, Position};

use super::{
    hints::Hints,
    sets::{Set, Slot},
    texts::Texts,
};
use crate::storage::names::Search;

/// A set is sorted when it is needed if it has up to this many rows, or one in this many of its table's. A larger one is
/// picked out of the whole table's order.
const SORTED_DIRECTLY: u64 = 256;
const SPARSE: u64 = 100;

/// About how many rows a binary search looks at.
const ROWS_A_SEARCH: u64 = 16;

pub(crate) trait Row {
    type Order: Copy + PartialEq + 'static;
    /// The first is by id.
    const ORDERS: &[Self::Order];

    fn id(&self) -> &Uuid;
    /// Rows that are equal here are sorted by id.
    fn compare(&self, other: &Self, order: Self::Order) -> Ordering;
    /// An estimate of the bytes that the row takes, with its entries in the orders and sets.
    fn weight(&self) -> usize;
}

pub(crate) struct Table<T> {
    rows: Vector<Option<Arc<T>>>,
    all: Set,
    /// The slots in each of [`Row::ORDERS`].
    orders: Vec<Arc<[Slot]>>,
    texts: Texts,
    hints: Hints,
    weight: usize,
}

/// What [`Table::apply`] did to one slot.
pub(super) struct Change<T> {
    pub slot: Slot,
    pub old: Option<Arc<T>>,
    pub new: Option<Arc<T>>,
}

impl<T> Clone for Table<T> {
    fn clone(&self) -> Self {
        let Self { rows, all, orders, texts, hints, weight } = self;
        Self {
            rows: rows.clone(),
            all: all.clone(),
            orders: orders.clone(),
            texts: texts.clone(),
            hints: hints.clone(),
            weight: *weight,
        }
    }
}

impl<T: Row> Default for Table<T> {
    fn default() -> Self {
        let orders = vec![Arc::default(); T::ORDERS.len()];
        let (rows, all, texts, hints) = Default::default();
        Self { rows, all, orders, texts, hints, weight: 0 }
    }
}

fn total_order<T: Row>(one: &T, other: &T, order: T::Order) -> Ordering {
    one.compare(other, order).then_with(|| one.id().cmp(other.id()))
}

impl<T: Row> Table<T> {
    pub fn all(&self) -> &Set {
        &self.all
    }

    pub fn get(&self, slot: Slot) -> Option<&T> {
        self.rows.get(slot as usize)?.as_deref()
    }

    pub fn slot(&self, id: Uuid) -> Option<Slot> {
        self.find(T::ORDERS[0], &id, T::id)
    }

    pub fn slots(&self, ids: impl IntoIterator<Item = Uuid>) -> Set {
        let mut ids: Vec<Uuid> = ids.into_iter().collect();
        if (ids.len() as u64) * ROWS_A_SEARCH < self.all.len() {
            return ids.into_iter().filter_map(|id| self.slot(id)).collect();
        }
        ids.sort_unstable();
        let mut ids = ids.into_iter().peekable();
        let is_wanted = |(_, row): &(Slot, &T)| {
            while ids.next_if(|&id| id < *row.id()).is_some() {}
            ids.peek() == Some(row.id())
        };
        self.with_rows(self.order(T::ORDERS[0]).iter().copied())
            .filter(is_wanted)
            .map(|(slot, _)| slot)
            .collect()
    }

    pub fn with_id(&self, id: Uuid) -> Option<&T> {
        self.get(self.slot(id)?)
    }

    /// The row with this key. `key_of` must be what the order sorts by, and differ from row to row.
    pub fn find<K: Ord + Hash + ?Sized>(
        &self,
        order: T::Order,
        key: &K,
        key_of: impl Fn(&T) -> &K,
    ) -> Option<Slot> {
        let compare = |slot: Slot| self.get(slot).map_or(Ordering::Less, |row| key_of(row).cmp(key));
        let search = || {
            let slots = self.order(order);
            slots.binary_search_by(|&slot| compare(slot)).ok().map(|position| slots[position])
        };
        self.hints.find(key, |slot| compare(slot).is_eq(), search)
    }

    /// The other rows that are equal to this one in the order.
    pub fn equals<'a>(&'a self, row: &'a T, order: T::Order) -> impl Iterator<Item = Slot> {
        let slots = self.order(order);
        let compare =
            move |slot: &Slot| self.get(*slot).map_or(Ordering::Less, |other| other.compare(row, order));
        let rest = slots[slots.partition_point(|slot| compare(slot).is_lt())..].iter().copied();
        let equal = rest.take_while(move |slot| compare(slot).is_eq());
        self.with_rows(equal).filter(|(_, other)| other.id() != row.id()).map(|(slot, _)| slot)
    }

    /// In no particular order.
    pub fn rows<'a>(&'a self, set: &'a Set) -> impl Iterator<Item = &'a T> {
        set.iter().filter_map(|slot| self.get(slot))
    }

    pub fn search_text(&self, slot: Slot) -> &str {
        self.texts.get(slot)
    }

    pub fn matching(&self, search: &Search, among: &Set) -> Set {
        self.texts.matching(search, among)
    }

    pub fn sorted<'a>(&'a self, set: &'a Set, order: T::Order) -> impl Iterator<Item = (Slot, &'a T)> {
        self.with_rows(self.sorted_slots(set, order, 0))
    }

    /// The rows in the order of their ids, starting after `id`.
    pub fn after<'a>(&'a self, set: &'a Set, id: Option<Uuid>) -> impl Iterator<Item = (Slot, &'a T)> {
        let is_passed = move |slot: &Slot| self.get(*slot).map(T::id) <= id.as_ref();
        let start = self.order(T::ORDERS[0]).partition_point(is_passed);
        self.with_rows(self.sorted_slots(set, T::ORDERS[0], start).skip_while(is_passed))
    }

    /// `take` rows, after the first `skip`.
    pub fn slice<'a>(&'a self, set: &'a Set, order: T::Order, skip: u64, take: u64) -> Vec<(Slot, &'a T)> {
        let (skip, take) = (skip.min(set.len()) as usize, take as usize);
        // Where every row is in the set, a place in the set is a place in the order.
        let (start, skip) = if !self.is_few(set) && *set == self.all { (skip, 0) } else { (0, skip) };
        self.with_rows(self.sorted_slots(set, order, start).skip(skip).take(take)).collect()
    }

    pub fn page<'a>(&'a self, set: &'a Set, order: T::Order, listing: &Listing) -> Page<(Slot, &'a T)> {
        let position = Position { page: listing.page_within(set.len()), total: set.len() };
        Page { rows: self.slice(set, order, (position.page - 1) * PAGE_SIZE, PAGE_SIZE), position }
    }

    /// May leave out the rows before the place `start` in the whole table's order.
    fn sorted_slots<'a>(&'a self, set: &'a Set, order: T::Order, start: usize) -> impl Iterator<Item = Slot> {
        let (mut few, mut many) = (Vec::new(), &self.order(order)[start..]);
        if self.is_few(set) {
            (few, many) = (self.with_rows(set.iter()).collect(), &[]);
            few.sort_unstable_by(|(_, one), (_, other)| total_order(*one, *other, order));
        }
        let bounds = set.min().unwrap_or_default()..=set.max().unwrap_or_default();
        let picked = many.iter().copied().filter(move |slot| bounds.contains(slot) && set.contains(*slot));
        few.into_iter().map(|(slot, _)| slot).chain(picked.take(set.len() as usize))
    }

    fn is_few(&self, set: &Set) -> bool {
        set.len() <= SORTED_DIRECTLY.max(self.all.len() / SPARSE)
    }

    fn with_rows(&self, slots: impl Iterator<Item = Slot>) -> impl Iterator<Item = (Slot, &T)> {
        slots.filter_map(|slot| Some((slot, self.get(slot)?)))
    }

    fn order(&self, order: T::Order) -> &[Slot] {
        &self.orders[T::ORDERS.iter().position(|&known| known == order).unwrap_or_default()]
    }

    pub(super) fn weight(&self) -> usize {
        self.weight + self.hints.weight() + size_of::<usize>() * self.rows.len()
    }

    /// Adds or replaces `rows`, each with its search text, and removes the slots in `gone`.
    pub(super) fn apply(&mut self, rows: Vec<(impl Into<Arc<T>>, String)>, gone: &Set) -> Vec<Change<T>> {
        let (mut changes, mut texts) = (Vec::new(), BTreeMap::new());
        let mut free = self.rows.len() as Slot..;
        let written = rows.into_iter().filter_map(|(row, text)| {
            let row: Arc<T> = row.into();
            Some((self.slot(*row.id()).or_else(|| free.next())?, Some(row), text))
        });
        for (slot, new, text) in written.chain(gone.iter().map(|slot| (slot, None, String::new()))) {
            changes.push(Change { slot, old: self.rows.get(slot as usize).cloned().flatten(), new });
            texts.insert(slot, text);
        }
        self.orders = T::ORDERS
            .iter()
            .zip(&self.orders)
            .map(|(&order, old)| self.reordered(old, order, &changes))
            .collect();
        self.texts.set(texts);
        for Change { slot, old, new } in &changes {
            self.weight += new.as_deref().map_or(0, T::weight);
            self.weight -= old.as_deref().map_or(0, T::weight);
            match self.rows.get_mut(*slot as usize) {
                Some(place) => place.clone_from(new),
                None => self.rows.push_back(new.clone()),
            }
            _ = if new.is_some() { self.all.insert(*slot) } else { self.all.remove(*slot) };
        }
        self.hints.make_room(self.rows.len());
        changes
    }

    /// Alters the rows in a way that bears on neither their orders nor their search texts.
    pub(super) fn edit(&mut self, set: &Set, edit: impl Fn(&mut T))
    where
        T: Clone,
    {
        for slot in set {
            if let Some(Some(row)) = self.rows.get_mut(slot as usize) {
                self.weight -= row.weight();
                edit(Arc::make_mut(row));
                self.weight += row.weight();
            }
        }
    }

    /// The order after the changes, which have not been made yet.
    fn reordered(&self, slots: &Arc<[Slot]>, order: T::Order, changes: &[Change<T>]) -> Arc<[Slot]> {
        let place = |row: &T| {
            slots.partition_point(|&slot| {
                self.get(slot).is_none_or(|other| total_order(other, row, order).is_lt())
            })
        };
        // At a place in the old order: a row to put before it, or `None` to leave that place out.
        let mut edits: Vec<(usize, Option<(Slot, &T)>)> = Vec::new();
        for Change { slot, old, new } in changes {
            if !matches!((old, new), (Some(old), Some(new)) if old.compare(new, order).is_eq()) {
                edits.extend(old.as_deref().map(|old| (place(old), None)));
                edits.extend(new.as_deref().map(|new| (place(new), Some((*slot, new)))));
            }
        }
        if edits.is_empty() {
            return slots.clone();
        }
        edits.sort_unstable_by(|one, other| {
            one.0.cmp(&other.0).then_with(|| match (one.1, other.1) {
                (Some((_, one)), Some((_, other))) => total_order(one, other, order),
                (one, other) => one.is_none().cmp(&other.is_none()),
            })
        });
        let (mut sorted, mut copied) = (Vec::with_capacity(slots.len() + edits.len()), 0);
        for (place, added) in edits {
            sorted.extend_from_slice(&slots[copied..place]);
            sorted.extend(added.map(|(slot, _)| slot));
            copied = place + usize::from(added.is_none());
        }
        sorted.extend_from_slice(&slots[copied..]);
        sorted.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Named(Uuid, String);

    impl Row for Named {
        type Order = bool;
        const ORDERS: &[bool] = &[false, true];

        fn id(&self) -> &Uuid {
            &self.0
        }

        fn compare(&self, other: &Self, by_name: bool) -> Ordering {
            if by_name { self.1.cmp(&other.1) } else { Ordering::Equal }
        }

        fn weight(&self) -> usize {
            1
        }
    }

    /// The sizes reach past a chunk of texts, and past what is sorted directly.
    #[test]
    fn after_random_changes_a_table_sorts_pages_and_searches_like_a_plain_list() {
        let mut random = fastrand::Rng::with_seed(14);
        let (mut table, mut plain) = (Table::<Named>::default(), BTreeMap::<Uuid, String>::new());
        for round in 0..40 {
            let mut some = |most| -> std::collections::BTreeSet<Uuid> {
                (0..random.usize(..most)).map(|_| Uuid::from_u128(random.u128(..3_000))).collect()
            };
            let (written, gone) = (some(if round % 4 == 0 { 900 } else { 4 }), some(40));
            let gone = &gone - &written;
            plain.retain(|id, _| !gone.contains(id));
            plain.extend(written.iter().map(|&id| (id, format!("é{} {}", random.u8(..), random.u8(..9)))));
            let rows: Vec<_> =
                written.iter().map(|id| (Named(*id, plain[id].clone()), plain[id].clone())).collect();
            table.apply(rows, &table.slots(gone.clone()));

            for id in plain.keys().chain(&gone) {
                assert_eq!(table.with_id(*id).map(|row| &row.1), plain.get(id));
            }

            let one_in = [1, 2, 50][round % 3];
            let mut chosen: Vec<_> = plain.iter().filter(|(id, _)| id.as_u128() % one_in == 0).collect();
            let set = table.slots(chosen.iter().map(|(id, _)| **id));
            let ids = |rows: &[(&Uuid, &String)]| rows.iter().map(|(id, _)| **id).collect::<Vec<_>>();

            let cursor = Some(Uuid::from_u128(random.u128(..3_000)));
            let later: Vec<_> = table.after(&set, cursor).map(|(_, row)| row.0).collect();
            assert_eq!(later, ids(&chosen).into_iter().filter(|id| Some(*id) > cursor).collect::<Vec<_>>());

            chosen.sort_by_key(|(id, name)| (*name, *id));
            let skip = random.usize(..=chosen.len());
            let slice: Vec<_> =
                table.slice(&set, true, skip as u64, 50).iter().map(|(_, row)| row.0).collect();
            assert_eq!(slice, ids(&chosen[skip..chosen.len().min(skip + 50)]));

            let search = Search::of(&format!("{} {}", random.u8(..30), random.u8(..9)));
            chosen.retain(|(_, name)| search.finds_searchable(name));
            let found = table.matching(&search, &set);
            assert_eq!(table.sorted(&found, true).map(|(_, row)| row.0).collect::<Vec<_>>(), ids(&chosen));
            assert_eq!(table.weight, plain.len());
        }
    }
}
