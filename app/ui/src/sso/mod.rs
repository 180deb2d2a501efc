//! Single sign-on.

mod settings;
mod signing_in;

pub use settings::settings_page;
pub use signing_in::find_provider_page;
