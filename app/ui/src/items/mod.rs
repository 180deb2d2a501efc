//! The item library.

pub mod catalog;
mod dependencies;
pub mod exports;
pub mod form;
pub mod history;
pub mod item;
pub mod list;
mod rows;
pub mod upload;

pub use form::choices;
pub use rows::{planned_value, shown};
