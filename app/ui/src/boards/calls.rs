//! What an open board asks of the server.

use std::collections::BTreeSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    boards::{BasedStep, BoardPage, BoardStep, Outcome, Scene, Version},
    items::PlannedItem,
    paging::Page,
};

use crate::prelude::*;

#[server(endpoint = "boards/page", input = Json)]
pub async fn load_board(slug: String, board: String) -> Result<BoardPage, Failure> {
    Ok(service::boards::page(&*actor(&slug).await?, board.parse()?).await?)
}

#[server(endpoint = "boards/version", input = Json)]
pub async fn load_version(slug: String, board: String, version: String) -> Result<Version, Failure> {
    let ItemId(version) = version.parse()?;
    Ok(service::boards::version(&*actor(&slug).await?, board.parse()?, version).await?)
}

#[server(endpoint = "boards/step", input = Json)]
pub async fn take_step(
    slug: String,
    board: String,
    step: BasedStep,
    #[server(default)] opened_as: String,
) -> Result<Outcome, Failure> {
    RequestContext::current()?.act_only_as(opened_as);
    Ok(service::boards::take_step(&*actor(&slug).await?, board.parse()?, &step).await?)
}

#[server(endpoint = "boards/select", input = Json)]
pub async fn show_selection(
    slug: String,
    board: String,
    tab: Uuid,
    #[server(default)] ids: Vec<Uuid>,
) -> Result<(), Failure> {
    Ok(service::boards::select(&*actor(&slug).await?, board.parse()?, tab, ids).await?)
}

#[server(endpoint = "boards/dismiss", input = Json)]
pub async fn dismiss_notice(slug: String, board: String, notice: Uuid) -> Result<(), Failure> {
    Ok(service::boards::dismiss_notice(&*actor(&slug).await?, board.parse()?, notice).await?)
}

/// This and the next are for programs, and for tabs that an earlier release opened.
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
