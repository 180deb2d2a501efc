//! The connections that queries run on. The type shows whether code can write: a [`Reader`] cannot be turned into a
//! [`Writer`].

use std::{ops::Deref, sync::Arc};

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, ExecResult, QueryResult,
    Statement, Value,
};
use wardroom_domain::shapes::Field;

use crate::{Error, Result};

#[derive(Clone)]
enum Handle {
    Pool(DatabaseConnection),
    /// Rolls back when the last clone is dropped.
    Transaction(Arc<DatabaseTransaction>),
}

/// A pool or a transaction, so that the same code loads for a page and for a write. SeaORM takes any connection for
/// any statement, so a statement that writes is refused at run time.
#[derive(Clone)]
pub(crate) struct Reader(Handle);

pub(crate) struct Writer {
    reader: Reader,
    after_commit: Vec<Box<dyn FnOnce() + Send + Sync>>,
}

impl Reader {
    pub(super) fn pool(pool: &DatabaseConnection) -> Self {
        Self(Handle::Pool(pool.clone()))
    }

    pub(super) fn transaction(transaction: DatabaseTransaction) -> Self {
        Self(Handle::Transaction(Arc::new(transaction)))
    }

    pub fn is_in_transaction(&self) -> bool {
        matches!(self.0, Handle::Transaction(_))
    }

    /// SQL for a field's value in a column of JSON text. A field's key has no character that needs quoting.
    pub fn json_text(&self, column: &str, field: &Field) -> String {
        match self.get_database_backend() {
            DbBackend::Postgres => format!("(CAST({column} AS json) ->> '{}')", field.key),
            _ => format!("json_extract({column}, '$.\"{}\"')", field.key),
        }
    }

    /// SQL that both databases understand, with parameters `$1`, `$2`, ….
    pub fn statement(&self, sql: &str, values: impl IntoIterator<Item = Value>) -> Statement {
        Statement::from_sql_and_values(self.get_database_backend(), sql, values)
    }
}

impl Writer {
    pub(super) fn pool(pool: &DatabaseConnection) -> Self {
        Self { reader: Reader::pool(pool), after_commit: Vec::new() }
    }

    pub(super) fn transaction(transaction: DatabaseTransaction) -> Self {
        Self { reader: Reader::transaction(transaction), after_commit: Vec::new() }
    }

    /// A reader that sees what this writer has written. It must be dropped before the commit.
    pub fn reader(&self) -> Reader {
        self.reader.clone()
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
        transaction.commit().await?;
        self.after_commit.into_iter().for_each(|hook| hook());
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
            Handle::Pool($inner) => $call,
            Handle::Transaction($inner) => $call,
        }
    };
}

fn write_refused() -> DbErr {
    DbErr::Custom("a statement that writes was run on a reader".to_owned())
}

/// Refuses a statement that writes: with `RETURNING`, a write arrives through the query methods.
fn only_reading(statement: Statement) -> Result<Statement, DbErr> {
    let reads = ["SELECT", "WITH"].iter().any(|verb| statement.sql.trim_start().starts_with(verb));
    if reads { Ok(statement) } else { Err(write_refused()) }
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
        on_either!(self, inner => inner.query_one_raw(only_reading(statement)?).await)
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        on_either!(self, inner => inner.query_all_raw(only_reading(statement)?).await)
    }
}

#[async_trait::async_trait]
impl ConnectionTrait for Writer {
    fn get_database_backend(&self) -> DbBackend {
        self.reader.get_database_backend()
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        on_either!(self.reader, inner => inner.execute_raw(statement).await)
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        on_either!(self.reader, inner => inner.execute_unprepared(sql).await)
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        on_either!(self.reader, inner => inner.query_one_raw(statement).await)
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        on_either!(self.reader, inner => inner.query_all_raw(statement).await)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
