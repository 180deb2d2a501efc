//! A sign-in as one organization sees it. The organization learns of it when it is first used there, and can end it for itself.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::{Problem, paths};

use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        principal::Account,
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::tables::new_id,
};

/// How long a page waits for its sign-in to be recorded. After that, the recording goes on without it.
const WAIT: Duration = Duration::from_secs(1);

/// When someone proved who they are. The default is before any other, for a sign-in that has no stamp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp(Uuid);

impl Stamp {
    pub fn now() -> Self {
        Self(new_id())
    }

    /// Refuses a sign-in that an admin of the actor's organization has ended.
    pub fn check(self, actor: &Actor) -> Result<(), Problem> {
        if actor.member.sign_ins_ended.is_none_or(|ended| ended < self.0) {
            return Ok(());
        }
        let message = format!(
            "An admin has ended your sign-in to {}. Sign in again to open it.",
            actor.organization.name
        );
        let way_in = if actor.sponsor().is_some() { paths::sso(actor.slug()) } else { "/login".to_owned() };
        Err(Problem::forbidden(message).with_remedy("Sign in again", way_in))
    }

    /// Like [`Self::check`], for what an account does to one of its memberships without opening the organization.
    pub async fn check_in(self, account: &Account, slug: &str) -> Result<()> {
        Ok(self.check(&Actor::enter_unchecked(account, slug).await?)?)
    }
}

/// Records a sign-in's first use in the actor's organization. `device` is the browser, with the address that it came from.
/// Returns false if that has failed, which keeps nobody from reading.
pub async fn record(actor: &Actor, device: String) -> Result<bool> {
    let own = actor.anew(Tenant::by_id(&actor.app, actor.id()).await?).await?;
    let recording = async move {
        let how = if own.sponsor().is_some() { " through single sign-on" } else { "" };
        let event = Event::new(EventKind::SignedIn { member: own.member_id() }, format!("Signed in{how}"));
        let recorded = async {
            Transaction::begin_self_service(&own)
                .await?
                .commit(event.after(json!({ "device": device })))
                .await
        };
        recorded
            .await
            .inspect_err(|cause| tracing::warn!(%cause, "a sign-in is not in the audit log yet"))
            .is_ok()
    };
    let outcome = tokio::time::timeout(WAIT, tokio::spawn(recording.in_current_span())).await;
    Ok(!matches!(outcome, Ok(Ok(false))))
}
