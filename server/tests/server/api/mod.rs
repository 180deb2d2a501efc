pub mod api_tokens;
pub mod authzen;
mod directories;
pub mod scim;
