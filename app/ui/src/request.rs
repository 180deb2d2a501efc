//! The request, as server functions see it.

use std::{
    collections::BTreeMap,
    net::IpAddr,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use axum::http::request::Parts;
use leptos::prelude::with_context;
use serde::{Serialize, de::DeserializeOwned};
use tokio::sync::{OnceCell, OwnedSemaphorePermit};
use tower_sessions::Session;
use wardroom_domain::{Problem, ProblemKind, accounts::device_name, paths};
use wardroom_service::{
    Actor, Consent, Error, Shown, Wardroom,
    accounts::{Account, Identity},
    sso::SsoSignIn,
    uploads,
    visits::{self, Stamp},
};

use crate::reply::{Done, Failure, SOMEONE_ELSE};

/// Session keys for the sign-in's [`Identity`], and for the browser and address that it came from.
pub const IDENTITY_KEY: &str = "identity";
pub const DEVICE_KEY: &str = "device";
/// The session key for SSO sign-ins, which are stored by organization slug.
pub const SSO_SIGN_INS_KEY: &str = "passes";

/// Session keys for when the person proved who they are: to their account and, with a slug after it, to a provider.
const STAMP_KEY: &str = "stamp";
/// The session key for the stamps of the sign-ins that organizations have recorded, by the member's id.
const RECORDED_KEY: &str = "recorded";

/// The session key for the URL of the page of Stripe's that was last asked for, and the path to come back to.
const STRIPE_KEY: &str = "stripe";

/// A file that came with a form.
pub struct Attachment {
    pub name: String,
    pub content: Vec<u8>,
}

/// The server puts a context, in an `Arc`, into each request's extensions. A page and its sidebar load
/// the account and the actor once between them; nothing outlives the request.
pub struct RequestContext {
    pub app: Wardroom,
    pub client: IpAddr,
    /// Leptos runs loaders in tasks of their own, which would log without the request's id.
    pub(crate) span: tracing::Span,
    session: Session,
    /// The digest of the preview that the person confirmed.
    confirmed: String,
    shown: Shown,
    /// What [`Self::signed_in_as`] gave when the page behind this request was opened; empty if that is not known.
    opened_as: OnceLock<String>,
    attachment: Mutex<Option<Attachment>>,
    account: OnceCell<Arc<Account>>,
    actor: OnceCell<Arc<Actor>>,
}

impl RequestContext {
    pub fn new(app: Wardroom, client: IpAddr, session: Session) -> Self {
        let (account, actor) = Default::default();
        Self {
            app,
            client,
            span: tracing::Span::current(),
            session,
            confirmed: String::new(),
            shown: Shown::default(),
            opened_as: OnceLock::new(),
            attachment: Mutex::default(),
            account,
            actor,
        }
    }

    /// A fresh context with the same session, for the server function behind a posted form.
    pub fn submitting(&self, confirmed: String, attachment: Option<Attachment>) -> Self {
        Self {
            confirmed,
            attachment: Mutex::new(attachment),
            ..Self::new(self.app.clone(), self.client, self.session.clone())
        }
    }

    /// With what the edit form behind the request showed when it was opened.
    pub fn having_seen(self, shown: Shown) -> Self {
        Self { shown, ..self }
    }

    /// The current request's context. It is missing only when the request has been cancelled.
    pub(crate) fn current() -> Result<Arc<Self>, Failure> {
        let context = with_context(|parts: &Parts| parts.extensions.get::<Arc<Self>>().cloned());
        Ok(context.flatten().ok_or_else(Problem::unavailable)?)
    }

    /// The ids of the account and of the members that this browser is signed in as, with spaces between.
    pub async fn signed_in_as(&self) -> Result<String, Failure> {
        let account = self.session_value::<Identity>(IDENTITY_KEY).await?.map(|it| it.account.to_string());
        let members = self.sso_sign_ins().await?.into_values().map(|sign_in| sign_in.member().to_string());
        Ok(account.into_iter().chain(members).collect::<Vec<_>>().join(" "))
    }

    /// Has the request refused if it would act as someone whom the page was not opened as. Tabs share one cookie, so
    /// signing in in one changes who the others are.
    pub fn act_only_as(&self, opened_as: String) {
        let _ = self.opened_as.set(opened_as);
    }

    fn check_opened_as(&self, any_of: &[String]) -> Result<(), Failure> {
        let opened_as = self.opened_as.get().map_or("", String::as_str);
        if opened_as.is_empty() || opened_as.split(' ').any(|id| any_of.iter().any(|it| it == id)) {
            return Ok(());
        }
        Err(Problem::conflict(SOMEONE_ELSE).into())
    }

    pub async fn account(&self) -> Result<Arc<Account>, Failure> {
        let account = self.any_account().await?;
        self.check_opened_as(&[account.id().to_string()]).map(|()| account)
    }

    /// The account, unless the organization has ended this sign-in.
    pub(crate) async fn account_in(&self, slug: &str) -> Result<Arc<Account>, Failure> {
        let account = self.account().await?;
        self.stamp(STAMP_KEY).await?.check_in(&account, slug).await?;
        Ok(account)
    }

    async fn any_account(&self) -> Result<Arc<Account>, Failure> {
        let load = || async {
            let identity = self.session_value(IDENTITY_KEY).await?.ok_or_else(Problem::signed_out)?;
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

    /// The session key for the member whom the person is viewing this organization as.
    pub(crate) fn view_as_key(slug: &str) -> String {
        format!("view-as {slug}")
    }

    /// The member as themselves, even while they view as someone else.
    pub(crate) async fn own_actor(&self, slug: &str) -> Result<Actor, Failure> {
        let by_sso = match self.sso_sign_ins().await?.get(slug) {
            Some(&sign_in) => Actor::enter_by_sso(&self.app, slug, sign_in).await?,
            None => None,
        };
        let (sso_stamp, stamp) =
            (self.stamp(&format!("{STAMP_KEY} {slug}")).await?, self.stamp(STAMP_KEY).await?);
        let by_sso = by_sso.map(|actor| sso_stamp.check(&actor).map(|()| actor));
        let (actor, stamp) = match by_sso {
            Some(Ok(actor)) => (actor, sso_stamp),
            Some(Err(ended)) => {
                let actor = self.enter_by_account(slug).await.ok().filter(|actor| stamp.check(actor).is_ok());
                (actor.ok_or(ended)?, stamp)
            }
            None => (self.enter_by_account(slug).await?, stamp),
        };
        stamp.check(&actor)?;
        self.record_first_use(&actor, stamp).await?;
        if self.opened_as.get().is_some() {
            self.check_opened_as(&[actor.account_id().to_string(), actor.member_id().to_string()])?;
        }
        Ok(actor)
    }

    async fn enter_by_account(&self, slug: &str) -> Result<Actor, Failure> {
        match Actor::enter(&*self.any_account().await?, slug).await {
            Ok(actor) => Ok(actor),
            // That someone else has signed in explains more than that they are not a member.
            Err(refusal) => Err(self.account().await.err().unwrap_or_else(|| refusal.into())),
        }
    }

    async fn stamp(&self, key: &str) -> Result<Stamp, Failure> {
        Ok(self.session_value(key).await?.unwrap_or_default())
    }

    async fn record_first_use(&self, actor: &Actor, stamp: Stamp) -> Result<(), Failure> {
        let mut recorded = self.recorded().await?;
        if recorded.insert(actor.member_id().to_string(), stamp) != Some(stamp)
            && visits::record(actor, self.device()).await?
        {
            self.set_session_value(RECORDED_KEY, recorded).await?;
        }
        Ok(())
    }

    async fn recorded(&self) -> Result<BTreeMap<String, Stamp>, Failure> {
        Ok(self.session_value(RECORDED_KEY).await?.unwrap_or_default())
    }

    fn device(&self) -> String {
        let agent =
            with_context(|parts: &Parts| Some(device_name(parts.headers.get("user-agent")?.to_str().ok()?)));
        format!("{} · {}", agent.flatten().unwrap_or_else(|| device_name("")), self.client)
    }

    async fn sso_sign_ins(&self) -> Result<BTreeMap<String, SsoSignIn>, Failure> {
        Ok(self.session_value(SSO_SIGN_INS_KEY).await?.unwrap_or_default())
    }

    /// The member, in the first organization for which an SSO sign-in is still valid.
    pub(crate) async fn first_sso_actor(&self) -> Result<Option<Actor>, Failure> {
        for (slug, sign_in) in self.sso_sign_ins().await? {
            match Actor::enter_by_sso(&self.app, &slug, sign_in).await {
                Ok(None) => {}
                Err(Error::Refused(problem)) if problem.is_suspension() => {}
                entered => return Ok(entered?),
            }
        }
        Ok(None)
    }

    /// Fails unless the visitor is signed in, to an account or through single sign-on.
    pub async fn check_known(&self) -> Result<(), Failure> {
        if self.first_sso_actor().await?.is_some() { Ok(()) } else { self.account().await.map(drop) }
    }

    /// Like [`Self::check_known`], and waits until few enough of the visitor's other files are in memory.
    pub async fn turn_to_send_a_file(&self) -> Result<OwnedSemaphorePermit, Failure> {
        Ok(match self.first_sso_actor().await? {
            Some(actor) => uploads::turn_to_send_as_member(&actor).await?,
            None => uploads::turn_to_send(&*self.account().await?).await?,
        })
    }

    /// Stores an SSO sign-in. A session that is signed in to an account keeps its id: a new id would prolong the
    /// session, and a provider must not be able to do that.
    pub async fn keep_sso_sign_in(&self, slug: &str, sign_in: SsoSignIn) -> Result<(), Failure> {
        if self.account_if_signed_in().await?.is_none() {
            self.session.remove_value(IDENTITY_KEY).await.map_err(session_failure)?;
            self.session.cycle_id().await.map_err(session_failure)?;
        }
        self.session.remove_value(&Self::view_as_key(slug)).await.map_err(session_failure)?;
        let mut sso_sign_ins = self.sso_sign_ins().await?;
        sso_sign_ins.insert(slug.to_owned(), sign_in);
        self.set_session_value(&format!("{STAMP_KEY} {slug}"), Stamp::now()).await?;
        self.set_session_value(SSO_SIGN_INS_KEY, sso_sign_ins).await
    }

    pub async fn actor(&self, slug: &str) -> Result<Arc<Actor>, Failure> {
        let load = || async {
            let mut actor = self.own_actor(slug).await?;
            if let Some(member) = self.session_value(&Self::view_as_key(slug)).await? {
                actor = actor.viewing_as(member).await?;
            }
            Ok::<_, Failure>(Arc::new(
                actor
                    .with_consent(Consent::Asked { confirmed: self.confirmed.clone() })
                    .having_seen(self.shown.clone()),
            ))
        };
        let first = self.actor.get_or_try_init(load).await?;
        if first.slug() == slug { Ok(first.clone()) } else { load().await }
    }

    /// The answer that sends the browser to a page of Stripe's.
    pub(crate) async fn send_to_stripe(&self, slug: &str, url: String) -> Result<Done, Failure> {
        self.set_session_value(STRIPE_KEY, (url, paths::plan(slug))).await?;
        Ok(Done::default().then_reload(paths::TO_STRIPE))
    }

    /// The URL that a form has last asked for, and the path to come back to.
    pub async fn way_to_stripe(&self) -> Result<Option<(String, String)>, Failure> {
        self.session_value(STRIPE_KEY).await
    }

    pub(crate) fn take_attachment(&self) -> Option<Attachment> {
        self.attachment.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Starts a sign-in under a new session id, to prevent session fixation.
    pub async fn sign_in(&self, identity: Identity) -> Result<(), Failure> {
        self.begin_session(identity, Stamp::now()).await
    }

    /// Like [`Self::sign_in`], after a change of credentials. An organization that has ended the sign-in stays closed to it.
    pub(crate) async fn stay_signed_in(&self, identity: Identity) -> Result<(), Failure> {
        let recorded = self.recorded().await?;
        self.begin_session(identity, self.stamp(STAMP_KEY).await?).await?;
        self.set_session_value(RECORDED_KEY, recorded).await
    }

    async fn begin_session(&self, identity: Identity, stamp: Stamp) -> Result<(), Failure> {
        let device = self.device();
        self.session.cycle_id().await.map_err(session_failure)?;
        self.session.clear().await;
        self.set_session_value(DEVICE_KEY, device).await?;
        self.set_session_value(STAMP_KEY, stamp).await?;
        self.set_session_value(IDENTITY_KEY, identity).await
    }

    pub(crate) async fn sign_out(&self) -> Result<(), Failure> {
        self.session.flush().await.map_err(session_failure)
    }

    pub(crate) fn sign_in_id(&self) -> String {
        self.session.id().map(|id| id.to_string()).unwrap_or_default()
    }

    /// Keeps a value on the server for this browser's later requests.
    pub async fn set_session_value(&self, key: &str, value: impl Serialize) -> Result<(), Failure> {
        self.session.insert(key, value).await.map_err(session_failure)
    }

    pub(crate) async fn session_value<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Failure> {
        self.session.get(key).await.map_err(session_failure)
    }

    /// Reads and removes a session value that may be used only once.
    pub async fn take<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Failure> {
        let value = self.session_value(key).await?;
        if value.is_some() {
            self.session.remove_value(key).await.map_err(session_failure)?;
        }
        Ok(value)
    }
}

/// The signed-in member of the organization `slug`.
pub async fn actor(slug: &str) -> Result<Arc<Actor>, Failure> {
    RequestContext::current()?.actor(slug).await
}

fn session_failure(cause: tower_sessions::session::Error) -> Failure {
    Error::Failed(cause.into()).into()
}
