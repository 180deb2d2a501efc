//! Bringing Stripe and Wardroom into agreement about one organization. It goes by the present state of both, so it can
//! run at any time, any number of times, and after being cut off anywhere.

use sea_orm::EntityTrait;
use wardroom_domain::Timestamp;

use super::{
    following::follow,
    lease::Lease,
    stripe::{Fault, Session, Subscription},
};
use crate::{
    Result,
    kernel::tenant::Tenant,
    organization::plans::{self, subscription::Update},
    storage::tables::{new_id, organization},
};

const NEVER: Timestamp = Timestamp(i64::MAX);

/// Returns the subscription, if there is one that is not over.
pub(super) async fn compare(lease: &mut Lease) -> Result<Option<Subscription>, Fault> {
    let row = organization::Entity::find_by_id(lease.organization).one(&lease.app.database().read()).await?;
    let is_gone = row.is_none_or(|row| row.closed_at.is_some());
    lease.is_ending |= is_gone;
    if lease.is_ending {
        lease.state.update = None;
    }
    // A refusal is no reason to stop: what Stripe holds is read next, and what is still wanted is sent under a new key.
    if let Err(fault @ (Fault::Unanswered(_) | Fault::Own(_))) = send_update(lease).await {
        return Err(fault);
    }
    let is_paid = read_checkout(lease).await?.is_some_and(|session| session.is_paid());
    let mut subscription = read_subscription(lease, is_paid).await?;

    let now = lease.app.now();
    // A Checkout is looked at ever more seldom, in case its webhooks never come.
    let checkout_look = |opened: Timestamp| now.plus(((now.0 - opened.0) / 10).clamp(3, Timestamp::DAY));
    lease.next_look = lease.state.checkout.as_ref().map_or(NEVER, |checkout| checkout_look(checkout.opened));
    if lease.is_ending {
        return match lease.state.is_open() {
            true => Err(Fault::Refused("Stripe has not ended the subscription.".to_owned())),
            false => Ok(lease.note_ended(is_gone).await.map(|()| None)?),
        };
    }
    let item = subscription.as_ref().and_then(|subscription| subscription.seats(&lease.app));
    if let Some(item) = item.filter(|_| lease.state.checkout.is_none()) {
        let tenant = Tenant::by_id(&lease.app, lease.organization).await?;
        let (seats, next_change) = (plans::seats(&tenant).await?.used(), plans::next_change(&tenant).await?);
        lease.next_look = next_change.unwrap_or(NEVER).min(now.plus(Timestamp::DAY));
        if seats != item.quantity {
            lease.state.update = Some(new_update(&item.id, seats, None));
            send_update(lease).await?;
            subscription = read_subscription(lease, is_paid).await?;
        }
    }
    Ok(subscription)
}

/// The number of seats is absolute, so no update can count twice. Each has a key of its own: one made of the number
/// would have Stripe replay its answer when the seats return to an earlier number.
pub(super) fn new_update(item: &str, seats: u64, plan: Option<(String, String)>) -> Update {
    Update { idempotency_key: new_id().to_string(), item: item.to_owned(), seats, plan }
}

/// An update stays in the outbox until Stripe has answered it, so a later one never overtakes it.
pub(super) async fn send_update(lease: &mut Lease) -> Result<(), Fault> {
    let outcome = match (&lease.state.subscription, &lease.state.update) {
        (Some(subscription), Some(update)) => lease.stripe().await?.update(subscription, update).await,
        _ => Ok(()),
    };
    if matches!(outcome, Ok(()) | Err(Fault::Refused(_))) {
        lease.state.update = None;
    }
    outcome
}

async fn read_checkout(lease: &mut Lease) -> Result<Option<Session>, Fault> {
    let Some(checkout) = &lease.state.checkout else { return Ok(None) };
    let mut session = lease.stripe().await?.checkout(&checkout.id).await?;
    if session.is("open") && lease.is_ending {
        session = lease.stripe().await?.expire_checkout(&checkout.id).await?;
    }
    if session.is("expired") {
        lease.state.checkout = None;
    } else if session.is("complete") && session.subscription.is_some() {
        lease.state.subscription.clone_from(&session.subscription);
    }
    Ok(Some(session))
}

pub(super) async fn read_subscription(
    lease: &mut Lease,
    is_checkout_paid: bool,
) -> Result<Option<Subscription>, Fault> {
    let Some(id) = lease.state.subscription.clone() else { return Ok(None) };
    let mut subscription = lease.stripe().await?.subscription(&id).await?;
    if lease.is_ending && !subscription.is_over() {
        subscription = lease.stripe().await?.cancel(&id).await?;
    }
    follow(lease, &subscription, is_checkout_paid).await?;
    Ok(Some(subscription).filter(|subscription| !subscription.is_over()))
}
