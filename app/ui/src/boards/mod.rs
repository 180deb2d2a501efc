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
mod stage;

use wardroom_domain::boards::BoardPage;

use crate::{page::steady_page, prelude::*};

/// The same link opens the editor for editors, and presentation mode for everyone else.
pub fn board_page() -> AnyView {
    steady_page("mode", |place| calls::load_board(place.slug, place.id), board)
}

fn board(place: &Place, page: BoardPage) -> AnyView {
    if page.scene.can_edit && place.get("mode") != "present" {
        editor::editor(place, page)
    } else {
        presentation::presentation(place, page)
    }
}
