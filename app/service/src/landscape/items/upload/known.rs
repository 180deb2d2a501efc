//! The items that some rows could be about, as the member's draft would leave them.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    items::{PlannedItem, likeness},
    text,
};

use crate::{
    Actor, Result,
    landscape::change_sets::{ChangeSet, LoadedItems},
    storage::tables::item_alias,
};

/// The most bytes in an alias, which is another tool's id for an item. A longer one is not kept.
pub(super) const ALIAS_LIMIT: usize = 200;

pub(super) struct Known {
    items: HashMap<ItemId, PlannedItem>,
    by_name: HashMap<String, Vec<ItemId>>,
    aliases: HashMap<String, Vec<ItemId>>,
}

impl Known {
    /// `ids` are Wardroom's own, or another tool's. Also returns the loaded items, for the proposal batch to reuse.
    pub async fn load(
        actor: &Actor,
        draft: &ChangeSet,
        ids: Vec<&str>,
        names: Vec<&str>,
    ) -> Result<(Self, LoadedItems)> {
        let mut wanted: Vec<ItemId> = ids.iter().filter_map(|id| id.parse().ok()).collect();
        let mut aliases: HashMap<String, Vec<ItemId>> = HashMap::new();
        let foreign = ids.into_iter().filter(|id| is_alias(id)).map(str::to_owned).collect::<Vec<_>>();
        for row in actor.find_among(item_alias::Entity, item_alias::Column::Alias, foreign).await? {
            wanted.push(ItemId(row.item_id));
            aliases.entry(row.alias).or_default().push(ItemId(row.item_id));
        }
        let forms = |name: &str| [likeness(name), likeness(&text::plain(name))];
        let mut names: Vec<String> =
            names.into_iter().filter(|name| !name.is_empty()).flat_map(forms).collect();
        names.sort_unstable();
        names.dedup();
        let loaded = LoadedItems::find(actor, draft, names, wanted).await?;

        let (mut items, mut by_name) = (HashMap::new(), HashMap::<String, Vec<ItemId>>::new());
        for planned in loaded.all_planned() {
            by_name.entry(text::plain(planned.item.name())).or_default().push(planned.item.id);
            items.insert(planned.item.id, planned);
        }
        Ok((Self { items, by_name, aliases }, loaded))
    }

    pub fn with_id(&self, id: &str) -> Option<&PlannedItem> {
        self.items.get(&id.parse().ok()?)
    }

    /// `shape` is a key, or `None` for any.
    pub fn named(&self, name: &str, shape: Option<&str>) -> Vec<&PlannedItem> {
        self.among(self.by_name.get(&text::plain(name)), shape)
    }

    /// The items that an earlier upload gave this id.
    pub fn aliased(&self, id: &str, shape: Option<&str>) -> Vec<&PlannedItem> {
        self.among(self.aliases.get(id), shape)
    }

    /// Whether an earlier file had a row with this id, which was skipped.
    pub fn was_skipped(&self, id: &str) -> bool {
        self.aliases.get(id).is_some_and(|items| items.contains(&ItemId(Uuid::nil())))
    }

    fn among(&self, ids: Option<&Vec<ItemId>>, shape: Option<&str>) -> Vec<&PlannedItem> {
        let found = ids.into_iter().flatten().filter_map(|id| self.items.get(id));
        found.filter(|planned| shape.is_none_or(|shape| planned.item.shape == shape)).collect()
    }
}

pub(super) fn is_alias(id: &str) -> bool {
    (1..=ALIAS_LIMIT).contains(&id.len()) && !id.contains(char::is_control)
}
