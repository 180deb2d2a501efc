//! The questions that people and programs ask about access, viewing as someone, and warnings of its end.

mod check;
pub mod decisions;
mod inspector;
mod view_as;
mod warnings;

pub use check::{Checker, Verdict};
pub use inspector::{export_who_can, inspect, inspect_own, node_candidates};
pub use view_as::{begin_viewing_as, end_viewing_as};
pub(crate) use warnings::warn_of_ends;
