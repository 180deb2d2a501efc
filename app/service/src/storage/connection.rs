//! The connections that queries run on. The type shows whether code can write: a [`Reader`] cannot be turned into a
//! [`Writer`].

use std::{ops::Deref, sync::Arc};

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, ExecResult, QueryResult,
    Statement, Value,
};
use tokio::sync::OwnedMutexGuard;
use wardroom_domain::shapes::Field;

use super::{
    busy::{is_disk_full, until_not_busy},
    error::note_commit,
    tally::Tally,
};
use crate::{Error, Result};

#[derive(Clone)]
enum Handle {
    Pool(DatabaseConnection),
    /// Rolls back when the last clone is dropped.
    Transaction(Arc<DatabaseTransaction>),
    Gated(DatabaseConnection, Arc<dyn Gate>),
}

/// Decides when the queries of a reader may run.
#[async_trait::async_trait]
pub(crate) trait Gate: Send + Sync {
    async fn query(&self, pool: &DatabaseConnection, statement: Statement)
    -> Result<Vec<QueryResult>, DbErr>;
}

/// An organization's turn to write, on this instance.
pub(crate) type WriteTurn = OwnedMutexGuard<()>;

/// A pool or a transaction, so that the same code loads for a page and for a write. SeaORM takes any connection for
/// any statement, so a statement that writes is refused at run time.
#[derive(Clone)]
pub(crate) struct Reader(Handle);

pub(crate) struct Writer {
    reader: Reader,
    turn: Option<WriteTurn>,
    after_commit: Vec<Box<dyn FnOnce() + Send + Sync>>,
    /// The topics to signal once it is committed.
    pub topics: Vec<String>,
    pub tally: Tally,
}

impl Reader {
    pub(super) fn pool(pool: &DatabaseConnection) -> Self {
        Self(Handle::Pool(pool.clone()))
    }

    pub(super) fn transaction(transaction: DatabaseTransaction) -> Self {
        Self(Handle::Transaction(Arc::new(transaction)))
    }

    /// A transaction has its connection already, and stays as it is.
    pub fn behind(self, gate: impl Gate + 'static) -> Self {
        match self.0 {
            Handle::Pool(pool) | Handle::Gated(pool, _) => Self(Handle::Gated(pool, Arc::new(gate))),
            Handle::Transaction(_) => self,
        }
    }

    pub fn is_in_transaction(&self) -> bool {
        matches!(self.0, Handle::Transaction(_))
    }

    /// An id as SQL, for a list that may be too long for parameters.
    pub fn id_literal(&self, id: uuid::Uuid) -> String {
        match self.get_database_backend() {
            DbBackend::Postgres => format!("'{id}'"),
            _ => format!("x'{}'", id.simple()),
        }
    }

    /// SQL for a field's value in a column of JSON text; null if the column cannot be read. A field's key has no character
    /// that needs quoting.
    pub fn json_text(&self, column: &str, field: &Field) -> String {
        let key = &field.key;
        match self.get_database_backend() {
            DbBackend::Postgres => {
                // PostgreSQL 15 cannot try a cast, so this spells out an object of texts that it takes.
                let text = r#"[ \t\r\n]*"([^"\\\x01-\x1f]|\\["\\/bfnrt]|\\u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4})*"[ \t\r\n]*"#;
                let object = format!(r"^\{{{text}:{text}(,{text}:{text})*\}}$");
                format!("(CASE WHEN {column} ~ '{object}' THEN CAST({column} AS json) ->> '{key}' END)")
            }
            _ => format!("(CASE WHEN json_valid({column}) THEN json_extract({column}, '$.\"{key}\"') END)"),
        }
    }

    /// SQL for a text as a number; null if it is none, as a value from another system may be.
    pub fn number(&self, text: &str) -> String {
        let is_number = match self.get_database_backend() {
            DbBackend::Postgres => format!("{text} ~ '^-?[0-9]{{1,200}}([.][0-9]{{1,200}})?$'"),
            _ => format!("{text} NOT GLOB '*[^0-9.-]*' AND json_valid({text})"),
        };
        format!("CASE WHEN {is_number} THEN CAST({text} AS double precision) END")
    }

    /// SQL that both databases understand, with parameters `$1`, `$2`, ….
    pub fn statement(&self, sql: &str, values: impl IntoIterator<Item = Value>) -> Statement {
        Statement::from_sql_and_values(self.get_database_backend(), sql, values)
    }
}

impl Writer {
    pub(super) fn pool(pool: &DatabaseConnection) -> Self {
        Self::on(Reader::pool(pool))
    }

    pub(super) fn transaction(transaction: DatabaseTransaction) -> Self {
        Self::on(Reader::transaction(transaction))
    }

    fn on(reader: Reader) -> Self {
        Self { reader, turn: None, after_commit: Vec::new(), topics: Vec::new(), tally: Tally::default() }
    }

    /// A reader that sees what this writer has written. It must be dropped before the commit.
    pub fn reader(&self) -> Reader {
        self.reader.clone()
    }

    /// Holds the turn until the transaction ends.
    pub fn during(self, turn: WriteTurn) -> Self {
        Self { turn: Some(turn), ..self }
    }

    pub fn after_commit(&mut self, hook: impl FnOnce() + Send + Sync + 'static) {
        self.after_commit.push(Box::new(hook));
    }

    pub async fn commit(self) -> Result<()> {
        let Handle::Transaction(shared) = self.reader.0 else {
            return Err(Error::failed("there is no transaction to commit"));
        };
        let transaction =
            Arc::into_inner(shared).ok_or_else(|| Error::failed("the transaction is still being read"))?;
        let outcome = transaction.commit().await;
        if !outcome.as_ref().is_err_and(is_disk_full) {
            note_commit();
        }
        outcome?;
        self.after_commit.into_iter().for_each(|hook| hook());
        drop(self.turn);
        Ok(())
    }
}

impl Deref for Writer {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

macro_rules! on_either {
    ($reader:expr, $inner:ident => $call:expr) => {
        match &$reader.0 {
            Handle::Pool($inner) | Handle::Gated($inner, _) => $call,
            Handle::Transaction($inner) => $call,
        }
    };
}

/// Outside a transaction, each statement has to get the write lock by itself.
macro_rules! writing {
    ($writer:expr, $method:ident, $statement:expr) => {
        match &$writer.reader.0 {
            Handle::Transaction(transaction) => {
                $writer.tally.note(&$statement);
                transaction.$method($statement).await
            }
            Handle::Pool(pool) | Handle::Gated(pool, _) => {
                until_not_busy(|| pool.$method($statement.clone())).await
            }
        }
    };
}

fn write_refused() -> DbErr {
    DbErr::Custom("a statement that writes was run on a reader".to_owned())
}

/// Refuses a statement that writes: with `RETURNING`, a write arrives through the query methods.
fn only_reading(statement: Statement) -> Result<Statement, DbErr> {
    let reads = ["SELECT", "WITH"].iter().any(|verb| statement.sql.trim_start().starts_with(verb));
    if reads { Ok(with_plain_limit(statement)) } else { Err(write_refused()) }
}

/// SQLite plans a statement anew on each run if its `LIMIT` is a parameter, as it is in each of SeaORM's `one`.
fn with_plain_limit(mut statement: Statement) -> Statement {
    if let Some(values) = &mut statement.values
        && statement.sql.ends_with(" LIMIT ?")
        && values.0.pop_if(|limit| matches!(limit, Value::BigUnsigned(Some(1)))).is_some()
    {
        statement.sql.pop();
        statement.sql.push('1');
    }
    statement
}

#[async_trait::async_trait]
impl ConnectionTrait for Reader {
    fn get_database_backend(&self) -> DbBackend {
        on_either!(self, inner => inner.get_database_backend())
    }

    async fn execute_raw(&self, _: Statement) -> Result<ExecResult, DbErr> {
        Err(write_refused())
    }

    async fn execute_unprepared(&self, _: &str) -> Result<ExecResult, DbErr> {
        Err(write_refused())
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        match &self.0 {
            Handle::Gated(pool, gate) => {
                Ok(gate.query(pool, only_reading(statement)?).await?.into_iter().next())
            }
            _ => on_either!(self, inner => inner.query_one_raw(only_reading(statement)?).await),
        }
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        match &self.0 {
            Handle::Gated(pool, gate) => gate.query(pool, only_reading(statement)?).await,
            _ => on_either!(self, inner => inner.query_all_raw(only_reading(statement)?).await),
        }
    }
}

#[async_trait::async_trait]
impl ConnectionTrait for Writer {
    fn get_database_backend(&self) -> DbBackend {
        self.reader.get_database_backend()
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        writing!(self, execute_raw, statement)
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        on_either!(self.reader, inner => inner.execute_unprepared(sql).await)
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        writing!(self, query_one_raw, statement)
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        writing!(self, query_all_raw, statement)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_of_one_row_is_no_parameter() {
        let limited = |rows| {
            let query = sea_orm::sea_query::Query::select().expr(7).limit(rows).take();
            let statement = with_plain_limit(DbBackend::Sqlite.build(&query));
            (statement.sql, statement.values.unwrap().0.len())
        };
        assert_eq!(limited(1), ("SELECT ? LIMIT 1".to_owned(), 1));
        assert_eq!(limited(50), ("SELECT ? LIMIT ?".to_owned(), 2));
    }

    #[tokio::test]
    async fn a_reader_inside_a_transaction_sees_its_writes_and_makes_none() {
        let pool = sea_orm::Database::connect("sqlite::memory:").await.unwrap();
        let writer = Writer::transaction(sea_orm::TransactionTrait::begin(&pool).await.unwrap());
        writer.execute_unprepared("CREATE TABLE notes (n int); INSERT INTO notes VALUES (1)").await.unwrap();
        let reader = writer.reader();
        let sql = |sql| reader.statement(sql, []);
        assert!(reader.execute_unprepared("DELETE FROM notes").await.is_err());
        assert!(reader.execute_raw(sql("DELETE FROM notes")).await.is_err());
        assert!(reader.query_one_raw(sql("DELETE FROM notes RETURNING n")).await.is_err());
        assert!(reader.query_all_raw(sql("INSERT INTO notes VALUES (2) RETURNING n")).await.is_err());
        assert_eq!(reader.query_all_raw(sql("SELECT n FROM notes")).await.unwrap().len(), 1);
    }
}
