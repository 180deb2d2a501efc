//! User management, and each member's own profile.

mod bulk;
mod dialogs;
pub mod list;
pub mod mail_choices;
pub mod member;
mod moving;
pub mod profile;
mod rights;

pub use bulk::{ActOnMembers, tick_all_button};
pub use dialogs::find_members;
pub use list::MembersHeader;
pub use profile::{AskLine, WhomToAsk};
