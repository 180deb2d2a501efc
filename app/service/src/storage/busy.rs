//! SQLite's refusals: its one write lock is held by another process, or its disk is full.

use std::time::{Duration, Instant};

use sea_orm::{DbErr, RuntimeErr, sqlx};

use crate::Result;

/// How long a write waits for its turn, and a query for a connection.
pub(crate) const BUSY_TIMEOUT: Duration = Duration::from_secs(15);

const SQLITE_BUSY: i32 = 5;
const SQLITE_FULL: i32 = 13;
const SQLITE_IOERR_WRITE: i32 = 778;

/// Tries again, about every millisecond. SQLite's own waiting backs off to 100 ms, and so misses the short gaps that
/// an upload on the command line leaves between its transactions.
pub(super) async fn until_not_busy<T, Attempt>(attempt: impl Fn() -> Attempt) -> Result<T, DbErr>
where
    Attempt: Future<Output = Result<T, DbErr>>,
{
    let began = Instant::now();
    loop {
        match attempt().await {
            Err(cause)
                if sqlite_code(&cause).is_some_and(|code| code & 0xff == SQLITE_BUSY)
                    && began.elapsed() < BUSY_TIMEOUT => {}
            result => return result,
        }
    }
}

/// Whether a commit that failed so has certainly saved nothing.
pub(super) fn is_disk_full(cause: &DbErr) -> bool {
    matches!(sqlite_code(cause), Some(SQLITE_FULL | SQLITE_IOERR_WRITE))
}

/// The extended code, whose low byte is the primary one.
fn sqlite_code(cause: &DbErr) -> Option<i32> {
    let (DbErr::Conn(RuntimeErr::SqlxError(cause))
    | DbErr::Exec(RuntimeErr::SqlxError(cause))
    | DbErr::Query(RuntimeErr::SqlxError(cause))) = cause
    else {
        return None;
    };
    let refusal = cause
        .as_database_error()
        .filter(|refusal| refusal.try_downcast_ref::<sqlx::sqlite::SqliteError>().is_some());
    refusal?.code()?.parse().ok()
}
