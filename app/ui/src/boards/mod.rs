//! Boards: the editor, presentation mode, and the drawing that both show.

mod alerts;
mod calls;
mod company;
mod drawing;
mod editor;
mod export;
mod header;
mod legend;
mod live;
#[cfg(feature = "ssr")]
pub mod picture;
mod presentation;
mod shortcut;
mod stage;
mod versions;

use wardroom_domain::boards::{BoardPage, Version};

use crate::{page::steady_page, prelude::*, sharing};

/// The same link opens the editor for editors, and presentation mode for everyone else.
pub fn board_page() -> AnyView {
    let board = steady_page(&["mode", "version"], load, board);
    (board, sharing::over_board()).into_any()
}

async fn load(url: PageUrl) -> Result<(BoardPage, Option<Version>), Failure> {
    let page = calls::load_board(url.slug.clone(), url.id.clone()).await?;
    match url.get("version").to_owned() {
        none if none.is_empty() => Ok((page, None)),
        version => Ok((page, Some(calls::load_version(url.slug, url.id, version).await?))),
    }
}

fn board(url: &PageUrl, (page, version): (BoardPage, Option<Version>)) -> AnyView {
    if page.scene.can_edit && url.get("mode") != "present" && version.is_none() {
        editor::editor(url, page)
    } else {
        presentation::presentation(url, page, version)
    }
}
