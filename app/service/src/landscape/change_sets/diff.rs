//! A change set as a field-by-field difference from the repository.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::{ChangeKind, ChangeRow, Diff, FieldDiff, Proposal},
    items::{Values, likeness, value},
    paging::{Listing, Page},
    shapes::{NAME, ShapeBook},
    text,
};

use super::{ChangeSet, Entry, dependency_in_words, names, obstacles, repository_of};
use crate::{
    Result,
    kernel::tenant::Tenant,
    landscape::{repository, shapes},
    storage::tables::{item, matching, page, proposal},
};

const NAMED: usize = 5;

/// The option `kind` is a kind of change, or `blocked`. With `is_historical`, the change set is a record of the
/// past, and is not compared with the repository.
pub(super) async fn diff(
    tenant: &Tenant,
    set: &ChangeSet,
    listing: &Listing,
    is_historical: bool,
) -> Result<Diff> {
    let book = shapes::load_book(tenant).await?;
    let mut blocked = if is_historical { HashMap::new() } else { blocked(tenant, &book, set).await? };
    let count = blocked.len() as u64;
    let found = set.proposals(tenant).filter(matching(proposal::Column::SearchText, &listing.search)?);
    let found = match listing.option("kind") {
        Some("blocked") => {
            let mut ids: Vec<Uuid> = blocked.keys().copied().collect();
            ids.sort();
            found.filter(proposal::Column::SubjectId.is_in(ids.into_iter().take(10_000)))
        }
        Some(kind) => found.filter(proposal::Column::Kind.eq(ChangeKind::parse("kind", kind)?.key())),
        None => found,
    };
    let ordered =
        found.order_by_asc(Expr::cust("source_id IS NOT NULL")).order_by_asc(proposal::Column::SortKey);
    let Page { rows, position } = page(&tenant.db, ordered, proposal::Column::SubjectId, listing).await?;
    let entries = rows.into_iter().map(Entry::read).collect::<Result<Vec<_>>>()?;

    let compared: &[Entry] = if is_historical { &[] } else { &entries };
    let current = repository::load_items(tenant, compared.iter().map(Entry::item).collect()).await?;
    let mut warnings = duplicates(tenant, &book, set, compared).await?;
    warnings.extend(dependents(tenant, &book, compared).await?);
    let mut caveats = repository_of(tenant).await?.caveats(tenant, compared).await?;
    let ends: Vec<ItemId> =
        entries.iter().filter(|entry| entry.dependency.is_some()).flat_map(Entry::items).collect();
    let ends = set.planned_items(tenant, &ends).await?;
    let name = |id: ItemId| ends.iter().find(|end| end.item.id == id).map(|end| end.item.name());

    let row = |entry: &Entry| {
        let shape = book.shape(&entry.proposal.shape).ok().filter(|_| entry.dependency.is_none());
        let title = entry.dependency.as_ref().and_then(|each| {
            Some(dependency_in_words(&book, name(each.source)?, &each.kind, name(each.target)?))
        });
        let refusal = entry
            .refusal
            .as_ref()
            .filter(|_| !is_historical)
            .map(|reason| format!("The repository refused it: {reason}"));
        ChangeRow {
            subject: entry.subject,
            kind: entry.proposal.kind,
            title: title.unwrap_or_else(|| entry.proposal.name().to_owned()),
            shape: shape.map(|shape| shape.name.clone()).unwrap_or_default(),
            look: shape.map(|shape| shape.look),
            fields: field_diffs(&book, &entry.proposal, current.get(&entry.item()).map(|item| &item.values)),
            authors: names(&entry.authors),
            obstacle: blocked.remove(&entry.subject),
            warnings: refusal
                .into_iter()
                .chain(warnings.remove(&entry.subject))
                .chain(caveats.remove(&entry.subject))
                .collect(),
        }
    };
    Ok(Diff {
        rows: Page { rows: entries.iter().map(row).collect(), position },
        size: set.size(),
        blocked: count,
    })
}

pub(super) async fn totals(tenant: &Tenant, set: &ChangeSet) -> Result<Vec<(ChangeKind, u64)>> {
    let kind = proposal::Column::Kind;
    let counts = set.proposals(tenant).select_only().column(kind).expr(Expr::cust("COUNT(*)")).group_by(kind);
    let counts: HashMap<String, i64> = counts.into_tuple().all(&tenant.db).await?.into_iter().collect();
    Ok(ChangeKind::ALL
        .iter()
        .filter_map(|&kind| Some((kind, counts.get(kind.key())?.cast_unsigned())))
        .collect())
}

/// The obstacles in a change set, by subject. New items are not checked: they are most of a large change set, and
/// hardly ever have an obstacle.
async fn blocked(tenant: &Tenant, book: &ShapeBook, set: &ChangeSet) -> Result<HashMap<Uuid, String>> {
    let entries = set.entries(tenant, &[ChangeKind::Update, ChangeKind::Link, ChangeKind::Delete]).await?;
    let ends: Vec<Uuid> = entries
        .iter()
        .filter(|entry| entry.dependency.is_some())
        .flat_map(Entry::items)
        .map(|id| id.0)
        .collect();
    let created: Vec<Entry> = set.entries_about(tenant, &ends).await?.into_values().collect();
    obstacles::find(tenant, book, &entries, &created).await
}

/// The fields that the proposal changes, in the order of the shape's fields.
pub(crate) fn field_diffs(book: &ShapeBook, proposal: &Proposal, current: Option<&Values>) -> Vec<FieldDiff> {
    let conflicts = current.map(|current| proposal.conflicts(current)).unwrap_or_default();
    let mut keys: Vec<&str> = match proposal.kind {
        ChangeKind::Create => proposal.values.keys().map(String::as_str).filter(|key| *key != NAME).collect(),
        ChangeKind::Update => proposal.values.keys().map(String::as_str).collect(),
        ChangeKind::Delete => proposal
            .base
            .keys()
            .map(String::as_str)
            .filter(|key| *key != NAME)
            .chain(conflicts.clone())
            .collect(),
        ChangeKind::Link | ChangeKind::Unlink => Vec::new(),
    };
    let shape = book.shape(&proposal.shape).ok();
    keys.sort_by_key(|key| {
        (shape.and_then(|shape| shape.fields.iter().position(|field| field.key == *key)), *key)
    });
    keys.dedup();
    let diff = |key: &str| FieldDiff {
        key: key.to_owned(),
        label: shape.map_or(key, |shape| shape.label_of(key)).to_owned(),
        kind: shape
            .and_then(|shape| shape.fields.iter().find(|field| field.key == key))
            .map(|field| field.kind),
        from: value(&proposal.base, key).to_owned(),
        to: value(&proposal.values, key).to_owned(),
        conflict: current.filter(|_| conflicts.contains(&key)).map(|current| value(current, key).to_owned()),
    };
    keys.into_iter().map(diff).collect()
}

/// Warns of new and renamed items whose name is much like another's, in the repository or in this change set.
async fn duplicates(
    tenant: &Tenant,
    book: &ShapeBook,
    set: &ChangeSet,
    entries: &[Entry],
) -> Result<HashMap<Uuid, String>> {
    let named: Vec<(&Entry, String)> = entries
        .iter()
        .filter_map(|entry| Some((entry, likeness(entry.proposal.values.get(NAME)?))))
        .collect();
    let keys: Vec<String> = named.iter().map(|(_, key)| key.clone()).collect();
    let shape = |key: &str| book.shape(key).map_or(key, |shape| &shape.name).to_owned();
    let mut others = Vec::new();
    for row in tenant.find_among(item::Entity, item::Column::Likeness, keys.clone()).await? {
        let (key, item) = (row.likeness.clone(), row.read()?);
        others.push((
            key,
            item.id.0,
            format!("the {} {} in the repository", shape(&item.shape), item.name()),
        ));
    }
    for entry in set.entries_where(tenant, proposal::Column::Likeness, &keys).await?.into_values() {
        if let (ChangeKind::Create, name) = (entry.proposal.kind, entry.proposal.name()) {
            others.push((
                likeness(name),
                entry.subject,
                format!("the new {} {name}", shape(&entry.proposal.shape)),
            ));
        }
    }
    others.sort();
    let warning = |(entry, key): &(&Entry, String)| {
        let alike = others.iter().filter(|(other, id, _)| other == key && *id != entry.subject);
        let alike: Vec<String> = alike.take(NAMED).map(|(.., words)| words.clone()).collect();
        (!alike.is_empty())
            .then(|| (entry.subject, format!("Likely a duplicate of {}.", text::list(&alike, "or"))))
    };
    Ok(named.iter().filter_map(warning).collect())
}

/// Warns of the dependencies that each deletion would also remove.
async fn dependents(tenant: &Tenant, book: &ShapeBook, entries: &[Entry]) -> Result<HashMap<Uuid, String>> {
    let to_delete: Vec<ItemId> =
        entries.iter().filter(|entry| entry.proposal.kind == ChangeKind::Delete).map(Entry::item).collect();
    let going = repository::dependencies_of(tenant, &to_delete).await?;
    let ends =
        repository::load_items(tenant, going.iter().flat_map(|each| [each.source, each.target]).collect())
            .await?;
    let name = |id| ends.get(&id).map_or("", |item| item.name());
    let warning = |id: &ItemId| {
        let own: Vec<_> = going.iter().filter(|each| each.source == *id || each.target == *id).collect();
        let mut words: Vec<String> = own
            .iter()
            .take(4 * NAMED)
            .map(|each| dependency_in_words(book, name(each.source), &each.kind, name(each.target)))
            .collect();
        words.extend((own.len() > words.len()).then(|| format!("and {} more", own.len() - words.len())));
        (!own.is_empty()).then(|| (id.0, format!("These dependencies go with it: {}.", words.join("; "))))
    };
    Ok(to_delete.iter().filter_map(warning).collect())
}
