//! What the operator has set, and the clock.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering},
    },
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use wardroom_domain::{
    Problem, Timestamp,
    plans::{PlanTerms, Plans, Terms, default_terms},
};

use crate::{Result, SecretKey};

#[derive(Clone, Debug)]
pub struct Settings {
    /// Where people reach the site, without a trailing slash. Links in mail start with it.
    pub public_url: String,
    pub plans: Plans,
    pub plan_terms: PlanTerms,
    /// `None` if no payment is taken.
    pub stripe: Option<StripeSettings>,
    /// Anyone may found an organization.
    pub sign_up_open: bool,
    /// The limit for each network address.
    pub sign_ups_per_hour: u32,
    /// The limit for each organization and for each account; `None` for no limit.
    pub invitations_per_day: Option<u32>,
    /// The limit for each API token, on each instance.
    pub requests_per_minute: u32,
    /// Whether addresses must be confirmed, which needs a site that can send mail.
    pub verify_addresses: bool,
    /// Only the operator changes plans.
    pub plan_changes_reserved: bool,
    /// Needed for authenticator apps and connections.
    pub secret_key: Option<SecretKey>,
    /// Hosts that tenants' URLs may name although they are not public.
    pub allowed_hosts: Vec<String>,
    /// The timeout of a request to a tenant's URL. ServiceNow itself gives up after 60 seconds.
    pub outbound_timeout: Duration,
    /// In bytes: how much memory the access indexes of all organizations may take together.
    pub index_memory: usize,
    /// In bytes: how much memory uploads, exports, large commits and pictures may take together.
    pub work_memory: usize,
    pub clock: Clock,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            public_url: "http://127.0.0.1:3000".to_owned(),
            plans: Plans::default(),
            plan_terms: default_terms(),
            stripe: None,
            sign_up_open: true,
            sign_ups_per_hour: 60,
            invitations_per_day: Some(500),
            requests_per_minute: 60_000,
            verify_addresses: false,
            plan_changes_reserved: false,
            secret_key: None,
            allowed_hosts: Vec::new(),
            outbound_timeout: Duration::from_secs(70),
            index_memory: 256 << 20,
            work_memory: 512 << 20,
            clock: Clock::default(),
        }
    }
}

impl Settings {
    /// A plan that is no longer on offer has the cap of the first that is.
    pub(crate) fn terms(&self, plan: &str) -> Terms {
        let of = |key: &str| self.plan_terms.get(key).cloned().unwrap_or_default();
        match self.plans.plans.first().filter(|_| self.plans.named(plan).is_err()) {
            Some(first) => Terms { stripe_price: None, ..of(&first.key) },
            None => of(plan),
        }
    }

    pub fn check_sign_up_open(&self) -> Result<(), Problem> {
        if self.sign_up_open {
            return Ok(());
        }
        let message = "This site takes no new organizations. Ask an admin of yours for an invitation.";
        Err(Problem::forbidden(message).with_remedy("Sign in", "/login"))
    }
}

#[derive(Clone)]
pub struct StripeSettings {
    /// The API's address, without a trailing slash.
    pub url: String,
    pub key: String,
    pub webhook_secret: String,
}

/// It leaves out the secrets.
impl std::fmt::Debug for StripeSettings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StripeSettings").field("url", &self.url).finish_non_exhaustive()
    }
}

/// The system's time, which tests can move forward.
#[derive(Clone, Debug, Default)]
pub struct Clock(Arc<AtomicI64>);

impl Clock {
    pub fn now(&self) -> Timestamp {
        let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
        Timestamp(seconds.cast_signed()).plus(self.0.load(Ordering::Relaxed))
    }

    pub fn advance(&self, seconds: i64) {
        self.0.fetch_add(seconds, Ordering::Relaxed);
    }
}
