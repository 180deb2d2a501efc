//! The request, as server functions see it.

use std::{net::IpAddr, sync::Arc};

use axum::http::request::Parts;
use leptos::prelude::with_context;
use tokio::sync::OnceCell;
use tower_sessions::Session;
use wardroom_domain::{Problem, ProblemKind};
use wardroom_service::{
    Actor, Error, Wardroom,
    accounts::{Account, Identity},
};

use crate::reply::Failure;

/// Where a sign-in's record keeps its [`Identity`].
pub const IDENTITY_KEY: &str = "identity";

/// The server puts one, in an `Arc`, into each request's extensions. A page and its sidebar load
/// the account and the actor once between them; nothing outlives the request.
pub struct Visit {
    pub app: Wardroom,
    pub client: IpAddr,
    session: Session,
    account: OnceCell<Arc<Account>>,
    actor: OnceCell<Arc<Actor>>,
}

impl Visit {
    pub fn new(app: Wardroom, client: IpAddr, session: Session) -> Self {
        Self { app, client, session, account: OnceCell::new(), actor: OnceCell::new() }
    }

    /// It is missing only when the request has been cancelled.
    pub(crate) fn current() -> Result<Arc<Self>, Failure> {
        let visit = with_context(|parts: &Parts| parts.extensions.get::<Arc<Self>>().cloned());
        Ok(visit.flatten().ok_or_else(Problem::unavailable)?)
    }

    pub(crate) async fn account(&self) -> Result<Arc<Account>, Failure> {
        let load = || async {
            let identity =
                self.session.get(IDENTITY_KEY).await.map_err(broken)?.ok_or_else(Problem::signed_out)?;
            Ok::<_, Failure>(Arc::new(Account::resume(&self.app, identity).await?))
        };
        self.account.get_or_try_init(load).await.cloned()
    }

    pub(crate) async fn account_if_signed_in(&self) -> Result<Option<Arc<Account>>, Failure> {
        match self.account().await {
            Err(Failure(problem)) if problem.kind == ProblemKind::SignedOut => Ok(None),
            other => other.map(Some),
        }
    }

    pub(crate) async fn actor(&self, slug: &str) -> Result<Arc<Actor>, Failure> {
        let load =
            || async { Ok::<_, Failure>(Arc::new(Actor::enter(&*self.account().await?, slug).await?)) };
        let first = self.actor.get_or_try_init(load).await?;
        if first.slug() == slug { Ok(first.clone()) } else { load().await }
    }

    /// Starts a sign-in under a new id, so that an id planted beforehand is worth nothing.
    pub async fn sign_in(&self, identity: Identity) -> Result<(), Failure> {
        self.session.cycle_id().await.map_err(broken)?;
        self.session.insert(IDENTITY_KEY, identity).await.map_err(broken)
    }

    pub(crate) async fn sign_out(&self) -> Result<(), Failure> {
        self.session.flush().await.map_err(broken)
    }
}

/// The signed-in member of the organization `slug`.
pub async fn actor(slug: &str) -> Result<Arc<Actor>, Failure> {
    Visit::current()?.actor(slug).await
}

fn broken(cause: tower_sessions::session::Error) -> Failure {
    Error::Failed(cause.into()).into()
}
