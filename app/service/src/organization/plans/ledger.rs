//! The ledger of seat changes. It is brought up to date before every commit that bears on it, by a hook that `startup` sets.

use std::sync::Arc;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use serde_json::json;
use wardroom_domain::{
    Problem, Timestamp,
    paging::{Listing, Page},
    plans::{LedgerEntry, Month, Rate, Statement, StatementPage},
    privileges::Privilege,
    text,
};

use super::{seats, subscription};
use crate::{
    Actor, Result, Wardroom,
    kernel::{
        actor::OPERATOR,
        audit::{Event, EventKind},
        rounds,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    storage::tables::{self, insert, organization, seat_entry},
};

pub async fn statement(actor: &Actor, month: &str, listing: &Listing) -> Result<StatementPage> {
    actor.require(Privilege::ViewBilling).await?;
    let month = Month::from_key(month)
        .filter(|month| months(actor).contains(month))
        .ok_or_else(Problem::not_found)?;
    let statement =
        Statement::new(month, &deciding_entries(actor, month.start, month.end()).await?, actor.now);
    let (at, sequence) = (seat_entry::Column::At, seat_entry::Column::Sequence);
    let during =
        actor.find(seat_entry::Entity).filter(at.between(month.start.0, actor.now.0.min(month.end().0 - 1)));
    let entries =
        tables::page(&actor.db, during.order_by_desc(at).order_by_desc(sequence), sequence, listing).await?;
    let is_invoiced = subscription::is_invoiced(&actor.db, actor.id(), month.end()).await?;
    Ok(StatementPage { statement, entries: entries.map(entry), is_invoiced })
}

pub(super) async fn statements(tenant: &Tenant, listing: &Listing) -> Result<Page<Statement>> {
    let page = Page::cut(months(tenant), listing);
    let ledger = match (page.rows.last(), page.rows.first()) {
        (Some(earliest), Some(latest)) => deciding_entries(tenant, earliest.start, latest.end()).await?,
        _ => Vec::new(),
    };
    Ok(page.map(|month| Statement::new(month, &ledger, tenant.now)))
}

/// For the operator, who sees no reasons: those name people.
pub(crate) async fn statement_of(tenant: &Tenant, month: Month) -> Result<Statement> {
    Ok(Statement::new(month, &deciding_entries(tenant, month.start, month.end()).await?, tenant.now))
}

/// The next moment at which a seat frees itself.
pub(crate) async fn next_change(tenant: &Tenant) -> Result<Option<Timestamp>> {
    let ahead = tenant.find(seat_entry::Entity).filter(seat_entry::Column::At.gt(tenant.now.0));
    Ok(ahead.order_by_asc(seat_entry::Column::At).one(&tenant.db).await?.map(|row| Timestamp(row.at)))
}

/// The seats in use, without loading the organization's index.
pub(crate) async fn seats_recorded(tenant: &Tenant) -> Result<u64> {
    Ok(in_force(tenant, tenant.now).await?.map_or(0, |row| row.seats.cast_unsigned()))
}

/// From this month back to the organization's first.
fn months(tenant: &Tenant) -> Vec<Month> {
    let backwards =
        std::iter::successors(Some(Month::containing(tenant.now)), |month| Some(month.previous()));
    backwards.take_while(|month| month.end().0 > tenant.organization.created_at).collect()
}

/// All that statements need of the ledger, however many entries a day has: for each day from `start` until `end` or
/// today, the one in force as it began and the dearest that followed.
async fn deciding_entries(tenant: &Tenant, start: Timestamp, end: Timestamp) -> Result<Vec<LedgerEntry>> {
    // Each `+ 0` makes a database choose the index by day.
    let sql = "WITH RECURSIVE days (day) AS (SELECT CAST($2 AS bigint) UNION ALL SELECT day + 1 FROM days WHERE day < $3) \
        SELECT * FROM seat_ledger WHERE organization_id = $1 AND sequence IN ( \
            SELECT (SELECT sequence FROM seat_ledger WHERE organization_id = $1 AND at <= day * 86400 \
                ORDER BY at DESC, sequence DESC LIMIT 1) FROM days \
            UNION SELECT (SELECT sequence FROM seat_ledger \
                WHERE organization_id = $1 AND at / 86400 = day + 0 AND at % 86400 > 0 AND at + 0 <= $4 \
                ORDER BY seats * CAST(seat_price_cents AS numeric) DESC, sequence DESC LIMIT 1) FROM days \
        ) ORDER BY sequence";
    let [first, last] = [start.0, tenant.now.0.min(end.0 - 1)].map(|moment| moment / Timestamp::DAY);
    let values = [tenant.id().into(), first.into(), last.into(), tenant.now.0.into()];
    let rows =
        seat_entry::Entity::find().from_raw_sql(tenant.db.statement(sql, values)).all(&tenant.db).await?;
    Ok(rows.into_iter().map(entry).collect())
}

fn entry(row: seat_entry::Model) -> LedgerEntry {
    LedgerEntry { at: Timestamp(row.at), rate: row.rate(), reason: row.reason }
}

async fn in_force(tenant: &Tenant, moment: Timestamp) -> Result<Option<seat_entry::Model>> {
    let until_then = tenant.find(seat_entry::Entity).filter(seat_entry::Column::At.lte(moment.0));
    Ok(until_then
        .order_by_desc(seat_entry::Column::At)
        .order_by_desc(seat_entry::Column::Sequence)
        .one(&tenant.db)
        .await?)
}

/// Records the present rate if it differs from the last. Invitations and memberships free their seats by expiring,
/// with no transaction to record it, so those moments are entered ahead of time.
pub(crate) async fn update_ledger(tenant: &LockedTenant, event: &Event) -> Result<()> {
    let (before, index) = (tenant.index_at_begin()?, tenant.index().await?);
    let keeps_seats = (Arc::ptr_eq(&before.people, &index.people)
        || before.people.last_days() == index.people.last_days())
        && (Arc::ptr_eq(&before.invitations, &index.invitations) || before.invitations == index.invitations);
    if keeps_seats
        && before.organization.closed_at.is_none()
        && before.organization.deleted_at == tenant.organization.deleted_at
        && before.organization.plan == tenant.organization.plan
        && !matches!(event.kind(), EventKind::PlanRepriced)
    {
        return Ok(());
    }
    subscription::note_seats(tenant).await?;
    let (seats, last) = (seats(tenant).await?, in_force(tenant, tenant.now).await?);
    let expiries = index.invitations.iter().map(|(&at, &count)| (at, count, "invitation", "expired"));
    let last_days = index
        .people
        .last_days()
        .into_iter()
        .filter_map(|(at, count)| Some((at?, count, "membership", "ended")));
    // A deleted organization uses no seat.
    let is_deleted = tenant.organization.deleted_at.is_some();
    let mut freed: Vec<(i64, i64, String)> = (expiries.chain(last_days))
        .filter(|(at, ..)| *at > tenant.now && !is_deleted)
        .map(|(at, count, what, verb)| {
            (at.0, count.cast_signed(), format!("{} {verb}", text::count(count, what)))
        })
        .collect();
    freed.sort();

    let mut entry = seat_entry::Model {
        organization_id: tenant.id(),
        sequence: last.as_ref().map_or(0, |last| last.sequence),
        at: tenant.now.0,
        plan: seats.plan.name.clone(),
        seats: if is_deleted { 0 } else { seats.used().cast_signed() },
        seat_price_cents: seats.plan.seat_price_cents.cast_signed(),
        currency: seats.currency,
        reason: event.summary().to_owned(),
    };
    let (kept, mut wanted) = (entry.sequence, Vec::new());
    if last.is_none_or(|last| last.rate() != entry.rate()) {
        entry.sequence += 1;
        wanted.push(entry.clone());
    }
    for (at, expiring, reason) in freed {
        entry = seat_entry::Model {
            sequence: entry.sequence + 1,
            at,
            seats: entry.seats - expiring,
            reason,
            ..entry
        };
        wanted.push(entry.clone());
    }

    let later = seat_entry::Column::Sequence.gt(kept);
    let ahead =
        tenant.find(seat_entry::Entity).filter(later.clone()).order_by_asc(seat_entry::Column::Sequence);
    if ahead.all(&tenant.db).await? != wanted {
        tenant.delete(seat_entry::Entity).filter(later).exec(tenant.writer()).await?;
        insert(tenant.writer(), &wanted).await?;
    }
    Ok(())
}

/// Records the operator's changes to the plans in every ledger that does not have them yet.
pub(crate) async fn reprice(app: &Wardroom) -> Result<()> {
    let all = organization::Entity::find().all(&app.database().read()).await?;
    rounds::for_each(all, async |organization| {
        let tenant = Tenant::without_roles(app, app.database().read(), organization);
        let (plan, currency) = (super::current(&tenant), &app.settings().plans.currency);
        let is_current = |rate: Rate| {
            (&rate.plan, rate.seat_price_cents, &rate.currency)
                == (&plan.name, plan.seat_price_cents, currency)
        };
        if !in_force(&tenant, tenant.now).await?.is_some_and(|entry| is_current(entry.rate())) {
            let tx = Transaction::begin_even_if_shut(app, tenant.id(), OPERATOR).await?;
            let price =
                json!({ "plan": plan.key, "seat_price_cents": plan.seat_price_cents, "currency": currency });
            tx.commit(Event::new(EventKind::PlanRepriced, "The terms of the plan changed").after(price))
                .await?;
        }
        Ok(())
    })
    .await
}

impl seat_entry::Model {
    fn rate(&self) -> Rate {
        Rate {
            plan: self.plan.clone(),
            seats: self.seats.cast_unsigned(),
            seat_price_cents: self.seat_price_cents.cast_unsigned(),
            currency: self.currency.clone(),
        }
    }
}
