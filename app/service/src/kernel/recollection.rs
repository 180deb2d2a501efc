//! What has been read of an organization, kept in memory for as long as its revision stays the same.
//!
//! It cannot be stale, on any instance: each request reads the organization's row first, each change
//! replaces the revision in its own transaction, and a value is kept under a revision only if it was
//! loaded after that revision was read. Values must not depend on the time.

use std::{
    any::Any,
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError, atomic::Ordering},
};

use uuid::Uuid;

use crate::{Result, kernel::tenant::Tenant, storage::database::Connection};

/// Roughly in bytes. When it is reached, the kind of value that is being added is forgotten or, if that would
/// free little, everything.
const CAPACITY: usize = 10 << 20;

#[derive(Default)]
pub(crate) struct Recollections(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    organizations: HashMap<Uuid, Recollection>,
    weight: usize,
}

#[derive(Default)]
struct Recollection {
    revision: i64,
    shelves: HashMap<&'static str, Shelf>,
}

#[derive(Default)]
struct Shelf {
    values: HashMap<String, Arc<dyn Any + Send + Sync>>,
    weight: usize,
}

/// What a value is, and which one.
type Topic = (&'static str, String);

pub(crate) trait Recallable: Send + Sync + 'static {
    /// Roughly, the bytes that it holds.
    fn weight(&self) -> usize;
}

impl Recallable for u64 {
    fn weight(&self) -> usize {
        size_of::<Self>()
    }
}

impl<T: Recallable> Recallable for Vec<T> {
    fn weight(&self) -> usize {
        self.iter().map(T::weight).sum()
    }
}

impl Tenant {
    /// What `load` gives. Inside a transaction it always runs, since that sees what others may never see.
    pub(crate) async fn recall<T: Recallable>(
        &self,
        what: &'static str,
        which: impl Into<String>,
        load: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        let topic = (what, which.into());
        if let Some(known) = self.recalled(&topic) {
            return Ok(known);
        }
        let value = Arc::new(load.await?);
        self.keep(topic, value.clone());
        Ok(value)
    }

    pub(crate) fn recalled<T: Recallable>(&self, topic: &Topic) -> Option<Arc<T>> {
        let kept = self.kept()?;
        let known =
            kept.organizations.get(&self.id()).filter(|it| it.revision == self.organization.revision)?;
        known.shelves.get(topic.0)?.values.get(&topic.1)?.clone().downcast().ok()
    }

    pub(crate) fn keep<T: Recallable>(&self, topic: Topic, value: Arc<T>) {
        let Some(mut guard) = self.kept() else { return };
        let (kept, weight) = (&mut *guard, 128 + topic.1.len() + value.weight());
        if kept.weight + weight > CAPACITY {
            match kept.organizations.get_mut(&self.id()).and_then(|known| known.shelves.remove(topic.0)) {
                Some(shelf) if shelf.weight > CAPACITY / 16 => kept.weight -= shelf.weight,
                _ => *kept = Kept::default(),
            }
        }
        let known = kept.organizations.entry(self.id()).or_default();
        if known.revision != self.organization.revision {
            kept.weight -= known.shelves.values().map(|shelf| shelf.weight).sum::<usize>();
            *known = Recollection { revision: self.organization.revision, ..Recollection::default() };
        }
        let shelf = known.shelves.entry(topic.0).or_default();
        shelf.values.insert(topic.1, value);
        shelf.weight += weight;
        kept.weight += weight;
    }

    /// For a request that is about to write, so that it reads what it wrote.
    pub(crate) fn stop_recalling(&self) {
        self.has_written.store(true, Ordering::Relaxed);
    }

    fn kept(&self) -> Option<MutexGuard<'_, Kept>> {
        (matches!(self.db, Connection::Pool(_)) && !self.has_written.load(Ordering::Relaxed))
            .then(|| self.app.recollections().0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
