//! Work that must not stop halfway when its client goes away.

use std::{future::pending, mem, pin::Pin};

use tokio::runtime::Handle;

/// Runs `work` in the caller's task, whose task-local values it sees. If the caller is dropped first, a task of its own
/// does the rest.
pub(crate) async fn to_the_end<T: Send + 'static>(work: impl Future<Output = T> + Send + 'static) -> T {
    let mut begun = Begun { rest: Box::pin(work), is_done: false };
    let outcome = begun.rest.as_mut().await;
    begun.is_done = true;
    outcome
}

struct Begun<T: Send + 'static> {
    rest: Pin<Box<dyn Future<Output = T> + Send>>,
    is_done: bool,
}

impl<T: Send + 'static> Drop for Begun<T> {
    fn drop(&mut self) {
        if !self.is_done
            && !std::thread::panicking()
            && let Ok(runtime) = Handle::try_current()
        {
            runtime.spawn(mem::replace(&mut self.rest, Box::pin(pending())));
        }
    }
}
