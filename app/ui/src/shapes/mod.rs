//! The shape editor.

mod list;
mod marks;
mod shape;

pub use list::list_page;
pub use marks::{icon, mark, shaped};
pub use shape::shape_page;
