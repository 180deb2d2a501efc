//! Connections to other systems.

mod own_account;
mod servicenow;

pub use own_account::own_account_page;
pub use servicenow::servicenow_page;
