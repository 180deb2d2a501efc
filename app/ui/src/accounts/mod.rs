//! Signing up and in, and the account page.

mod account;
mod entry;

pub use account::{SignOutButton, account_page};
pub use entry::{NewPassword, sign_in_page, sign_up_page, start_page};
