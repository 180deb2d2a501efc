//! One item: its page, its form and its history.

use std::collections::{BTreeMap, HashMap};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    ItemId, Problem, Timestamp,
    change_sets::ChangeKind,
    items::{Dependency, History, HistoryRow, Item, ItemForm, ItemPage, Neighbour, PlannedItem},
    paging::{Listing, Page},
    privileges::Privilege,
    shapes::NAME,
};

use super::rights;
use crate::{
    Actor, Result,
    kernel::tenant::Tenant,
    landscape::{
        change_sets::{self, ChangeSet, change_of, field_diffs},
        repository, shapes,
    },
    storage::{
        names,
        tables::{self, item_event},
    },
};

pub async fn page(actor: &Actor, id: ItemId, listing: &Listing) -> Result<ItemPage> {
    actor.require(Privilege::ViewItemDetails).await?;
    let draft = change_sets::own_draft(actor).await?;
    Ok(ItemPage {
        item: one(actor, &draft, id).await?,
        neighbours: Page::cut(neighbours(actor, &draft, id).await?, listing),
        book: shapes::load_book(actor).await?,
        rights: rights(actor),
        missing: actor.missing(&[
            Privilege::EditItems,
            Privilege::CopyItems,
            Privilege::DeleteItems,
            Privilege::AuditItems,
        ]),
    })
}

/// The form for a new item, and for one that is still new in the member's draft, needs only `create.items`.
pub async fn form(actor: &Actor, id: Option<ItemId>, listing: &Listing) -> Result<ItemForm> {
    let draft = change_sets::own_draft(actor).await?;
    let item = draft.planned_items(actor, id.as_slice()).await?.pop();
    let is_new = id.is_none() || item.as_ref().is_some_and(|item| item.change == Some(ChangeKind::Create));
    actor.require(if is_new { Privilege::CreateItems } else { Privilege::ViewItemEditor }).await?;
    let neighbours = match (id, &item) {
        (Some(id), Some(_)) => Some(Page::cut(neighbours(actor, &draft, id).await?, listing)),
        (Some(_), None) => return Err(Problem::not_found().into()),
        (None, _) => None,
    };
    Ok(ItemForm { book: shapes::load_book(actor).await?, item, neighbours, rights: rights(actor) })
}

/// The item's history, newest first. It also works for an item that has been deleted.
pub async fn history(actor: &Actor, id: ItemId, listing: &Listing) -> Result<History> {
    actor.require(Privilege::AuditItems).await?;
    let events = actor
        .find(item_event::Entity)
        .filter(item_event::Column::ItemId.eq(id.0))
        .order_by_desc(item_event::Column::Id);
    let name = match (
        change_sets::own_draft(actor).await?.planned_items(actor, &[id]).await?.pop(),
        events.clone().one(&actor.db).await?,
    ) {
        (Some(planned), _) => planned.item.name().to_owned(),
        (None, Some(deletion)) => {
            change_of(&deletion).map(|change| change.name().to_owned()).unwrap_or_default()
        }
        (None, None) => return Err(Problem::not_found().into()),
    };
    let (book, Page { rows, position }) = (
        shapes::load_book(actor).await?,
        tables::page(&actor.db, events, item_event::Column::At, listing).await?,
    );
    let row = |event: item_event::Model| {
        let change = change_of(&event)?;
        Some(HistoryRow {
            at: Timestamp(event.at),
            kind: change.kind,
            title: change.name().to_owned(),
            fields: field_diffs(&book, &change, None),
            proposed_by: event.proposed_by,
            approved_by: event.approved_by,
            committed_by: event.committed_by,
        })
    };
    Ok(History {
        item: id,
        name,
        rows: Page { rows: rows.into_iter().filter_map(row).collect(), position },
        rights: rights(actor),
    })
}

pub(super) async fn one(tenant: &Tenant, set: &ChangeSet, id: ItemId) -> Result<PlannedItem> {
    Ok(set.planned_items(tenant, &[id]).await?.pop().ok_or_else(Problem::not_found)?)
}

/// The item's dependencies in both directions, with those that the change set adds and removes. The items at the
/// other end carry only their name and shape.
async fn neighbours(tenant: &Tenant, set: &ChangeSet, id: ItemId) -> Result<Vec<Neighbour>> {
    let mut all: BTreeMap<Dependency, Option<ChangeKind>> =
        repository::dependencies_of(tenant, &[id]).await?.into_iter().map(|each| (each, None)).collect();
    for entry in set.entries(tenant, &[ChangeKind::Link, ChangeKind::Unlink]).await? {
        if let (true, Some(dependency)) = (entry.items().contains(&id), entry.dependency) {
            let change = (all.contains_key(&dependency) == (entry.proposal.kind == ChangeKind::Unlink))
                .then_some(entry.proposal.kind);
            all.extend(change.map(|kind| (dependency, Some(kind))));
        }
    }
    let other =
        |dependency: &Dependency| if dependency.source == id { dependency.target } else { dependency.source };
    let others = set.planned_items(tenant, &all.keys().map(other).collect::<Vec<_>>()).await?;
    let others: HashMap<ItemId, Item> =
        others.into_iter().map(|planned| (planned.item.id, planned.item)).collect();
    let neighbour = |(dependency, change): (Dependency, Option<ChangeKind>)| {
        let mut other = others.get(&other(&dependency))?.clone();
        other.values.retain(|key, _| key == NAME);
        Some(Neighbour { dependency, other, change })
    };
    let mut found: Vec<Neighbour> = all.into_iter().filter_map(neighbour).collect();
    found.sort_by_cached_key(|each| {
        (each.dependency.source != id, each.dependency.kind.clone(), names::sort_key(each.other.name()))
    });
    Ok(found)
}
