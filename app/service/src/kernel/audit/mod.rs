//! The audit log: one event for each audited transaction, chained by hash within its organization.

pub(crate) mod concerns;
mod details;
pub(crate) mod features;
mod finding;
mod kind;
mod log;
mod verify;

pub(crate) use details::each_by_name;
pub(crate) use finding::is_recent;
pub(crate) use kind::EventKind;
pub use log::{browse, export, export_to, log};
use sea_orm::QueryOrder;
use serde_json::{Value, json};
use uuid::Uuid;
pub use verify::{Verified, verify_as_operator};
use wardroom_domain::audit::Concern;

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        connection::Writer,
        crypto,
        tables::{audit_event, insert},
    },
};

/// The author's name in the log for what Wardroom does by itself, such as emptying the trash.
pub(crate) const SYSTEM: &str = "Wardroom";

pub(crate) struct Event {
    kind: EventKind,
    summary: String,
    before: Value,
    after: Value,
    /// What it concerns, besides what its kind names and what has changed.
    about: Vec<Uuid>,
    roles: Vec<String>,
}

impl Event {
    /// `summary` carries names, not ids, so that it still reads after the named things are deleted.
    pub fn new(kind: EventKind, summary: impl Into<String>) -> Self {
        let (before, after, about, roles) = Default::default();
        Self { kind, summary: summary.into(), before, after, about, roles }
    }

    /// Members, groups and nodes.
    pub fn about(mut self, ids: impl IntoIterator<Item = Uuid>) -> Self {
        self.about.extend(ids);
        self
    }

    pub fn about_roles(mut self, keys: impl IntoIterator<Item = String>) -> Self {
        self.roles.extend(keys);
        self
    }

    pub fn kind(&self) -> &EventKind {
        &self.kind
    }

    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Adds a field to `after`.
    pub fn noting(mut self, field: &str, value: String) -> Self {
        self.after[field] = value.into();
        self
    }

    pub fn shows_no_difference(&self) -> bool {
        !self.before.is_null() && self.before == self.after
    }

    pub fn before(self, before: Value) -> Self {
        Self { before, ..self }
    }

    pub fn after(self, after: Value) -> Self {
        Self { after, ..self }
    }
}

pub(crate) async fn append(
    tenant: &Tenant,
    writer: &Writer,
    actor_id: Option<Uuid>,
    actor_name: &str,
    event: Event,
    about: Vec<Concern>,
) -> Result<()> {
    let (sequence, previous) =
        latest(tenant).await?.map_or((1, String::new()), |last| (last.sequence + 1, last.hash));
    tracing::debug!(organization = %tenant.id(), sequence, kind = event.kind.key(), about = %json!(event.kind), "audit event");
    if sequence % features::LAG == 0 {
        features::Lagging::note(tenant)?;
    }
    let mut detail = json!({ "before": event.before, "after": event.after });
    if !about.is_empty() {
        detail["about"] = json!(about);
    }
    let mut row = audit_event::Model {
        organization_id: tenant.id(),
        sequence,
        at: tenant.now.0,
        actor_id,
        actor_name: actor_name.to_owned(),
        kind: event.kind.key().to_owned(),
        search_text: String::new(),
        summary: event.summary,
        detail: detail.to_string(),
        hash: String::new(),
    };
    (row.search_text, row.hash) = (concerns::search_text(&row), chain_hash(&previous, &row));
    insert(writer, &[row]).await
}

async fn latest(tenant: &Tenant) -> Result<Option<audit_event::Model>> {
    Ok(tenant.find(audit_event::Entity).order_by_desc(audit_event::Column::Sequence).one(&tenant.db).await?)
}

fn chain_hash(previous: &str, row: &audit_event::Model) -> String {
    let fields = json!([
        previous,
        row.sequence,
        row.at,
        row.actor_id,
        row.actor_name,
        row.kind,
        row.summary,
        row.detail
    ]);
    crypto::sha256_hex(fields.to_string())
}
