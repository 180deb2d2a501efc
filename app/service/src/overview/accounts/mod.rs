//! What happens to an account and its organizations at once: signing up, a new name, address or password, and deletion.

mod legacy;
mod passwords;
mod profile;
mod sign_up;

pub use passwords::{
    NewPassword, ResetChoices, change_password, change_password_with, open, recover_as_operator,
    reset_password, reset_password_with, set_password_as_operator,
};
pub use profile::{confirm_address, delete, rename};
pub use sign_up::{SignUp, sign_up};
