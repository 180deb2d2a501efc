//! Turning intents into proposals, many at a time. Every edit of future state goes through here.

use std::collections::{BTreeMap, HashMap, HashSet};

use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    ItemId, Problem,
    change_sets::{ChangeKind, Intent, Proposal, plan_dependency, plan_item, planned_item},
    items::{Dependency, Item, PlannedItem, value},
    shapes::{Field, FieldKind, ShapeBook},
    teamspaces::Guidelines,
    text,
};

use super::{ChangeSet, Entry, LoadedItems, Proposer, dependency_in_words};
use crate::{
    Actor, Result,
    kernel::{
        audit::{self, Event, EventKind},
        transaction::Transaction,
    },
    landscape::repository::dependency_id,
    storage::tables::{dependency, node, upsert},
};

/// How many changes an audit event spells out.
const DETAILED: usize = 20;

/// The items, dependencies and proposals that a batch of intents touches, held in memory until it is saved.
pub(crate) struct ProposalBatch<'a> {
    actor: &'a Actor,
    book: &'a ShapeBook,
    guidelines: Guidelines,
    items: HashMap<ItemId, Item>,
    dependencies: HashSet<Uuid>,
    entries: HashMap<Uuid, Entry>,
    stored: HashSet<Uuid>,
    /// Each with its entry as it was loaded.
    touched: BTreeMap<Uuid, Option<Entry>>,
}

impl<'a> ProposalBatch<'a> {
    pub async fn load(
        actor: &'a Actor,
        book: &'a ShapeBook,
        set: &ChangeSet,
        intents: &[Intent],
    ) -> Result<Self> {
        Self::load_reusing(actor, book, set, intents, LoadedItems::default()).await
    }

    /// Like [`Self::load`], but reads only what `loaded` does not have yet.
    pub async fn load_reusing(
        actor: &'a Actor,
        book: &'a ShapeBook,
        set: &ChangeSet,
        intents: &[Intent],
        mut loaded: LoadedItems,
    ) -> Result<Self> {
        loaded.add(actor, set, intents.iter().flat_map(Intent::items).collect()).await?;
        let LoadedItems { items, mut entries, .. } = loaded;
        let link = |intent: &Intent| match intent {
            Intent::Link(dependency) | Intent::Unlink(dependency) => Some(dependency_id(dependency)),
            _ => None,
        };
        let links: Vec<Uuid> = intents.iter().filter_map(link).collect();
        entries.extend(set.entries_about(actor, &links).await?);
        if intents.iter().any(|intent| matches!(intent, Intent::Delete(_))) {
            let links = set.entries(actor, &[ChangeKind::Link]).await?;
            entries.extend(links.into_iter().map(|entry| (entry.subject, entry)));
        }
        let teamspace = match &set.board {
            Some(board) => {
                actor.find(node::Entity).filter(node::Column::Id.eq(board.teamspace())).one(&actor.db).await?
            }
            None => None,
        };
        let dependencies = actor.find_among(dependency::Entity, dependency::Column::Id, links).await?;
        Ok(Self {
            actor,
            book,
            guidelines: teamspace.map(|teamspace| teamspace.read_guidelines()).unwrap_or_default(),
            items,
            dependencies: dependencies.into_iter().map(|row| row.id).collect(),
            stored: entries.keys().copied().collect(),
            entries,
            touched: BTreeMap::new(),
        })
    }

    pub fn guidelines(&self) -> &Guidelines {
        &self.guidelines
    }

    /// The item as the batch would leave it. Works only for an item that one of the loaded intents names.
    pub fn planned_item(&self, id: ItemId) -> Option<PlannedItem> {
        planned_item(id, self.items.get(&id), self.pending(id.0))
    }

    pub fn is_touched(&self) -> bool {
        !self.touched.is_empty()
    }

    pub fn entry(&self, subject: Uuid) -> Option<&Entry> {
        self.entries.get(&subject)
    }

    /// Each subject that has been touched, with its entry before and now.
    pub fn changes(&self) -> impl Iterator<Item = (Uuid, Option<&Entry>, Option<&Entry>)> {
        self.touched.iter().map(|(&subject, was)| (subject, was.as_ref(), self.entry(subject)))
    }

    /// Adds authors to an entry that has been touched.
    pub fn credit(&mut self, subject: Uuid, authors: &[Proposer]) {
        self.entries.get_mut(&subject).into_iter().for_each(|entry| entry.credit_all(authors));
    }

    /// Takes back whatever is proposed about the subject. A new item takes its new dependencies with it.
    pub fn take_back(&mut self, subject: Uuid) {
        if self.pending(subject).is_some_and(|pending| pending.kind == ChangeKind::Create) {
            self.detach(ItemId(subject));
        }
        self.put(subject, None, None);
    }

    /// Proposes again what was proposed once, with exactly its authors, but for what the repository has by now. Returns false
    /// if that cannot be, since an item, a shape or a type is gone.
    pub fn reinstate(&mut self, entry: &Entry) -> Result<bool, Problem> {
        let (subject, mut proposal) = (entry.subject, entry.proposal.clone());
        for (key, value) in &proposal.values {
            self.guidelines.check(&Field::new(key, key, FieldKind::Text).control(), value)?;
        }
        let wanted = proposal.kind == ChangeKind::Link;
        let is_set = entry.dependency.as_ref().is_some_and(|it| self.set_dependency(it, wanted).is_ok());
        match (&entry.dependency, proposal.kind, self.items.get(&entry.item())) {
            _ if is_set => {}
            (None, ChangeKind::Create, None) if self.book.shape(&proposal.shape).is_ok() => {
                self.put(subject, None, Some(proposal));
            }
            (None, ChangeKind::Create, Some(_)) | (None, ChangeKind::Delete, None) => self.take_back(subject),
            (None, ChangeKind::Update, Some(item)) => {
                proposal.values.retain(|key, to| value(&item.values, key) != to);
                self.put(subject, None, Some(proposal).filter(|it| !it.values.is_empty()));
            }
            (None, ChangeKind::Delete, Some(_)) => {
                self.detach(entry.item());
                self.put(subject, None, Some(proposal));
            }
            _ => return Ok(false),
        }
        if let Some(now) = self.entries.get_mut(&subject).filter(|_| self.touched.contains_key(&subject)) {
            now.authors.clone_from(&entry.authors);
        }
        Ok(true)
    }

    /// Returns whether the intent changed anything. A refused intent changes nothing.
    pub fn apply(&mut self, intent: &Intent) -> Result<bool, Problem> {
        let id = match intent {
            Intent::Link(dependency) => return self.set_dependency(dependency, true),
            Intent::Unlink(dependency) => return self.set_dependency(dependency, false),
            Intent::Create(Item { id, values, .. }) | Intent::Set { item: id, values, .. } => {
                for (key, value) in values {
                    self.guidelines.check(&Field::new(key, key, FieldKind::Text).control(), value)?;
                }
                *id
            }
            Intent::Delete(id) | Intent::Keep(id) => *id,
        };
        if self.entries.get(&id.0).is_some_and(|entry| entry.dependency.is_some()) {
            return Err(Problem::not_found());
        }
        let next = plan_item(self.book, self.items.get(&id), self.pending(id.0), intent)?;
        if matches!(intent, Intent::Delete(_)) {
            self.detach(id);
        }
        Ok(self.put(id.0, None, next))
    }

    /// Takes back the item's new dependencies.
    fn detach(&mut self, id: ItemId) {
        let is_attached = |entry: &&Entry| {
            entry.proposal.kind == ChangeKind::Link
                && entry.dependency.as_ref().is_some_and(|it| it.source == id || it.target == id)
        };
        for link in self.entries.values().filter(is_attached).map(|entry| entry.subject).collect::<Vec<_>>() {
            self.put(link, None, None);
        }
    }

    fn set_dependency(&mut self, dependency: &Dependency, wanted: bool) -> Result<bool, Problem> {
        let id = dependency_id(dependency);
        let (source, target) =
            match (self.planned_item(dependency.source), self.planned_item(dependency.target)) {
                (Some(source), Some(target)) => (source, target),
                _ if wanted => return Err(Problem::not_found()),
                _ => return Ok(self.put(id, None, None)),
            };
        self.book.relationship(&dependency.kind)?;
        let exists = self.dependencies.contains(&id);
        if dependency.source == dependency.target && wanted && !exists {
            return Err(Problem::invalid("other", "A dependency joins two different items."));
        }
        if wanted && !exists {
            source.check_linkable().and(target.check_linkable())?;
        }
        let title = dependency_in_words(self.book, source.item.name(), &dependency.kind, target.item.name());
        Ok(self.put(id, Some(dependency), plan_dependency(&dependency.kind, title, exists, wanted)))
    }

    fn pending(&self, subject: Uuid) -> Option<&Proposal> {
        self.entries.get(&subject).map(|entry| &entry.proposal)
    }

    fn put(&mut self, subject: Uuid, dependency: Option<&Dependency>, next: Option<Proposal>) -> bool {
        if self.pending(subject) == next.as_ref() {
            return false;
        }
        let was = self.entries.remove(&subject);
        let authors = was.iter().flat_map(|entry| entry.authors.clone()).collect();
        self.touched.entry(subject).or_insert(was);
        if let Some(proposal) = next {
            let mut entry =
                Entry { subject, proposal, dependency: dependency.cloned(), authors, refusal: None };
            entry.credit(&self.actor.member);
            self.entries.insert(subject, entry);
        }
        true
    }

    /// Writes the changed proposals, and returns the audit event for them.
    pub async fn save(self, tx: &Transaction, set: &mut ChangeSet) -> Result<Event> {
        set.check_open(self.actor)?;
        let (kept, dropped): (Vec<Uuid>, Vec<Uuid>) =
            self.touched.keys().partition(|id| self.entries.contains_key(id));
        let kept: Vec<&Entry> = kept.iter().filter_map(|id| self.entries.get(id)).collect();
        let taken_back = dropped.len() as u64;
        set.remove(tx, dropped).await?;
        set.row.size += kept.iter().filter(|entry| !self.stored.contains(&entry.subject)).count() as i64;
        set.advance(tx).await?;
        let rows = kept.iter().map(|entry| entry.row(self.actor, set.row.id)).collect::<Result<Vec<_>>>()?;
        let only_deletes =
            |entry: &&Entry| matches!(entry.proposal.kind, ChangeKind::Delete | ChangeKind::Unlink);
        tx.writer().tally.excusing(kept.iter().all(only_deletes), upsert(tx.writer(), &rows)).await?;

        let what = match kept.as_slice() {
            [] => format!("Took back {}", text::count(taken_back, "change")),
            [only] => format!("Proposed a change to {}", only.proposal.name()),
            many => format!("Proposed {}", text::count(many.len() as u64, "change")),
        };
        Ok(Event::new(
            EventKind::ChangesProposed { change_set: set.id() },
            format!("{what} in {}", set.in_words()),
        )
        .after(audit_details(kept)))
    }
}

/// Describes the first few entries, for the audit log.
pub(super) fn audit_details<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Value {
    let line = |entry: &Entry| {
        let values =
            entry.proposal.values.iter().map(|(key, value)| format!("{key} = {}", text::quoted(value)));
        let parts: Vec<String> =
            std::iter::once(entry.proposal.kind.label().to_owned()).chain(values).collect();
        (entry.proposal.name().to_owned(), json!(parts.join("; ")))
    };
    audit::each_by_name(entries.into_iter().take(DETAILED).map(line))
}
