//! Teamspaces, folders and boards.

mod dialogs;
mod guidelines;
pub mod list;
pub mod moving;
pub mod node;
mod rows;
pub mod trash;

pub use dialogs::new_teamspace_dialog;
pub use list::{nothing_in_reach, sections};
pub use rows::{cards, located, reasons, trail};
