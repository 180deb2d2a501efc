//! An index of the log, by which a search reads only the blocks of events that can match.
//!
//! An event's features are each two or three bytes of its text, its area and its day. For each feature, a bitmap has
//! the blocks in which it occurs. Texts share features, so the index finds too much but never too little.
//!
//! The numbers are stored. To change how they are made, add a migration that empties both tables.

use std::{
    collections::BTreeSet,
    ops::RangeInclusive,
    sync::{Mutex, PoisonError},
};

use roaring::{MultiOps, RoaringBitmap};
use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::tables::{audit_feature, audit_index},
};

/// The events in a block, and the blocks in the span that one row covers.
const BLOCK: i64 = 64;
pub(crate) const SPAN: i64 = 1_024;
/// Events with a later number, which only an edited file can have, are not indexed.
pub(crate) const LAST_INDEXED: i64 = BLOCK << 31;
/// Pieces of text have the numbers below this, areas those up to twice this, and days the rest.
const HASHES: i64 = 1 << 13;
/// More of a search's pieces than this narrow it no further.
const MOST_PIECES: usize = 32;
/// How many events may follow the last that is indexed. A search reads all of those.
pub(crate) const LAG: i64 = 2_048;

/// The organizations whose index this instance has seen to lag by more than that.
#[derive(Default)]
pub(crate) struct Lagging(Mutex<BTreeSet<Uuid>>);

impl Lagging {
    pub(super) fn note(tenant: &Tenant) -> Result<()> {
        tenant.app.extension::<Self>()?.0.lock().unwrap_or_else(PoisonError::into_inner).insert(tenant.id());
        Ok(())
    }

    pub fn take(&self) -> Vec<Uuid> {
        Vec::from_iter(std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

fn hash(bytes: &[u8]) -> i64 {
    let mixed = bytes
        .iter()
        .fold(1_u32, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x9e37_79b1).rotate_left(15));
    i64::from(mixed.wrapping_mul(0x9e37_79b1) >> 19)
}

fn of_area(area: &str) -> i64 {
    HASHES + hash(area.as_bytes())
}

fn of_day(at: i64) -> i64 {
    2 * HASHES + at.max(0) / Timestamp::DAY
}

pub(crate) fn of_event(search_text: &str, kind: &str, at: i64) -> impl Iterator<Item = i64> {
    let (text, area) = (search_text.as_bytes(), kind.split('.').next().unwrap_or_default());
    text.windows(2).chain(text.windows(3)).map(hash).chain([of_area(area), of_day(at)])
}

pub(crate) fn block_of(sequence: i64) -> i64 {
    (sequence - 1) / BLOCK
}

pub(crate) async fn last_indexed(tenant: &Tenant) -> Result<i64> {
    Ok(tenant.find(audit_index::Entity).one(&tenant.db).await?.map_or(0, |row| row.last_sequence))
}

/// What a search asks of an event.
pub(super) struct Wanted<'a> {
    pub words: &'a [String],
    pub area: Option<&'a str>,
    pub times: Option<RangeInclusive<i64>>,
}

/// The numbers of the events that can match, newest first. `indexed` is from [`last_indexed`].
pub(super) async fn candidates(
    tenant: &Tenant,
    wanted: &Wanted<'_>,
    indexed: i64,
) -> Result<Vec<RangeInclusive<i64>>> {
    let pieces = wanted.words.iter().filter(|word| word.len() > 1);
    let pieces = pieces.flat_map(|word| word.as_bytes().windows(word.len().min(3))).map(hash);
    let needed: Vec<i64> = pieces.take(MOST_PIECES).chain(wanted.area.map(of_area)).collect();
    let days = wanted.times.as_ref().map(|times| of_day(*times.start())..=of_day(*times.end()));
    if indexed == 0 || (needed.is_empty() && days.is_none()) {
        return Ok(vec![i64::MIN..=i64::MAX]);
    }
    let feature = audit_feature::Column::Feature;
    let stored = async |which: Expr| tenant.find(audit_feature::Entity).filter(which).all(&tenant.db).await;
    let mut each = Vec::new();
    if !needed.is_empty() {
        let rows = stored(feature.is_in(needed.clone())).await?;
        each.extend(needed.iter().map(|&one| blocks(rows.iter().filter(|row| row.feature == one))));
    }
    if let Some(days) = days {
        each.push(blocks(stored(feature.between(*days.start(), *days.end())).await?.iter()));
    }
    let mut ranges = vec![indexed + 1..=i64::MAX];
    for block in
        each.intersection().into_iter().rev().map(i64::from).filter(|&block| block <= block_of(indexed))
    {
        let (first, last) = (block * BLOCK + 1, indexed.min((block + 1) * BLOCK));
        match ranges.last_mut() {
            Some(later) if *later.start() == last + 1 => *later = first..=*later.end(),
            _ => ranges.push(first..=last),
        }
    }
    ranges.push(i64::MIN..=0);
    Ok(ranges)
}

fn blocks<'a>(rows: impl Iterator<Item = &'a audit_feature::Model>) -> RoaringBitmap {
    rows.map(|row| RoaringBitmap::from_lsb0_bytes((row.span * SPAN) as u32, &row.blocks)).union()
}
