//! What is stored of an organization's subscription. A use case only marks it as due, in its own transaction;
//! `integrations::payment` then brings Stripe up to date.

use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, UpdateMany,
    sea_query::{Expr, ExprTrait},
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    Timestamp,
    plans::{Payment, PaymentState},
};

use crate::{
    Result, Wardroom,
    kernel::transaction::LockedTenant,
    storage::{
        connection::Reader,
        tables::{
            organization,
            subscription::{self, Column},
        },
    },
};

/// Stored as JSON: a field that was released must stay readable.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    /// Kept until the plan begins, or until it is certain that it will not.
    pub checkout: Option<Checkout>,
    /// The id of a subscription that is not over.
    pub subscription: Option<String>,
    pub seats_billed: u64,
    pub period_ends: Option<Timestamp>,
    pub ends: Option<Timestamp>,
    pub first_paid: Option<Timestamp>,
    /// The outbox: a change that is stored before it is sent, and sent again until Stripe has answered it.
    pub update: Option<Update>,
    /// How many rounds in a row have failed, and why the last one did. The reason is for the operator.
    pub failures: u32,
    pub fault: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkout {
    pub id: String,
    pub url: String,
    pub plan: String,
    pub price: String,
    pub seats: u64,
    pub opened: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Update {
    pub idempotency_key: String,
    pub item: String,
    pub seats: u64,
    /// The key and the price of another plan.
    pub plan: Option<(String, String)>,
    /// It frees seats that have not been paid for.
    pub is_without_credit: bool,
}

impl State {
    pub fn of(row: &subscription::Model) -> Result<Self> {
        Ok(serde_json::from_str(&row.state)?)
    }

    /// Whether Stripe may charge the organization.
    pub fn is_open(&self) -> bool {
        self.subscription.is_some() || self.checkout.is_some()
    }
}

pub(crate) async fn stored(db: &Reader, organization: Uuid) -> Result<Option<subscription::Model>> {
    Ok(subscription::Entity::find_by_id(organization).one(db).await?)
}

/// The default, for an organization that has never dealt with Stripe or whose subscription is being cancelled.
pub(crate) async fn in_force(db: &Reader, organization: Uuid) -> Result<State> {
    stored(db, organization)
        .await?
        .filter(|row| !row.is_ending)
        .map_or(Ok(State::default()), |row| State::of(&row))
}

/// Whether Stripe has invoiced the organization before this moment.
pub(crate) async fn is_invoiced(db: &Reader, organization: Uuid, before: Timestamp) -> Result<bool> {
    let state = stored(db, organization).await?.as_ref().map(State::of).transpose()?;
    Ok(state.and_then(|state| state.first_paid).is_some_and(|first| first < before))
}

/// Has the worker look at Stripe again.
pub(crate) fn hint(now: Timestamp) -> UpdateMany<subscription::Entity> {
    (subscription::Entity::update_many().col_expr(Column::DueAt, Expr::val(now.0)))
        .col_expr(Column::Hints, Expr::col(Column::Hints).add(1_i64))
}

pub(super) async fn note_seats(tx: &LockedTenant) -> Result<()> {
    hint(tx.now).filter(Column::OrganizationId.eq(tx.id())).exec(tx.writer()).await?;
    Ok(())
}

/// Has the subscription cancelled, and any open Checkout closed.
pub(crate) async fn end(tx: &LockedTenant) -> Result<()> {
    let ending = hint(tx.now).col_expr(Column::IsEnding, Expr::val(true));
    ending.filter(Column::OrganizationId.eq(tx.id())).exec(tx.writer()).await?;
    Ok(())
}

pub(crate) fn describe(
    app: &Wardroom,
    organization: &organization::Model,
    row: Option<&subscription::Model>,
) -> Result<Payment> {
    let stored = row.map(State::of).transpose()?.unwrap_or_default();
    let is_ending = row.is_some_and(|row| row.is_ending);
    let state = match (&stored.checkout, &stored.subscription, organization.trouble()) {
        (_, Some(_), _) if is_ending => PaymentState::Ending,
        (Some(_), None, _) if !is_ending => PaymentState::AtCheckout,
        (Some(_), Some(_), _) => PaymentState::Awaited,
        (.., Some(trouble)) => PaymentState::Troubled(trouble),
        (_, Some(_), None) => PaymentState::Paid,
        (_, None, None) => PaymentState::Unbilled,
    };
    let chosen = stored.checkout.map(|it| it.plan).or_else(|| Some(stored.update?.plan?.0));
    let is_running = !is_ending && stored.subscription.is_some() && state != PaymentState::Awaited;
    Ok(Payment {
        state,
        chosen: chosen.filter(|_| !is_ending).map(|key| app.settings().plans.current(&key).name),
        seats_billed: is_running.then_some(stored.seats_billed),
        period_ends: stored.period_ends.filter(|_| is_running),
        ends: stored.ends.filter(|_| is_running),
        has_portal: row.is_some_and(|row| row.customer.is_some()),
        is_behind: stored.failures > 0,
    })
}
