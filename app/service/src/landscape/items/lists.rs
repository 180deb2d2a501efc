//! The list of items, and the catalog.

use sea_orm::QuerySelect;
use wardroom_domain::{
    change_sets::planned_item,
    items::{Catalog, ItemList},
    paging::{Listing, Page},
    privileges::Privilege,
};

use super::{Finder, rights};
use crate::{
    Actor, Result,
    landscape::{change_sets, repository, shapes},
    storage::tables::item,
};

/// See [`Finder::new`] for the options. A `where` that is left over from another shape is dropped.
pub async fn list(actor: &Actor, listing: &Listing) -> Result<ItemList> {
    actor.require(Privilege::ViewBrowse).await?;
    let (book, draft) = (shapes::load_book(actor).await?, change_sets::own_draft(actor).await?);
    let (shape, mut listing) = (listing.option("shape").unwrap_or_default(), listing.clone());
    listing.options.retain(|(name, term)| name != "where" || book.has_term(shape, term));
    let Page { rows, position } = Finder::new(actor, &book, Some(&draft), &listing)?.page(&listing).await?;
    let rows =
        draft.planned_items(actor, &rows).await?.into_iter().map(|planned| planned.abridged(&book)).collect();
    let missing = actor.missing(&[
        Privilege::ViewItemDetails,
        Privilege::CreateItems,
        Privilege::CopyItems,
        Privilege::MassUpdateItems,
        Privilege::DeleteItems,
        Privilege::ImportItems,
        Privilege::ViewExports,
    ]);
    Ok(ItemList { items: Page { rows, position }, book, rights: rights(actor), draft: draft.size(), missing })
}

/// The catalog, which shows committed items only.
pub async fn catalog(actor: &Actor, listing: &Listing) -> Result<Catalog> {
    actor.require(Privilege::ViewCatalog).await?;
    let book = shapes::load_book(actor).await?;
    let counts = actor
        .find(item::Entity)
        .select_only()
        .column(item::Column::Shape)
        .expr(sea_orm::sea_query::Expr::cust("COUNT(*)"));
    let counts = counts.group_by(item::Column::Shape).into_tuple::<(String, i64)>().all(&actor.db).await?;
    let mut items = None;
    if listing.option("shape").is_some() || !listing.search.trim().is_empty() {
        let Page { rows, position } = Finder::new(actor, &book, None, listing)?.page(listing).await?;
        let found = repository::load_items(actor, rows.clone()).await?;
        let rows = rows
            .into_iter()
            .filter_map(|id| planned_item(id, found.get(&id), None))
            .map(|planned| planned.abridged(&book))
            .collect();
        items = Some(Page { rows, position });
    }
    let counts = counts.into_iter().map(|(shape, count)| (shape, count.cast_unsigned())).collect();
    Ok(Catalog { book, counts, items, rights: rights(actor) })
}
