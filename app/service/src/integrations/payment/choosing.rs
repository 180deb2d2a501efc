//! What a member does about payment: choosing a plan, and going to Stripe's portal.

use std::time::Duration;

use tracing::Instrument;
use wardroom_domain::{
    Problem, paths,
    plans::{Plan, money},
    privileges::Privilege,
    text,
};

use super::{
    comparing::{compare, new_update, read_subscription, send_update},
    lease::{Claimant, Lease},
    stripe::{Fault, Stripe, Subscription},
};
use crate::{
    Actor, Error, Result,
    identity::throttle::Throttle,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::plans::{
        self,
        subscription::{Checkout, stored},
    },
    storage::tables::{insert_new, subscription},
};

/// How long a member waits while the worker or a colleague is dealing with Stripe.
const PAUSES: usize = 50;
const PAUSE: Duration = Duration::from_millis(200);

#[derive(Debug, PartialEq, Eq)]
pub enum Choice {
    /// The organization is on this plan.
    Begun(Plan),
    /// The member is to go to this URL, and pay.
    Checkout(String),
    /// Stripe has not answered. The change is sent again until it does.
    Unanswered(Plan),
}

/// A plan that costs something begins only when Stripe says that it is paid, on a site that takes payment.
pub async fn choose(actor: &Actor, key: &str) -> Result<Choice> {
    if !actor.app.settings().plans.named(key).is_ok_and(|plan| plans::is_sold(&actor.app, plan)) {
        return plans::change(actor, key).await.map(Choice::Begun);
    }
    let (tx, ..) = begin(actor, key).await?;
    let row = subscription::Model {
        organization_id: tx.id(),
        customer: None,
        state: "{}".to_owned(),
        is_ending: false,
        hints: 0,
        due_at: i64::MAX,
        lease: None,
        leased_until: 0,
    };
    insert_new(tx.writer(), &[row], &[subscription::Column::OrganizationId]).await?;
    tx.commit_without_event().await?;
    throttle(actor).await?;

    let (actor, key) = (actor.anew(Tenant::by_id(&actor.app, actor.id()).await?).await?, key.to_owned());
    // In a task of its own, so that a browser that goes away does not leave the lease held.
    let choosing = async move {
        let mut lease = wait_for_lease(&actor).await?;
        let outcome = deal(&actor, &key, &mut lease).await;
        lease.next_look = lease.app.now();
        lease.release(outcome.as_ref().err()).await;
        outcome.map_err(Fault::for_member)
    };
    tokio::spawn(choosing.in_current_span()).await.map_err(Error::failed)?
}

/// Returns the plan and its price at Stripe too. Where the operator chooses plans, members can pay for the one they have.
async fn begin(actor: &Actor, key: &str) -> Result<(Transaction, Plan, String)> {
    let tx = Transaction::begin(actor, Privilege::ViewBilling).await?;
    if key != tx.organization.plan {
        plans::check_not_reserved(&tx)?;
    }
    let plan = plans::fitting(&tx, key).await?;
    let Some(price) = tx.app.settings().terms(key).stripe_price else {
        let message = format!("{} cannot be bought here. Ask whoever runs this site.", plan.name);
        return Err(Problem::conflict(message).at("plan").into());
    };
    Ok((tx, plan, price))
}

/// All organizations share the operator's limit on requests to Stripe.
async fn throttle(actor: &Actor) -> Result<()> {
    Throttle::new(&format!("payment for {}", actor.id()), 30, 10).attempt(&actor.app).await.map(drop)
}

async fn wait_for_lease(actor: &Actor) -> Result<Lease> {
    for _ in 0..PAUSES {
        match Lease::take(&actor.app, actor.id(), Claimant::Person).await? {
            Some(lease) => return Ok(lease),
            None => tokio::time::sleep(PAUSE).await,
        }
    }
    Err(Error::busy("An earlier request is still waiting for Stripe."))
}

/// An organization has one subscription or one open Checkout at most, so it is never charged twice.
async fn deal(actor: &Actor, key: &str, lease: &mut Lease) -> Result<Choice, Fault> {
    match compare(lease).await? {
        // Stripe has stopped collecting for it, so there may be nothing in the portal to pay.
        Some(stopped) if matches!(stopped.status.as_str(), "unpaid" | "paused") => {
            lease.stripe().await?.cancel(&stopped).await?;
            match read_subscription(lease, false).await? {
                None => open_checkout(actor, key, lease).await,
                Some(_) => Err(Fault::Refused("Stripe has not ended the subscription.".to_owned())),
            }
        }
        Some(subscription) => change_price(actor, key, lease, &subscription).await,
        None => open_checkout(actor, key, lease).await,
    }
}

fn plan_url(actor: &Actor) -> String {
    actor.app.settings().public_url.clone() + &paths::plan(actor.slug())
}

async fn open_checkout(actor: &Actor, key: &str, lease: &mut Lease) -> Result<Choice, Fault> {
    let (tx, plan, price) = begin(actor, key).await?;
    let seats = plans::seats(&tx).await?.used();
    drop(tx);
    if let Some(open) = &lease.state.checkout {
        if (&open.price, open.seats) == (&price, seats) {
            return Ok(Choice::Checkout(open.url.clone()));
        }
        lease.stripe().await?.expire_checkout(&open.id).await?;
        lease.state.checkout = None;
    }
    let customer = match lease.customer.clone() {
        Some(customer) => customer,
        None => {
            lease
                .stripe()
                .await?
                .create_customer(actor.id(), &actor.organization.name, &actor.member.email)
                .await?
        }
    };
    lease.customer = Some(customer.clone());
    let (id, url) =
        lease.stripe().await?.open_checkout(actor.id(), &customer, (&price, seats), &plan_url(actor)).await?;

    // Nobody learns the URL unless the Checkout is stored.
    let (tx, ..) = begin(actor, key).await?;
    lease.state.checkout =
        Some(Checkout { id, url: url.clone(), plan: plan.key, price, seats, opened: tx.now });
    lease.store_in(tx.writer()).await?;
    let summary = format!("Went to pay for {}, with {}", plan.name, text::count(seats, "seat"));
    tx.commit(Event::new(EventKind::PlanChosen, summary)).await?;
    Ok(Choice::Checkout(url))
}

async fn change_price(
    actor: &Actor,
    key: &str,
    lease: &mut Lease,
    subscription: &Subscription,
) -> Result<Choice, Fault> {
    let (tx, plan, price) = begin(actor, key).await?;
    let is_sound = lease.state.checkout.is_none() && subscription.is_in_good_standing();
    let Some(item) = subscription.seats(&actor.app).filter(|_| is_sound) else {
        let message =
            "The subscription has a payment outstanding. Settle it, or cancel, under “Cards and invoices”.";
        return Err(Problem::conflict(message).into());
    };
    if stored(&tx.db, tx.id()).await?.is_none_or(|row| row.is_ending) {
        return Err(
            Problem::conflict("Someone has just chosen a free plan. Look again, and choose anew.").into()
        );
    }
    if tx.organization.plan == plan.key {
        return Ok(Choice::Begun(plan));
    }
    let seats = plans::seats(&tx).await?;
    tx.ask_first(format!(
        "{} costs {} a month for your {}. Stripe charges or credits the difference for the rest of this period now.",
        plan.name,
        money(&seats.currency, plan.monthly_cents(seats.used())),
        text::count(seats.used(), "seat"),
    ))?;
    lease.state.update = Some(new_update(&item.id, seats.used(), Some((plan.key.clone(), price.clone()))));
    let summary = format!("Asked Stripe for a change to {}", plan.name);
    let stored = async {
        lease.store_in(tx.writer()).await?;
        tx.commit(Event::new(EventKind::PlanChosen, summary)).await
    };
    stored.await.inspect_err(|_| lease.state.update = None)?;

    let changed = async {
        send_update(lease).await?;
        read_subscription(lease, false).await
    };
    match changed.await {
        Ok(Some(now)) if now.seats(&actor.app).is_some_and(|item| item.price.id == price) => {
            Ok(Choice::Begun(plan))
        }
        Ok(_) => {
            let message = format!(
                "The payment for {} has not gone through, so the plan is as it was. It still changes if you pay that invoice within 23 hours, under “Cards and invoices”.",
                plan.name
            );
            Err(Problem::conflict(message).into())
        }
        Err(Fault::Unanswered(_)) => Ok(Choice::Unanswered(plan)),
        Err(fault) => Err(fault),
    }
}

/// The URL of Stripe's pages for the organization's cards and invoices, and for cancelling.
pub async fn portal(actor: &Actor) -> Result<String> {
    actor.require(Privilege::ViewBilling).await?;
    actor.check_not_impersonating()?;
    let stripe = Stripe::of(&actor.app)?;
    let customer = stored(&actor.db, actor.id()).await?.and_then(|row| row.customer);
    let customer =
        customer.ok_or_else(|| Problem::conflict("There are no invoices yet. Choose a paid plan first."))?;
    throttle(actor).await?;
    let url = stripe.portal(&customer, &plan_url(actor)).await.map_err(Fault::for_member)?;
    let tx = Transaction::begin(actor, Privilege::ViewBilling).await?;
    tx.commit(Event::new(EventKind::PortalOpened, "Went to Stripe’s portal")).await?;
    Ok(url)
}
