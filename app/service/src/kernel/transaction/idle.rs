//! Telling a request that it has changed nothing, so that its answer does not say otherwise.

use std::cell::Cell;

tokio::task_local! {
    /// `None` until there is an event.
    static ARE_ALL_IDLE: Cell<Option<bool>>;
}

/// Runs a request. Also returns whether it meant to change something, and found all of that already so.
pub async fn noticing_no_change<T>(request: impl Future<Output = T>) -> (T, bool) {
    ARE_ALL_IDLE
        .scope(Cell::new(None), async { (request.await, ARE_ALL_IDLE.with(Cell::get) == Some(true)) })
        .await
}

pub(super) fn note(is_idle: bool) {
    let _ = ARE_ALL_IDLE.try_with(|all| all.set(Some(is_idle && all.get() != Some(false))));
}
