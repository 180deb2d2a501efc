//! An in-memory cache of each organization's data, valid for as long as the organization's revision stays the same.
//!
//! An entry is never stale, on any instance: each request reads the organization's row first, each transaction
//! replaces the revision, and a value is stored under a revision only if it was loaded after that revision was read.
//! Values must not depend on the time.

use std::{
    any::Any,
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use uuid::Uuid;

use crate::storage::tables::organization;

/// Roughly in bytes. When the cache is full, it evicts the organization's values of the kind being added or, if that
/// would free little, everything.
const CAPACITY: usize = 10 << 20;

#[derive(Default)]
pub(crate) struct Cache(Mutex<Entries>);

#[derive(Default)]
struct Entries {
    organizations: HashMap<Uuid, OrganizationEntries>,
    weight: usize,
}

#[derive(Default)]
struct OrganizationEntries {
    revision: i64,
    by_kind: HashMap<&'static str, Bucket>,
}

#[derive(Default)]
struct Bucket {
    values: HashMap<String, Arc<dyn Any + Send + Sync>>,
    weight: usize,
}

/// The kind of value, and an id within that kind.
pub(crate) type CacheKey = (&'static str, String);

pub(crate) trait Cacheable: Any + Send + Sync {
    /// The value's approximate size in bytes.
    fn weight(&self) -> usize;
}

impl Cacheable for u64 {
    fn weight(&self) -> usize {
        size_of::<Self>()
    }
}

impl<T: Cacheable> Cacheable for Vec<T> {
    fn weight(&self) -> usize {
        self.iter().map(T::weight).sum()
    }
}

impl Cache {
    pub fn get(
        &self,
        organization: &organization::Model,
        key: &CacheKey,
    ) -> Option<Arc<dyn Any + Send + Sync>> {
        let entries = self.lock();
        let own = entries
            .organizations
            .get(&organization.id)
            .filter(|own| own.revision == organization.revision)?;
        own.by_kind.get(key.0)?.values.get(&key.1).cloned()
    }

    pub fn insert(&self, organization: &organization::Model, key: CacheKey, value: Arc<dyn Cacheable>) {
        let (entries, weight) = (&mut *self.lock(), 128 + key.1.len() + value.weight());
        if entries.weight + weight > CAPACITY {
            match entries.organizations.get_mut(&organization.id).and_then(|own| own.by_kind.remove(key.0)) {
                Some(bucket) if bucket.weight > CAPACITY / 16 => entries.weight -= bucket.weight,
                _ => *entries = Entries::default(),
            }
        }
        let own = entries.organizations.entry(organization.id).or_default();
        if own.revision != organization.revision {
            entries.weight -= own.by_kind.values().map(|bucket| bucket.weight).sum::<usize>();
            *own = OrganizationEntries { revision: organization.revision, ..OrganizationEntries::default() };
        }
        let bucket = own.by_kind.entry(key.0).or_default();
        bucket.values.insert(key.1, value);
        bucket.weight += weight;
        entries.weight += weight;
    }

    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
