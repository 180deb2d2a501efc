pub mod pages;
mod pictures;
pub mod security;
mod signing_in;
pub mod sso;
