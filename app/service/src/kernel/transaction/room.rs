//! The cap on what an organization stores. Measuring takes time, so a commit goes by an upper bound: the last measurement
//! plus all that was written since. Near the cap, the organization is measured again before it is locked.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use sea_orm::{ConnectionTrait, EntityTrait};
use tokio::sync::Semaphore;
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp, paths,
    plans::{Storage, size},
};

use crate::{
    Error, Result, Wardroom,
    kernel::{rounds, tenant::Tenant},
    storage::{
        connection::{Reader, Writer},
        sizes,
        tables::storage_usage,
    },
};

/// In bytes. No transaction writes more, so an organization that is further below its cap needs no measuring.
const LARGEST_WRITE: u64 = 64 << 20;
/// An instance adds to the stored count once it has written this many bytes.
const UNCOUNTED: u64 = 64 << 10;
/// How long a request waits for a measurement, which then goes on without it.
const WAIT: Duration = Duration::from_secs(1);
/// After a measurement, the organization's next waits this many times as long as that took.
const REST: u32 = 9;
/// An organization that was below this many bytes is measured without a rest.
const SMALL: u64 = 4 << 20;

pub(crate) struct Meters {
    all: Mutex<HashMap<Uuid, Meter>>,
    /// So that measuring takes few of the readers' connections.
    turns: Semaphore,
}

/// What this instance knows of one organization.
#[derive(Default)]
struct Meter {
    /// The stored upper bound, when it was last read.
    bound: Option<u64>,
    uncounted: u64,
    is_being_measured: bool,
    rests_until: Option<Instant>,
}

impl Default for Meters {
    fn default() -> Self {
        Self { all: Mutex::default(), turns: Semaphore::new(2) }
    }
}

fn with_meter<T>(app: &Wardroom, organization: Uuid, with: impl FnOnce(&mut Meter) -> T) -> Result<T> {
    let mut all = app.extension::<Meters>()?.all.lock().unwrap_or_else(PoisonError::into_inner);
    Ok(with(all.entry(organization).or_default()))
}

fn cap(tenant: &Tenant) -> Option<u64> {
    tenant.app.settings().terms(&tenant.organization.plan).storage_bytes()
}

async fn stored(db: &Reader, organization: Uuid) -> Result<Option<storage_usage::Model>> {
    Ok(storage_usage::Entity::find_by_id(organization).one(db).await?)
}

async fn read_bound(tenant: &Tenant) -> Result<u64> {
    let row = stored(&tenant.db, tenant.id()).await?;
    let bound = row.map_or(0, |row| (row.bytes + row.written - row.written_before).cast_unsigned());
    with_meter(&tenant.app, tenant.id(), |meter| *meter.bound.insert(bound) + meter.uncounted)
}

/// Call it before the lock. It measures the organization if a write could reach the cap.
pub(crate) async fn prepare(tenant: &Tenant) -> Result<()> {
    let Some(cap) = cap(tenant) else { return Ok(()) };
    let bound = match with_meter(&tenant.app, tenant.id(), |meter| meter.bound)? {
        Some(bound) => bound,
        None => read_bound(tenant).await?,
    };
    if bound + LARGEST_WRITE > cap { measure_unless_resting(tenant).await } else { Ok(()) }
}

/// Refuses if the organization cannot store `more` bytes.
pub(crate) async fn check(tenant: &Tenant, more: u64) -> Result<()> {
    let Some(cap) = cap(tenant) else { return Ok(()) };
    let used = read_bound(tenant).await?;
    if used + more <= cap {
        return Ok(());
    }
    let message = format!(
        "There is no room for this: {} stores {}, and the {} plan has {}. Nothing stored is lost. \
        Empty the trash, discard changes, or choose a larger plan.",
        tenant.organization.name,
        size(used),
        tenant.app.settings().plans.current(&tenant.organization.plan).name,
        size(cap)
    );
    Err(Problem::conflict(message).with_remedy("See the plans", paths::plan(tenant.slug())).into())
}

/// For writes that add no content, but fill the history when repeated: refuses at twice the cap.
pub(crate) async fn check_overdraft(tenant: &Tenant) -> Result<()> {
    let bound = with_meter(&tenant.app, tenant.id(), |meter| meter.bound)?;
    if bound.zip(cap(tenant)).is_some_and(|(bound, cap)| bound > 2 * cap) {
        check(tenant, 0).await
    } else {
        Ok(())
    }
}

/// Counts what a transaction has written. If it `is_capped`, content beyond the cap is refused.
pub(super) async fn count(tenant: &Tenant, db: &Writer, is_capped: bool) -> Result<()> {
    let (written, adds_content) = db.tally.take();
    if is_capped && adds_content {
        check(tenant, written).await?;
    }
    let due = with_meter(&tenant.app, tenant.id(), |meter| {
        meter.uncounted += written;
        let due = if meter.uncounted < UNCOUNTED { 0 } else { std::mem::take(&mut meter.uncounted) };
        meter.bound = meter.bound.map(|bound| bound + due);
        due
    })?;
    if due > 0 {
        let sql = "INSERT INTO storage_usage (organization_id, written) VALUES ($1, $2) \
            ON CONFLICT (organization_id) DO UPDATE SET written = storage_usage.written + excluded.written";
        db.execute_raw(db.statement(sql, [tenant.id().into(), due.cast_signed().into()])).await?;
    }
    Ok(())
}

/// Freshly measured, unless the organization is large.
pub(crate) async fn usage(tenant: &Tenant) -> Result<Storage> {
    measure_unless_resting(tenant).await?;
    let parts = stored(&tenant.db, tenant.id()).await?.map(|row| serde_json::from_str(&row.parts));
    Ok(Storage { parts: parts.transpose()?.unwrap_or_default(), cap: cap(tenant) })
}

async fn measure_unless_resting(tenant: &Tenant) -> Result<()> {
    let (app, id) = (tenant.app.clone(), tenant.id());
    let is_due = with_meter(&app, id, |meter| {
        let is_rested = meter.rests_until.is_none_or(|until| until <= Instant::now());
        is_rested && !std::mem::replace(&mut meter.is_being_measured, true)
    })?;
    if is_due {
        let measuring = async move {
            if let Err(cause) = measure(&app, id).await {
                tracing::warn!(%cause, "an organization’s storage was not measured");
            }
            with_meter(&app, id, |meter| meter.is_being_measured = false)
        };
        let _ = tokio::time::timeout(WAIT, tokio::spawn(measuring.in_current_span())).await;
    }
    Ok(())
}

/// What is written meanwhile counts twice, until the next measurement.
async fn measure(app: &Wardroom, organization: Uuid) -> Result<()> {
    let _turn = app.extension::<Meters>()?.turns.acquire().await.map_err(Error::failed)?;
    let (began, db) = (Instant::now(), app.database().read());
    with_meter(app, organization, |meter| meter.uncounted = 0)?;
    let written = stored(&db, organization).await?.map_or(0, |row| row.written);
    let parts = sizes::of_organization(&db, organization).await?;
    let (bytes, took) = (parts.iter().map(|(_, bytes)| bytes).sum::<u64>(), began.elapsed());
    let sql = "INSERT INTO storage_usage (organization_id, bytes, parts, measured_at, written_before) \
        VALUES ($1, $2, $3, $4, $5) ON CONFLICT (organization_id) DO UPDATE SET bytes = excluded.bytes, \
        parts = excluded.parts, measured_at = excluded.measured_at, written_before = excluded.written_before";
    let values = [
        organization.into(),
        bytes.cast_signed().into(),
        serde_json::to_string(&parts)?.into(),
        app.now().0.into(),
        written.into(),
    ];
    app.database().write().execute_raw(db.statement(sql, values)).await?;
    with_meter(app, organization, |meter| {
        (meter.bound, meter.rests_until) =
            (Some(bytes), (bytes >= SMALL).then(|| Instant::now() + took * REST));
    })
}

/// Measures the organizations that have been written to, and each at least once a day.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let sql = "SELECT o.id FROM organizations o LEFT JOIN storage_usage u ON u.organization_id = o.id \
        WHERE o.closed_at IS NULL AND (coalesce(u.measured_at, 0) <= $1 OR u.written > u.written_before)";
    let db = app.database().read();
    let rows = db.query_all_raw(db.statement(sql, [(app.now().0 - Timestamp::DAY).into()])).await?;
    let due = rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, _>>()?;
    rounds::for_each(due, |organization| measure(app, organization)).await
}
