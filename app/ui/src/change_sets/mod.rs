//! Change sets, submissions and commits.

mod commit;
mod commits;
mod explorer;
mod marks;
mod overview;
mod set;
mod submission;

pub use commit::commit_page;
pub use commits::commits_page;
pub use marks::{change_badge, credits, draft_link, field_list, from_to};
pub use overview::overview_page;
pub use set::{explorer_panel, set_page};
pub use submission::submission_page;
