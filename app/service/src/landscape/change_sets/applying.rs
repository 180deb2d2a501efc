//! Writing changes into the tables of the current state, with each item's history.

use std::collections::HashSet;

use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::{ChangeKind, Proposal, plan_dependency, planned_item},
    items::{Dependency, value},
    shapes::ShapeBook,
};

use super::{Entry, dependency_in_words, names};
use crate::{
    Result,
    kernel::transaction::LockedTenant,
    landscape::{
        repository::{self, dependencies_of, dependency_id, dependency_row, item_row, load_items},
        shapes,
    },
    storage::tables::{
        BATCH, commit, dependency, insert, insert_new, item, item_event, new_id, repository_revision, upsert,
    },
};

/// The people whom an item's history names, besides each change's authors.
#[derive(Clone, Copy)]
pub(crate) struct Credit<'a> {
    pub approved_by: Option<&'a str>,
    pub committed_by: &'a str,
    pub commit: Option<Uuid>,
}

impl<'a> From<&'a commit::Model> for Credit<'a> {
    fn from(commit: &'a commit::Model) -> Self {
        Self {
            approved_by: commit.approved_by.as_deref(),
            committed_by: &commit.committed_by,
            commit: Some(commit.id),
        }
    }
}

/// Applies `entries`, which must be sorted by kind. Changes that would have no effect are skipped.
pub(crate) async fn record(tenant: &LockedTenant, credit: Credit<'_>, entries: &[Entry]) -> Result<()> {
    let book = shapes::load_book(tenant).await?;
    for same_kind in entries.chunk_by(|a, b| a.proposal.kind == b.proposal.kind) {
        for batch in same_kind.chunks(BATCH) {
            let mut writer = Writer { tenant, book: &book, credit, events: Vec::new() };
            match batch[0].proposal.kind {
                ChangeKind::Create | ChangeKind::Update => writer.put_items(batch).await?,
                ChangeKind::Delete => writer.delete_items(batch).await?,
                kind => {
                    let pairs = batch.iter().filter_map(|entry| Some((entry, entry.dependency.clone()?)));
                    writer.set_dependencies(pairs.collect(), kind == ChangeKind::Link).await?;
                }
            }
            insert(tenant.writer(), &writer.events).await?;
        }
    }
    let revision = repository::revision(tenant).await? + 1;
    upsert(tenant.writer(), &[repository_revision::Model { organization_id: tenant.id(), revision }]).await
}

struct Writer<'a> {
    tenant: &'a LockedTenant,
    book: &'a ShapeBook,
    credit: Credit<'a>,
    events: Vec<item_event::Model>,
}

impl Writer<'_> {
    /// With `is_listed`, the event stands for the change on its commit's page.
    fn note(&mut self, item: ItemId, entry: &Entry, change: &Proposal, is_listed: bool) -> Result<()> {
        self.events.push(item_event::Model {
            organization_id: self.tenant.id(),
            item_id: item.0,
            id: new_id(),
            at: self.tenant.now.0,
            change: serde_json::to_string(change)?,
            proposed_by: names(&entry.authors).join(", "),
            approved_by: self.credit.approved_by.map(str::to_owned),
            committed_by: self.credit.committed_by.to_owned(),
            commit_id: self.credit.commit.filter(|_| is_listed),
        });
        Ok(())
    }

    async fn put_items(&mut self, batch: &[Entry]) -> Result<()> {
        let current = load_items(self.tenant, batch.iter().map(Entry::item).collect()).await?;
        let mut rows = Vec::new();
        for entry in batch {
            let was = current.get(&entry.item());
            let planned = planned_item(entry.item(), was, Some(&entry.proposal));
            let Some(planned) = planned.filter(|planned| Some(&planned.item) != was) else { continue };
            let mut change = entry.proposal.clone();
            change.values.retain(|key, to| was.is_none_or(|was| value(&was.values, key) != to));
            change.base.extend(planned.today);
            self.note(entry.item(), entry, &change, true)?;
            rows.push(item_row(self.tenant, &planned.item)?);
        }
        upsert(self.tenant.writer(), &rows).await
    }

    async fn delete_items(&mut self, batch: &[Entry]) -> Result<()> {
        let tenant = self.tenant;
        let ids: Vec<ItemId> = batch.iter().map(Entry::item).collect();
        let cause = |dependency: Dependency| {
            let entry =
                batch.iter().find(|entry| [dependency.source, dependency.target].contains(&entry.item()))?;
            Some((entry, dependency))
        };
        let going = dependencies_of(tenant, &ids).await?.into_iter().filter_map(cause).collect();
        self.set_dependencies(going, false).await?;
        let current = load_items(tenant, ids.clone()).await?;
        for entry in batch {
            if let Some(item) = current.get(&entry.item()) {
                self.note(
                    item.id,
                    entry,
                    &Proposal { base: item.values.clone(), ..entry.proposal.clone() },
                    true,
                )?;
            }
        }
        tenant
            .delete(item::Entity)
            .filter(item::Column::Id.is_in(ids.iter().map(|id| id.0)))
            .exec(tenant.writer())
            .await?;
        Ok(())
    }

    async fn set_dependencies(&mut self, pairs: Vec<(&Entry, Dependency)>, wanted: bool) -> Result<()> {
        let tenant = self.tenant;
        let ids: Vec<Uuid> = pairs.iter().map(|(_, dependency)| dependency_id(dependency)).collect();
        let stored = tenant.find_among(dependency::Entity, dependency::Column::Id, ids.clone()).await?;
        let stored: HashSet<Uuid> = stored.into_iter().map(|row| row.id).collect();
        let ends =
            load_items(tenant, pairs.iter().flat_map(|(_, each)| [each.source, each.target]).collect())
                .await?;
        let mut rows = Vec::new();
        for ((entry, dependency), id) in pairs.iter().zip(&ids) {
            let Some((source, target)) = ends.get(&dependency.source).zip(ends.get(&dependency.target))
            else {
                continue;
            };
            let title = dependency_in_words(self.book, source.name(), &dependency.kind, target.name());
            if let Some(change) = plan_dependency(&dependency.kind, title, stored.contains(id), wanted) {
                self.note(source.id, entry, &change, true)?;
                self.note(target.id, entry, &change, false)?;
                rows.push(dependency_row(tenant, dependency));
            }
        }
        if wanted {
            insert_new(tenant.writer(), &rows, &[dependency::Column::OrganizationId, dependency::Column::Id])
                .await?;
            return Ok(());
        }
        for batch in ids.chunks(BATCH) {
            tenant
                .delete(dependency::Entity)
                .filter(dependency::Column::Id.is_in(batch.to_vec()))
                .exec(tenant.writer())
                .await?;
        }
        Ok(())
    }
}
