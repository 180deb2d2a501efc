//! Groups.

pub mod group;
pub mod list;

pub use group::LeaveGroupButton;
pub use list::find_groups;
