//! The one write path: begin, lock the organization, authorize, change, check the guards, append
//! the audit event, commit. Mail is queued in the same transaction. A change that is dropped is
//! rolled back.

mod watch;

use std::ops::Deref;

use wardroom_domain::{guards, privileges::Privilege};
pub(crate) use watch::Watch;

use crate::{
    Actor, Result,
    audit::{self, Event},
    tenant::Tenant,
};

/// Who makes a change: a member, whose rights limit it, or someone who is not one (yet).
pub(crate) trait Author {
    fn tenant(&self) -> &Tenant;
    fn tenant_mut(&mut self) -> &mut Tenant;
    fn into_tenant(self) -> Tenant;
    fn actor(&self) -> Option<&Actor>;
}

impl Author for Actor {
    fn tenant(&self) -> &Tenant {
        &self.tenant
    }

    fn tenant_mut(&mut self) -> &mut Tenant {
        &mut self.tenant
    }

    fn into_tenant(self) -> Tenant {
        self.tenant
    }

    fn actor(&self) -> Option<&Actor> {
        Some(self)
    }
}

impl Author for Tenant {
    fn tenant(&self) -> &Tenant {
        self
    }

    fn tenant_mut(&mut self) -> &mut Tenant {
        self
    }

    fn into_tenant(self) -> Tenant {
        self
    }

    fn actor(&self) -> Option<&Actor> {
        None
    }
}

pub(crate) struct Change<A = Actor> {
    author: A,
    author_name: String,
    watch: Watch,
}

impl Actor {
    /// Begins a change that needs `privilege`.
    pub(crate) async fn begin_change(&self, privilege: Privilege) -> Result<Change> {
        let change = self.begin_unauthorized_change().await?;
        change.require(privilege).await?;
        Ok(change)
    }

    /// The caller authorizes. The actor is loaded again under the lock, so a right that was
    /// revoked while this request waited is gone.
    pub(crate) async fn begin_unauthorized_change(&self) -> Result<Change> {
        let tenant = Tenant::lock(&self.app, self.app.database().begin().await?, self.id()).await?;
        let author = Actor::within(tenant, self.member.account_id).await?;
        Ok(Change { author_name: author.member.name.clone(), author, watch: Watch::default() })
    }
}

impl Change<Tenant> {
    /// A change by the operator, a founder or an invited person. `tenant` must be locked, or new.
    pub fn by_non_member(tenant: Tenant, name: &str) -> Self {
        Self { author: tenant, author_name: name.to_owned(), watch: Watch::default() }
    }
}

impl<A: Author> Change<A> {
    pub fn tenant(&self) -> &Tenant {
        self.author.tenant()
    }

    /// For changes to the organization's row or its policy, which later steps must see.
    pub fn tenant_mut(&mut self) -> &mut Tenant {
        self.author.tenant_mut()
    }

    pub fn acting_member(&self) -> Option<&Actor> {
        self.author.actor()
    }

    pub async fn commit(self, event: Event) -> Result<()> {
        let tenant = self.tenant();
        guards::check_roles(tenant.book())?;
        self.watch.check(tenant, self.acting_member()).await?;
        guards::keep_an_admin(&tenant.subjects(&tenant.admins_without_end().await?).await?)?;

        let actor_id = self.acting_member().map(|actor| actor.member.id);
        audit::append(tenant, actor_id, &self.author_name, event).await?;

        let Tenant { app, db, .. } = self.author.into_tenant();
        db.commit().await?;
        app.mail_queued().notify_one();
        Ok(())
    }
}

impl<A> Deref for Change<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.author
    }
}
