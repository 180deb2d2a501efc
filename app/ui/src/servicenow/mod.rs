//! ServiceNow as the repository.

mod own_account;
mod settings;

pub use own_account::own_account_page;
pub use settings::settings_page;
