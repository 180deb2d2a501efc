//! The plan, its payment and its statements.

mod payment;
pub mod plan;
pub mod statements;
