//! Teamspaces, folders and boards.

mod dialogs;
mod guidelines;
mod list;
mod moving;
mod node;
mod rows;
mod trash;

pub use dialogs::new_teamspace_dialog;
pub use list::{list_page, nothing_in_reach, sections};
pub use moving::move_page;
pub use node::node_page;
pub use rows::{cards, reasons, trail};
pub use trash::trash_page;
