//! Loading the facts that the decision function needs, and the questions that people ask of it.

mod check;
pub mod decisions;
mod explorer;
mod grantors;
mod holders;
mod nodes;
mod subjects;
mod view_as;
mod visibility;
mod warnings;

pub use check::{Checker, Verdict};
pub(crate) use explorer::choose_node;
pub use explorer::{explore, explore_own, export_who_can, node_candidates};
pub(crate) use nodes::{NodePath, SharesOf, new_share};
pub use view_as::{begin_viewing_as, end_viewing_as};
pub(crate) use warnings::{NOTICE, warn_of_ends};
