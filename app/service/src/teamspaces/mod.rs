//! Teamspaces, folders and boards.

mod browsing;
mod editing;

pub(crate) use browsing::reach;
pub use browsing::{list, page};
pub use editing::{create, delete, update};
