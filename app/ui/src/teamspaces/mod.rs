//! Teamspaces, folders and boards.

mod dialogs;
mod list;
mod node;
mod rows;

pub use dialogs::new_teamspace_dialog;
pub use list::{list_page, nothing_in_reach};
pub use node::node_page;
pub use rows::{cards, reasons, trail};
