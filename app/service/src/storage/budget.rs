//! One budget of memory for large work, such as uploads and exports, at which organizations take turns.

use std::sync::Arc;

use tokio::sync::{Mutex, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore};
use uuid::Uuid;

use super::keyed::Keyed;
use crate::{Error, Result};

const MB: usize = 1 << 20;
/// Work up to this size has a lane of its own, so that a thumbnail never waits for an upload.
const SMALL: usize = 16 * MB;

pub(crate) struct Budget {
    small: Lane,
    large: Lane,
}

/// Serves in the order of arrival. Each organization has one place in it, so organizations alternate.
struct Lane {
    megabytes: usize,
    free: Arc<Semaphore>,
    places: Keyed<Uuid, Mutex<()>>,
}

/// A share of the memory for large work, until it is dropped.
pub struct Turn {
    _memory: OwnedSemaphorePermit,
    _place: OwnedMutexGuard<()>,
}

impl Budget {
    pub fn new(bytes: usize) -> Self {
        let lane = |bytes: usize| {
            let megabytes = (bytes / MB).clamp(1, u32::MAX as usize);
            Lane { megabytes, free: Arc::new(Semaphore::new(megabytes)), places: Keyed::default() }
        };
        Self { small: lane(bytes / 8), large: lane(bytes - bytes / 8) }
    }

    /// Work that is expected to need more than the whole budget runs alone. Never ask while holding a turn or a lock.
    pub async fn turn(&self, organization: Uuid, bytes: usize) -> Result<Turn> {
        let lane = if bytes <= SMALL { &self.small } else { &self.large };
        let place = lane.places.get(organization).lock_owned().await;
        let memory = lane.free.clone().acquire_many_owned(bytes.div_ceil(MB).min(lane.megabytes) as u32);
        Ok(Turn { _memory: memory.await.map_err(Error::failed)?, _place: place })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn organizations_alternate_and_small_work_passes_large() {
        let (budget, order) = (Budget::new(128 * MB), std::sync::Mutex::new(Vec::new()));
        let work = async |organization: u128, megabytes: usize| {
            let _turn = budget.turn(Uuid::from_u128(organization), megabytes * MB).await.unwrap();
            order.lock().unwrap().push((organization, megabytes));
            for _ in 0..3 {
                tokio::task::yield_now().await;
            }
        };
        tokio::join!(biased; work(1, 900), work(1, 100), work(1, 101), work(2, 100), work(1, 1));
        assert_eq!(*order.lock().unwrap(), [(1, 900), (1, 1), (2, 100), (1, 100), (1, 101)]);
    }
}
