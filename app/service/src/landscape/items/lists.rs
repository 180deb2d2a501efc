//! The list of items, the catalog, and the items that a search suggests.

use sea_orm::QuerySelect;
use wardroom_domain::{
    change_sets::planned_item,
    items::{Catalog, Item, ItemList},
    organizations::LinkRow,
    paging::{Listing, Page},
    paths,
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

/// The first items that the member's own list, or else the catalog, would find. Those named just as searched lead.
pub(crate) async fn suggestions(actor: &Actor, listing: &Listing, most: usize) -> Result<Vec<LinkRow>> {
    let rights = rights(actor);
    if !rights.browse && !rights.catalog {
        return Ok(Vec::new());
    }
    let list = paths::section(actor.slug(), if rights.browse { "items" } else { "catalog" });
    let searching = |text: &str| {
        format!("{list}?q={}", url::form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>())
    };
    if actor.organization.applying_commit.is_some() {
        let wait = "A large commit is being written. The list opens when it is done.";
        return Ok(vec![LinkRow::new("Search the items", wait, searching(&listing.search))]);
    }
    let (book, draft) = (shapes::load_book(actor).await?, change_sets::own_draft(actor).await?);
    let draft = Some(&draft).filter(|_| rights.browse);
    let named = Finder::new(actor, &book, draft, &Listing::default())?.near(listing.search.trim());
    let mut ids = named.ids(0, most as u64).await?;
    let others = Finder::new(actor, &book, draft, listing)?.ids(0, most as u64).await?;
    ids.extend(others.into_iter().filter(|id| !ids.contains(id)).collect::<Vec<_>>());
    ids.truncate(most);
    let items: Vec<Item> = match draft {
        Some(draft) => {
            draft.planned_items(actor, &ids).await?.into_iter().map(|planned| planned.item).collect()
        }
        None => {
            let mut found = repository::load_items(actor, ids.clone()).await?;
            ids.iter().filter_map(|id| found.remove(id)).collect()
        }
    };
    let row = |item: Item| {
        let href = if rights.details { paths::item(actor.slug(), item.id) } else { searching(item.name()) };
        LinkRow::new(item.name(), book.shape(&item.shape).map_or("", |shape| &shape.name), href)
    };
    Ok(items.into_iter().map(row).collect())
}
