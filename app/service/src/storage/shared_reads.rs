//! One query for all the requests that wait for the same row.

use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::OnceCell;

use super::keyed::Keyed;
use crate::{Error, Result};

/// How often a read lets other tasks run before it begins. On a busy server more requests then share it, and on an idle one
/// that takes microseconds.
const GATHERING_YIELDS: usize = 8;

/// A caller only ever gets the result of a read that began after it asked, so this is as fresh as a read of its own.
pub(crate) struct SharedReads<T>(Keyed<String, Queue<T>>);

struct Queue<T> {
    /// Where the result of the read that has not begun yet will go.
    next: Mutex<Arc<OnceCell<Result<T, String>>>>,
    reading: tokio::sync::Mutex<()>,
}

impl<T> Default for SharedReads<T> {
    fn default() -> Self {
        Self(Keyed::default())
    }
}

impl<T: Clone> SharedReads<T> {
    /// `read` must be the same for everyone who gives this key. Any error of it counts as a failure.
    pub async fn read(&self, key: &str, read: impl Future<Output = Result<T>>) -> Result<T> {
        let queue =
            self.0.get_or(key.to_owned(), || Queue { next: Mutex::default(), reading: Default::default() });
        let next = || queue.next.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = next().clone();
        let read = async || {
            let _turn = queue.reading.lock().await;
            for _ in 0..GATHERING_YIELDS {
                tokio::task::yield_now().await;
            }
            *next() = Arc::default();
            read.await.map_err(|cause| cause.to_string())
        };
        shared.get_or_init(read).await.clone().map_err(Error::failed)
    }
}

#[cfg(test)]
mod tests {
    use std::{
        pin::pin,
        sync::atomic::{AtomicU32, Ordering::Relaxed},
    };

    use tokio::sync::Semaphore;

    use super::*;

    #[tokio::test]
    async fn those_who_come_during_a_read_share_the_next_one_even_if_the_first_of_them_leaves() {
        let (reads, begun, answers) = (SharedReads::default(), AtomicU32::new(0), Semaphore::new(0));
        let ask = || {
            reads.read("key", async {
                let number = begun.fetch_add(1, Relaxed) + 1;
                answers.acquire().await.unwrap().forget();
                Ok(number)
            })
        };
        let (mut first, mut leaver, mut third, mut fourth) =
            (pin!(ask()), Box::pin(ask()), pin!(ask()), pin!(ask()));
        tokio::select! { biased;
            _ = &mut first => panic!("nothing was answered yet"),
            () = async { while begun.load(Relaxed) == 0 { tokio::task::yield_now().await } } => {}
        }
        tokio::select! { biased;
            _ = async { tokio::join!(biased; &mut first, &mut leaver, &mut third, &mut fourth) } => panic!("nothing was answered yet"),
            () = async {} => drop(leaver),
        }
        answers.add_permits(9);
        let (first, third, fourth) = tokio::join!(first, third, fourth);
        assert_eq!([first.unwrap(), third.unwrap(), fourth.unwrap()], [1, 2, 2]);
    }
}
