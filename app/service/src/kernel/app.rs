//! The running application: its database, settings and clock.

use std::{
    sync::{
        Arc,
        atomic::{AtomicI64, Ordering},
    },
    time::{Duration, SystemTime, UNIX_EPOCH},
};

use tokio::sync::Notify;
use wardroom_domain::{Problem, Timestamp, plans::Plans};

use crate::{
    Error, Location, Result, SecretKey,
    identity::accounts::{Hasher, links, sign_ins, throttle},
    integrations::api_tokens::Rates,
    kernel::recollection::Recollections,
    organization::teamspaces::trash,
    overview::{mail, tasks::requests, uploads},
    storage::{
        database::{Connection, Database},
        names,
        outbound::Outbound,
    },
};

#[derive(Clone, Debug)]
pub struct Settings {
    /// Where people reach the site, without a trailing slash. Links in mail start with it.
    pub public_url: String,
    pub plans: Plans,
    /// Anyone may found an organization.
    pub sign_up_open: bool,
    /// From one network address.
    pub sign_ups_per_hour: u32,
    /// For each organization and for each account; `None` for no limit.
    pub invitations_per_day: Option<u32>,
    /// For each API token, on each instance.
    pub requests_per_minute: u32,
    /// Mail reaches people, so addresses are to be confirmed.
    pub verify_addresses: bool,
    /// Only the operator changes plans.
    pub plan_changes_reserved: bool,
    /// Needed for authenticator apps and connections.
    pub secret_key: Option<SecretKey>,
    /// Hosts that tenants' URLs may name although they are not public.
    pub allowed_hosts: Vec<String>,
    /// For a request to such a URL. ServiceNow itself gives up after 60 seconds.
    pub outbound_timeout: Duration,
    pub clock: Clock,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            public_url: "http://127.0.0.1:3000".to_owned(),
            plans: Plans::default(),
            sign_up_open: true,
            sign_ups_per_hour: 60,
            invitations_per_day: Some(500),
            requests_per_minute: 60_000,
            verify_addresses: false,
            plan_changes_reserved: false,
            secret_key: None,
            allowed_hosts: Vec::new(),
            outbound_timeout: Duration::from_secs(70),
            clock: Clock::default(),
        }
    }
}

impl Settings {
    pub fn check_sign_up_open(&self) -> Result<(), Problem> {
        if self.sign_up_open {
            return Ok(());
        }
        let message = "This site takes no new organizations. Ask an admin of yours for an invitation.";
        Err(Problem::forbidden(message).with_remedy("Sign in", "/login"))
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

/// Cheap to clone. The database behind it is private to this crate.
#[derive(Clone)]
pub struct Wardroom(Arc<Shared>);

struct Shared {
    database: Database,
    settings: Settings,
    hasher: Hasher,
    outbound: Outbound,
    mail_queued: Notify,
    rates: Rates,
    recollections: Recollections,
}

impl Wardroom {
    /// Connects, and brings the schema and the stored forms of names up to date.
    pub async fn open(location: &Location, settings: Settings) -> Result<Self> {
        let database = Database::open(location).await?;
        let outbound = Outbound::new(&settings.allowed_hosts, settings.outbound_timeout);
        let app = Self(Arc::new(Shared {
            database,
            settings,
            outbound,
            hasher: Hasher::new(),
            mail_queued: Notify::new(),
            rates: Rates::default(),
            recollections: Recollections::default(),
        }));
        names::refresh(&app).await?;
        Ok(app)
    }

    pub fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub fn now(&self) -> Timestamp {
        self.0.settings.clock.now()
    }

    /// Whether the database answers.
    pub async fn check_health(&self) -> Result<()> {
        self.0.database.ping().await
    }

    /// Enters new prices, warns of access that is about to end, and deletes what has run out.
    /// No right depends on when it runs.
    pub async fn sweep(&self) -> Result<()> {
        crate::organization::plans::reprice(self).await?;
        crate::overview::access::warn_of_ends(self).await?;
        trash::sweep(self).await?;
        requests::sweep(self).await?;
        links::sweep(self).await?;
        mail::sweep(self).await?;
        uploads::sweep(self).await?;
        crate::kernel::importer::sweep(self).await?;
        sign_ins::sweep(self).await?;
        throttle::sweep(self).await
    }

    /// Waits for work under way, so that SQLite leaves a single whole file behind.
    pub async fn close(&self) -> Result<()> {
        self.0.database.close().await
    }

    pub(crate) fn database(&self) -> &Database {
        &self.0.database
    }

    /// Commits a transaction that may have queued mail.
    pub(crate) async fn commit(&self, transaction: Connection) -> Result<()> {
        transaction.commit().await?;
        self.0.mail_queued.notify_one();
        Ok(())
    }

    pub(crate) fn secret_key(&self) -> Result<&SecretKey> {
        self.settings().secret_key.as_ref().ok_or_else(|| Error::failed("no secret key is configured"))
    }

    pub(crate) fn outbound(&self) -> &Outbound {
        &self.0.outbound
    }

    pub(crate) fn rates(&self) -> &Rates {
        &self.0.rates
    }

    pub(crate) fn recollections(&self) -> &Recollections {
        &self.0.recollections
    }

    pub(crate) fn hasher(&self) -> &Hasher {
        &self.0.hasher
    }

    pub(crate) fn mail_queued(&self) -> &Notify {
        &self.0.mail_queued
    }
}
