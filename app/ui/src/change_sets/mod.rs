//! Change sets, submissions and commits.

pub mod commit;
pub mod commits;
mod explorer;
mod marks;
pub mod overview;
pub mod set;
pub mod submission;

pub use marks::{change_badge, credits, draft_link, field_list, from_to};
pub use set::explorer_panel;
