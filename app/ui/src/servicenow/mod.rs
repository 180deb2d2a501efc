//! ServiceNow as the repository.

pub mod own_account;
pub mod settings;
