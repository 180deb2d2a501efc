//! Writing one change to ServiceNow. Each write first reads what is there, so a retry after a crash writes only
//! what is still missing. Each write also compares the reply with what it sent.

use wardroom_domain::{
    change_sets::{ChangeKind, Proposal},
    items::{Dependency, Item, Values, value},
    servicenow::{from_column, to_column},
    shapes::{Field, NAME, Shape},
    text,
};

use super::{
    RELATIONSHIPS,
    client::{Client, Row, cell, is_sys_id},
    fault::{Attempt, Fault},
    mirror::{self, CORRELATION, Types, bound, columns},
    runs::StepMarker,
};
use crate::{
    kernel::tenant::Tenant,
    landscape::{
        change_sets::Entry,
        repository::{self, dependency_id},
        shapes,
    },
    storage::tables::servicenow_record,
};

const ENDS: [&str; 3] = ["parent", "child", "type"];
const UNCONFIRMED: &str =
    "ServiceNow did not confirm both ends and the type, most likely because of a field ACL.";

#[derive(Default)]
pub(super) struct Outcome {
    /// The part of the change that has been made.
    pub applied: Option<Proposal>,
    /// The item's values as ServiceNow was last seen to hold them.
    pub seen: Values,
    /// The table and `sys_id` of each record that stands for the item or dependency.
    pub records: Vec<(String, String)>,
    /// Why some or all of the change stays future state. If only a part stays, `left` is that part.
    pub reason: Option<String>,
    pub left: Option<Proposal>,
}

impl Outcome {
    pub fn refused(reason: String) -> Self {
        Self { reason: Some(reason), ..Self::default() }
    }

    fn done(entry: &Entry) -> Self {
        Self { applied: Some(entry.proposal.clone()), ..Self::default() }
    }
}

pub(super) struct Writer {
    client: Client,
    types: Option<Types>,
}

impl Writer {
    pub fn new(client: Client) -> Self {
        Self { client, types: None }
    }

    pub async fn write(
        &mut self,
        tenant: &Tenant,
        entry: &Entry,
        marker: &StepMarker<'_>,
    ) -> Attempt<Outcome> {
        let written = match &entry.dependency {
            Some(dependency) => self.dependency(tenant, entry, dependency, marker).await,
            None => self.item(tenant, entry, marker).await,
        };
        match written {
            Err(fault @ (Fault::Refused(_) | Fault::NotFound)) => Ok(Outcome::refused(fault.into_words()?)),
            other => other,
        }
    }

    async fn item(&self, tenant: &Tenant, entry: &Entry, marker: &StepMarker<'_>) -> Attempt<Outcome> {
        let (book, proposal) = (shapes::load_book(tenant).await?, &entry.proposal);
        let shape = book.shape(&proposal.shape).map_err(|problem| Fault::Refused(problem.message))?;
        if proposal.kind == ChangeKind::Create {
            return if shape.table.is_empty() {
                Ok(Outcome::done(entry))
            } else {
                self.create(shape, entry, marker).await
            };
        }
        let Some(mut item) = repository::load_items(tenant, vec![entry.item()]).await?.into_values().next()
        else {
            return if proposal.kind == ChangeKind::Delete {
                Ok(Outcome::done(entry))
            } else {
                Err(Fault::NotFound)
            };
        };
        let (record, fields) = (mirror::records_of(tenant, vec![entry.subject]).await?.pop(), bound(shape));
        let row = match &record {
            Some(record) => self.client.get(&record.table_name, &record.sys_id, &columns(&fields)).await?,
            None => None,
        };
        let seen = row.as_ref().map(|row| mirror::values(&fields, row)).unwrap_or_default();
        item.set(&seen);
        let conflicts: Vec<String> =
            proposal.conflicts(&item.values).iter().map(|key| shape.label_of(key).to_owned()).collect();
        if !conflicts.is_empty() {
            return Ok(Outcome {
                seen,
                ..Outcome::refused(format!("{} had been changed meanwhile.", text::list(&conflicts, "and")))
            });
        }
        let Some(record) = record else { return Ok(Outcome::done(entry)) };
        if proposal.kind == ChangeKind::Delete {
            return self
                .delete(tenant, &item, &record, row.is_some(), marker)
                .await
                .map(|()| Outcome::done(entry));
        }
        let mut row = row.ok_or(Fault::NotFound)?;
        // A column that cannot be read cannot be checked for a conflict, so it is not written.
        let differs = |field: &&&Field| {
            seen.get(&field.key).zip(proposal.values.get(&field.key)).is_some_and(|(is, to)| is != to)
        };
        let patch = body(fields.iter().filter(differs).copied(), &proposal.values);
        if !patch.is_empty() {
            marker.mark_sent().await?;
            row = self.client.update(&record.table_name, &record.sys_id, &patch, &columns(&fields)).await?;
        }
        Ok(compare_with_stored(shape, proposal, &row))
    }

    async fn create(&self, shape: &Shape, entry: &Entry, marker: &StepMarker<'_>) -> Attempt<Outcome> {
        let (fields, table) = (bound(shape), shape.table.as_str());
        let (id, correlation) =
            (entry.subject.simple().to_string(), format!("{CORRELATION}{}", entry.subject));
        let mut earlier = self.client.get(table, &id, &columns(&fields)).await?;
        if earlier.is_none() {
            earlier = self
                .client
                .find(table, &[("correlation_id", &correlation)], &columns(&fields))
                .await?
                .into_iter()
                .next();
        }
        let row = match earlier {
            Some(row) => row,
            None => {
                let mut values = body(fields.iter().copied(), &entry.proposal.values);
                values
                    .extend([("sys_id".to_owned(), id.clone()), ("correlation_id".to_owned(), correlation)]);
                marker.mark_sent().await?;
                self.client.create(table, &values, &columns(&fields)).await?
            }
        };
        let sys_id = Some(cell(&row, "sys_id")).filter(|given| is_sys_id(given)).map_or(id, str::to_owned);
        Ok(Outcome {
            records: vec![(table.to_owned(), sys_id)],
            ..compare_with_stored(shape, &entry.proposal, &row)
        })
    }

    /// A record that ServiceNow does not return may only be hidden. It counts as deleted only if this step was sent
    /// before, or the instance's log of deletions names it.
    async fn check_gone(&self, sys_id: &str, marker: &StepMarker<'_>) -> Attempt<()> {
        if marker.was_sent() || !self.client.deleted_among(&[sys_id]).await?.is_empty() {
            Ok(())
        } else {
            Err(Fault::NotFound)
        }
    }

    async fn delete(
        &self,
        tenant: &Tenant,
        item: &Item,
        record: &servicenow_record::Model,
        shows: bool,
        marker: &StepMarker<'_>,
    ) -> Attempt<()> {
        if shows {
            marker.mark_sent().await?;
            self.client.delete(&record.table_name, &record.sys_id).await?;
        } else {
            self.check_gone(&record.sys_id, marker).await?;
        }
        // The instance may or may not have removed the item's relationships itself. They are deleted after the
        // item, in case its deletion is refused.
        let going = repository::dependencies_of(tenant, &[item.id]).await?;
        for relationship in mirror::records_of(tenant, going.iter().map(dependency_id).collect()).await? {
            marker.mark_sent().await?;
            match self.client.delete(RELATIONSHIPS, &relationship.sys_id).await {
                Err(Fault::NotFound | Fault::Refused(_)) => {}
                other => other?,
            }
        }
        Ok(())
    }

    async fn dependency(
        &mut self,
        tenant: &Tenant,
        entry: &Entry,
        dependency: &Dependency,
        marker: &StepMarker<'_>,
    ) -> Attempt<Outcome> {
        let (ends, wanted) = (entry.items(), entry.proposal.kind == ChangeKind::Link);
        if wanted && repository::load_items(tenant, ends.clone()).await?.len() < ends.len() {
            return Err(Fault::Refused("One of its ends is not in the repository.".to_owned()));
        }
        let records =
            mirror::records_of(tenant, vec![dependency.source.0, dependency.target.0, entry.subject]).await?;
        let of = |subject| {
            records
                .iter()
                .filter(move |record| record.subject_id == subject)
                .map(|record| record.sys_id.as_str())
        };
        let Some((parent, child)) = of(dependency.source.0).next().zip(of(dependency.target.0).next()) else {
            return Ok(Outcome::done(entry));
        };
        let types = match self.types.take() {
            Some(types) => types,
            None => Types::fetch(&self.client).await?,
        };
        let book = shapes::load_book(tenant).await?;
        let kind = types.id_of(&book, &dependency.kind).map(str::to_owned);
        self.types = Some(types);
        let is_its_type =
            |id: &str| self.types.as_ref().is_some_and(|types| types.stands_for(&book, id, &dependency.kind));
        let terms = kind.as_deref().map(|kind| [("parent", parent), ("child", child), ("type", kind)]);
        let mut found = match &terms {
            Some(terms) => self.client.find(RELATIONSHIPS, terms, &[]).await?,
            None => Vec::new(),
        };
        if !wanted {
            let mut ids: Vec<String> = found.iter().map(|row| cell(row, "sys_id").to_owned()).collect();
            for known in
                of(entry.subject).filter(|known| found.iter().all(|row| cell(row, "sys_id") != *known))
            {
                match self.client.get(RELATIONSHIPS, known, &ENDS).await? {
                    Some(row) if !ENDS.iter().all(|column| row.contains_key(*column)) => {
                        return Err(Fault::Refused(UNCONFIRMED.to_owned()));
                    }
                    // If the ends or the type differ, someone has repointed the record, and this change must not
                    // remove it.
                    Some(row)
                        if (cell(&row, "parent"), cell(&row, "child")) == (parent, child)
                            && is_its_type(cell(&row, "type")) =>
                    {
                        ids.push(known.to_owned())
                    }
                    Some(row) if self.types.as_ref().is_none_or(|types| !types.knows(cell(&row, "type"))) => {
                        return Err(Fault::Refused(UNCONFIRMED.to_owned()));
                    }
                    Some(_) => {}
                    None => self.check_gone(known, marker).await?,
                }
            }
            for id in ids {
                marker.mark_sent().await?;
                self.client.delete(RELATIONSHIPS, &id).await?;
            }
            return Ok(Outcome::done(entry));
        }
        let name = book.relationship(&dependency.kind).map_or(&dependency.kind, |kind| &kind.name);
        let terms =
            terms.ok_or_else(|| Fault::Refused(format!("ServiceNow has no relationship type {name}.")))?;
        if found.is_empty() {
            found.push(self.relate(&terms, marker).await?);
        }
        let records =
            found.iter().map(|row| (RELATIONSHIPS.to_owned(), cell(row, "sys_id").to_owned())).collect();
        Ok(Outcome { records, ..Outcome::done(entry) })
    }

    async fn relate(&self, terms: &[(&str, &str); 3], marker: &StepMarker<'_>) -> Attempt<Row> {
        let id = marker.key();
        let earlier =
            if marker.was_sent() { self.client.get(RELATIONSHIPS, &id, &ENDS).await? } else { None };
        let row = match earlier {
            Some(row) => row,
            None => {
                let values = terms
                    .iter()
                    .chain(&[("sys_id", id.as_str())])
                    .map(|&(column, value)| (column.to_owned(), value.to_owned()))
                    .collect();
                marker.mark_sent().await?;
                self.client.create(RELATIONSHIPS, &values, &ENDS).await?
            }
        };
        let sys_id = Some(cell(&row, "sys_id")).filter(|given| is_sys_id(given));
        if sys_id.is_some() && terms.iter().all(|(column, value)| cell(&row, column) == *value) {
            return Ok(row);
        }
        // The change stays future state, so the next commit would duplicate a row that is left behind.
        if let Some(sys_id) = sys_id {
            self.client.delete(RELATIONSHIPS, sys_id).await?;
        }
        Err(Fault::Refused(UNCONFIRMED.to_owned()))
    }
}

fn body<'a>(fields: impl Iterator<Item = &'a Field>, values: &Values) -> Row {
    fields
        .filter_map(|field| Some((field.column.clone(), to_column(field, values.get(&field.key)?))))
        .collect()
}

/// Splits a proposal into what the record shows to have been stored, and the rest.
fn compare_with_stored(shape: &Shape, proposal: &Proposal, row: &Row) -> Outcome {
    let fields = bound(shape);
    let (seen, mut applied) = (mirror::values(&fields, row), proposal.clone());
    let mut left =
        Proposal { kind: ChangeKind::Update, base: Values::new(), values: Values::new(), ..proposal.clone() };
    let mut reasons = Vec::new();
    for field in fields {
        let Some(wanted) =
            proposal.values.get(&field.key).filter(|wanted| seen.get(&field.key) != Some(wanted))
        else {
            continue;
        };
        reasons.push(match seen.get(&field.key) {
            Some(_) => {
                format!("{} was not stored as it was sent, most likely because of a field ACL.", field.label)
            }
            None => format!(
                "{} cannot be confirmed: this account cannot read the column {}.",
                field.label, field.column
            ),
        });
        applied.values.remove(&field.key);
        left.base.insert(
            field.key.clone(),
            seen.get(&field.key).map_or(value(&proposal.base, &field.key), String::as_str).to_owned(),
        );
        left.values.insert(field.key.clone(), wanted.clone());
    }
    let name =
        seen.get(NAME).cloned().unwrap_or_else(|| from_column(Field::name(), value(&proposal.base, NAME)));
    if proposal.kind == ChangeKind::Create {
        applied.values.entry(NAME.to_owned()).or_insert_with(|| name.clone());
    }
    left.base.insert(NAME.to_owned(), name);
    let reason = (!reasons.is_empty()).then(|| reasons.join(" "));
    Outcome {
        applied: Some(applied),
        seen,
        records: Vec::new(),
        left: reason.is_some().then_some(left),
        reason,
    }
}
