//! Loading the facts that the decision function needs, and asking it on the operator's behalf.

mod check;
mod holders;
mod nodes;
mod subjects;

pub use check::{Checker, Verdict};
pub(crate) use nodes::{NodePath, SharesOf};
