pub mod pages;
mod pictures;
pub mod security;
pub mod sso;
