//! The ways to begin a [`Transaction`]. Each locks the organization, and says on whose authority it writes.
//!
//! The actor is loaded again under the lock, so a right or a sign-in that ended while the request waited is gone.

use uuid::Uuid;
use wardroom_domain::{NodeId, Problem, access::Action, privileges::Privilege, sharing::NodeKind};

use super::locking::State;
use super::{
    Transaction,
    locking::{begin_in_turn, begin_locked, lock},
    room,
};
use crate::kernel::actor::OPERATOR;
use crate::{
    Actor, Result, Wardroom,
    kernel::{
        access::NodePath, actor::Authentication, audit::SYSTEM, index::IndexView, tenant::Tenant, visibility,
    },
    storage::{connection::Writer, tables::api_token},
};

impl Transaction {
    /// Begins a transaction if the actor has this privilege.
    pub async fn begin(actor: &Actor, privilege: Privilege) -> Result<Self> {
        let tx = Self::lock_for(actor).await?;
        tx.require(privilege).await?;
        Ok(tx)
    }

    /// Begins a transaction if the actor may do an action on a node. `action` chooses the action by the node's kind.
    pub async fn begin_on_node(
        actor: &Actor,
        id: NodeId,
        action: fn(NodeKind) -> Action,
    ) -> Result<(Self, NodePath)> {
        let tx = Self::lock_for(actor).await?;
        let path = visibility::node_for(&tx, id, action).await?;
        Ok((tx, path))
    }

    /// Begins a transaction if `authorize` succeeds, and also returns what that loaded. `authorize` runs under the
    /// lock, with an actor that can only read.
    pub async fn begin_if<T>(
        actor: &Actor,
        authorize: impl AsyncFnOnce(&Actor) -> Result<T>,
    ) -> Result<(Self, T)> {
        let tx = Self::lock_for(actor).await?;
        let loaded = authorize(&tx.author).await?;
        Ok((tx, loaded))
    }

    /// Begins a transaction without checking a privilege, for what every member may do about themselves, such as
    /// leaving or asking for access.
    pub async fn begin_self_service(actor: &Actor) -> Result<Self> {
        Self::lock_for(actor).await
    }

    /// [`Self::begin_self_service`], inside a database transaction that spans an account's organizations.
    pub async fn self_service_within(
        app: &Wardroom,
        writer: Writer,
        organization: Uuid,
        account: Uuid,
    ) -> Result<Self> {
        let author = Actor::within(lock(app, &writer, organization, State::Open).await?, account).await?;
        let name = author.member.name.clone();
        Ok(Self::new(author, name, writer))
    }

    /// [`Self::begin_self_service`], for ending one's own credentials, which a suspension must not delay.
    pub async fn begin_self_service_even_if_shut(actor: &Actor) -> Result<Self> {
        Self::lock_as(actor, true).await
    }

    async fn lock_for(actor: &Actor) -> Result<Self> {
        Self::lock_as(actor, false).await
    }

    async fn lock_as(actor: &Actor, may_be_shut: bool) -> Result<Self> {
        actor.check_not_impersonating()?;
        Box::pin(room::prepare(actor)).await?;
        let (writer, tenant) = begin_locked(&actor.app, actor.id()).await?;
        if !may_be_shut {
            tenant.check_not_shut()?;
        }
        let author = actor.anew_even_if_shut(tenant).await?;
        if let Some(identity) = actor.identity
            && author.addressed_account().await?.identity() != identity
        {
            return Err(Problem::signed_out().into());
        }
        let is_signed_in =
            actor.identity.is_some() || matches!(actor.authentication, Authentication::Sso { .. });
        if is_signed_in && author.member.sign_ins_ended != actor.member.sign_ins_ended {
            return Err(Problem::signed_out().into());
        }
        let mut author_name = author.member.name.clone();
        if let Authentication::Token { id, name, .. } = &actor.authentication {
            let kept = author.find_among(api_token::Entity, api_token::Column::Id, [*id]).await?;
            kept.first().ok_or_else(Problem::signed_out)?;
            author_name += &format!(" (token {name})");
        }
        if actor.is_operators_doing {
            author_name += " (by the operator)";
        }
        Ok(Self::new(author, author_name, writer))
    }
}

impl Transaction<Tenant> {
    /// Begins a transaction for the operator, a worker, or someone who is not a member yet. No member's rights limit
    /// it. `author` is their name in the audit log. An organization that is suspended or deleted is not found.
    pub async fn begin_as_non_member(app: &Wardroom, organization: Uuid, author: &str) -> Result<Self> {
        let tx = Self::begin_even_if_shut(app, organization, author).await?;
        if tx.organization.is_shut() { Err(Problem::not_found().into()) } else { Ok(tx) }
    }

    /// [`Self::begin_as_non_member`], for what goes on while an organization is shut: its standing, plan and payment.
    pub async fn begin_even_if_shut(app: &Wardroom, organization: Uuid, author: &str) -> Result<Self> {
        IndexView::warm_up(app.indexes(), organization).await?;
        let (writer, tenant) = begin_locked(app, organization).await?;
        Ok(Self::new(tenant, author.to_owned(), writer))
    }

    /// Begins one step of a staged commit, or of writing edits: work for which all other transactions wait.
    pub async fn begin_awaited_step(app: &Wardroom, organization: Uuid) -> Result<Self> {
        IndexView::warm_up(app.indexes(), organization).await?;
        let (writer, tenant) = begin_in_turn(app, organization, State::Open).await?;
        Ok(Self::new(tenant, SYSTEM.to_owned(), writer))
    }

    /// Begins one step of the import of an organization, which is closed until the last.
    pub async fn begin_import_step(app: &Wardroom, organization: Uuid) -> Result<Self> {
        let (writer, tenant) = begin_in_turn(app, organization, State::Importing).await?;
        Ok(Self::new(tenant, OPERATOR.to_owned(), writer))
    }

    /// [`Self::begin_as_non_member`], inside a database transaction that has already begun.
    pub async fn non_member_within(
        app: &Wardroom,
        writer: Writer,
        organization: Uuid,
        author: &str,
    ) -> Result<Self> {
        let tenant = lock(app, &writer, organization, State::Open).await?;
        Ok(Self::new(tenant, author.to_owned(), writer))
    }

    /// Replaces the author's name, for callers that only learn it under the lock.
    pub fn with_author(self, author: &str) -> Self {
        Self { author_name: author.to_owned(), ..self }
    }
}
