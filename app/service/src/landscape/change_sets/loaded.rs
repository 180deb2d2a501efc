//! Items as the repository has them, beside a change set's entries about them. Each is read once.

use std::collections::{HashMap, HashSet};

use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::planned_item,
    items::{Item, PlannedItem},
};

use super::{ChangeSet, Entry};
use crate::{
    Result,
    kernel::tenant::Tenant,
    landscape::repository,
    storage::tables::{item, proposal},
};

#[derive(Default)]
pub(crate) struct LoadedItems {
    /// The ids that have been looked up in both the repository and the change set, whether found or not.
    complete: HashSet<ItemId>,
    pub(super) items: HashMap<ItemId, Item>,
    pub(super) entries: HashMap<Uuid, Entry>,
}

impl LoadedItems {
    /// Loads the items with these ids, and those whose current or planned name has one of these likenesses.
    pub async fn find(
        tenant: &Tenant,
        set: &ChangeSet,
        likenesses: Vec<String>,
        mut ids: Vec<ItemId>,
    ) -> Result<Self> {
        let entries = set.entries_where(tenant, proposal::Column::Likeness, &likenesses).await?;
        let rows = tenant.find_among(item::Entity, item::Column::Likeness, likenesses).await?;
        let items = rows.into_iter().map(|row| Ok((ItemId(row.id), row.read()?))).collect::<Result<_>>()?;
        let mut loaded = Self { complete: HashSet::new(), items, entries };
        ids.extend(loaded.items.keys().copied().chain(loaded.entries.keys().copied().map(ItemId)));
        loaded.add(tenant, set, ids).await?;
        Ok(loaded)
    }

    pub async fn add(&mut self, tenant: &Tenant, set: &ChangeSet, mut ids: Vec<ItemId>) -> Result<()> {
        ids.retain(|&id| self.complete.insert(id));
        ids.sort_unstable();
        let subjects: Vec<Uuid> =
            ids.iter().map(|id| id.0).filter(|id| !self.entries.contains_key(id)).collect();
        self.entries.extend(set.entries_about(tenant, &subjects).await?);
        ids.retain(|id| !self.items.contains_key(id));
        self.items.extend(repository::load_items(tenant, ids).await?);
        Ok(())
    }

    /// The item as the change set would leave it. `None` if it does not exist, or has not been loaded.
    pub fn planned(&self, id: ItemId) -> Option<PlannedItem> {
        let entry = self.entries.get(&id.0).filter(|entry| entry.dependency.is_none());
        planned_item(id, self.items.get(&id), entry.map(|entry| &entry.proposal))
    }

    /// All loaded items as the change set would leave them, in the order of their ids.
    pub fn all_planned(&self) -> Vec<PlannedItem> {
        let mut ids: Vec<ItemId> = self.complete.iter().copied().collect();
        ids.sort_unstable();
        ids.into_iter().filter_map(|id| self.planned(id)).collect()
    }
}
