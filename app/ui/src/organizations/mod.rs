//! The shell around an organization's pages, and its first page.

pub mod home;
pub mod settings;
mod shell;

pub use shell::shell;
