//! User management, and each member's own profile.

mod list;
mod member;
mod profile;
mod rights;

pub use list::{list_page, section_header};
pub use member::{find_members, member_page};
pub use profile::{profile_page, whom_to_ask};
