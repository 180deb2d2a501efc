//! Acme, connected to a stand-in for ServiceNow.

use std::ops::Deref;

use wardroom_domain::{
    change_sets::{CommitRow, CommitState},
    servicenow::{Connection, Method},
};
pub use wardroom_service::servicenow::{self, Credentials};
use wardroom_service::{Actor, Settings};
pub use wardroom_testbed::servicenow::{Acl, Fault, SECRET, StandIn};

pub use crate::landscape::*;

pub const APPLICATIONS: &str = "cmdb_ci_business_app";

pub struct Connected {
    cast: Cast,
    pub cmdb: StandIn,
}

impl Deref for Connected {
    type Target = Cast;

    fn deref(&self) -> &Cast {
        &self.cast
    }
}

pub fn oauth(url: &str) -> Credentials<'_> {
    Credentials { url, method: Method::OAuth, user: "wardroom", secret: SECRET }
}

impl Connected {
    /// The stand-in runs and may be reached, but Acme keeps its own repository.
    pub async fn not_yet(backend: Backend) -> Self {
        let cast =
            Cast::set_up(backend, Settings { allowed_hosts: keys(&["127.0.0.1"]), ..Settings::default() })
                .await;
        cast.import(&acme()).await.unwrap();
        Self { cast, cmdb: StandIn::start().await }
    }

    pub async fn new(backend: Backend) -> Self {
        let site = Self::not_yet(backend).await;
        servicenow::connect(&site.actor("admin").await, oauth(&site.cmdb.url)).await.unwrap();
        site.work().await;
        site
    }

    pub async fn work(&self) {
        servicenow::work_due(&self.app).await.unwrap();
    }

    pub async fn work_after(&self, seconds: i64) {
        self.app.settings().clock.advance(seconds);
        self.cmdb.instance().skew += seconds;
        self.work().await;
    }

    pub async fn sync(&self) -> Connection {
        servicenow::sync_now(&self.actor("admin").await).await.unwrap();
        self.work().await;
        self.connection().await
    }

    pub async fn connection(&self) -> Connection {
        servicenow::page(&self.actor("admin").await).await.unwrap().connection.unwrap()
    }

    pub async fn last_commit(&self) -> CommitRow {
        change_sets::commits(&self.actor("admin").await, &Listing::default()).await.unwrap().rows.remove(0)
    }

    /// Commits the member's draft, and waits for that. Returns how many changes were applied and refused.
    pub async fn commit(&self, actor: &Actor) -> (u64, u64) {
        commit_draft(actor).await.unwrap();
        self.work().await;
        let commit = self.last_commit().await;
        assert_eq!(commit.state, CommitState::Done, "{commit:?}");
        (commit.applied, commit.refused)
    }

    pub fn restrict(&self, user: &str, edit: impl FnOnce(&mut Acl)) {
        edit(self.cmdb.instance().acls.entry(user.to_owned()).or_default());
    }

    /// Adds a record in ServiceNow. Once synced, its item has the same id.
    pub fn add(&self, table: &str, name: &str) -> ItemId {
        self.cmdb.instance().add(table, &[("name", name)]).parse().unwrap()
    }

    pub fn relate(&self, parent: ItemId, kind: &str, child: ItemId) -> String {
        let mut instance = self.cmdb.instance();
        let kind = instance.named(kind)["sys_id"].clone();
        instance
            .add("cmdb_rel_ci", &[("parent", &sys_id(parent)), ("type", &kind), ("child", &sys_id(child))])
    }

    /// What the item depends on and what depends on it, as `type name`.
    pub async fn neighbours(&self, item: ItemId) -> Vec<String> {
        let page = items::page(&self.actor("admin").await, item, &Listing::default()).await.unwrap();
        page.neighbours
            .rows
            .iter()
            .map(|row| format!("{} {}", row.dependency.kind, row.other.name()))
            .collect()
    }
}

pub fn sys_id(item: ItemId) -> String {
    item.0.simple().to_string()
}
