//! The background work: comparing each organization that is due with Stripe.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use tokio::task::JoinSet;

use super::{
    comparing::compare,
    lease::{Claimant, Lease},
    stripe::Fault,
};
use crate::{
    Result, Wardroom,
    storage::tables::subscription::{
        self,
        Column::{DueAt, LeasedUntil, OrganizationId},
    },
};

/// Seat changes within this time go to Stripe as one.
const POLL: Duration = Duration::from_secs(1);
/// How many organizations are served at once.
const WORKERS: usize = 8;

/// Runs until the future is dropped.
pub async fn run(app: &Wardroom) {
    let mut workers = JoinSet::new();
    while app.settings().stripe.is_some() {
        while workers.try_join_next().is_some() {}
        if let Err(cause) = start_due(app, &mut workers).await {
            tracing::error!(%cause, "the work for Stripe could not be looked up");
        }
        tokio::time::sleep(POLL).await;
    }
}

/// One round of what is due now.
pub async fn work_due(app: &Wardroom) -> Result<()> {
    let mut workers = JoinSet::new();
    start_due(app, &mut workers).await?;
    workers.join_all().await;
    Ok(())
}

async fn start_due(app: &Wardroom, workers: &mut JoinSet<()>) -> Result<()> {
    let due =
        subscription::Entity::find().filter(DueAt.lte(app.now().0)).filter(LeasedUntil.lte(app.now().0));
    let due =
        due.order_by_asc(DueAt).limit((WORKERS - workers.len()) as u64).select_only().column(OrganizationId);
    for organization in due.into_tuple().all(&app.database().read()).await? {
        let Some(mut lease) = Lease::take(app, organization, Claimant::Worker).await? else { continue };
        workers.spawn(async move {
            let fault = compare(&mut lease).await.err();
            match &fault {
                Some(Fault::Unanswered(cause) | Fault::Refused(cause)) => {
                    tracing::warn!(cause, %organization, "Stripe is not up to date, and will be tried again");
                }
                Some(Fault::Own(cause)) => {
                    tracing::warn!(%cause, %organization, "work for Stripe will be taken up again")
                }
                None => {}
            }
            lease.release(fault.as_ref()).await;
        });
    }
    Ok(())
}
