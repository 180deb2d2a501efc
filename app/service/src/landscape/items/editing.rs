//! Edits in the library. Each is a proposal in the member's draft.

use std::collections::HashSet;

use wardroom_domain::{
    ItemId, Problem,
    change_sets::{CHANGE_SET_LIMIT, ChangeKind, Intent},
    items::{Dependency, Item, PlannedItem, Values, notation::Notation},
    paging::Listing,
    privileges::Privilege,
    shapes::{ITEM_NAME_LIMIT, NAME, ShapeBook},
    sharing::Candidate,
    text,
};

use super::{Finder, details::one};
use crate::{
    Actor, Result,
    kernel::transaction::Transaction,
    landscape::{
        change_sets::{self, ChangeSet, Entry, ProposalBatch},
        shapes,
    },
    storage::tables::new_id,
};

/// The items that a bulk edit applies to.
pub enum Targets {
    Ticked(Vec<ItemId>),
    /// All the items that the list finds, on every page.
    Matching(Listing),
}

struct Draft {
    tx: Transaction,
    set: ChangeSet,
    book: ShapeBook,
}

impl Draft {
    async fn open(actor: &Actor, privilege: Privilege) -> Result<Self> {
        Self::within(Transaction::begin(actor, privilege).await?).await
    }

    async fn within(tx: Transaction) -> Result<Self> {
        Ok(Self { set: change_sets::own_draft(&tx).await?, book: shapes::load_book(&tx).await?, tx })
    }

    async fn find(&self, targets: Targets) -> Result<Vec<PlannedItem>> {
        let mut ids = match targets {
            Targets::Ticked(ids) => ids,
            Targets::Matching(listing) => {
                self.tx.require(Privilege::ViewBrowse).await?;
                // The list ignores a filter on a field that no longer exists. Here that would widen the edit, so
                // refuse.
                if let (Some(shape), Some((key, _))) =
                    (listing.option("shape"), listing.option("where").and_then(|it| it.split_once('=')))
                {
                    self.book.shape(shape)?.field(key)?;
                }
                Finder::new(&self.tx, &self.book, Some(&self.set), &listing)?
                    .ids(0, CHANGE_SET_LIMIT + 1)
                    .await?
            }
        };
        ids.sort();
        ids.dedup();
        let found = self.set.planned_items(&self.tx, &ids).await?;
        match found.len() {
            length if length < ids.len() => Err(Problem::not_found().into()),
            0 => Err(Problem::invalid("items", "Tick at least one item.").into()),
            _ => Ok(found),
        }
    }

    /// Proposes all of the intents or none. Returns how many of them changed anything.
    async fn propose(mut self, intents: Vec<Intent>) -> Result<u64> {
        self.set.check_open(&self.tx)?;
        let mut batch = ProposalBatch::load(&self.tx, &self.book, &self.set, &intents).await?;
        let changed =
            intents.iter().map(|intent| batch.apply(intent).map(u64::from)).sum::<Result<u64, _>>()?;
        if batch.is_touched() {
            let event = batch.save(&self.tx, &mut self.set).await?;
            self.tx.commit(event).await?;
        }
        Ok(changed)
    }
}

pub async fn create(actor: &Actor, shape: &str, values: Values) -> Result<ItemId> {
    let id = ItemId(new_id());
    Draft::open(actor, Privilege::CreateItems)
        .await?
        .propose(vec![Intent::Create(Item { id, shape: shape.to_owned(), values })])
        .await?;
    Ok(id)
}

/// Only the values that differ from `shown` are proposed, so a stale form undoes nobody's work.
/// Returns whether there were any.
pub async fn update(actor: &Actor, id: ItemId, mut values: Values, mut shown: Values) -> Result<bool> {
    let (tx, ()) = Transaction::begin_if(actor, async |actor| {
        let item = change_sets::own_draft(actor).await?.planned_items(actor, &[id]).await?.pop();
        let is_new = item.is_some_and(|item| item.change == Some(ChangeKind::Create));
        actor.require(if is_new { Privilege::CreateItems } else { Privilege::EditItems }).await
    })
    .await?;
    let draft = Draft::within(tx).await?;
    for (key, value) in &mut shown {
        *value = text::long(key, "text", value, wardroom_domain::shapes::VALUE_LIMIT)?;
    }
    values
        .retain(|key, typed| shown.get(key).is_none_or(|shown| *shown != typed.trim().replace("\r\n", "\n")));
    Ok(draft.propose(vec![Intent::Set { item: id, values, seen: shown }]).await? > 0)
}

/// Copies fields, not dependencies. `name` is for a single copy, and may be empty.
pub async fn copy(actor: &Actor, targets: Targets, name: &str) -> Result<u64> {
    let draft = Draft::open(actor, Privilege::CopyItems).await?;
    let originals = draft.find(targets).await?;
    if originals.len() > 1 && !name.trim().is_empty() {
        return Err(Problem::invalid(
            "name",
            "A name is for a single copy. Leave it empty, or tick one item.",
        )
        .into());
    }
    let copy = |PlannedItem { mut item, .. }: PlannedItem| {
        let default = format!("Copy of {}", item.name()).chars().take(ITEM_NAME_LIMIT).collect();
        item.values
            .retain(|key, _| draft.book.shape(&item.shape).is_ok_and(|shape| shape.field(key).is_ok()));
        item.values.insert(NAME.to_owned(), if name.trim().is_empty() { default } else { name.to_owned() });
        Intent::Create(Item { id: ItemId(new_id()), ..item })
    };
    let intents = originals.into_iter().map(copy).collect();
    draft.propose(intents).await
}

pub struct Deleted {
    /// Items of the repository, whose deletion is now proposed.
    pub marked: u64,
    /// Items that were only in the draft, and are gone.
    pub discarded: u64,
}

pub async fn delete(actor: &Actor, targets: Targets) -> Result<u64> {
    delete_or_discard(actor, targets).await.map(|deleted| deleted.marked + deleted.discarded)
}

/// Like [`delete`], and tells the two outcomes apart.
pub async fn delete_or_discard(actor: &Actor, targets: Targets) -> Result<Deleted> {
    let draft = Draft::open(actor, Privilege::DeleteItems).await?;
    draft.set.check_open(&draft.tx)?;
    let found = draft.find(targets).await?;
    let linked: HashSet<ItemId> =
        draft.set.entries(&draft.tx, &[ChangeKind::Link]).await?.iter().flat_map(Entry::items).collect();
    let has_work = |it: &&PlannedItem| {
        it.change == Some(ChangeKind::Update) || (it.change.is_none() && linked.contains(&it.item.id))
    };
    if let Some(planned) = found.iter().find(has_work) {
        let message = format!(
            "Your draft has changes to {}, which deleting it would drop. Discard those first.",
            planned.item.name()
        );
        return Err(Problem::conflict(message).into());
    }
    let new = found.iter().filter(|it| it.change == Some(ChangeKind::Create));
    let new: Vec<String> = new.map(|it| it.item.name().to_owned()).collect();
    let discarded = new.len() as u64;
    if discarded > 0 {
        draft.tx.ask_first(format!(
            "This discards {} for good: {}. What is only in your draft cannot be brought back.",
            text::count(discarded, "new item"),
            text::some_of(&new, 5, "and")
        ))?;
    }
    let changed =
        draft.propose(found.iter().map(|planned| Intent::Delete(planned.item.id)).collect()).await?;
    Ok(Deleted { marked: changed.saturating_sub(discarded), discarded })
}

/// Takes back a deletion.
pub async fn keep(actor: &Actor, id: ItemId) -> Result<()> {
    let draft = Draft::open(actor, Privilege::DeleteItems).await?;
    one(&draft.tx, &draft.set, id).await?;
    draft.propose(vec![Intent::Keep(id)]).await.map(drop)
}

/// Sets one field on every target; an empty value clears it. Items that are to be deleted stay as they are.
pub async fn mass_update(actor: &Actor, targets: Targets, field: &str, typed: &str) -> Result<u64> {
    let draft = Draft::open(actor, Privilege::MassUpdateItems).await?;
    let mut intents = Vec::new();
    for planned in
        draft.find(targets).await?.into_iter().filter(|planned| planned.change != Some(ChangeKind::Delete))
    {
        let read = draft
            .book
            .shape(&planned.item.shape)?
            .field(field)?
            .read_as(typed, Notation { decimal: None, order: None });
        let values = Values::from([(field.to_owned(), read.map_err(|problem| problem.at("value"))?)]);
        intents.push(Intent::Set { item: planned.item.id, values, seen: Values::new() });
    }
    draft.propose(intents).await
}

/// `other` is a name, or what a suggestion filled in. With `reversed`, the item is the target.
pub async fn link(actor: &Actor, id: ItemId, kind: &str, reversed: bool, other: &str) -> Result<()> {
    let draft = Draft::open(actor, Privilege::EditItems).await?;
    one(&draft.tx, &draft.set, id).await?;
    let other = choose(&draft, other).await?;
    let (source, target) = if reversed { (other, id) } else { (id, other) };
    draft.propose(vec![Intent::Link(Dependency { source, kind: kind.to_owned(), target })]).await.map(drop)
}

/// With `undo`, takes back the removal.
pub async fn unlink(actor: &Actor, dependency: Dependency, undo: bool) -> Result<()> {
    let draft = Draft::open(actor, Privilege::EditItems).await?;
    one(&draft.tx, &draft.set, dependency.source).await?;
    draft
        .propose(vec![if undo { Intent::Link(dependency) } else { Intent::Unlink(dependency) }])
        .await
        .map(drop)
}

/// Suggests items for the other end of a dependency.
pub async fn candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::EditItems).await?;
    let (book, draft) = (shapes::load_book(actor).await?, change_sets::own_draft(actor).await?);
    let found = draft
        .planned_items(
            actor,
            &Finder::new(actor, &book, Some(&draft), &Listing::searching(typed))?.ids(0, 8).await?,
        )
        .await?;
    let candidate = |PlannedItem { item, .. }: PlannedItem| Candidate {
        value: format!("{} #{}", item.name(), item.id),
        name: item.name().to_owned(),
        detail: book.shape(&item.shape).map(|shape| shape.name.clone()).unwrap_or_default(),
        is_group: true,
    };
    Ok(found.into_iter().map(candidate).collect())
}

async fn choose(draft: &Draft, typed: &str) -> Result<ItemId> {
    if let Some(id) = typed.rsplit_once('#').and_then(|(_, id)| id.trim().parse().ok()) {
        return Ok(id);
    }
    let finder = Finder::new(&draft.tx, &draft.book, Some(&draft.set), &Listing::searching(typed))
        .map_err(|problem| problem.at("other"))?;
    let message = match finder.named(typed.trim()).ids(0, 2).await?.as_slice() {
        [only] => return Ok(*only),
        [] => format!("No item is named {}.", text::quoted(typed)),
        _ => format!(
            "Several items are named {}. Choose one from the suggestions, or add # and its id.",
            text::quoted(typed)
        ),
    };
    Err(Problem::invalid("other", message).into())
}
