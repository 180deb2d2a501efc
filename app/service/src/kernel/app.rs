//! The running application: its database, settings and clock.

use std::{any::Any, sync::Arc};

use tokio::sync::Notify;
use wardroom_domain::Timestamp;

use crate::{
    Error, Location, Result, SecretKey, Settings,
    kernel::{cache::Cache, extensions::Extensions},
    storage::{connection::Writer, database::Database, outbound::Outbound},
};

/// Cheap to clone. The database behind it is private to this crate.
#[derive(Clone)]
pub struct Wardroom(Arc<Shared>);

struct Shared {
    database: Database,
    settings: Settings,

    outbound: Outbound,
    mail_queued: Notify,
    extensions: Extensions,
    cache: Cache,
}

impl Wardroom {
    /// Connects, and brings the schema up to date.
    pub(crate) async fn connect(
        location: &Location,
        settings: Settings,
        extensions: Extensions,
    ) -> Result<Self> {
        Ok(Self(Arc::new(Shared {
            database: Database::open(location).await?,
            outbound: Outbound::new(&settings.allowed_hosts, settings.outbound_timeout),
            settings,
            extensions,
            mail_queued: Notify::new(),
            cache: Cache::default(),
        })))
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

    /// Waits for running queries, so that SQLite leaves a single complete file behind.
    pub async fn close(&self) -> Result<()> {
        self.0.database.close().await
    }

    pub(crate) fn database(&self) -> &Database {
        &self.0.database
    }

    /// Commits, and wakes the mail sender in case the transaction queued mail.
    pub(crate) async fn commit(&self, transaction: Writer) -> Result<()> {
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

    pub(crate) fn cache(&self) -> &Cache {
        &self.0.cache
    }

    pub(crate) fn extension<T: Any>(&self) -> Result<&T> {
        self.0.extensions.get()
    }

    pub(crate) fn mail_queued(&self) -> &Notify {
        &self.0.mail_queued
    }
}
