//! Suspending and resuming an organization. The caller has checked that it is the operator who asks.

use serde_json::json;
use wardroom_domain::{Problem, operating::REASON_LIMIT, paths, text};

use crate::{
    Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::notices,
};

/// Members read `reason`. Returns false if the organization is suspended already, with that reason.
pub(crate) async fn suspend(mut tx: Transaction<Tenant>, reason: &str) -> Result<bool> {
    let reason = match reason.trim() {
        "" => String::new(),
        typed => text::line("reason", "reason", typed, REASON_LIMIT)?,
    };
    let (row, now) = (&tx.organization, tx.now);
    if row.suspended_at.is_some() && (reason.is_empty() || reason == row.suspension_reason) {
        return Ok(false);
    }
    let summary = match row.suspended_at {
        Some(_) => "Gave another reason for the suspension",
        None => "Suspended the organization",
    };
    let (subject, text) =
        (format!("{} is suspended", row.name), Problem::organization_suspended(&row.name, &reason).message);
    tx.edit_organization(|row| {
        row.suspended_at.get_or_insert(now.0);
        row.suspension_reason.clone_from(&reason);
    })
    .await?;
    tell_admins(&tx, subject, text).await?;
    tx.commit(Event::new(EventKind::OrganizationSuspended, summary).after(json!({ "reason": reason })))
        .await?;
    Ok(true)
}

/// Returns false if the organization was not suspended.
pub(crate) async fn resume(mut tx: Transaction<Tenant>) -> Result<bool> {
    if tx.organization.suspended_at.is_none() {
        return Ok(false);
    }
    let (name, now) = (tx.organization.name.clone(), tx.now);
    tx.edit_organization(|row| {
        (row.suspended_at, row.suspension_reason, row.reopened_at) = (None, String::new(), now.0);
    })
    .await?;
    let text = format!("The operator of this site has resumed {name}, with all that it held.");
    tell_admins(&tx, format!("{name} is open again"), text).await?;
    tx.commit(Event::new(EventKind::OrganizationResumed, "Resumed the organization")).await?;
    Ok(true)
}

async fn tell_admins(tx: &Transaction<Tenant>, subject: String, text: String) -> Result<()> {
    let link = ("Open Wardroom", paths::home(tx.slug()));
    notices::tell_responsible(tx, access::admins(tx).await?, subject, text, link).await
}
