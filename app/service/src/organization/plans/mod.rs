//! The plan and its seats.

mod ledger;
pub(crate) mod subscription;

pub use ledger::statement;
pub(crate) use ledger::{next_change, reprice, seats_recorded, statement_of, update_ledger};
use serde_json::json;
use wardroom_domain::{
    Problem, Timestamp,
    paging::Listing,
    paths,
    plans::{PaymentTrouble, Plan, PlanPage, Seats, money},
    privileges::Privilege,
};

use crate::{
    Actor, Result, Wardroom,
    kernel::{
        actor::OPERATOR,
        audit::{Event, EventKind},
        index::Index,
        tenant::Tenant,
        transaction::{Author, LockedTenant, Transaction, room},
    },
};

/// `listing` is for the statements.
pub async fn page(actor: &Actor, listing: &Listing) -> Result<PlanPage> {
    actor.require(Privilege::ViewBilling).await?;
    let (settings, row) = (actor.app.settings(), subscription::stored(&actor.db, actor.id()).await?);
    let payment = subscription::describe(&actor.app, &actor.organization, row.as_ref())?;
    Ok(PlanPage {
        payment: settings.stripe.is_some().then_some(payment),
        is_invoiced: subscription::is_invoiced(&actor.db, actor.id(), actor.now.plus(1)).await?,
        seats: seats(actor).await?,
        offered: settings.plans.plans.clone(),
        reserved: settings.plan_changes_reserved,
        statements: ledger::statements(actor, listing).await?,
        terms: settings.plan_terms.clone(),
        storage: room::usage(actor).await?,
    })
}

/// Changes the plan at once. Where payment is taken, that is only for a free plan: `payment::choose` takes any.
pub async fn change(actor: &Actor, key: &str) -> Result<Plan> {
    let tx = Transaction::begin(actor, Privilege::ViewBilling).await?;
    check_not_reserved(&tx)?;
    let plan = fitting(&tx, key).await?;
    if is_sold(&tx.app, &plan) {
        return Err(Problem::conflict(format!("{} begins once it is paid for.", plan.name))
            .at("plan")
            .into());
    }
    if tx.app.settings().stripe.is_some()
        && subscription::in_force(&tx.db, tx.id()).await?.subscription.is_some()
    {
        tx.ask_first(format!(
            "Changing to {} cancels the subscription now. Stripe keeps what is left of the period as credit for a later one.",
            plan.name
        ))?;
    }
    switch(tx, plan).await
}

/// The plan is then not billed through Stripe.
pub async fn change_as_operator(app: &Wardroom, slug: &str, key: &str) -> Result<Plan> {
    let id = Tenant::as_operator(app, slug).await?.id();
    let tx = Transaction::begin_even_if_shut(app, id, OPERATOR).await?;
    let plan = fitting(&tx, key).await?;
    let state = subscription::stored(&tx.db, id).await?.as_ref().map(subscription::State::of).transpose()?;
    if state.is_some_and(|state| state.subscription.is_some()) {
        let message = format!(
            "{slug} has a subscription at Stripe, and its plan follows that. Change its price there, or cancel it first."
        );
        return Err(Problem::conflict(message).into());
    }
    switch(tx, plan).await
}

pub(crate) fn check_not_reserved(tenant: &Tenant) -> Result<(), Problem> {
    match tenant.app.settings().plan_changes_reserved {
        true => Err(Problem::forbidden("On this site only the operator changes plans. Ask whoever runs it.")),
        false => Ok(()),
    }
}

/// Whether the plan has to be paid for before it begins.
pub(crate) fn is_sold(app: &Wardroom, plan: &Plan) -> bool {
    app.settings().stripe.is_some() && plan.seat_price_cents > 0
}

/// The plan of this key, if it is the present one or has room for the seats in use.
pub(crate) async fn fitting(tenant: &Tenant, key: &str) -> Result<Plan> {
    let plan = tenant.app.settings().plans.named(key)?.clone();
    if plan.key != tenant.organization.plan {
        plan.check_fits(seats(tenant).await?.used()).map_err(|problem| problem.at("plan"))?;
    }
    Ok(plan)
}

/// Begins a plan that no subscription pays for.
async fn switch<A: Author>(mut tx: Transaction<A>, plan: Plan) -> Result<Plan> {
    let tenant = tx.tenant();
    let (before, was_open) =
        (current(tenant), subscription::in_force(&tenant.db, tenant.id()).await?.is_open());
    let event = match plan.key == before.key {
        false => change_event(&before, &plan),
        true if was_open || tenant.organization.trouble().is_some() => {
            Event::new(EventKind::PaymentChanged, format!("Stayed on {}, with no subscription", plan.name))
        }
        true => return Ok(plan),
    };
    subscription::end(&tx).await?;
    tx.edit_organization(|row| {
        row.plan.clone_from(&plan.key);
        row.set_trouble(None);
    })
    .await?;
    tx.commit(event).await?;
    Ok(plan)
}

pub(crate) fn change_event(before: &Plan, after: &Plan) -> Event {
    Event::new(EventKind::PlanChanged, format!("Changed the plan from {} to {}", before.name, after.name))
        .before(json!({ "plan": before.key }))
        .after(json!({ "plan": after.key }))
}

pub(crate) fn current(tenant: &Tenant) -> Plan {
    tenant.app.settings().plans.current(&tenant.organization.plan)
}

pub(crate) async fn seats(tenant: &Tenant) -> Result<Seats> {
    let (members, invitations) = taken(&*tenant.index().await?, tenant.now);
    Ok(Seats {
        plan: current(tenant),
        currency: tenant.app.settings().plans.currency.clone(),
        members,
        invitations,
    })
}

/// The seats of members, and those of invitations.
fn taken(index: &Index, now: Timestamp) -> (u64, u64) {
    (index.people.active(now).len(), index.invitations.range(now.plus(1)..).map(|(_, count)| count).sum())
}

/// Why no seat can be added, whatever room the plan has.
pub(crate) fn lapse(tenant: &Tenant) -> Option<Problem> {
    let trouble = tenant.organization.trouble().filter(|&trouble| trouble == PaymentTrouble::Lapsed)?;
    Some(Problem::conflict(trouble.warning()).with_remedy("See the plan", paths::plan(tenant.slug())))
}

/// Refuses if more seats are in use than the plan has, or than before while it is not paid for. Call it inside the
/// transaction, after taking seats.
pub(crate) async fn check_seats(tenant: &LockedTenant) -> Result<()> {
    let seats = seats(tenant).await?;
    let (members, invitations) = taken(&*tenant.index_at_begin()?, tenant.now);
    if let Some(lapse) = lapse(tenant).filter(|_| seats.used() > members + invitations) {
        return Err(lapse.into());
    }
    Ok(seats
        .plan
        .check_fits(seats.used())
        .map_err(|problem| pointing_to_plan(tenant, problem, seats.used()))?)
}

/// Adds to a refusal which plan would allow this many seats.
pub(crate) fn pointing_to_plan(tenant: &Tenant, mut problem: Problem, seats: u64) -> Problem {
    let plans = &tenant.app.settings().plans;
    if let Some(plan) = plans.cheapest_for(seats) {
        let price = money(&plans.currency, plan.seat_price_cents);
        problem.message += &format!(" {} allows it, for {price} a seat and month.", plan.name);
    }
    problem.with_remedy("See the plans", paths::plan(tenant.slug()))
}
