//! What an open board asks of the server.

use std::collections::BTreeSet;

use wardroom_domain::{
    ItemId,
    boards::{BoardPage, BoardStep, Scene},
    items::PlannedItem,
    paging::Page,
};

use crate::prelude::*;

#[server(endpoint = "boards/page", input = Json)]
pub async fn load_board(slug: String, board: String) -> Result<BoardPage, Failure> {
    Ok(service::boards::page(&*actor(&slug).await?, board.parse()?).await?)
}

#[server(endpoint = "boards/changed", input = Json)]
pub async fn changed_scene(slug: String, board: String, stamp: String) -> Result<Option<Scene>, Failure> {
    Ok(service::boards::changed_scene(&*actor(&slug).await?, board.parse()?, &stamp).await?)
}

#[server(endpoint = "boards/save", input = Json)]
pub async fn save_step(
    slug: String,
    board: String,
    step: BoardStep,
    #[server(default)] opened_as: String,
) -> Result<(), Failure> {
    RequestContext::current()?.act_only_as(opened_as);
    Ok(service::boards::save(&*actor(&slug).await?, board.parse()?, &step).await?)
}

#[server(endpoint = "boards/search", input = Json)]
pub async fn search_items(
    slug: String,
    board: String,
    listing: Listing,
) -> Result<Page<PlannedItem>, Failure> {
    Ok(service::boards::search(&*actor(&slug).await?, board.parse()?, &listing).await?)
}

#[server(endpoint = "boards/neighbours", input = Json)]
pub async fn find_neighbours(slug: String, board: String, item: String) -> Result<BTreeSet<ItemId>, Failure> {
    Ok(service::boards::neighbours(&*actor(&slug).await?, board.parse()?, item.parse()?).await?)
}
