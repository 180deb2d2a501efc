//! The plan and its seats.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{
    plans::{Plan, PlanPage, Seats},
    privileges::Privilege,
};

use crate::{
    Actor, Result,
    audit::Event,
    invitations,
    tables::{count, invitation, member, organization},
    tenant::Tenant,
};

pub async fn page(actor: &Actor) -> Result<PlanPage> {
    actor.require(Privilege::ViewBilling).await?;
    Ok(PlanPage { seats: seats(actor).await?, offered: actor.app.settings().plans.plans.clone() })
}

pub async fn change(actor: &Actor, key: &str) -> Result<Plan> {
    let change = actor.begin_change(Privilege::ViewBilling).await?;
    let (before, plan) = (current(&change), change.app.settings().plans.named(key)?.clone());
    if plan.key == before.key {
        return Ok(plan);
    }
    plan.check_fits(seats(&change).await?.used()).map_err(|problem| problem.at("plan"))?;
    let update =
        organization::Entity::update_many().col_expr(organization::Column::Plan, Expr::val(&plan.key));
    update.filter(organization::Column::Id.eq(change.id())).exec(&change.db).await?;
    let event = Event::new("plan.changed", format!("Changed the plan from {} to {}", before.name, plan.name));
    change.commit(event.before(json!({ "plan": before.key })).after(json!({ "plan": plan.key }))).await?;
    Ok(plan)
}

pub(crate) fn current(tenant: &Tenant) -> Plan {
    tenant.app.settings().plans.current(&tenant.organization.plan)
}

pub(crate) async fn seats(tenant: &Tenant) -> Result<Seats> {
    let active = tenant.find(member::Entity).filter(member::Column::Suspended.eq(false));
    let pending = invitations::unanswered(tenant).filter(invitation::Column::ExpiresAt.gt(tenant.now.0));
    Ok(Seats {
        plan: current(tenant),
        currency: tenant.app.settings().plans.currency.clone(),
        members: count(&tenant.db, active).await?,
        invitations: count(&tenant.db, pending).await?,
    })
}

/// Call inside a change, after it has taken seats.
pub(crate) async fn check_seats(tenant: &Tenant) -> Result<()> {
    let seats = seats(tenant).await?;
    let plan_page = wardroom_domain::paths::plan(tenant.slug());
    Ok(seats
        .plan
        .check_fits(seats.used())
        .map_err(|problem| problem.with_remedy("See the plans", plan_page))?)
}
