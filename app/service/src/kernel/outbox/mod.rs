//! Mail that waits to be sent. A use case queues it in its own transaction, and `overview::mail` sends it.
mod message;

use std::collections::HashMap;

pub(crate) use message::Message;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use uuid::Uuid;
use wardroom_domain::{Timestamp, invitations::Delivery};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        connection::Writer,
        tables::{insert, mail, new_id},
    },
};

pub(crate) const QUEUED: &str = "queued";

pub(crate) const SENT: &str = "sent";

pub(crate) const FAILED: &str = "failed";

pub(crate) const CANCELLED: &str = "cancelled";

/// Mail to members goes through `organization::notices`, which decides who may get it.
pub(crate) async fn queue(
    db: &Writer,
    organization_id: Option<Uuid>,
    now: Timestamp,
    messages: Vec<(String, Message)>,
) -> Result<()> {
    store(db, organization_id, now, messages, None).await
}

/// Lists the messages as failed, without an attempt to send them.
pub(crate) async fn withhold(
    db: &Writer,
    organization_id: Uuid,
    now: Timestamp,
    messages: Vec<(String, Message)>,
    reason: &str,
) -> Result<()> {
    store(db, Some(organization_id), now, messages, Some(reason)).await
}

async fn store(
    db: &Writer,
    organization_id: Option<Uuid>,
    now: Timestamp,
    messages: Vec<(String, Message)>,
    refusal: Option<&str>,
) -> Result<()> {
    let row = |(recipient, message): (String, Message)| {
        Ok(mail::Model {
            id: new_id(),
            organization_id,
            invitation_id: message.invitation(),
            recipient,
            letter: serde_json::to_string(&message)?,
            state: if refusal.is_some() { FAILED } else { QUEUED }.to_owned(),
            attempts: 0,
            next_attempt_at: now.0,
            last_error: refusal.map(str::to_owned),
            created_at: now.0,
        })
    };
    let rows =
        messages.into_iter().filter(|(to, _)| !is_undeliverable(to)).map(row).collect::<Result<Vec<_>>>()?;
    insert(db, &rows).await
}

/// Whether this is the placeholder address of a member for whom a directory gave none.
pub(crate) fn is_undeliverable(address: &str) -> bool {
    address.ends_with("@no-address.invalid")
}

/// The delivery state of each of these invitations' mail.
pub(crate) async fn deliveries(tenant: &Tenant, invitations: Vec<Uuid>) -> Result<HashMap<Uuid, Delivery>> {
    let rows =
        of_tenant(tenant).filter(mail::Column::InvitationId.is_in(invitations)).all(&tenant.db).await?;
    Ok(rows.iter().filter_map(|row| Some((row.invitation_id?, delivery(row)))).collect())
}

pub(crate) fn of_tenant(tenant: &Tenant) -> Select<mail::Entity> {
    mail::Entity::find().filter(mail::Column::OrganizationId.eq(tenant.id()))
}

pub(crate) fn delivery(row: &mail::Model) -> Delivery {
    match (row.state.as_str(), row.last_error.clone()) {
        (SENT, _) => Delivery::Sent,
        (QUEUED, None) => Delivery::Queued,
        (QUEUED, Some(reason)) => Delivery::Retrying(reason),
        (_, reason) => Delivery::Failed(reason.unwrap_or_default()),
    }
}
