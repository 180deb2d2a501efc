//! Bringing the audit log's index up to date, in the background. See `kernel::audit::features`.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;

use crate::{
    Result, Wardroom,
    kernel::{
        audit::{
            SYSTEM,
            features::{self, LAG, LAST_INDEXED, Lagging, SPAN},
        },
        rounds,
        tenant::Tenant,
        transaction::{
            Transaction,
            steps::{Pace, STEP},
        },
    },
    storage::{
        connection::Writer,
        tables::{BATCH, audit_event, audit_feature, audit_index, upsert},
    },
};

/// How many batches of events are gathered before their features are stored.
const BATCHES: usize = 16;

/// By span and feature.
type Bitmaps = BTreeMap<(i64, i64), Vec<u8>>;

/// Indexes the logs that this instance has seen to lag.
pub(crate) async fn catch_up(app: &Wardroom) -> Result<()> {
    rounds::for_each(app.extension::<Lagging>()?.take(), |organization| index(app, organization)).await
}

/// Indexes every log that lags.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let db = app.database().read();
    let sql = "SELECT o.id FROM organizations o LEFT JOIN audit_indexes i ON i.organization_id = o.id WHERE \
               (SELECT max(sequence) FROM audit_events WHERE organization_id = o.id) >= coalesce(i.last_sequence, 0) + $1";
    let rows = db.query_all_raw(db.statement(sql, [LAG.into()])).await?;
    let lagging = rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, _>>()?;
    rounds::for_each(lagging, |organization| index(app, organization)).await
}

/// For when the events' search texts have been rewritten.
pub(crate) async fn forget(db: &Writer, organization: Uuid) -> Result<()> {
    audit_index::Entity::delete_by_id(organization).exec(db).await?;
    let theirs = audit_feature::Column::OrganizationId.eq(organization);
    audit_feature::Entity::delete_many().filter(theirs).exec(db).await?;
    Ok(())
}

/// Bits are only ever added, and the last event is stored after them. So this may be cut off, or run twice at once.
async fn index(app: &Wardroom, organization: Uuid) -> Result<()> {
    let mut pace = Pace::new(app);
    loop {
        let tenant = Tenant::by_id(app, organization).await?;
        let (mut bitmaps, mut last_sequence) = (Bitmaps::new(), features::last_indexed(&tenant).await?);
        let mut batches = 0;
        while batches < BATCHES && gather(&tenant, &mut last_sequence, &mut bitmaps).await? == BATCH {
            batches += 1;
        }
        let row = |((span, feature), blocks)| audit_feature::Model {
            organization_id: organization,
            feature,
            span,
            blocks,
        };
        let rows: Vec<_> = bitmaps.into_iter().map(row).collect();
        for rows in rows.chunk_by(|one, next| one.span == next.span).flat_map(|span| span.chunks(STEP)) {
            add(app, organization, rows).await?;
            pace.rest().await;
        }
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let last_sequence = last_sequence.max(features::last_indexed(&tx).await?);
        upsert(tx.writer(), &[audit_index::Model { organization_id: organization, last_sequence }]).await?;
        tx.commit_without_event().await?;
        if batches < BATCHES {
            return Ok(());
        }
    }
}

/// Adds a batch of the events after `last`, moves that on, and returns how many they were.
async fn gather(tenant: &Tenant, last: &mut i64, bitmaps: &mut Bitmaps) -> Result<usize> {
    use audit_event::Column::{At, Kind, SearchText, Sequence};
    let later = tenant.find(audit_event::Entity).filter(Sequence.between(*last + 1, LAST_INDEXED));
    let later = later
        .order_by_asc(Sequence)
        .limit(BATCH as u64)
        .select_only()
        .columns([Sequence, SearchText, Kind, At]);
    let events: Vec<(i64, String, String, i64)> = later.into_tuple().all(&tenant.db).await?;
    for (sequence, search_text, kind, at) in &events {
        let block = features::block_of(*sequence);
        let (span, bit) = (block / SPAN, (block % SPAN) as usize);
        for feature in features::of_event(search_text, kind, *at) {
            let blocks = bitmaps.entry((span, feature)).or_default();
            blocks.resize(blocks.len().max(bit / 8 + 1), 0);
            blocks[bit / 8] |= 1 << (bit % 8);
        }
        *last = *sequence;
    }
    Ok(events.len())
}

/// The rows are of one span, and sorted by feature.
async fn add(app: &Wardroom, organization: Uuid, rows: &[audit_feature::Model]) -> Result<()> {
    let (tx, mut rows) = (Transaction::begin_as_non_member(app, organization, SYSTEM).await?, rows.to_vec());
    let stored = (tx.find(audit_feature::Entity).filter(audit_feature::Column::Span.eq(rows[0].span)))
        .filter(audit_feature::Column::Feature.is_in(rows.iter().map(|row| row.feature)));
    for old in stored.all(&tx.db).await? {
        if let Ok(place) = rows.binary_search_by_key(&old.feature, |row| row.feature) {
            let blocks = &mut rows[place].blocks;
            blocks.resize(blocks.len().max(old.blocks.len()), 0);
            blocks.iter_mut().zip(old.blocks).for_each(|(new, old)| *new |= old);
        }
    }
    upsert(tx.writer(), &rows).await?;
    tx.commit_without_event().await
}
