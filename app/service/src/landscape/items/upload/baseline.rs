//! What the repository held when an uploaded file was exported, so that only what was edited is proposed.
//!
//! A state of the repository is identified by the id of its latest item event; those ids sort by time. A workbook
//! carries that id in its stamp. A CSV has no place for it, so its baseline is the exported state that leaves the
//! fewest cells edited.

use std::collections::{HashMap, HashSet};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::{ChangeKind, Proposal},
    items::{Values, value},
    shapes::ShapeBook,
};

use super::{fields::Fields, schema::ID};
use crate::{
    Actor, Result,
    kernel::{importer::Sheet, tenant::Tenant, transaction::bookkeeping},
    storage::{
        files::Row,
        tables::{BATCH, item_event, item_export},
    },
};

#[derive(Default)]
pub(super) struct Baseline {
    /// For each item that has changed since, the values that it had in the fields that changed.
    exported: HashMap<ItemId, Values>,
    deleted: HashSet<ItemId>,
    is_stamped: bool,
}

struct ItemChange {
    id: Uuid,
    item: ItemId,
    proposal: Proposal,
}

/// Notes the present state as one that `member` has exported; `None` is the operator. Call it in the same
/// snapshot as the export. Returns the stamp for a workbook.
pub(in crate::landscape::items) async fn note_export(
    tenant: &Tenant,
    member: Option<Uuid>,
    is_recorded: bool,
) -> Result<String> {
    let latest = tenant
        .find(item_event::Entity)
        .select_only()
        .column(item_event::Column::Id)
        .order_by_desc(item_event::Column::Id);
    let latest_event: Uuid = latest.into_tuple().one(&tenant.db).await?.unwrap_or_default();
    let row = item_export::Model {
        organization_id: tenant.id(),
        latest_event,
        member_id: member.unwrap_or_default(),
    };
    if is_recorded && !latest_event.is_nil() {
        bookkeeping::note(tenant, row).await;
    }
    Ok(format!("{} {latest_event}", tenant.id()))
}

impl Baseline {
    pub async fn find(
        actor: &Actor,
        sheet: &Sheet,
        book: &ShapeBook,
        fields: &Fields<'_>,
        has_own_ids: bool,
    ) -> Result<Self> {
        let stamp = sheet
            .grid
            .stamp
            .as_deref()
            .and_then(|stamp| stamp.strip_prefix(&format!("{} ", actor.id()))?.parse::<Uuid>().ok());
        if let Some(state) = stamp {
            let later = actor
                .find(item_event::Entity)
                .filter(item_event::Column::Id.gt(state))
                .all(&actor.db)
                .await?;
            return Ok(Self { is_stamped: true, ..Self::before(latest_first(later)?, state) });
        }
        let with_id = |row| Some((sheet.text(row, ID).ok()?.parse().ok()?, row));
        let rows: HashMap<ItemId, &Row> =
            sheet.grid.rows.iter().filter(|_| has_own_ids).filter_map(with_id).collect();
        if rows.is_empty() {
            return Ok(Self::default());
        }
        let exports = actor.find(item_export::Entity).all(&actor.db).await?;
        let oldest = exports.iter().map(|export| export.latest_event).min().unwrap_or_default();
        let mut events = Vec::new();
        for batch in rows.keys().map(|id| id.0).collect::<Vec<_>>().chunks(BATCH) {
            let about =
                actor.find(item_event::Entity).filter(item_event::Column::ItemId.is_in(batch.to_vec()));
            events.extend(about.filter(item_event::Column::Id.gt(oldest)).all(&actor.db).await?);
        }
        let changes = latest_first(events)?;

        // `gains[n]` is how many more cells match the state before the latest `n` changes than match today's state.
        let (mut gains, mut map) = (vec![0], sheet.value_map());
        for ItemChange { item, proposal, .. } in
            changes.iter().take_while(|change| change.proposal.kind != ChangeKind::Create)
        {
            let mut gain = i64::from(proposal.kind == ChangeKind::Delete);
            if let (Ok(shape), Some(row)) = (book.shape(&proposal.shape), rows.get(item)) {
                let cells = fields.read(row, shape, &proposal.base, &mut map).unwrap_or_default().values;
                for (key, after) in proposal.values.iter().filter(|(key, _)| fields.covers(shape, key)) {
                    gain += i64::from(value(&cells, key) == value(&proposal.base, key))
                        - i64::from(value(&cells, key) == after);
                }
            }
            gains.push(gains[gains.len() - 1] + gain);
        }
        // Past the end of `gains`, an item of the file did not exist yet.
        let gain = |state: Uuid| gains.get(changes.partition_point(|change| change.id > state)).copied();
        let is_own = |export: &item_export::Model| [actor.member.id, Uuid::nil()].contains(&export.member_id);
        let recorded = exports
            .iter()
            .filter_map(|export| Some((gain(export.latest_event)?, is_own(export), export.latest_event)))
            .max();
        let any_state = || {
            changes.iter().map(|change| change.id).filter_map(|state| Some((gain(state)?, true, state))).max()
        };
        let state = recorded.or_else(any_state).map_or(Uuid::max(), |(.., state)| state);
        Ok(Self::before(changes, state))
    }

    fn before(changes: Vec<ItemChange>, state: Uuid) -> Self {
        let (mut baseline, mut decided) = (Self::default(), HashSet::new());
        for ItemChange { id, item, proposal } in changes {
            if decided.insert(item) && proposal.kind == ChangeKind::Delete {
                baseline.deleted.insert(item);
            }
            if id > state && proposal.kind == ChangeKind::Update {
                let replaced =
                    proposal.values.keys().map(|key| (key.clone(), value(&proposal.base, key).to_owned()));
                baseline.exported.entry(item).or_default().extend(replaced);
            }
        }
        baseline
    }

    /// The field's value at the time of the export. `None` if it has not changed since.
    pub fn value(&self, item: ItemId, key: &str) -> Option<&str> {
        self.exported.get(&item)?.get(key).map(String::as_str)
    }

    pub fn is_deleted(&self, item: ItemId) -> bool {
        self.deleted.contains(&item)
    }

    pub fn is_stamped(&self) -> bool {
        self.is_stamped
    }

    pub fn is_outdated(&self) -> bool {
        !self.exported.is_empty() || !self.deleted.is_empty()
    }
}

/// Parses the events, newest first, and drops those about dependencies.
fn latest_first(events: Vec<item_event::Model>) -> Result<Vec<ItemChange>> {
    let change = |row: item_event::Model| {
        Ok(ItemChange { id: row.id, item: ItemId(row.item_id), proposal: serde_json::from_str(&row.change)? })
    };
    let mut changes = events.into_iter().map(change).collect::<Result<Vec<_>>>()?;
    changes.retain(|change| !change.proposal.kind.is_about_dependency());
    changes.sort_by_key(|change| std::cmp::Reverse(change.id));
    Ok(changes)
}
