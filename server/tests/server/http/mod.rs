pub mod pages;
pub mod security;
pub mod sso;
