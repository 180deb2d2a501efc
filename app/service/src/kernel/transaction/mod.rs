//! The one write path: lock the organization, authorize, write, check the guards, append the audit event, commit.
//! Mail is queued in the same transaction. Dropping a transaction rolls it back, which is how previews work.

mod author;
mod begin;
pub(crate) mod bookkeeping;
mod locked;
mod rights;
#[cfg(test)]
mod tests;
mod watch;

use std::{
    ops::Deref,
    sync::atomic::{AtomicBool, Ordering},
};

pub(crate) use author::Author;
pub(crate) use locked::LockedTenant;
pub(crate) use rights::Targeted;
use sea_orm::{ActiveModelTrait, ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, sea_query::Expr};
use wardroom_domain::{
    Problem, guards,
    impact::{Effect, Impact},
};
use watch::{Outcome, Watch};

use crate::{
    Actor, Consent, Error, Result,
    kernel::{
        access,
        audit::{self, Event},
        extensions::BoxFuture,
        tenant::Tenant,
    },
    storage::{connection::Writer, crypto, tables::organization},
};

/// A hook that runs inside every audited transaction, so that no use case can forget it. It gets the event's summary.
pub(crate) struct BeforeCommit(pub for<'a> fn(&'a LockedTenant, &'a str) -> BoxFuture<'a, Result<()>>);

/// A write to one organization. It exists only once its author is authorized, and holds the only [`Writer`] for the
/// organization. It derefs to its author, for reading.
pub(crate) struct Transaction<A = Actor> {
    author: A,
    writer: Writer,
    author_name: String,
    watch: Watch,
    /// It has written rights or settings, so the guards must run and the cache must go.
    needs_event: AtomicBool,
}

impl Transaction {
    /// Commits, unless the transaction alters someone's rights and the actor has not yet confirmed a preview of that.
    pub async fn commit_once_confirmed(self, event: Event) -> Result<()> {
        let outcome = self.check_guards().await?;
        if let Consent::Asked { confirmed } = &self.consent {
            let (effects, digest) = outcome.effects(&self.author);
            if !effects.is_empty() && digest != *confirmed {
                return Err(Problem::unconfirmed(Impact { effects, digest }).into());
            }
        }
        self.record_and_commit(event).await
    }

    /// Checks the guards, and returns who would gain and lose what.
    pub async fn effects(&self) -> Result<Vec<Effect>> {
        Ok(self.check_guards().await?.effects(&self.author).0)
    }
}

impl Transaction<Tenant> {
    /// Commits without an audit event, for an organization that was imported unaltered along with its history.
    pub async fn commit_unrecorded(self) -> Result<()> {
        self.check_guards().await?;
        self.commit_writer().await
    }
}

impl<A: Author> Transaction<A> {
    fn new(author: A, author_name: String, writer: Writer) -> Self {
        Self { author, author_name, writer, watch: Watch::default(), needs_event: AtomicBool::new(false) }
    }

    pub fn tenant(&self) -> &Tenant {
        self.author.tenant()
    }

    pub async fn edit_organization(&mut self, edit: impl FnOnce(&mut organization::Model)) -> Result<()> {
        self.needs_event.store(true, Ordering::Relaxed);
        let tenant = self.author.tenant_mut();
        edit(&mut tenant.organization);
        if tenant.organization.strict_separation != tenant.policy.strict_separation {
            return Err(Error::failed("strict separation is changed with set_strict_separation"));
        }
        organization::Entity::update(tenant.organization.clone().into_active_model().reset_all())
            .exec(&self.writer)
            .await?;
        Ok(())
    }

    pub fn acting_member(&self) -> Option<&Actor> {
        self.author.actor()
    }

    pub async fn commit(self, event: Event) -> Result<()> {
        self.check_guards().await?;
        self.record_and_commit(event).await
    }

    /// Like [`Self::commit`], but returns the database transaction uncommitted, for one that spans organizations.
    pub async fn finish(self, event: Event) -> Result<Writer> {
        self.check_guards().await?;
        self.record(event).await?;
        Ok(self.writer)
    }

    /// Commits a write that needs no audit, such as a worker's progress. It skips the guards and keeps the cache, and
    /// fails if rights or settings were written.
    pub async fn commit_without_event(self) -> Result<()> {
        let app = self.tenant().app.clone();
        app.commit(self.into_writer()?).await
    }

    /// Returns the database transaction uncommitted. It skips the guards, and so fails if rights or settings were
    /// written.
    pub fn into_writer(self) -> Result<Writer> {
        if self.needs_event.load(Ordering::Relaxed) {
            return Err(Error::failed("a change to rights or settings needs an audit event"));
        }
        Ok(self.writer)
    }

    async fn check_guards(&self) -> Result<Outcome<'_>> {
        let tenant = self.tenant();
        guards::check_roles(tenant.book())?;
        let outcome = self.watch.outcome(tenant).await?;
        if let Some(actor) = self.acting_member() {
            outcome.check(actor)?;
        }
        guards::keep_an_admin(&access::subjects_of(tenant, &access::permanent_admins(tenant).await?).await?)?;
        Ok(outcome)
    }

    async fn record(&self, event: Event) -> Result<()> {
        self.tenant().app.extension::<BeforeCommit>()?.0(self, event.summary()).await?;
        // A new revision invalidates what any instance has cached of the organization.
        if event.kind().invalidates_cache() {
            (organization::Entity::update_many().filter(organization::Column::Id.eq(self.tenant().id())))
                .col_expr(
                    organization::Column::Revision,
                    Expr::val(i64::from_ne_bytes(crypto::random_bytes()?)),
                )
                .exec(&self.writer)
                .await?;
        }
        let actor_id = self.acting_member().filter(|actor| !actor.is_operator()).map(|actor| actor.member.id);
        audit::append(self.tenant(), &self.writer, actor_id, &self.author_name, event).await
    }

    async fn record_and_commit(self, event: Event) -> Result<()> {
        self.record(event).await?;
        self.commit_writer().await
    }

    /// Drops the author, whose reader would keep the transaction from being committed.
    fn into_unchecked_writer(self) -> Writer {
        self.writer
    }

    async fn commit_writer(self) -> Result<()> {
        let app = self.tenant().app.clone();
        app.commit(self.into_unchecked_writer()).await
    }
}

impl<A> Deref for Transaction<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.author
    }
}
