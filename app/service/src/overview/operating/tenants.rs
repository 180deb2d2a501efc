//! The list of organizations, and their statements. It loads no organization's index, so it crowds out none that is in use.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    Problem, Timestamp,
    operating::{Standing, StatementRow, Statements, TenantRow},
    organizations::OrganizationRef,
    paging::{Listing, Page},
    plans::{Month, Storage},
    text,
};

use super::Operator;
use crate::{
    Result,
    kernel::{outbox, tenant::Tenant},
    organization::{
        deletion,
        plans::{self, subscription},
    },
    storage::tables::{organization, storage_usage},
};

/// In the order of their slugs.
async fn organizations(by: &Operator) -> Result<Vec<organization::Model>> {
    let all = organization::Entity::find().filter(organization::Column::ClosedAt.is_null());
    let mut rows = all.order_by_asc(organization::Column::Id).all(&by.app.database().read()).await?;
    rows.sort_by(|a, b| a.known_slug().cmp(b.known_slug()));
    Ok(rows)
}

fn reference(row: &organization::Model) -> OrganizationRef {
    OrganizationRef { slug: row.known_slug().to_owned(), name: row.name.clone() }
}

fn standing(row: &organization::Model) -> Standing {
    match (row.deleted_at, row.suspended_at) {
        (Some(at), _) => Standing::Deleted { erased: deletion::erased_at(Timestamp(at)) },
        (_, Some(at)) => Standing::Suspended { since: Timestamp(at), reason: row.suspension_reason.clone() },
        _ => Standing::Active,
    }
}

/// The search is in names and slugs. The option `state` is a standing, or `overdue` or `lapsed`.
pub async fn tenants(by: &Operator, listing: &Listing) -> Result<Page<TenantRow>> {
    let (search, state) = (text::plain(&text::search("q", &listing.search)?), listing.option("state"));
    let mut found = organizations(by).await?;
    found.retain(|row| {
        let names = text::plain(&format!("{} {}", row.name, row.known_slug()));
        search.split_whitespace().all(|word| names.contains(word))
            && state.is_none_or(|state| standing(row).label() == state || row.payment_trouble == state)
    });
    let Page { rows, position } = Page::cut(found, listing);
    Ok(Page { rows: describe_each(by, rows).await?, position })
}

pub async fn all_tenants(by: &Operator) -> Result<Vec<TenantRow>> {
    describe_each(by, organizations(by).await?).await
}

async fn describe_each(by: &Operator, rows: Vec<organization::Model>) -> Result<Vec<TenantRow>> {
    let mut described = Vec::new();
    for row in rows {
        described.push(describe(&Tenant::without_roles(&by.app, by.app.database().read(), row)).await?);
    }
    Ok(described)
}

async fn describe(tenant: &Tenant) -> Result<TenantRow> {
    let sql = "SELECT (SELECT max(last_active_at) FROM members WHERE organization_id = $1) AS member, \
        (SELECT max(last_used_at) FROM api_tokens WHERE organization_id = $1) AS token, \
        (SELECT count(*) FROM mails WHERE organization_id = $1 AND state IN ($2, $3) AND last_error IS NOT NULL \
            AND attempts > 0) AS mails";
    let (db, row, plan) = (&tenant.db, &tenant.organization, plans::current(tenant));
    let figures =
        db.query_one_raw(db.statement(sql, [row.id.into(), outbox::QUEUED.into(), outbox::FAILED.into()]));
    let figures = figures.await?.map(|row| row.try_get_many_by_index::<(Option<i64>, Option<i64>, i64)>());
    let (member, token, mails) = figures.transpose()?.unwrap_or_default();
    let usage = tenant.find(storage_usage::Entity).one(db).await?;
    let bytes = usage.map_or(0, |usage| usage.bytes + usage.written - usage.written_before).cast_unsigned();
    let subscription = subscription::stored(db, row.id).await?;
    Ok(TenantRow {
        organization: reference(row),
        key: row.slug.clone(),
        standing: standing(row),
        seats: plans::seats_recorded(tenant).await?,
        seat_limit: plan.seats,
        storage: Storage {
            parts: vec![("All".to_owned(), bytes)],
            cap: tenant.app.settings().terms(&plan.key).storage_bytes(),
        },
        plan_key: plan.key,
        plan: plan.name,
        last_active: member.max(token).filter(|&at| at > 0).map(Timestamp),
        failing_mails: mails.cast_unsigned(),
        payment: subscription::describe(&tenant.app, row, subscription.as_ref())?.state,
        payment_fault: subscription
            .as_ref()
            .map(subscription::State::of)
            .transpose()?
            .and_then(|state| state.fault),
    })
}

/// The option `month` is like `2031-03`, and is the present one by default.
pub async fn statements(by: &Operator, listing: &Listing) -> Result<Statements> {
    let (month, rows) = all_statements(by, listing.option("month")).await?;
    let totals = by_currency(rows.iter().flat_map(|row| row.amounts.clone()));
    Ok(Statements { month, is_open: by.app.now() < month.end(), totals, rows: Page::cut(rows, listing) })
}

/// Of the organizations whose seats cost something in that month.
pub async fn all_statements(by: &Operator, month: Option<&str>) -> Result<(Month, Vec<StatementRow>)> {
    let (app, mut rows) = (&by.app, Vec::new());
    let month =
        month.map_or(Some(Month::containing(app.now())), Month::from_key).filter(|it| it.start <= app.now());
    let month =
        month.ok_or_else(|| Problem::invalid("month", "Name a month that has begun, such as 2026-03."))?;
    for row in organizations(by).await? {
        let tenant = Tenant::without_roles(app, app.database().read(), row);
        let mut lines = plans::statement_of(&tenant, month).await?.lines;
        lines.retain(|line| line.cents > 0);
        let Some(seats) = lines.iter().map(|line| line.rate.seats).max() else { continue };
        let mut plans: Vec<String> = lines.iter().map(|line| line.rate.plan.clone()).collect();
        plans.dedup();
        rows.push(StatementRow {
            organization: reference(&tenant.organization),
            plans,
            seats,
            amounts: by_currency(lines.into_iter().map(|line| (line.rate.currency, line.cents))),
            is_invoiced: subscription::is_invoiced(&tenant.db, tenant.id(), month.end()).await?,
        });
    }
    Ok((month, rows))
}

fn by_currency(amounts: impl Iterator<Item = (String, u64)>) -> Vec<(String, u64)> {
    let mut sums = BTreeMap::<String, u64>::new();
    amounts.for_each(|(currency, cents)| *sums.entry(currency).or_default() += cents);
    sums.into_iter().collect()
}
