//! What happens to an account and its organizations at once: signing up, a new name or address, and deletion.

mod profile;
mod sign_up;

pub use profile::{confirm_address, delete, rename};
pub use sign_up::{SignUp, sign_up};
