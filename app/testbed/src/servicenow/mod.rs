//! A stand-in for a ServiceNow instance on loopback: the Table API and OAuth as ServiceNow documents them,
//! with ACLs, paging, and the faults that real instances are known for. It shares no code with the connector.

mod api;
mod faults;
mod query;
mod records;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, MutexGuard},
};

pub use faults::Fault;
pub use records::Record;
use tokio::{net::TcpListener, sync::Notify, task::JoinHandle};

/// Each user's password, and the secret of the OAuth client `wardroom`, which acts as `integration`.
pub const SECRET: &str = "correct horse";

/// What a user may not do. Users without an entry may do everything.
#[derive(Clone, Default)]
pub struct Acl {
    /// Records by `sys_id`.
    pub hidden: BTreeSet<String>,
    /// Records that a security data filter takes out of every query, so that they are not even counted.
    pub filtered: BTreeSet<String>,
    /// Tables that cannot be read, and tables that cannot be written.
    pub closed: BTreeSet<String>,
    pub read_only: BTreeSet<String>,
    /// Columns that are left out of replies, and columns whose writes are dropped without a word.
    pub unreadable: BTreeSet<String>,
    pub unwritable: BTreeSet<String>,
}

#[derive(Default)]
pub struct Instance {
    pub records: BTreeMap<String, Record>,
    pub acls: BTreeMap<String, Acl>,
    /// It makes up its own `sys_id`, whatever a request gives.
    pub ignores_ids: bool,
    /// Valid tokens, with their users.
    pub tokens: BTreeMap<String, String>,
    /// Each request so far, as `GET /path?query`, and each write that was carried out, as `user POST table`.
    pub requests: Vec<String>,
    pub writes: Vec<String>,
    /// By the number of the request that they meet, counted from 0.
    pub faults: BTreeMap<usize, Fault>,
    /// Meets every request.
    pub outage: Option<Fault>,
    /// Seconds that its clock is ahead.
    pub skew: i64,
    /// Seconds that the time zone in which it reads a query is ahead of UTC.
    pub zone: i64,
    pub refuses_password_grant: bool,
    /// It no longer accepts anyone's password or secret.
    pub refuses_credentials: bool,
    /// Meets every request whose URL has all of the texts.
    pub faults_at: Vec<(Vec<&'static str>, Fault)>,
    made: u128,
}

pub struct StandIn {
    pub url: String,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
}

#[derive(Default)]
struct Shared {
    instance: Mutex<Instance>,
    hanging: Notify,
}

impl StandIn {
    /// With the stock relationship types and the classes, and nothing else.
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port on loopback");
        let (url, shared) =
            (format!("http://{}", listener.local_addr().expect("its address")), Arc::<Shared>::default());
        let router = axum::Router::new().fallback(faults::answer).with_state(shared.clone());
        let server =
            tokio::spawn(async { axum::serve(listener, router).await.expect("the stand-in serves") });
        let stand_in = Self { url, shared, server };
        for name in ["Depends on::Used by", "Runs on::Runs", "Uses::Used by", "Hosted on::Hosts"] {
            stand_in.instance().add("cmdb_rel_type", &[("name", name)]);
        }
        stand_in.instance().add_classes();
        stand_in
    }

    pub fn instance(&self) -> MutexGuard<'_, Instance> {
        self.shared.instance.lock().expect("no handler has panicked")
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
