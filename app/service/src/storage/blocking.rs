//! Work that keeps a processor busy for long.

use crate::{Error, Result};

/// Runs `work` away from the threads that answer requests.
pub(crate) async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::failed)
}
