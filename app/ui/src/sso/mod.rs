//! Single sign-on.

pub mod settings;
pub mod signing_in;
