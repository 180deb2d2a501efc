//! The role editor.

mod editing;
pub mod privileges;
mod reading;
mod storage;

pub(crate) use editing::add_for;
pub use editing::{RoleEdit, create, delete, reset, update};
pub(crate) use reading::version;
pub use reading::{editor, list, matrix};
pub(crate) use storage::save_book;
use wardroom_domain::privileges::Privilege;

const EDIT_ROLES: Privilege = Privilege::ViewDataModelCustomization;
