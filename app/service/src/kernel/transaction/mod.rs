//! The one write path: begin, lock the organization, authorize, change, check the guards, append
//! the audit event, commit. Mail is queued in the same transaction. A change that is dropped is
//! rolled back, and a preview is just that.

mod author;
mod watch;

use std::ops::Deref;

pub(crate) use author::Author;
use sea_orm::{ActiveModelTrait, ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{
    Problem, guards,
    impact::{Effect, Impact},
    privileges::Privilege,
};
use watch::{Outcome, Watch};

use crate::{
    Actor, Consent, Result, Wardroom,
    kernel::{
        access,
        actor::Authentication,
        audit::{self, Event},
        extensions::BoxFuture,
        tenant::Tenant,
    },
    storage::{
        crypto,
        database::Connection,
        tables::{api_token, organization},
    },
};

/// Runs inside every audited transaction, with its event's summary, so that no use case can forget it.
pub(crate) struct BeforeCommit(pub for<'a> fn(&'a Tenant, &'a str) -> BoxFuture<'a, Result<()>>);

pub(crate) struct Transaction<A = Actor> {
    author: A,
    author_name: String,
    watch: Watch,
}

impl Actor {
    /// Begins a change that needs `privilege`.
    pub(crate) async fn begin_change(&self, privilege: Privilege) -> Result<Transaction> {
        let tx = self.begin_unauthorized_change().await?;
        tx.require(privilege).await?;
        Ok(tx)
    }

    /// The caller authorizes.
    pub(crate) async fn begin_unauthorized_change(&self) -> Result<Transaction> {
        self.check_not_impersonating()?;
        self.bypass_cache();
        let db = self.app.database().begin().await?;
        let tenant = Tenant::lock(&self.app, db, self.id()).await?;
        let author = if self.is_operator() {
            Self::operator(tenant)
        } else {
            Self::of_member(tenant, self.member.id).await?
        };
        let mut author_name = author.member.name.clone();
        if let Authentication::Token { id, name, .. } = &self.authentication {
            let kept = author.find_among(api_token::Entity, api_token::Column::Id, [*id]).await?;
            kept.first().ok_or_else(Problem::signed_out)?;
            author_name += &format!(" (token {name})");
        }
        let author =
            Self { authentication: self.authentication.clone(), consent: self.consent.clone(), ..author };
        Ok(Transaction { author, author_name, watch: Watch::default() })
    }
}

impl Transaction {
    /// The actor is loaded under the lock, so a right that was revoked while this request waited is gone.
    pub async fn by_member(
        app: &Wardroom,
        db: Connection,
        organization: Uuid,
        account: Uuid,
    ) -> Result<Self> {
        let author = Actor::within(Tenant::lock(app, db, organization).await?, account).await?;
        Ok(Self { author_name: author.member.name.clone(), author, watch: Watch::default() })
    }

    /// Commits, unless the change alters someone's rights and the actor has yet to see how.
    pub async fn commit_once_confirmed(self, event: Event) -> Result<()> {
        let outcome = self.check_guards().await?;
        if let Consent::Asked { confirmed } = &self.consent {
            let (effects, digest) = outcome.effects(&self.author);
            if !effects.is_empty() && digest != *confirmed {
                return Err(Problem::unconfirmed(Impact { effects, digest }).into());
            }
        }
        self.conclude(event).await
    }

    /// Checks the guards, and returns who would gain and lose what.
    pub async fn effects(&self) -> Result<Vec<Effect>> {
        Ok(self.check_guards().await?.effects(&self.author).0)
    }
}

impl Transaction<Tenant> {
    /// A change by the operator, a founder or an invited person. `tenant` must be locked, or new.
    pub fn by_non_member(tenant: Tenant, name: &str) -> Self {
        Self { author: tenant, author_name: name.to_owned(), watch: Watch::default() }
    }

    /// For an organization that has arrived whole and unaltered, with its history: nothing happened to it.
    pub async fn commit_unrecorded(self) -> Result<()> {
        self.check_guards().await?;
        self.into_transaction().commit().await
    }
}

impl<A: Author> Transaction<A> {
    pub fn tenant(&self) -> &Tenant {
        self.author.tenant()
    }

    /// For changes to the organization's row or its policy, which later steps must see.
    pub fn tenant_mut(&mut self) -> &mut Tenant {
        self.author.tenant_mut()
    }

    pub async fn edit_organization(&mut self, edit: impl FnOnce(&mut organization::Model)) -> Result<()> {
        let tenant = self.tenant_mut();
        edit(&mut tenant.organization);
        std::sync::Arc::make_mut(&mut tenant.policy).strict_separation =
            tenant.organization.strict_separation;
        organization::Entity::update(tenant.organization.clone().into_active_model().reset_all())
            .exec(&tenant.db)
            .await?;
        Ok(())
    }

    pub fn acting_member(&self) -> Option<&Actor> {
        self.author.actor()
    }

    pub async fn commit(self, event: Event) -> Result<()> {
        self.check_guards().await?;
        self.conclude(event).await
    }

    /// All of [`Self::commit`] but its last step, for a transaction that spans organizations.
    pub async fn finish(self, event: Event) -> Result<Connection> {
        self.check_guards().await?;
        self.record(event).await?;
        Ok(self.into_transaction())
    }

    /// For when there is no organization left to guard or to audit.
    pub fn into_transaction(self) -> Connection {
        self.author.into_tenant().db
    }

    async fn check_guards(&self) -> Result<Outcome<'_>> {
        let tenant = self.tenant();
        guards::check_roles(tenant.book())?;
        let outcome = self.watch.outcome(tenant).await?;
        if let Some(actor) = self.acting_member() {
            outcome.check(actor)?;
        }
        guards::keep_an_admin(
            &access::subjects_of(tenant, &access::admins_without_end(tenant).await?).await?,
        )?;
        Ok(outcome)
    }

    async fn record(&self, event: Event) -> Result<()> {
        self.tenant().app.extension::<BeforeCommit>()?.0(self.tenant(), event.summary()).await?;
        // Voids what any instance has cached of the organization. Nothing is cached of a board's layout,
        // which changes with every drag.
        if event.kind() != "board.edited" {
            (organization::Entity::update_many().filter(organization::Column::Id.eq(self.tenant().id())))
                .col_expr(
                    organization::Column::Revision,
                    Expr::val(i64::from_ne_bytes(crypto::random_bytes()?)),
                )
                .exec(&self.tenant().db)
                .await?;
        }
        let actor_id = self.acting_member().filter(|actor| !actor.is_operator()).map(|actor| actor.member.id);
        audit::append(self.tenant(), actor_id, &self.author_name, event).await
    }

    async fn conclude(self, event: Event) -> Result<()> {
        self.record(event).await?;
        let Tenant { app, db, .. } = self.author.into_tenant();
        app.commit(db).await
    }
}

impl<A> Deref for Transaction<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.author
    }
}
