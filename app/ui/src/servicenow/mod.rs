//! ServiceNow as the repository.

pub mod own_account;
mod roles;
pub mod settings;
