//! Limiting how many files one person has in the server's memory, while they arrive or wait for their turn.

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use uuid::Uuid;

use crate::{Actor, Error, Result, Wardroom, kernel::principal::Account, storage::keyed::Keyed};

const FILES_AT_A_TIME: usize = 2;

#[derive(Default)]
pub(crate) struct Senders(Keyed<Uuid, Semaphore>);

/// Call it before reading a file from the network, and keep the permit until the file has been dealt with.
pub async fn turn_to_send(account: &Account) -> Result<OwnedSemaphorePermit> {
    turn(&account.app, account.row.id).await
}

/// [`turn_to_send`], after single sign-on.
pub async fn turn_to_send_as_member(actor: &Actor) -> Result<OwnedSemaphorePermit> {
    turn(&actor.app, actor.quota_key()).await
}

async fn turn(app: &Wardroom, account: Uuid) -> Result<OwnedSemaphorePermit> {
    let turns = app.extension::<Senders>()?.0.get_or(account, || Semaphore::new(FILES_AT_A_TIME));
    turns.acquire_owned().await.map_err(Error::failed)
}
