//! The indexes that this instance holds, within a budget of memory.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
    time::Instant,
};

use sea_orm::EntityTrait;
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::Problem;

use super::{Index, log, rows};
use crate::{
    Error, Result,
    storage::{connection::Reader, database::Database, keyed::Keyed, tables::organization},
};

/// Cheap to clone.
#[derive(Clone)]
pub(crate) struct Indexes(Arc<Shared>);

/// What an instance's access indexes take.
#[derive(Clone, Copy, Debug)]
pub struct IndexUsage {
    pub organizations: u64,
    /// An estimate.
    pub bytes: u64,
    /// How often, since the start, an index was loaded whole instead of following the log.
    pub full_loads: u64,
}

struct Shared {
    database: Arc<Database>,
    budget: usize,
    held: Mutex<Held>,
    full_loads: AtomicU64,
    /// One request at a time brings an organization's index up to date, and the others wait for that.
    updating: Keyed<Uuid, tokio::sync::Mutex<()>>,
}

#[derive(Default)]
struct Held {
    entries: HashMap<Uuid, Entry>,
    weight: usize,
}

struct Entry {
    index: Arc<Index>,
    weight: usize,
    used: Instant,
}

impl Indexes {
    /// `budget` is in bytes. The index that was used last is kept even if it exceeds that alone.
    pub fn new(database: Arc<Database>, budget: usize) -> Self {
        Self(Arc::new(Shared {
            database,
            budget,
            held: Mutex::default(),
            full_loads: AtomicU64::new(0),
            updating: Keyed::default(),
        }))
    }

    pub fn usage(&self) -> IndexUsage {
        let held = self.lock();
        IndexUsage {
            organizations: held.entries.len() as u64,
            bytes: held.weight as u64,
            full_loads: self.0.full_loads.load(Ordering::Relaxed),
        }
    }

    /// The index at `revision`, which the caller has just read, or at a later one. Without a revision, the present one.
    pub(super) async fn at_least(&self, organization: Uuid, revision: Option<i64>) -> Result<Arc<Index>> {
        if let Some(index) = self.at(organization, revision) {
            return Ok(index);
        }
        // In a task of its own, so that a long load is not begun anew for each client that gives up.
        let update = Box::pin(self.clone().update(organization, revision));
        tokio::spawn(update.in_current_span()).await.map_err(Error::failed)?
    }

    pub(super) async fn present_revision(&self, id: Uuid) -> Result<Option<i64>> {
        Ok(organization::Entity::find_by_id(id).one(&self.0.database.read()).await?.map(|row| row.revision))
    }

    /// The index as a transaction or a snapshot sees it. It is not kept, since it may hold what is never committed.
    pub(super) async fn within(&self, db: &Reader, organization: organization::Model) -> Result<Arc<Index>> {
        self.catch_up(db, self.newest(organization.id), organization).await
    }

    /// The latest that this instance knows, which may be behind the database.
    pub(super) fn newest(&self, organization: Uuid) -> Option<Arc<Index>> {
        let mut held = self.lock();
        let entry = held.entries.get_mut(&organization)?;
        entry.used = Instant::now();
        Some(entry.index.clone())
    }

    /// Keeps an index of committed data, unless a later one has come meanwhile. `replaced` goes in any case.
    pub(super) fn keep(&self, index: Arc<Index>, replaced: Option<&Arc<Index>>) {
        let (id, weight) = (index.organization.id, index.weight());
        // Declared before the guard, so that large indexes are freed after it has been released.
        let mut removed = Vec::new();
        let mut held = self.lock();
        let is_later = |entry: &Entry| {
            entry.index.organization.sequence >= index.organization.sequence
                && !replaced.is_some_and(|replaced| Arc::ptr_eq(replaced, &entry.index))
        };
        if held.entries.get(&id).is_some_and(is_later) {
            return;
        }
        removed.extend(held.remove(id));
        while held.weight + weight > self.0.budget
            && let Some((&idle, _)) = held.entries.iter().min_by_key(|(_, entry)| entry.used)
        {
            removed.extend(held.remove(idle));
        }
        held.weight += weight;
        held.entries.insert(id, Entry { index, weight, used: Instant::now() });
    }

    fn at(&self, organization: Uuid, revision: Option<i64>) -> Option<Arc<Index>> {
        self.newest(organization).filter(|index| Some(index.organization.revision) == revision)
    }

    async fn update(self, id: Uuid, revision: Option<i64>) -> Result<Arc<Index>> {
        let turn = self.0.updating.get(id);
        let _turn = turn.lock().await;
        if let Some(index) = self.at(id, revision) {
            return Ok(index);
        }
        let known = self.newest(id);
        let db = self.0.database.snapshot().await?;
        let organization =
            organization::Entity::find_by_id(id).one(&db).await?.ok_or_else(Problem::not_found)?;
        let index = self.catch_up(&db, known.clone(), organization).await?;
        self.keep(index.clone(), known.as_ref());
        Ok(index)
    }

    /// Makes the index for `organization` from `known`, if the log leads there. `db` must not change meanwhile: it is a
    /// snapshot, or holds the organization's lock.
    async fn catch_up(
        &self,
        db: &Reader,
        known: Option<Arc<Index>>,
        organization: organization::Model,
    ) -> Result<Arc<Index>> {
        if let Some(known) = known {
            if known.organization.revision == organization.revision {
                return Ok(known);
            }
            if let Some(touched) = log::between(db, &known.organization, &organization).await? {
                return rows::with_touched(db, known, organization, &touched).await;
            }
        }
        self.0.full_loads.fetch_add(1, Ordering::Relaxed);
        rows::load_all(db, organization).await
    }

    fn lock(&self) -> MutexGuard<'_, Held> {
        self.0.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Held {
    fn remove(&mut self, organization: Uuid) -> Option<Entry> {
        self.entries.remove(&organization).inspect(|entry| self.weight -= entry.weight)
    }
}
