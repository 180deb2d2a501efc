//! Questions about access from people and programs, "view as", and warnings that access is about to end.

mod check;
pub mod decisions;
mod inspector;
pub mod questions;
mod timeline;
mod vantage;
mod view_as;
mod warnings;

pub use check::{Checker, Verdict};
pub use inspector::{export_who_can, inspect, inspect_dated, inspect_own, node_candidates};
pub use timeline::timeline;
pub use view_as::{begin_viewing_as, end_viewing_as};
pub(crate) use warnings::warn_of_ends;
