//! The one write path: lock the organization, authorize, write, check the guards, append the audit event, commit.
//! Mail is queued in the same transaction. Dropping a transaction rolls it back, which is how previews work.

mod author;
mod begin;
pub(crate) mod bookkeeping;
pub(crate) mod erasing;
pub(crate) mod idle;
mod locked;
mod locking;
pub(crate) mod once;
mod outcome;
mod rights;
pub(crate) mod room;
pub(crate) mod steps;
#[cfg(test)]
mod tests;
mod watch;

use std::{
    ops::Deref,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
};

pub(crate) use author::Author;
pub(crate) use locked::LockedTenant;
use outcome::Outcome;
pub(crate) use rights::{Targeted, edits};
use sea_orm::{ActiveModelTrait, EntityTrait, IntoActiveModel};
use wardroom_domain::{
    Problem, guards,
    impact::{Effect, Impact},
};
use watch::Watch;

use crate::{
    Actor, Consent, Error, Result,
    kernel::{
        access,
        audit::{self, Event},
        extensions::BoxFuture,
        index::history::{self, Change, Signature},
        tenant::Tenant,
    },
    storage::{blocking, connection::Writer, tables::organization},
};

/// A hook that runs inside every audited transaction, so that no use case can forget it.
pub(crate) struct BeforeCommit(pub for<'a> fn(&'a LockedTenant, &'a Event) -> BoxFuture<'a, Result<()>>);

/// A hook that runs inside every transaction that has changed access, after its event.
pub(crate) struct AfterAccessChange(
    pub for<'a> fn(&'a LockedTenant, &'a Change) -> BoxFuture<'a, Result<()>>,
);

/// A write to one organization. It exists only once its author is authorized, and holds the only [`Writer`] for the
/// organization. It derefs to its author, for reading.
pub(crate) struct Transaction<A = Actor> {
    author: A,
    writer: Writer,
    author_name: String,
    watch: Watch,
    /// It has written rights or settings, so the guards must run.
    needs_event: AtomicBool,
    may_defer_edits: bool,
    /// Each member counts once for each edit.
    members_edited: AtomicUsize,
    /// What its commit signals: the organization's id, unless it concerns less.
    topic: String,
}

impl Transaction {
    /// Commits, unless the transaction alters someone's rights and the actor has not yet confirmed a preview of that.
    pub async fn commit_once_confirmed(self, event: Event) -> Result<()> {
        let (outcome, viewer) = (self.check_guards().await?, self.subject.clone());
        let confirmed = match &self.consent {
            Consent::Asked { confirmed } if !outcome.watch.members.is_empty() => confirmed.clone(),
            _ => return self.commit_checked(Some(event)).await,
        };
        let is_second_look = !confirmed.is_empty();
        let judge = move || (outcome.is_confirmed_by(&confirmed, &viewer), outcome, viewer);
        let (is_confirmed, outcome, viewer) = blocking::run(judge).await?;
        if is_confirmed {
            return self.commit_checked(Some(event)).await;
        }
        // The preview is worked out with the lock released.
        drop(self);
        let preview = Problem::unconfirmed(blocking::run(move || outcome.impact(&viewer)).await?);
        Err(if is_second_look { Problem { message: Impact::CHANGED.to_owned(), ..preview } } else { preview }
            .into())
    }

    /// Checks the guards, and returns who would gain and lose what.
    pub async fn effects(&self) -> Result<Vec<Effect>> {
        let (outcome, viewer) = (self.check_guards().await?, self.subject.clone());
        blocking::run(move || outcome.impact(&viewer).effects).await
    }
}

impl Transaction<Tenant> {
    /// Commits a step of an import. The guards judge the whole, in the transaction that opens the organization.
    pub async fn commit_import_step(self) -> Result<()> {
        if self.organization.importing_until.is_none() {
            return Err(Error::failed("the organization is not being imported"));
        }
        self.commit_checked(None).await
    }

    /// Commits without an audit event, for an organization that was imported unaltered along with its history.
    pub async fn commit_unrecorded(self) -> Result<()> {
        self.check_guards().await?;
        self.commit_checked(None).await
    }
}

impl<A: Author> Transaction<A> {
    fn new(author: A, author_name: String, writer: Writer) -> Self {
        let (watch, needs_event, may_defer_edits, members_edited) = Default::default();
        let topic = author.tenant().id().to_string();
        Self { author, author_name, writer, watch, needs_event, may_defer_edits, members_edited, topic }
    }

    /// For a transaction that changes nobody's rights, and nothing that anyone outside this topic watches.
    pub fn concerning_only(self, topic: String) -> Self {
        Self { topic, ..self }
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
        self.commit_checked(Some(event)).await
    }

    /// Like [`Self::commit`], but returns the database transaction uncommitted, for one that spans organizations.
    pub async fn finish(self, event: Event) -> Result<Writer> {
        self.check_guards().await?;
        self.record(Some(event)).await
    }

    /// Like [`Self::finish`], for a change that gives nobody a right and that the organization must not learn of.
    pub async fn finish_unrecorded(self) -> Result<Writer> {
        self.check_guards().await?;
        self.record(None).await
    }

    /// Commits a write that needs no audit, such as a worker's progress. It skips the guards, and so fails if rights or
    /// settings were written.
    pub async fn commit_without_event(self) -> Result<()> {
        self.check_needs_no_event()?;
        self.commit_checked(None).await
    }

    /// Returns the database transaction uncommitted. Fails if anything has been written that the guards or the index
    /// would have to see.
    pub fn into_writer(self) -> Result<Writer> {
        self.check_needs_no_event()?;
        if self.tenant().view.is_touched()? {
            return Err(Error::failed("a change to indexed rows needs a commit"));
        }
        Ok(self.writer)
    }

    fn check_needs_no_event(&self) -> Result<()> {
        if self.needs_event.load(Ordering::Relaxed) {
            return Err(Error::failed("a change to rights or settings needs an audit event"));
        }
        Ok(())
    }

    async fn check_guards(&self) -> Result<Outcome> {
        let tenant = self.tenant();
        let (before, after) = (tenant.view.at_begin()?, tenant.index().await?);
        let may_lose_admins = before.organization.closed_at.is_some()
            || !(Arc::ptr_eq(&before.people, &after.people) && Arc::ptr_eq(&before.policy, &after.policy));
        let outcome = Outcome { watch: self.watch.clone(), before, after, now: tenant.now };
        if let Some(actor) = self.acting_member() {
            outcome.check(&actor.subject)?;
        }
        if may_lose_admins {
            guards::keep_an_admin(
                &access::subjects_of(tenant, &access::permanent_admins(tenant).await?).await?,
            )?;
        }
        Ok(outcome)
    }

    /// Appends an event to the audit log. A change of several parts logs all but the last, which it commits with.
    pub async fn log(&self, event: Event) -> Result<()> {
        self.log_with(event, &self.change().await?).await
    }

    async fn log_with(&self, event: Event, change: &Change) -> Result<()> {
        let tenant = self.tenant();
        tenant.app.extension::<BeforeCommit>()?.0(self, &event).await?;
        let about = audit::concerns::of(&event, change, &*tenant.view.at_begin()?, &*tenant.index().await?);
        let actor_id = self.acting_member().filter(|actor| !actor.is_operator()).map(|actor| actor.member.id);
        audit::append(tenant, &self.writer, actor_id, &self.author_name, event, about).await
    }

    async fn change(&self) -> Result<Change> {
        let tenant = self.tenant();
        tenant.view.change(&tenant.db, &tenant.organization).await
    }

    /// Appends the event to the audit log, and what was written to the history of access and to the index's log.
    async fn record(mut self, event: Option<Event>) -> Result<Writer> {
        let change = self.change().await?;
        let is_idle = |event: &Event| {
            change.is_empty() && event.kind().has_whole_snapshots() && event.shows_no_difference()
        };
        event.iter().for_each(|event| idle::note(is_idle(event)));
        let event = event.filter(|event| !is_idle(event));
        let is_new_revision = event.as_ref().is_some_and(|event| event.kind().voids_counts());
        if let Some(event) = event {
            self.log_with(event, &change).await?;
            once::store_mark(&self.writer, self.tenant().now).await?;
        }
        let tenant = self.tenant();
        // An import writes its history by itself.
        if !change.is_empty() && tenant.organization.importing_until.is_none() {
            tenant.app.extension::<AfterAccessChange>()?.0(&self, &change).await?;
            let signature = Signature { author: &self.author_name, at: tenant.now };
            history::append(&self.writer, &*tenant.index().await?, change, signature).await?;
        }
        if self.tenant().view.has_deferred()? {
            self.edit_organization(|row| row.has_unwritten_edits = true).await?;
        }
        let tenant = self.author.tenant();
        let is_edited = tenant.organization != tenant.view.at_begin()?.organization;
        if is_new_revision || is_edited || tenant.view.is_touched()? {
            tenant.view.advance(&mut self.writer, tenant.organization.clone()).await?;
        }
        room::count(tenant, &self.writer, self.author.actor().is_some()).await?;
        self.writer.topics.push(self.topic);
        Ok(self.writer)
    }

    async fn commit_checked(self, event: Option<Event>) -> Result<()> {
        let tenant = self.tenant();
        let (app, id, has_deferred) = (tenant.app.clone(), tenant.id(), tenant.view.has_deferred()?);
        // Boxed, or its large state would be part of every use case that commits.
        app.commit(Box::pin(self.record(event)).await?).await?;
        if has_deferred && let Err(cause) = edits::finish(&app, id).await {
            tracing::warn!(%cause, "edits of members are left for a worker to write");
        }
        Ok(())
    }
}

impl<A> Deref for Transaction<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.author
    }
}
