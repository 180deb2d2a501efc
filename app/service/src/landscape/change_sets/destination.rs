//! Where a commit goes: into Wardroom’s own tables, or into an outside repository that they mirror.

use std::collections::HashMap;
use uuid::Uuid;
use wardroom_domain::change_sets::CommitState;

use super::{ChangeSet, Credit, Entry, record, staging};
use crate::{
    Actor, Result,
    kernel::{
        extensions::BoxFuture,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    storage::tables::commit,
};

#[async_trait::async_trait]
pub(crate) trait Repository: Send + Sync {
    /// Where a commit by this member goes, as a sentence.
    async fn destination(&self, actor: &Actor) -> Result<String>;

    /// Whether members can link credentials of their own.
    fn takes_credentials(&self) -> bool {
        false
    }

    /// Warnings to show before these changes are committed, by the id of their item or dependency.
    async fn caveats(&self, _: &Tenant, _: &[Entry]) -> Result<HashMap<Uuid, String>> {
        Ok(HashMap::new())
    }

    /// Called when an unfinished commit to this repository is retried or given up.
    async fn resume(&self, _: &LockedTenant) -> Result<()> {
        Ok(())
    }

    /// Applies or queues changes that have no obstacle, inside the transaction that creates the commit. It updates
    /// `commit` and `set`; the caller stores both.
    async fn take(
        &self,
        tx: &mut Transaction,
        commit: &mut commit::Model,
        set: &mut ChangeSet,
        entries: &[Entry],
    ) -> Result<()>;
}

/// Finds the outside repository that an organization is connected to, if there is one.
pub(crate) struct ExternalRepository(pub for<'a> fn(&'a Tenant) -> BoxFuture<'a, Result<Connected>>);

type Connected = Option<Box<dyn Repository>>;

pub(crate) async fn repository_of(tenant: &Tenant) -> Result<Box<dyn Repository>> {
    let external = tenant.app.extension::<ExternalRepository>()?.0(tenant).await?;
    Ok(external.unwrap_or_else(|| Box::new(Embedded)))
}

/// Wardroom's own tables. A commit is all or nothing.
struct Embedded;

#[async_trait::async_trait]
impl Repository for Embedded {
    async fn destination(&self, _: &Actor) -> Result<String> {
        Ok("They go into Wardroom’s own repository, all or none.".to_owned())
    }

    async fn take(
        &self,
        tx: &mut Transaction,
        commit: &mut commit::Model,
        set: &mut ChangeSet,
        entries: &[Entry],
    ) -> Result<()> {
        if set.size() > staging::STAGED_ABOVE && entries.len() as u64 == set.size() {
            return staging::begin(tx, commit, set).await;
        }
        record(tx, Credit::from(&*commit), entries).await?;
        set.remove(tx, entries.iter().map(|entry| entry.subject).collect()).await?;
        (commit.state, commit.applied) = (CommitState::Done.key().to_owned(), commit.total);
        Ok(())
    }
}
