//! The shape editor.

pub mod list;
mod marks;
pub mod shape;

pub use marks::{icon, mark, name_with_look};
