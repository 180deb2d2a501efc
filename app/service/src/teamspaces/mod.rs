//! Teamspaces, folders and boards.

mod browsing;
mod editing;

pub use browsing::{list, page};
pub(crate) use browsing::{reach, shared_with};
pub use editing::{create, delete, update};
