//! Dependencies that a deletion would take with it, although whoever decided on it cannot have seen them.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use uuid::Uuid;
use wardroom_domain::change_sets::{ChangeKind, Proposal};

use super::Entry;
use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::tables::{BATCH, item_event},
};

/// In words: those that the items to be deleted have gained after `since`, an id that was made at that time.
pub(super) async fn find(tenant: &Tenant, entries: &[Entry], since: Uuid) -> Result<Vec<String>> {
    let to_delete = entries.iter().filter(|entry| entry.proposal.kind == ChangeKind::Delete);
    let (to_delete, mut found) = (to_delete.map(|entry| entry.subject).collect::<Vec<_>>(), Vec::new());
    for batch in to_delete.chunks(BATCH) {
        let events = tenant.find(item_event::Entity).filter(item_event::Column::ItemId.is_in(batch.to_vec()));
        // Ids sort by their time of creation.
        let later = events.filter(item_event::Column::Id.gt(since)).order_by_asc(item_event::Column::Id);
        for event in later.all(&tenant.db).await? {
            let change: Proposal = serde_json::from_str(&event.change)?;
            found.extend((change.kind == ChangeKind::Link).then(|| change.name().to_owned()));
        }
    }
    found.dedup();
    Ok(found)
}
