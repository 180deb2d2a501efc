//! The index as one request or one transaction sees it.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use uuid::Uuid;

use super::{BulkEdit, Index, Indexes, Touched, history::Change, log, rows};
use crate::{
    Error, Result,
    storage::{
        connection::{Reader, Writer},
        tables::organization,
    },
};

/// Work that lasts longer than this asks the database again whether other instances have written.
const TRUSTED_FOR: Duration = Duration::from_secs(1);

pub(crate) struct IndexView {
    indexes: Indexes,
    state: Mutex<State>,
}

enum State {
    /// Outside a transaction: the index, and when the database last confirmed it.
    Following(Option<(Arc<Index>, Instant)>),
    Isolated(Box<Isolated>),
    /// For questions about another moment.
    Fixed(Arc<Index>),
}

/// Inside a transaction or a snapshot.
struct Isolated {
    at_begin: Arc<Index>,
    latest: Arc<Index>,
    /// What the transaction has written since `latest`, and before it.
    unread: Touched,
    read: Touched,
    /// What it has stored for writing later, and how much of that `latest` has.
    edits: Vec<BulkEdit>,
    edits_made: usize,
}

impl Isolated {
    fn is_current(&self, organization: &organization::Model) -> bool {
        self.unread.is_empty()
            && self.edits_made == self.edits.len()
            && self.latest.organization == *organization
    }

    /// The edits to make once the unread rows have been read. Those have none of them.
    fn edits_to_make(&self) -> Vec<BulkEdit> {
        self.edits[if self.unread.is_empty() { self.edits_made } else { 0 }..].to_vec()
    }
}

impl IndexView {
    /// Loads nothing until the index is asked for.
    pub fn lazy(indexes: &Indexes) -> Self {
        Self { indexes: indexes.clone(), state: Mutex::new(State::Following(None)) }
    }

    pub fn fixed(indexes: &Indexes, index: Arc<Index>) -> Self {
        Self { indexes: indexes.clone(), state: Mutex::new(State::Fixed(index)) }
    }

    /// For a request that has just read the organization's `revision`.
    pub async fn following(
        indexes: &Indexes,
        organization: Uuid,
        revision: i64,
    ) -> Result<(Self, Arc<Index>)> {
        let index = indexes.at_least(organization, Some(revision)).await?;
        let state = Mutex::new(State::Following(Some((index.clone(), Instant::now()))));
        Ok((Self { indexes: indexes.clone(), state }, index))
    }

    /// For a snapshot, or a transaction that has locked the organization.
    pub async fn isolated(
        indexes: &Indexes,
        db: &Reader,
        organization: organization::Model,
    ) -> Result<(Self, Arc<Index>)> {
        let index = indexes.within(db, organization).await?;
        let (unread, read, edits, edits_made) = Default::default();
        let isolated =
            Isolated { at_begin: index.clone(), latest: index.clone(), unread, read, edits, edits_made };
        Ok((Self { indexes: indexes.clone(), state: Mutex::new(State::Isolated(Box::new(isolated))) }, index))
    }

    /// Brings the index up to date before a transaction. What is read under the lock holds up other writers, and is not kept
    /// unless the transaction makes a new revision, so each step of large work would read it again.
    pub async fn warm_up(indexes: &Indexes, organization: Uuid) -> Result<()> {
        indexes.at_least(organization, indexes.present_revision(organization).await?).await.map(drop)
    }

    /// The index, with all that this transaction has written, or all that this instance has committed. Reading rows is
    /// boxed, because every request awaits this and its size would be theirs.
    pub async fn get(&self, db: &Reader, organization: &organization::Model) -> Result<Arc<Index>> {
        let behind = match &*self.lock() {
            State::Following(Some((index, confirmed))) if confirmed.elapsed() < TRUSTED_FOR => {
                let is_later =
                    |newest: &Arc<Index>| newest.organization.sequence > index.organization.sequence;
                return Ok(self
                    .indexes
                    .newest(organization.id)
                    .filter(is_later)
                    .unwrap_or_else(|| index.clone()));
            }
            State::Following(_) => None,
            State::Fixed(index) => return Ok(index.clone()),
            State::Isolated(own) if own.is_current(organization) => {
                return Ok(own.latest.clone());
            }
            State::Isolated(own) => Some((own.latest.clone(), own.unread.clone(), own.edits_to_make())),
        };
        let index = match behind {
            Some((latest, unread, edits)) => {
                let read = Box::pin(rows::with_touched(db, latest, organization.clone(), &unread)).await?;
                if edits.is_empty() { read } else { Arc::new(Arc::unwrap_or_clone(read).edited(&edits)) }
            }
            None => self.indexes.at_least(organization.id, None).await?,
        };
        match &mut *self.lock() {
            State::Fixed(_) => {}
            State::Following(confirmed) => *confirmed = Some((index.clone(), Instant::now())),
            State::Isolated(own) => {
                (own.latest, own.edits_made) = (index.clone(), own.edits.len());
                own.read.add(std::mem::take(&mut own.unread));
            }
        }
        Ok(index)
    }

    /// The index as it was when the transaction began.
    pub fn at_begin(&self) -> Result<Arc<Index>> {
        self.in_transaction(|own| own.at_begin.clone())
    }

    /// Notes what the transaction has just written.
    pub fn touch(&self, note: impl FnOnce(&mut Touched)) -> Result<()> {
        self.in_transaction(|own| note(&mut own.unread))
    }

    /// Notes what the transaction has stored for writing later.
    pub fn defer(&self, edit: BulkEdit) -> Result<()> {
        self.in_transaction(|own| own.edits.push(edit))
    }

    pub fn has_deferred(&self) -> Result<bool> {
        self.in_transaction(|own| !own.edits.is_empty())
    }

    pub fn is_touched(&self) -> Result<bool> {
        self.in_transaction(|own| !(own.unread.is_empty() && own.read.is_empty() && own.edits.is_empty()))
    }

    /// What the transaction has changed about access so far.
    pub async fn change(&self, db: &Reader, organization: &organization::Model) -> Result<Change> {
        let after = self.get(db, organization).await?;
        self.in_transaction(|own| Change::between(&own.at_begin, &after, &own.read, &own.edits))
    }

    /// Logs what the transaction has touched under a new revision, and has the index kept once it commits.
    pub async fn advance(&self, db: &mut Writer, mut organization: organization::Model) -> Result<()> {
        let index = self.get(db, &organization).await?;
        let touched = self.in_transaction(|own| {
            let mut touched = own.read.clone();
            touched.members.extend(own.edits.iter().flat_map(|edit| &edit.members));
            touched
        })?;
        log::append(db, &mut organization, &touched).await?;
        let (indexes, index) = (self.indexes.clone(), Arc::new(index.with(organization, Default::default())));
        db.after_commit(move || indexes.keep(index, None));
        Ok(())
    }

    fn in_transaction<T>(&self, with: impl FnOnce(&mut Isolated) -> T) -> Result<T> {
        match &mut *self.lock() {
            State::Isolated(own) => Ok(with(own)),
            _ => Err(Error::failed("the index is not that of a transaction")),
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
