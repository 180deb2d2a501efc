//! Connections to SQLite or PostgreSQL. What differs between the two is settled here.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr,
    IsolationLevel, SqliteTransactionMode, Statement, TransactionOptions, TransactionTrait,
    sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous},
};
use sea_orm_migration::MigratorTrait;
use tokio::sync::{Mutex, Semaphore};
use uuid::Uuid;
use wardroom_migrations::Migrator;

use super::connection::{Reader, Writer};
use crate::{
    Error, Result,
    storage::{
        busy::{BUSY_TIMEOUT, until_not_busy},
        connection::WriteTurn,
        keyed::Keyed,
        signals::Signals,
    },
};

/// For each pool but SQLite's writers, of which there is one.
const CONNECTIONS: u32 = 8;
/// How many of the readers' connections one organization may use at a time.
const READS_PER_ORGANIZATION: usize = 4;
/// In bytes. SQLite's write-ahead log is cut back to this once it has been copied into the database.
const WAL_LIMIT: u64 = 16 << 20;
/// A lock is waited for this long. A transaction whose instance neither speaks nor listens is ended by the server, so
/// that a frozen instance gives up its locks.
const POSTGRES_LIMITS: &str = "SET LOCAL lock_timeout = '10s'; SET LOCAL idle_in_transaction_session_timeout = '30s'; \
SET LOCAL tcp_user_timeout = '30s'";
/// "Wardroom" in ASCII: the advisory lock under which instances take turns to migrate.
const MIGRATION_LOCK: i64 = 0x5761_7264_726f_6f6d;

#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl Location {
    /// Reads `sqlite://PATH` or `postgres://…`. The error never repeats the URL, which may hold a password.
    pub fn from_url(url: &str) -> Result<Self, String> {
        match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => Ok(Self::Postgres(url.to_owned())),
            Some(("sqlite", rest)) => {
                match rest.strip_prefix("//").unwrap_or(rest).split('?').next() {
                    Some(path) if !path.is_empty() && path != ":memory:" => Ok(Self::Sqlite(path.into())),
                    _ => Err("an SQLite URL names a file, as in sqlite:///var/lib/wardroom/wardroom.sqlite"
                        .to_owned()),
                }
            }
            _ => Err("it must start with postgres:// or sqlite://".to_owned()),
        }
    }
}

pub(crate) struct Database {
    reader: DatabaseConnection,
    writer: DatabaseConnection,
    /// SQLite's write-ahead log.
    wal: Option<PathBuf>,
    /// An organization's transactions queue here, so that they take one connection between them.
    write_turns: Keyed<Uuid, Mutex<()>>,
    read_turns: Keyed<Uuid, Semaphore>,
    pub signals: Signals,
}

impl Database {
    pub async fn open(location: &Location) -> Result<Self> {
        // Writers have connections of their own, so that they do not tie up the readers' while they wait.
        let (writer, reader, wal) = match location {
            Location::Postgres(url) => (postgres_pool(url).await?, postgres_pool(url).await?, None),
            Location::Sqlite(path) => {
                let mut wal = path.clone().into_os_string();
                wal.push("-wal");
                (
                    sqlite_pool(path.clone(), true).await?,
                    sqlite_pool(path.clone(), false).await?,
                    Some(wal.into()),
                )
            }
        };
        let signals = Signals::new(writer.clone());
        let database = Self {
            reader,
            writer,
            wal,
            signals,
            write_turns: Keyed::default(),
            read_turns: Keyed::default(),
        };
        database.migrate().await?;
        Ok(database)
    }

    async fn migrate(&self) -> Result<()> {
        let transaction = self.transaction().await?;
        if transaction.get_database_backend() == DbBackend::Postgres {
            transaction
                .execute_unprepared(&format!(
                    "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"
                ))
                .await?;
        }
        let known: Vec<String> = Migrator::migrations().iter().map(|it| it.name().to_owned()).collect();
        let applied = Migrator::get_migration_models(&transaction).await?;
        if let Some(unknown) = applied.iter().find(|it| !known.contains(&it.version)) {
            let cause = format!("a newer Wardroom has migrated it ({}); use that version", unknown.version);
            return Err(Error::failed(cause));
        }
        Migrator::up(&transaction, None).await?;
        Ok(transaction.commit().await?)
    }

    pub fn read(&self) -> Reader {
        Reader::pool(&self.reader)
    }

    /// For single statements outside any organization. Never use it while holding a transaction.
    pub fn write(&self) -> Writer {
        Writer::pool(&self.writer)
    }

    pub async fn begin(&self) -> Result<Writer> {
        Ok(Writer::transaction(self.transaction().await?))
    }

    /// Waits until this instance's earlier transactions for the organization have ended. They take turns in the order of
    /// their arrival, and so do organizations, since each has only one waiting for a connection.
    pub async fn write_turn(&self, organization: Uuid) -> Result<WriteTurn> {
        let turn = tokio::time::timeout(BUSY_TIMEOUT, self.write_turns.get(organization).lock_owned());
        turn.await.map_err(|_| Error::busy("This organization has too many changes waiting."))
    }

    /// A permit of it is needed for each of the organization's queries.
    pub fn read_turns(&self, organization: Uuid) -> Arc<Semaphore> {
        self.read_turns.get_or(organization, || Semaphore::new(READS_PER_ORGANIZATION))
    }

    /// PostgreSQL takes an organization or a change set that its statistics do not know for a row or two, and then reads
    /// all of it for each list of ids. Its own refresh comes minutes later, or never if the table is large.
    /// Never call this while holding a transaction. Work goes on if it fails, only more slowly.
    pub async fn analyze(&self, tables: &[&str]) {
        if self.writer.get_database_backend() == DbBackend::Postgres
            && let Err(cause) =
                self.writer.execute_unprepared(&format!("ANALYZE (SKIP_LOCKED) {}", tables.join(", "))).await
        {
            tracing::warn!(%cause, "the database’s statistics could not be refreshed");
        }
    }

    /// Empties SQLite's write-ahead log if it has grown large. Without this it would stay so until the next write.
    pub async fn shrink_log(&self) -> Result<()> {
        if self.wal.as_ref().and_then(|wal| wal.metadata().ok()).is_some_and(|file| file.len() > WAL_LIMIT) {
            self.writer.execute_unprepared("PRAGMA wal_checkpoint(TRUNCATE)").await?;
        }
        Ok(())
    }

    /// A reader that sees one consistent snapshot throughout.
    pub async fn snapshot(&self) -> Result<Reader> {
        let postgres = self.reader.get_database_backend() == DbBackend::Postgres;
        let isolation = postgres.then_some(IsolationLevel::RepeatableRead);
        Ok(Reader::transaction(self.reader.begin_with_config(isolation, None).await?))
    }

    async fn transaction(&self) -> Result<DatabaseTransaction> {
        // A deferred SQLite transaction that reads and then writes fails at once under contention.
        let mode = Some(SqliteTransactionMode::Immediate);
        let options = || TransactionOptions { sqlite_transaction_mode: mode, ..Default::default() };
        let transaction = until_not_busy(|| self.writer.begin_with_options(options())).await?;
        if transaction.get_database_backend() == DbBackend::Postgres {
            transaction.execute_unprepared(POSTGRES_LIMITS).await?;
        }
        Ok(transaction)
    }

    pub async fn ping(&self) -> Result<()> {
        self.reader.execute_unprepared("SELECT 1 FROM organizations LIMIT 1").await?;
        Ok(())
    }

    pub async fn close(&self) -> Result<()> {
        self.signals.end();
        self.reader.close_by_ref().await?;
        Ok(self.writer.close_by_ref().await?)
    }
}

/// Copies a consistent snapshot of a Wardroom database, which may be in use, into the empty file `to`. It migrates
/// nothing.
pub async fn copy_sqlite(from: &Path, to: &Path) -> Result<()> {
    let (mut options, from) = (pool_options("sqlite://placeholder", 1), from.to_owned());
    options.map_sqlx_sqlite_opts(move |sqlite| sqlite.filename(&from).busy_timeout(BUSY_TIMEOUT));
    let db = sea_orm::Database::connect(options).await?;
    db.execute_unprepared("SELECT 1 FROM organizations LIMIT 1").await?;
    let to = to.to_str().ok_or_else(|| Error::failed("the path is not UTF-8 text"))?;
    db.execute_raw(Statement::from_sql_and_values(DbBackend::Sqlite, "VACUUM INTO $1", [to.into()])).await?;
    Ok(db.close().await?)
}

fn pool_options(url: &str, size: u32) -> ConnectOptions {
    let mut options = ConnectOptions::new(url);
    options
        .max_connections(size)
        .acquire_timeout(BUSY_TIMEOUT)
        .test_before_acquire(false)
        .sqlx_logging(false);
    options
}

async fn postgres_pool(url: &str) -> Result<DatabaseConnection> {
    let mut options = pool_options(url, CONNECTIONS);
    // While the server is down, this is how long each request waits for its error.
    options.acquire_timeout(Duration::from_secs(5)).test_before_acquire_if_idle_for(Duration::from_secs(1));
    options.map_sqlx_postgres_opts(super::postgres::corrections(url)?);
    sea_orm::Database::connect(options).await.map_err(|cause| match cause {
        DbErr::Conn(cause) if cause.to_string().contains(url) => Error::failed("the URL is malformed"),
        other => other.into(),
    })
}

async fn sqlite_pool(path: PathBuf, writes: bool) -> Result<DatabaseConnection> {
    // The path is passed separately from the URL, in which `?` and `%` would mean something.
    let mut options = pool_options("sqlite://placeholder", if writes { 1 } else { CONNECTIONS });
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let sqlite = sqlite.filename(&path).busy_timeout(BUSY_TIMEOUT).foreign_keys(true);
        if writes {
            sqlite
                .create_if_missing(true)
                .journal_mode(SqliteJournalMode::Wal)
                .synchronous(SqliteSynchronous::Full)
                .pragma("journal_size_limit", WAL_LIMIT.to_string())
                // Set last, so that opening still waits long. See `until_not_busy`.
                .pragma("busy_timeout", "1")
        } else {
            sqlite.pragma("query_only", "on")
        }
    });
    Ok(sea_orm::Database::connect(options).await?)
}
