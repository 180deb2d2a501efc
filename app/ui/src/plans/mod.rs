//! The plan and its statements.

mod plan;
mod statements;

pub use plan::plan_page;
pub use statements::statement_page;
