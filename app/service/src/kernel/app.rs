//! The running application: its database, settings and clock.

use std::{any::Any, sync::Arc};

use tokio::sync::Notify;
use uuid::Uuid;
use wardroom_domain::Timestamp;

use crate::{
    Error, Location, Result, SecretKey, Settings,
    kernel::{
        extensions::Extensions,
        index::{IndexUsage, Indexes},
    },
    storage::{
        budget::Budget, connection::Writer, database::Database, finishing::to_the_end, outbound::Outbound,
        shared_reads::SharedReads, signals::Signals,
    },
};

/// Cheap to clone. The database behind it is private to this crate.
#[derive(Clone)]
pub struct Wardroom(Arc<Shared>);

struct Shared {
    database: Arc<Database>,
    settings: Settings,

    outbound: Outbound,
    mail_queued: Notify,
    extensions: Extensions,
    budget: Budget,
    indexes: Indexes,
    revisions: SharedReads<Option<(Uuid, i64)>>,
}

impl Wardroom {
    /// Connects, and brings the schema up to date.
    pub(crate) async fn connect(
        location: &Location,
        settings: Settings,
        extensions: Extensions,
    ) -> Result<Self> {
        let database = Arc::new(Database::open(location).await?);
        Ok(Self(Arc::new(Shared {
            budget: Budget::new(settings.work_memory),
            indexes: Indexes::new(database.clone(), settings.index_memory),
            database,
            outbound: Outbound::new(&settings.allowed_hosts, settings.outbound_timeout),
            settings,
            extensions,
            mail_queued: Notify::new(),
            revisions: SharedReads::default(),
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

    /// Ends the streams of open boards, which would otherwise keep a server from stopping.
    pub fn end_streams(&self) {
        self.signals().end();
    }

    pub(crate) fn signals(&self) -> &Signals {
        &self.0.database.signals
    }

    /// Commits, and wakes the mail sender, and those who watch what the transaction may have changed.
    /// The database commits even if the client goes away meanwhile, so the rest is done then too.
    pub(crate) async fn commit(&self, mut transaction: Writer) -> Result<()> {
        let (app, topics) = (self.clone(), std::mem::take(&mut transaction.topics));
        to_the_end(async move {
            transaction.commit().await?;
            app.0.mail_queued.notify_one();
            for topic in topics {
                app.signals().send(&topic, "").await;
            }
            Ok(())
        })
        .await
    }

    pub(crate) fn secret_key(&self) -> Result<&SecretKey> {
        self.settings().secret_key.as_ref().ok_or_else(|| Error::failed("no secret key is configured"))
    }

    pub(crate) fn outbound(&self) -> &Outbound {
        &self.0.outbound
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.0.budget
    }

    pub(crate) fn indexes(&self) -> &Indexes {
        &self.0.indexes
    }

    pub fn index_usage(&self) -> IndexUsage {
        self.0.indexes.usage()
    }

    /// Reads of an organization's id and revision, by its slug.
    pub(crate) fn revisions(&self) -> &SharedReads<Option<(Uuid, i64)>> {
        &self.0.revisions
    }

    pub(crate) fn extension<T: Any>(&self) -> Result<&T> {
        self.0.extensions.get()
    }

    pub(crate) fn mail_queued(&self) -> &Notify {
        &self.0.mail_queued
    }
}
