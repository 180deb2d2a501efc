//! The shell around an organization's pages, and its first page.

mod banners;
pub mod home;
pub mod settings;
mod shell;
mod sidebar;

pub use shell::shell;
