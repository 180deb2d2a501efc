//! Connections to SQLite or PostgreSQL. What differs between the two is settled here.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use sea_orm::{
    ConnectOptions, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr,
    IsolationLevel, SqliteTransactionMode, Statement, TransactionOptions, TransactionTrait,
    sqlx::sqlite::{SqliteJournalMode, SqliteSynchronous},
};
use sea_orm_migration::MigratorTrait;
use wardroom_migrations::Migrator;

use super::connection::{Reader, Writer};
use crate::{Error, Result};

const BUSY_TIMEOUT: Duration = Duration::from_secs(15);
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
}

impl Database {
    pub async fn open(location: &Location) -> Result<Self> {
        let database = match location {
            Location::Postgres(url) => {
                let mut options = pool_options(url, 16);
                // While the server is down, this is how long each request waits for its error.
                options
                    .acquire_timeout(Duration::from_secs(5))
                    .test_before_acquire_if_idle_for(Duration::from_secs(1));
                let pool = sea_orm::Database::connect(options).await.map_err(|cause| match cause {
                    DbErr::Conn(cause) if cause.to_string().contains(url) => {
                        Error::failed("the URL is malformed")
                    }
                    other => other.into(),
                })?;
                Self { reader: pool.clone(), writer: pool }
            }
            // SQLite has one writer at a time. Writers queue for a connection of their own, so that they do not tie
            // up the readers' connections while they wait.
            Location::Sqlite(path) => {
                let writer = sqlite_pool(path.clone(), true).await?;
                Self { reader: sqlite_pool(path.clone(), false).await?, writer }
            }
        };
        database.migrate().await?;
        Ok(database)
    }

    async fn migrate(&self) -> Result<()> {
        let transaction = self.transaction().await?;
        if transaction.get_database_backend() == DbBackend::Postgres {
            transaction
                .execute_unprepared(&format!("SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"))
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

    /// A reader that sees one consistent snapshot throughout.
    pub async fn snapshot(&self) -> Result<Reader> {
        let postgres = self.reader.get_database_backend() == DbBackend::Postgres;
        let isolation = postgres.then_some(IsolationLevel::RepeatableRead);
        Ok(Reader::transaction(self.reader.begin_with_config(isolation, None).await?))
    }

    async fn transaction(&self) -> Result<DatabaseTransaction> {
        // A deferred SQLite transaction that reads and then writes fails at once under contention.
        let mode = Some(SqliteTransactionMode::Immediate);
        let options = TransactionOptions { sqlite_transaction_mode: mode, ..Default::default() };
        Ok(self.writer.begin_with_options(options).await?)
    }

    pub async fn ping(&self) -> Result<()> {
        self.reader.execute_unprepared("SELECT 1 FROM organizations LIMIT 1").await?;
        Ok(())
    }

    pub async fn close(&self) -> Result<()> {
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

async fn sqlite_pool(path: PathBuf, writes: bool) -> Result<DatabaseConnection> {
    // The path is passed separately from the URL, in which `?` and `%` would mean something.
    let mut options = pool_options("sqlite://placeholder", if writes { 1 } else { 4 });
    options.map_sqlx_sqlite_opts(move |sqlite| {
        let sqlite = sqlite.filename(&path).busy_timeout(BUSY_TIMEOUT).foreign_keys(true);
        if writes {
            sqlite
                .create_if_missing(true)
                .journal_mode(SqliteJournalMode::Wal)
                .synchronous(SqliteSynchronous::Full)
        } else {
            sqlite.pragma("query_only", "on")
        }
    });
    Ok(sea_orm::Database::connect(options).await?)
}
