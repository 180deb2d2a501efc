//! Throw-away databases, so that every test can run on SQLite and on PostgreSQL.

#![allow(clippy::expect_used, clippy::panic, reason = "a test bed that cannot be set up fails the test")]

pub mod certificates;
pub mod pooler;
mod postgres;
pub mod provider;
pub mod servicenow;
pub mod smtp;
pub mod stripe;

use std::path::{Path, PathBuf};

pub use postgres::{Postgres, programs as postgres_programs};
use sea_orm::{ConnectionTrait, Database, DatabaseConnection, DbBackend, Statement};
use tempfile::TempDir;

/// A sample organization: the cast of most tests.
pub const ACME: &str = include_str!("../cases/acme.json");
/// What `access check` must answer for it, computed from the rules by a separate model.
pub const DECISIONS: &str = include_str!("../cases/decisions.tsv");

/// The checkout that the tests run in. Not `env!`: checkouts may share a target folder, and so a compiled test.
pub fn repository_root() -> PathBuf {
    let package = std::env::current_dir().expect("a working directory");
    package.ancestors().find(|folder| folder.join("Cargo.lock").exists()).expect("a checkout").to_owned()
}

/// One of the made-up files in other tools' layouts.
pub fn sample_file(name: &str) -> Vec<u8> {
    std::fs::read(repository_root().join("app/testbed/cases/files").join(name)).expect("such a sample")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Sqlite,
    Postgres,
}

/// Turns `async fn name(backend: Backend)` into the tests `name::sqlite` and `name::postgres`.
#[macro_export]
macro_rules! on_both_databases {
    ($(#[$doc:meta])* async fn $name:ident($backend:ident: $type:ty $(,)?) $body:block) => {
        $(#[$doc])*
        async fn $name($backend: $type) $body

        mod $name {
            #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
            async fn sqlite() {
                super::$name($crate::Backend::Sqlite).await;
            }

            #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
            async fn postgres() {
                super::$name($crate::Backend::Postgres).await;
            }
        }
    };
}

/// An empty database and an empty data folder.
pub struct Testbed {
    pub url: String,
    folder: TempDir,
    /// A connection, and the query for each table's rows.
    dumping: tokio::sync::OnceCell<(DatabaseConnection, Vec<(String, String)>)>,
}

impl Testbed {
    pub async fn new(backend: Backend) -> Self {
        let folder = TempDir::new().expect("a temporary folder");
        let url = match backend {
            Backend::Sqlite => format!("sqlite://{}", folder.path().join("wardroom.sqlite").display()),
            Backend::Postgres => return Self::on(&postgres::SHARED).await,
        };
        Self { url, folder, dumping: Default::default() }
    }

    pub async fn on(server: &Postgres) -> Self {
        Self {
            url: server.new_database().await,
            folder: TempDir::new().expect("a temporary folder"),
            dumping: Default::default(),
        }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The first column of each row, which must be text.
    pub async fn query(&self, sql: &str) -> Vec<String> {
        column(&self.connect().await, sql).await
    }

    /// The id of the row in an organization's `table` whose `column` has this value.
    pub async fn id(&self, table: &str, slug: &str, column: &str, value: &str) -> String {
        let id = if self.url.starts_with("sqlite") { "hex(t.id)" } else { "t.id::text" };
        let sql = format!(
            "SELECT {id} FROM {table} t JOIN organizations o ON o.id = t.organization_id \
             WHERE o.slug = '{slug}' AND t.{column} = '{value}'"
        );
        self.query(&sql).await.pop().expect("such a row")
    }

    pub async fn execute(&self, sql: &str) {
        // As a change does, so that nothing is recalled from before it.
        let sql = format!("{sql}; UPDATE organizations SET revision = revision / 2 + 1234567");
        self.connect().await.execute_unprepared(&sql).await.expect("the statement runs");
    }

    /// Every row of every table but `except`, to show that a refusal changed nothing.
    pub async fn dump(&self, except: &[&str]) -> Vec<String> {
        let (db, selects) = self.dumping.get_or_init(|| self.prepare_dump()).await;
        let selects: Vec<&str> = selects
            .iter()
            .filter(|(table, _)| !except.contains(&table.as_str()))
            .map(|(_, sql)| sql.as_str())
            .collect();
        let mut rows = column(db, &selects.join(" UNION ALL ")).await;
        rows.sort();
        rows
    }

    async fn prepare_dump(&self) -> (DatabaseConnection, Vec<(String, String)>) {
        let db = self.connect().await;
        let sqlite = db.get_database_backend() == DbBackend::Sqlite;
        let tables = if sqlite {
            "SELECT name FROM sqlite_master WHERE type = 'table'"
        } else {
            "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'"
        };
        let mut selects = Vec::new();
        for table in column(&db, tables).await {
            let row = if sqlite {
                let columns = format!("SELECT 'quote(\"' || name || '\")' FROM pragma_table_info('{table}')");
                column(&db, &columns).await.join(" || ' ' || ")
            } else {
                "t::text".to_owned()
            };
            selects.push((table.clone(), format!("SELECT '{table}: ' || {row} FROM {table} AS t")));
        }
        (db, selects)
    }

    async fn connect(&self) -> DatabaseConnection {
        Database::connect(&self.url).await.expect("the test database answers")
    }
}

async fn column(db: &DatabaseConnection, sql: &str) -> Vec<String> {
    let rows = db
        .query_all_raw(Statement::from_string(db.get_database_backend(), sql))
        .await
        .expect("the query runs");
    rows.iter().map(|row| row.try_get_by_index(0).expect("a text column")).collect()
}
