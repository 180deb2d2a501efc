//! Finding items of the repository to place on a board. Only the board's editors may do so.

use std::collections::BTreeSet;

use wardroom_domain::{
    ItemId, NodeId,
    access::Action,
    items::PlannedItem,
    paging::{Listing, Page},
};

use crate::{
    Actor, Result,
    kernel::visibility,
    landscape::{
        change_sets::{self, ChangeSet},
        items::Finder,
        repository, shapes,
    },
};

async fn editable(actor: &Actor, board: NodeId) -> Result<ChangeSet> {
    change_sets::set_of_board(actor, visibility::node_for(actor, board, |_| Action::BoardEdit).await?).await
}

/// Searches the items as the board's change set would leave them.
pub async fn search(actor: &Actor, board: NodeId, listing: &Listing) -> Result<Page<PlannedItem>> {
    let (set, book) = (editable(actor, board).await?, shapes::load_book(actor).await?);
    let Page { rows, position } = Finder::new(actor, &book, Some(&set), listing)?.page(listing).await?;
    let rows =
        set.planned_items(actor, &rows).await?.into_iter().map(|planned| planned.abridged(&book)).collect();
    Ok(Page { rows, position })
}

/// The items at the other end of this item's dependencies in the repository.
pub async fn neighbours(actor: &Actor, board: NodeId, item: ItemId) -> Result<BTreeSet<ItemId>> {
    editable(actor, board).await?;
    let ends = repository::dependencies_of(actor, &[item])
        .await?
        .into_iter()
        .flat_map(|link| [link.source, link.target]);
    Ok(ends.filter(|&end| end != item).collect())
}
