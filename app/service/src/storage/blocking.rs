//! Work that keeps a processor busy for long.

use tokio::runtime::{Handle, RuntimeFlavor};

use crate::{Error, Result};

/// Runs `work` away from the threads that answer requests.
pub(crate) async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(Error::failed)
}

/// Like [`run`], for work on borrowed data: the thread's other tasks move to another thread meanwhile.
pub(crate) fn in_place<T>(work: impl FnOnce() -> T) -> T {
    match Handle::current().runtime_flavor() {
        RuntimeFlavor::MultiThread => tokio::task::block_in_place(work),
        _ => work(),
    }
}
