//! The shell around an organization's pages, and its first page.

mod home;
mod shell;

pub use home::home_page;
pub use shell::shell;
