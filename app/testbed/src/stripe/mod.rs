//! A stand-in for Stripe on loopback: customers, Checkout, subscriptions, the portal and idempotency keys as Stripe
//! documents them, with faults on demand. It shares no code with Wardroom's client. It keeps events for a test to deliver.

mod account;
mod api;
mod pages;

use std::sync::{Arc, Mutex, MutexGuard};

pub use account::{Account, Charge, Subscription};
pub use api::Fault;
use tokio::{net::TcpListener, sync::Notify, task::JoinHandle};

pub const KEY: &str = "sk_test_standin";

pub struct StandIn {
    pub url: String,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
}

struct Shared {
    account: Mutex<Account>,
    hanging: Notify,
}

impl Shared {
    fn account(&self) -> MutexGuard<'_, Account> {
        self.account.lock().expect("no handler has panicked")
    }
}

impl StandIn {
    /// It knows every price whose id starts with `price_`.
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port on loopback");
        let url = format!("http://{}", listener.local_addr().expect("its address"));
        let account = Account { url: url.clone(), ..Account::default() };
        let shared = Arc::new(Shared { account: Mutex::new(account), hanging: Notify::new() });
        let router = pages::router().fallback(api::answer).with_state(shared.clone());
        let server =
            tokio::spawn(async { axum::serve(listener, router).await.expect("the stand-in serves") });
        Self { url, shared, server }
    }

    pub fn account(&self) -> MutexGuard<'_, Account> {
        self.shared.account()
    }

    /// Waits until a request has met [`Fault::Hangs`].
    pub async fn hanging(&self) {
        self.shared.hanging.notified().await;
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.server.abort();
    }
}
