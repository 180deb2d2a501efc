//! Why a change cannot be committed as it is. The Explorer and the commit ask the same question.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{ItemId, change_sets::ChangeKind, items::Item, shapes::ShapeBook, text};

use super::Entry;
use crate::{Result, kernel::tenant::Tenant, landscape::repository, storage::tables::BATCH};

/// The obstacles to committing exactly `entries`, by subject. `created` are new items that go with them.
pub(super) async fn find(
    tenant: &Tenant,
    book: &ShapeBook,
    entries: &[Entry],
    created: &[Entry],
) -> Result<HashMap<Uuid, String>> {
    let along: HashMap<Uuid, ChangeKind> =
        entries.iter().chain(created).map(|entry| (entry.subject, entry.proposal.kind)).collect();
    let mut found = HashMap::new();
    for batch in entries.chunks(BATCH) {
        let current = repository::load_items(tenant, batch.iter().flat_map(Entry::items).collect()).await?;
        found.extend(
            batch.iter().filter_map(|entry| Some((entry.subject, obstacle(book, entry, &current, &along)?))),
        );
    }
    Ok(found)
}

fn obstacle(
    book: &ShapeBook,
    entry: &Entry,
    current: &HashMap<ItemId, Item>,
    along: &HashMap<Uuid, ChangeKind>,
) -> Option<String> {
    let proposal = &entry.proposal;
    match (proposal.kind, current.get(&entry.item())) {
        (ChangeKind::Create, Some(_)) => {
            Some("The repository has this very item already. Discard this change.".to_owned())
        }
        (ChangeKind::Update, None) => {
            Some("The item has been deleted from the repository. Discard this change.".to_owned())
        }
        (ChangeKind::Update | ChangeKind::Delete, Some(item)) => {
            let label = |key| book.shape(&item.shape).map_or(key, |shape| shape.label_of(key)).to_owned();
            let fields: Vec<String> = proposal.conflicts(&item.values).into_iter().map(label).collect();
            (!fields.is_empty()).then(|| {
                format!("The repository has changed {} since this was proposed.", text::list(&fields, "and"))
            })
        }
        (ChangeKind::Link, _) => {
            let is_missing = |end: &ItemId| match along.get(&end.0) {
                Some(ChangeKind::Create) => false,
                Some(ChangeKind::Delete) => true,
                _ => !current.contains_key(end),
            };
            let message =
                "A dependency needs both its ends: each must be in the repository, or be committed with it.";
            entry.items().iter().any(is_missing).then(|| message.to_owned())
        }
        _ => None,
    }
}
