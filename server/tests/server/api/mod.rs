pub mod api_tokens;
pub mod authzen;
pub mod scim;
