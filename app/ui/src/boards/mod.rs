//! Boards: the editor, presentation mode, and the drawing that both show.

mod calls;
mod drawing;
mod editor;
mod header;
mod legend;
mod live;
#[cfg(feature = "ssr")]
pub mod picture;
mod presentation;
mod shortcut;
mod stage;

use wardroom_domain::boards::BoardPage;

use crate::{page::steady_page, prelude::*, sharing};

/// The same link opens the editor for editors, and presentation mode for everyone else.
pub fn board_page() -> AnyView {
    let board = steady_page("mode", |url| calls::load_board(url.slug, url.id), board);
    (board, sharing::over_board()).into_any()
}

fn board(url: &PageUrl, page: BoardPage) -> AnyView {
    if page.scene.can_edit && url.get("mode") != "present" {
        editor::editor(url, page)
    } else {
        presentation::presentation(url, page)
    }
}
