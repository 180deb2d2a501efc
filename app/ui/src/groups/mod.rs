//! Groups.

mod group;
mod list;

pub use group::group_page;
pub use list::list_page;
