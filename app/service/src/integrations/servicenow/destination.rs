//! ServiceNow as a [`Repository`]. A commit is only queued here, and the worker carries it out.

use std::collections::{HashMap, HashSet};

use uuid::Uuid;
use wardroom_domain::change_sets::{ChangeKind, StepState};

use super::{accounts, connection, mirror};
use crate::{
    Actor, Result,
    kernel::{
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    landscape::{
        change_sets::{ChangeSet, Entry, Repository},
        repository, shapes,
    },
    storage::tables::{commit, commit_step, insert, servicenow_connection, upsert},
};

struct ServiceNow(servicenow_connection::Model);

pub(crate) async fn repository(tenant: &Tenant) -> Result<Option<Box<dyn Repository>>> {
    Ok(connection::stored(tenant).await?.map(|row| Box::new(ServiceNow(row)) as Box<dyn Repository>))
}

#[async_trait::async_trait]
impl Repository for ServiceNow {
    async fn destination(&self, actor: &Actor) -> Result<String> {
        let account = match accounts::of(actor, actor.member.id).await? {
            Some(own) => format!("your own account {}", own.username),
            None => "the organization’s integration account".to_owned(),
        };
        Ok(format!("They go to ServiceNow at {}, one by one, with {account}, whose ACLs apply.", self.0.url))
    }

    fn takes_credentials(&self) -> bool {
        true
    }

    async fn caveats(&self, tenant: &Tenant, entries: &[Entry]) -> Result<HashMap<Uuid, String>> {
        let (book, ids) =
            (shapes::load_book(tenant).await?, entries.iter().flat_map(Entry::items).collect::<Vec<_>>());
        let mirrored = mirror::records_of(tenant, ids.iter().map(|id| id.0).collect()).await?;
        let mirrored: HashSet<Uuid> = mirrored.into_iter().map(|record| record.subject_id).collect();
        let mut local = repository::load_items(tenant, ids).await?;
        local.retain(|id, _| !mirrored.contains(&id.0));
        let caveat = |entry: &Entry| {
            let unbound = book
                .shape(&entry.proposal.shape)
                .ok()
                .filter(|it| entry.proposal.kind == ChangeKind::Create && it.table.is_empty());
            let reason = unbound.map(|shape| format!("the shape {} has no table", shape.name));
            let reason = reason.or_else(|| {
                Some(format!(
                    "ServiceNow does not have {}",
                    entry.items().iter().find_map(|id| local.get(id))?.name()
                ))
            });
            Some((entry.subject, format!("This stays in Wardroom: {}.", reason?)))
        };
        Ok(entries.iter().filter_map(caveat).collect())
    }

    async fn take(
        &self,
        tx: &mut Transaction,
        commit: &mut commit::Model,
        set: &mut ChangeSet,
        entries: &[Entry],
    ) -> Result<()> {
        let own = accounts::of(tx, tx.member.id).await?;
        commit.credentials_of = own.as_ref().map(|own| own.member_id);
        commit.account = own.map_or_else(|| "the integration account".to_owned(), |own| own.username);
        let step = |(entry, position): (&Entry, i64)| commit_step::Model {
            organization_id: tx.id(),
            commit_id: commit.id,
            position,
            subject_id: entry.subject,
            kind: entry.proposal.kind.key().to_owned(),
            title: entry.proposal.name().to_owned(),
            state: StepState::Waiting.key().to_owned(),
            reason: String::new(),
        };
        insert(tx.writer(), &entries.iter().zip(0..).map(step).collect::<Vec<_>>()).await?;
        set.row.frozen_by = Some(commit.id);
        self.resume(tx).await
    }

    async fn resume(&self, tenant: &LockedTenant) -> Result<()> {
        upsert(tenant.writer(), &[servicenow_connection::Model { due_at: tenant.now.0, ..self.0.clone() }])
            .await
    }
}
