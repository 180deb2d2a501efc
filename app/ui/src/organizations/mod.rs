//! The shell around an organization's pages, and its first page.

mod home;
mod settings;
mod shell;

pub use home::home_page;
pub use settings::{data_page, settings_page};
pub use shell::shell;
