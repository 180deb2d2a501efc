//! Wakes those who wait for something to change, on this instance and on the others. A signal is a hint: whoever gets one
//! reads the database, and whoever gets none looks by themselves now and then.

use std::{
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::Duration,
};

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DbBackend, DbErr, Statement,
    sqlx::{
        self,
        postgres::{PgListener, PgPoolOptions},
    },
};
use tokio::{
    sync::watch,
    task::AbortHandle,
    time::{Instant, sleep},
};
use uuid::Uuid;

use super::{keyed::Keyed, tables::new_id};

const CHANNEL: &str = "wardroom";
/// How many messages a topic keeps until they are taken.
const INBOX: usize = 5_000;
/// How often SQLite is asked whether another process has written.
const SQLITE_LOOKS: Duration = Duration::from_millis(250);
/// A listener that has heard nothing for this long sends itself a notification. If that does not arrive either, as behind a
/// pooler, everything is signalled each second.
const PROBED_AFTER: Duration = Duration::from_secs(10);
const DEAF_AFTER: Duration = Duration::from_secs(12);
const RECONNECTED_AFTER: Duration = Duration::from_secs(120);
const SECOND: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Topic {
    /// How many signals it has had.
    pub count: watch::Sender<u64>,
    inbox: Mutex<Vec<String>>,
}

impl Topic {
    fn signal(&self, message: &str) {
        let mut inbox = self.inbox.lock().unwrap_or_else(PoisonError::into_inner);
        if !message.is_empty() && inbox.len() < INBOX {
            inbox.push(message.to_owned());
        }
        self.count.send_modify(|count| *count += 1);
    }

    pub fn take_messages(&self) -> Vec<String> {
        std::mem::take(&mut self.inbox.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

pub(crate) struct Signals {
    db: DatabaseConnection,
    topics: Arc<Topics>,
    listener: OnceLock<AbortHandle>,
    /// True once the instance is stopping.
    pub ended: watch::Sender<bool>,
}

struct Topics {
    instance: Uuid,
    by_name: Keyed<String, Topic>,
    /// Signalled when anything may have changed.
    everything: Arc<Topic>,
}

impl Signals {
    /// `db` is the writers' pool.
    pub(super) fn new(db: DatabaseConnection) -> Self {
        let topics = Topics { instance: new_id(), by_name: Keyed::default(), everything: Arc::default() };
        Self { db, topics: Arc::new(topics), listener: OnceLock::new(), ended: watch::Sender::default() }
    }

    /// Its name has no space.
    pub fn topic(&self, name: String) -> Arc<Topic> {
        self.topics.by_name.get(name)
    }

    /// Also begins to listen for other processes.
    pub fn everything(&self) -> Arc<Topic> {
        self.listener
            .get_or_init(|| tokio::spawn(listen(self.db.clone(), self.topics.clone())).abort_handle());
        self.topics.everything.clone()
    }

    /// `message` is empty, or has at most 7,000 bytes. Never call this while holding a transaction.
    pub async fn send(&self, topic: &str, message: &str) {
        self.topics.deliver(topic, message);
        if self.db.get_database_backend() == DbBackend::Postgres
            && let Err(cause) = notify(&self.db, format!("{} {topic} {message}", self.topics.instance)).await
        {
            tracing::debug!(%cause, "other instances were not notified");
        }
    }

    pub fn end(&self) {
        self.ended.send_replace(true);
        self.listener.get().into_iter().for_each(AbortHandle::abort);
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.end();
    }
}

impl Topics {
    fn deliver(&self, topic: &str, message: &str) {
        self.by_name.held(&topic.to_owned()).inspect(|topic| topic.signal(message));
    }
}

/// Outside the transaction that it tells of, since PostgreSQL commits those that notify one at a time.
async fn notify(db: &DatabaseConnection, payload: String) -> Result<(), DbErr> {
    let values = [CHANNEL.into(), payload.into()];
    db.execute_raw(Statement::from_sql_and_values(DbBackend::Postgres, "SELECT pg_notify($1, $2)", values))
        .await
        .map(drop)
}

async fn listen(db: DatabaseConnection, topics: Arc<Topics>) {
    if db.get_database_backend() != DbBackend::Postgres {
        return watch_sqlite(&db, &topics.everything).await;
    }
    loop {
        if let Err(cause) = listen_to_postgres(&db, &topics).await {
            tracing::debug!(%cause, "notifications from other instances are interrupted");
        }
        topics.everything.signal("");
        sleep(SECOND).await;
    }
}

/// The writers' one connection has a number that changes only when another connection commits.
async fn watch_sqlite(db: &DatabaseConnection, everything: &Arc<Topic>) {
    let mut known = None;
    loop {
        if everything.count.receiver_count() > 0 {
            let row =
                db.query_one_raw(Statement::from_string(DbBackend::Sqlite, "PRAGMA data_version")).await;
            let version = row.ok().flatten().and_then(|row| row.try_get_by_index::<i64>(0).ok());
            if version.is_some() && std::mem::replace(&mut known, version) != version {
                everything.signal("");
            }
        }
        sleep(SQLITE_LOOKS).await;
    }
}

async fn listen_to_postgres(db: &DatabaseConnection, topics: &Topics) -> Result<(), sqlx::Error> {
    let options = (*db.get_postgres_connection_pool().connect_options()).clone();
    let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(options);
    let mut listener = PgListener::connect_with(&pool).await?;
    listener.listen(CHANNEL).await?;
    topics.everything.signal("");
    let (heard, own) = (watch::Sender::new(None::<Instant>), topics.instance.to_string());
    let hearing = async {
        while let Some(notification) = listener.try_recv().await? {
            heard.send_replace(Some(Instant::now()));
            let parts: Vec<&str> = notification.payload().splitn(3, ' ').collect();
            if let [instance, topic, message] = parts[..]
                && instance != own
            {
                topics.deliver(topic, message);
            }
        }
        Ok(())
    };
    let probing = async {
        let began = Instant::now();
        loop {
            let silence = heard.borrow().map_or(PROBED_AFTER + began.elapsed(), |at| at.elapsed());
            match silence {
                _ if silence >= RECONNECTED_AFTER => return Ok(()),
                _ if silence >= DEAF_AFTER => topics.everything.signal(""),
                _ => {}
            }
            if silence >= PROBED_AFTER {
                let _ = notify(db, String::new()).await;
            }
            sleep(SECOND).await;
        }
    };
    tokio::select! { ended = hearing => ended, ended = probing => ended }
}
