//! Making the organization's plan and standing follow what Stripe says of its subscription.

use serde_json::json;
use wardroom_domain::{ProblemKind, Timestamp, paths, plans::PaymentTrouble, privileges::Privilege};

use super::{
    lease::Lease,
    stripe::{Subscription, plan_sold_at},
};
use crate::{
    Error, Result,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{
        notices,
        plans::{
            self,
            subscription::{State, stored},
        },
    },
};

/// The author's name in the audit log.
const STRIPE: &str = "Stripe";

pub(super) async fn follow(
    lease: &mut Lease,
    subscription: &Subscription,
    is_checkout_paid: bool,
) -> Result<()> {
    // The state says that the plan has begun, or that the subscription is over, only together with the organization.
    let before = lease.state.clone();
    let outcome = apply(lease, subscription, is_checkout_paid).await;
    if outcome.is_err() {
        lease.state = before;
    }
    outcome
}

async fn apply(lease: &mut Lease, subscription: &Subscription, is_checkout_paid: bool) -> Result<()> {
    let app = lease.app.clone();
    let mut tx = match Transaction::begin_even_if_shut(&app, lease.organization, STRIPE).await {
        Err(Error::Refused(problem)) if problem.kind == ProblemKind::NotFound => {
            note(lease, subscription);
            return Ok(());
        }
        other => other?,
    };
    // A member may have chosen a free plan since the lease was taken.
    let is_ending = stored(&tx.db, tx.id()).await?.is_none_or(|row| row.is_ending);
    let is_live = !is_ending && !subscription.is_over();
    let is_paid =
        subscription.status != "incomplete" && (is_checkout_paid || subscription.is_latest_invoice_paid());
    let begun = lease.state.checkout.take_if(|_| is_live && is_paid);
    let has_begun = lease.state.checkout.is_none();
    if is_live && has_begun {
        lease.state.first_paid.get_or_insert(tx.now);
    }
    note(lease, subscription);
    lease.store_in(tx.writer()).await?;

    let (plan_before, trouble_before) = (plans::current(&tx), tx.organization.trouble());
    let sold =
        subscription.seats(&app).and_then(|item| plan_sold_at(&app, &item.price.id)).map(str::to_owned);
    // A price that the plans file no longer names keeps the plan that it was bought for.
    let key = sold.filter(|_| is_live && has_begun).or(begun.map(|checkout| checkout.plan));
    let plan = key.map_or_else(|| plan_before.clone(), |key| app.settings().plans.current(&key));
    let trouble = match subscription.status.as_str() {
        _ if !has_begun => trouble_before,
        _ if !is_live && plan.seat_price_cents == 0 => None,
        "active" | "trialing" => None,
        "past_due" => Some(PaymentTrouble::Overdue),
        "unpaid" | "paused" | "canceled" | "incomplete_expired" => Some(PaymentTrouble::Lapsed),
        _ => trouble_before,
    };

    let mut events =
        Vec::from_iter((plan.key != plan_before.key).then(|| plans::change_event(&plan_before, &plan)));
    let news = match trouble {
        _ if !has_begun && subscription.is_over() && !is_ending => Some((
            "The first payment has not come",
            "The plan that was chosen has not begun. Choose it again to pay.",
        )),
        _ if trouble == trouble_before => None,
        Some(PaymentTrouble::Overdue) => Some(("A payment has failed", PaymentTrouble::Overdue.warning())),
        Some(PaymentTrouble::Lapsed) => {
            Some(("The subscription has lapsed", PaymentTrouble::Lapsed.warning()))
        }
        None => Some(("The plan is paid for", "Stripe has had the payment, so the warning is lifted.")),
    };
    if let Some((what, text)) = news {
        events.push(
            Event::new(EventKind::PaymentChanged, what).after(json!({ "status": subscription.status })),
        );
        warn(&tx, what, text).await?;
    }
    let Some(last) = events.pop() else { return tx.commit_without_event().await };
    tx.edit_organization(|row| {
        row.plan = plan.key;
        row.set_trouble(trouble);
    })
    .await?;
    for event in events {
        tx.log(event).await?;
    }
    tx.commit(last).await
}

fn note(lease: &mut Lease, subscription: &Subscription) {
    let (item, state) = (subscription.seats(&lease.app), &mut lease.state);
    if subscription.is_over() {
        *state = State { first_paid: state.first_paid, ..State::default() };
        return;
    }
    state.seats_billed = item.map_or(0, |item| item.quantity);
    state.period_ends = item.and_then(|item| item.current_period_end).map(Timestamp);
    state.ends = subscription
        .cancel_at
        .map(Timestamp)
        .or(state.period_ends.filter(|_| subscription.cancel_at_period_end));
}

async fn warn(tx: &Transaction<Tenant>, what: &str, text: &str) -> Result<()> {
    if tx.organization.deleted_at.is_some() {
        return Ok(());
    }
    let holders = Members::all(tx).await?.allowed(Privilege::ViewBilling.into(), None);
    let (subject, link) =
        (format!("{}: {what}", tx.organization.name), ("Open the plan", paths::plan(tx.slug())));
    notices::tell_responsible(tx, holders, subject, text.to_owned(), link).await
}
