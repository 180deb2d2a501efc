//! The plan and its seats.

mod ledger;

pub use ledger::statement;
pub(crate) use ledger::{reprice, update_ledger};
use serde_json::json;
use wardroom_domain::{
    Problem,
    paging::Listing,
    paths,
    plans::{Plan, PlanPage, Seats, money},
    privileges::Privilege,
};

use crate::{
    Actor, Result, Wardroom,
    kernel::{
        actor::OPERATOR,
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::{Author, Transaction, room},
    },
};

/// `listing` is for the statements.
pub async fn page(actor: &Actor, listing: &Listing) -> Result<PlanPage> {
    actor.require(Privilege::ViewBilling).await?;
    let settings = actor.app.settings();
    Ok(PlanPage {
        seats: seats(actor).await?,
        offered: settings.plans.plans.clone(),
        reserved: settings.plan_changes_reserved,
        statements: ledger::statements(actor, listing).await?,
        terms: settings.plan_terms.clone(),
        storage: room::usage(actor).await?,
    })
}

pub async fn change(actor: &Actor, key: &str) -> Result<Plan> {
    let tx = Transaction::begin(actor, Privilege::ViewBilling).await?;
    if tx.app.settings().plan_changes_reserved {
        return Err(
            Problem::forbidden("On this site only the operator changes plans. Ask whoever runs it.").into()
        );
    }
    switch(tx, key).await
}

pub async fn change_as_operator(app: &Wardroom, slug: &str, key: &str) -> Result<Plan> {
    let id = Tenant::as_operator(app, slug).await?.id();
    switch(Transaction::begin_even_if_shut(app, id, OPERATOR).await?, key).await
}

async fn switch<A: Author>(mut tx: Transaction<A>, key: &str) -> Result<Plan> {
    let tenant = tx.tenant();
    let (before, plan) = (current(tenant), tenant.app.settings().plans.named(key)?.clone());
    if plan.key == before.key {
        return Ok(plan);
    }
    plan.check_fits(seats(tenant).await?.used()).map_err(|problem| problem.at("plan"))?;
    tx.edit_organization(|row| row.plan.clone_from(&plan.key)).await?;
    let event =
        Event::new(EventKind::PlanChanged, format!("Changed the plan from {} to {}", before.name, plan.name));
    tx.commit(event.before(json!({ "plan": before.key })).after(json!({ "plan": plan.key }))).await?;
    Ok(plan)
}

pub(crate) fn current(tenant: &Tenant) -> Plan {
    tenant.app.settings().plans.current(&tenant.organization.plan)
}

pub(crate) async fn seats(tenant: &Tenant) -> Result<Seats> {
    let index = tenant.index().await?;
    Ok(Seats {
        plan: current(tenant),
        currency: tenant.app.settings().plans.currency.clone(),
        members: index.people.active(tenant.now).len(),
        invitations: index.invitations.range(tenant.now.plus(1)..).map(|(_, count)| count).sum(),
    })
}

/// Refuses if more seats are in use than the plan has. Call it inside the transaction, after taking seats.
pub(crate) async fn check_seats(tenant: &Tenant) -> Result<()> {
    let seats = seats(tenant).await?;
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
