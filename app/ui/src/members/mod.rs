//! User management, and each member's own profile.

pub mod list;
pub mod member;
pub mod profile;
mod rights;

pub use list::section_header;
pub use member::find_members;
pub use profile::whom_to_ask;
