//! The plan and its statements.

pub mod plan;
pub mod statements;
