//! Storing ServiceNow's records in the mirror, as items and dependencies.

use std::collections::{BTreeMap, HashMap, HashSet};

use sea_orm::{ColumnTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::{ChangeKind, Proposal},
    items::{Dependency, Item, Values, value},
    servicenow::from_column,
    shapes::{Field, Line, NAME, Relationship, SHAPE_LIMIT, Shape, ShapeBook},
    text,
};

use super::{
    RELATIONSHIP_TYPES, RELATIONSHIPS,
    classes::Classes,
    client::{Client, Row, cell, is_sys_id},
    fault::{Attempt, Fault},
};
use crate::{
    Result,
    kernel::{tenant::Tenant, transaction::LockedTenant},
    landscape::{
        change_sets::{self, Credit, Entry},
        repository::{self, dependency_id},
        shapes,
    },
    storage::{
        names::key_from_name,
        tables::{BATCH, dependency, new_id, servicenow_record, upsert},
    },
};

/// The prefix of an item's id in `correlation_id`. That column finds the record again if the instance does not keep
/// the `sys_id` that it is given.
pub(super) const CORRELATION: &str = "wardroom:";

/// The name, and the fields that have a column.
pub(super) fn bound(shape: &Shape) -> Vec<&Field> {
    std::iter::once(Field::name())
        .chain(shape.fields_in_use())
        .filter(|field| !field.column.is_empty())
        .collect()
}

pub(super) fn columns<'a>(fields: &[&'a Field]) -> Vec<&'a str> {
    fields.iter().map(|field| field.column.as_str()).collect()
}

/// The row's values by field key. Fields whose column is absent from the row are left out.
pub(super) fn values(fields: &[&Field], row: &Row) -> Values {
    fields
        .iter()
        .filter_map(|field| Some((field.key.clone(), from_column(field, row.get(&field.column)?))))
        .collect()
}

/// The instance's relationship types: name and reverse name, by `sys_id`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Types(BTreeMap<String, (String, String)>);

impl Types {
    pub async fn fetch(client: &Client) -> Attempt<Self> {
        let read = |row: &Row| {
            let (name, reverse) = cell(row, "name").split_once("::")?;
            let wordings = (text::name("name", name).ok()?, text::name("name", reverse).ok()?);
            is_sys_id(cell(row, "sys_id")).then(|| (cell(row, "sys_id").to_owned(), wordings))
        };
        let (rows, _) = client.list_all(RELATIONSHIP_TYPES, "", &["name"]).await?;
        let types: BTreeMap<_, _> = rows.iter().filter_map(read).take(2_000).collect();
        // Every instance has some, so an ACL has emptied the answer.
        if types.is_empty() {
            return Err(Fault::Refused("ServiceNow shows no relationship types to this account.".to_owned()));
        }
        Ok(Self(types))
    }

    pub fn knows(&self, id: &str) -> bool {
        self.0.contains_key(id)
    }

    /// The `sys_id` of the type with the same name and reverse name or, failing that, with the same name.
    pub fn id_of(&self, book: &ShapeBook, key: &str) -> Option<&str> {
        let kind = book.relationship(key).ok()?;
        let alike = self.0.iter().filter(|(_, (name, _))| text::fold(name) == text::fold(&kind.name));
        alike
            .min_by_key(|(_, (_, reverse))| text::fold(reverse) != text::fold(&kind.reverse))
            .map(|(id, _)| id.as_str())
    }

    /// Whether rows of the type `id` are mirrored as dependencies of the kind `key`.
    pub fn stands_for(&self, book: &ShapeBook, id: &str, key: &str) -> bool {
        self.0
            .get(id)
            .zip(book.relationship(key).ok())
            .is_some_and(|((name, _), kind)| text::fold(name) == text::fold(&kind.name))
    }

    /// The book's key for a ServiceNow type. Adds the type to the book if it is missing and there is room.
    fn key_of(&self, book: &mut ShapeBook, id: &str) -> Option<String> {
        let (name, reverse) = self.0.get(id)?.clone();
        if let Some(known) =
            book.relationships.iter().find(|kind| text::fold(&kind.name) == text::fold(&name))
        {
            return Some(known.key.clone());
        }
        let readable = key_from_name(&name, "type");
        let key = [readable, format!("type-{id}")].into_iter().find(|key| book.relationship(key).is_err())?;
        (book.relationships.len() < SHAPE_LIMIT).then(|| {
            book.relationships.push(Relationship { key: key.clone(), name, reverse, line: Line::Solid });
            key
        })
    }
}

pub(super) fn record_row(
    tenant: &Tenant,
    table: &str,
    sys_id: &str,
    subject_id: Uuid,
    round: i64,
) -> servicenow_record::Model {
    let (sys_id, table_name) = (sys_id.to_owned(), table.to_owned());
    servicenow_record::Model {
        organization_id: tenant.id(),
        sys_id,
        table_name,
        subject_id,
        pass: round,
        missing: false,
    }
}

pub(super) async fn records_of(
    tenant: &Tenant,
    subjects: Vec<Uuid>,
) -> Result<Vec<servicenow_record::Model>> {
    tenant.find_among(servicenow_record::Entity, servicenow_record::Column::SubjectId, subjects).await
}

async fn subjects(
    tenant: &Tenant,
    rows: &[Row],
    columns: &[&str],
) -> Result<HashMap<String, servicenow_record::Model>> {
    let ids =
        rows.iter().flat_map(|row| columns.iter().map(|column| cell(row, column))).filter(|id| is_sys_id(id));
    let found = tenant
        .find_among(servicenow_record::Entity, servicenow_record::Column::SysId, ids.collect::<Vec<_>>())
        .await?;
    Ok(found.into_iter().map(|record| (record.sys_id.clone(), record)).collect())
}

fn entry(
    subject: Uuid,
    kind: ChangeKind,
    shape: &str,
    base: Values,
    values: Values,
    dependency: Option<Dependency>,
) -> Entry {
    let proposal = Proposal { kind, shape: shape.to_owned(), base, values };
    Entry { subject, proposal, dependency, authors: Vec::new(), refusal: None }
}

/// The update that gives the item these values; `None` if it has them already.
pub(super) fn update_entry(item: &Item, mut values: Values) -> Option<Entry> {
    values.retain(|key, to| value(&item.values, key) != to);
    let base = Values::from([(NAME.to_owned(), item.name().to_owned())]);
    (!values.is_empty()).then(|| entry(item.id.0, ChangeKind::Update, &item.shape, base, values, None))
}

/// Writes the entries to the mirror, with `by` as the committer. Returns the number of distinct entries.
pub(super) async fn apply(tenant: &LockedTenant, by: &str, mut entries: Vec<Entry>) -> Result<u64> {
    if !entries.is_empty() {
        entries.sort_by_key(|entry| (entry.proposal.kind, entry.subject));
        entries.dedup_by_key(|entry| (entry.proposal.kind, entry.subject));
        change_sets::record(tenant, Credit { approved_by: None, committed_by: by, commit: None }, &entries)
            .await?;
    }
    Ok(entries.len() as u64)
}

/// Returns how many items changed. A table also lists the rows of its subclasses. A row that belongs to a nearer table
/// is left for that one's shape, and an existing item never changes its shape.
pub(super) async fn store_items(
    tenant: &LockedTenant,
    book: &ShapeBook,
    shape: &Shape,
    classes: &Classes,
    rows: &[Row],
    round: i64,
) -> Result<u64> {
    let (known, fields) = (subjects(tenant, rows, &["sys_id"]).await?, bound(shape));
    let claimed = |row: &Row| {
        let ours =
            cell(row, "correlation_id").strip_prefix(CORRELATION).and_then(|id| id.parse::<Uuid>().ok());
        ours.into_iter().chain(cell(row, "sys_id").parse().ok()).collect::<Vec<Uuid>>()
    };
    // A copy of a record has its original's correlation id.
    let mut taken: HashSet<Uuid> = records_of(tenant, rows.iter().flat_map(claimed).collect())
        .await?
        .iter()
        .map(|it| it.subject_id)
        .collect();
    let mut found: BTreeMap<&str, (Uuid, &Row)> = BTreeMap::new();
    for row in rows.iter().filter(|row| is_sys_id(cell(row, "sys_id"))) {
        let (sys_id, class) = (cell(row, "sys_id"), cell(row, "sys_class_name"));
        let is_for_another = classes.table_of(book, class).is_some_and(|table| table != shape.table);
        let subject = match known.get(sys_id) {
            Some(record) => record.subject_id,
            None if is_for_another || found.contains_key(sys_id) => continue,
            None => claimed(row).into_iter().find(|&id| taken.insert(id)).unwrap_or_else(new_id),
        };
        found.insert(sys_id, (subject, row));
    }
    let current =
        repository::load_items(tenant, found.values().map(|&(subject, _)| ItemId(subject)).collect()).await?;
    let (mut entries, mut records) = (Vec::new(), Vec::new());
    for (sys_id, (subject, row)) in found {
        let mut values = values(&fields, row);
        match current.get(&ItemId(subject)) {
            Some(item) if item.shape != shape.key => continue,
            Some(item) => entries.extend(update_entry(item, values)),
            None => {
                values.retain(|_, value| !value.is_empty());
                values.entry(NAME.to_owned()).or_insert_with(|| from_column(Field::name(), ""));
                entries.push(entry(subject, ChangeKind::Create, &shape.key, Values::new(), values, None));
            }
        }
        records.push(record_row(tenant, &shape.table, sys_id, subject, round));
    }
    upsert(tenant.writer(), &records).await?;
    apply(tenant, super::NAME, entries).await
}

/// Mirrors the relationships whose two ends are mirrored items. Returns how many changes that made.
pub(super) async fn store_relationships(
    tenant: &LockedTenant,
    types: &Types,
    rows: &[Row],
    round: i64,
) -> Result<u64> {
    let (known, before) =
        (subjects(tenant, rows, &["sys_id", "parent", "child"]).await?, shapes::load_book(tenant).await?);
    let (mut book, mut wanted, mut repointed) = (before.clone(), BTreeMap::new(), Vec::new());
    for row in rows.iter().filter(|row| {
        is_sys_id(cell(row, "sys_id")) && ["parent", "child", "type"].iter().all(|it| row.contains_key(*it))
    }) {
        // A type that is hidden today is no sign that the relationship has changed.
        if !types.knows(cell(row, "type")) {
            continue;
        }
        let end = |column| known.get(cell(row, column)).map(|record| ItemId(record.subject_id));
        let dependency = end("parent").zip(end("child")).and_then(|(source, target)| {
            Some(Dependency { source, kind: types.key_of(&mut book, cell(row, "type"))?, target })
        });
        let was = known.get(cell(row, "sys_id"));
        repointed.extend(
            was.filter(|was| Some(was.subject_id) != dependency.as_ref().map(dependency_id)).cloned(),
        );
        wanted.extend(dependency.map(|dependency| (cell(row, "sys_id"), dependency)));
    }
    if book != before {
        shapes::store(tenant, book).await?;
    }
    let removed = drop_records(tenant, super::NAME, &repointed).await?;
    let records: Vec<_> = wanted
        .iter()
        .map(|(sys_id, each)| record_row(tenant, RELATIONSHIPS, sys_id, dependency_id(each), round))
        .collect();
    upsert(tenant.writer(), &records).await?;
    let stored = tenant
        .find_among(
            dependency::Entity,
            dependency::Column::Id,
            records.iter().map(|it| it.subject_id).collect::<Vec<_>>(),
        )
        .await?;
    let stored: HashSet<Uuid> = stored.into_iter().map(|row| row.id).collect();
    let new = wanted.into_values().filter(|each| !stored.contains(&dependency_id(each)));
    Ok(removed
        + apply(tenant, super::NAME, new.map(|each| dependency_entry(ChangeKind::Link, each)).collect())
            .await?)
}

fn dependency_entry(kind: ChangeKind, dependency: Dependency) -> Entry {
    entry(
        dependency_id(&dependency),
        kind,
        &dependency.kind.clone(),
        Values::new(),
        Values::new(),
        Some(dependency),
    )
}

/// Takes the records out of the mirror. A dependency stays while another record stands for it.
pub(super) async fn drop_records(
    tenant: &LockedTenant,
    by: &str,
    records: &[servicenow_record::Model],
) -> Result<u64> {
    for batch in records.chunks(BATCH) {
        let these = servicenow_record::Column::SysId.is_in(batch.iter().map(|record| record.sys_id.clone()));
        tenant.delete(servicenow_record::Entity).filter(these).exec(tenant.writer()).await?;
    }
    let mut gone: HashSet<Uuid> = records.iter().map(|record| record.subject_id).collect();
    for still in records_of(tenant, gone.iter().copied().collect()).await? {
        gone.remove(&still.subject_id);
    }
    let items = repository::load_items(tenant, gone.iter().copied().map(ItemId).collect()).await?;
    forget(
        tenant,
        repository::dependencies_of(tenant, &items.keys().copied().collect::<Vec<_>>())
            .await?
            .iter()
            .map(dependency_id)
            .collect(),
    )
    .await?;
    let links = tenant.find_among(dependency::Entity, dependency::Column::Id, gone).await?;
    let deletions = items
        .into_values()
        .map(|item| entry(item.id.0, ChangeKind::Delete, &item.shape, item.values, Values::new(), None));
    apply(
        tenant,
        by,
        links
            .into_iter()
            .map(|row| dependency_entry(ChangeKind::Unlink, row.read()))
            .chain(deletions)
            .collect(),
    )
    .await
}

/// Deletes the rows that link these items or dependencies to ServiceNow records.
pub(super) async fn forget(tenant: &LockedTenant, subjects: Vec<Uuid>) -> Result<()> {
    for batch in subjects.chunks(BATCH) {
        let theirs = servicenow_record::Column::SubjectId.is_in(batch.to_vec());
        tenant.delete(servicenow_record::Entity).filter(theirs).exec(tenant.writer()).await?;
    }
    Ok(())
}
