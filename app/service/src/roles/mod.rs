//! The role editor.

mod editing;
mod reading;
mod storage;

pub use editing::{RoleEdit, create, delete, reset, update};
pub use reading::{editor, list};
pub(crate) use storage::load_book;
