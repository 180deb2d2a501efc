mod boards;
mod forms;
pub mod pages;
mod pictures;
mod providers;
pub mod security;
mod signing_in;
pub mod sso;
