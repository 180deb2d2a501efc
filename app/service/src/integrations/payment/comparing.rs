//! Bringing Stripe and Wardroom into agreement about one organization. It goes by the present state of both, so it can
//! run at any time, any number of times, and after being cut off anywhere.

use sea_orm::EntityTrait;
use wardroom_domain::Timestamp;

use super::{
    following::follow,
    lease::Lease,
    stripe::{Fault, Session, Subscription, plan_sold_at},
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
    // After a refusal, what is still wanted is sent below under a new key.
    let unanswered = send_update(lease).await.err().filter(|fault| !matches!(fault, Fault::Refused(_)));
    let is_paid = read_checkout(lease).await?.is_some_and(|session| session.is_paid());
    adopt(lease).await?;
    let mut subscription = read_subscription(lease, is_paid).await?;
    if let Some(fault) = unanswered {
        return Err(fault);
    }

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
    let item = subscription.as_ref().and_then(|it| Some((it.seats(&lease.app)?, it.is_settled())));
    if let Some((item, is_settled)) = item.filter(|_| lease.state.checkout.is_none()) {
        let tenant = Tenant::by_id(&lease.app, lease.organization).await?;
        let (seats, next_change) = (plans::seats(&tenant).await?.used(), plans::next_change(&tenant).await?);
        lease.next_look = next_change.unwrap_or(NEVER).min(now.plus(Timestamp::DAY));
        if seats != item.quantity {
            let is_without_credit = seats < item.quantity && !is_settled;
            lease.state.update = Some(Update { is_without_credit, ..new_update(&item.id, seats, None) });
            send_update(lease).await?;
            subscription = read_subscription(lease, is_paid).await?;
        }
    }
    Ok(subscription)
}

/// The number of seats is absolute, so no update can count twice. Each has a key of its own: one made of the number
/// would have Stripe replay its answer when the seats return to an earlier number.
pub(super) fn new_update(item: &str, seats: u64, plan: Option<(String, String)>) -> Update {
    Update {
        idempotency_key: new_id().to_string(),
        item: item.to_owned(),
        seats,
        plan,
        is_without_credit: false,
    }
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

/// Takes over a subscription to one of the plans that Wardroom has no note of, as one made in Stripe's dashboard, or since
/// the backup that the database was restored from.
async fn adopt(lease: &mut Lease) -> Result<(), Fault> {
    let Some(customer) = lease.customer.as_ref().filter(|_| !lease.state.is_open()) else { return Ok(()) };
    let found = match lease.stripe().await?.subscriptions_of(customer).await {
        // So that a key which may not list does not keep anyone from paying.
        Err(Fault::Refused(cause)) => {
            tracing::warn!(cause, "a customer’s subscriptions could not be listed");
            return Ok(());
        }
        listed => listed?,
    };
    let is_ours = |it: &Subscription| {
        let is_sold =
            it.seats(&lease.app).is_some_and(|item| plan_sold_at(&lease.app, &item.price.id).is_some());
        is_sold && (it.is_in_good_standing() || it.status == "past_due")
    };
    lease.state.subscription = found.into_iter().find(is_ours).map(|it| it.id);
    Ok(())
}

pub(super) async fn read_subscription(
    lease: &mut Lease,
    is_checkout_paid: bool,
) -> Result<Option<Subscription>, Fault> {
    let Some(id) = lease.state.subscription.clone() else { return Ok(None) };
    let mut subscription = lease.stripe().await?.subscription(&id).await?;
    let has_failed_to_begin =
        lease.state.checkout.is_some() && !is_checkout_paid && subscription.is_latest_invoice_given_up();
    if (lease.is_ending || has_failed_to_begin) && !subscription.is_over() {
        subscription = lease.stripe().await?.cancel(&subscription).await?;
    }
    follow(lease, &subscription, is_checkout_paid).await?;
    Ok(Some(subscription).filter(|subscription| !subscription.is_over()))
}
