//! The crate's error type, which tells a refused request from an internal failure.

use std::{cell::Cell, fmt};

use wardroom_domain::{Problem, ProblemKind};

pub type Result<T, E = Error> = std::result::Result<T, E>;

tokio::task_local! {
static HAS_WRITTEN: Cell<bool>;
}

/// Runs a request so that, if it fails once it has asked the database to commit, [`Error::into_problem`] says that
/// the change may have been saved.
pub async fn watching_commits<T>(request: impl Future<Output = T>) -> T {
    HAS_WRITTEN.scope(Cell::new(false), request).await
}

pub(super) fn note_commit() {
    let _ = HAS_WRITTEN.try_with(|has_written| has_written.set(true));
}

#[derive(Debug)]
pub enum Error {
    /// The request cannot be met, for a reason that its sender may read.
    Refused(Problem),
    /// Something broke. The cause is for the operator only.
    Failed(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    pub(crate) fn failed(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Failed(cause.into())
    }

    /// A request that waited too long for its turn, and has changed nothing.
    pub(crate) fn busy(why: &str) -> Self {
        Problem::new(ProblemKind::Unavailable, format!("{why} Nothing was changed. Try again in a moment."))
            .into()
    }

    /// What to tell the sender. A failure's cause goes to the log instead.
    pub fn into_problem(self) -> Problem {
        match self {
            Self::Refused(problem) => problem,
            Self::Failed(cause) => {
                tracing::error!(%cause, "a request failed");
                match HAS_WRITTEN.try_with(Cell::get) {
                    Ok(true) => Problem::new(
                        ProblemKind::Unavailable,
                        "Wardroom could not finish this, but your change may have been saved. Check before you try again.",
                    ),
                    _ => Problem::unavailable(),
                }
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(problem) => problem.fmt(f),
            Self::Failed(cause) => cause.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Refused(problem)
    }
}

impl From<sea_orm::DbErr> for Error {
    fn from(cause: sea_orm::DbErr) -> Self {
        Self::failed(cause)
    }
}

impl From<serde_json::Error> for Error {
    fn from(cause: serde_json::Error) -> Self {
        Self::failed(cause)
    }
}
