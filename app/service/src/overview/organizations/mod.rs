//! Creating an organization, and its sidebar and landing page.

mod founding;
mod home;
mod landing;

pub use founding::create;
pub(crate) use founding::create_with_admin;
pub(crate) use landing::screens;
pub use landing::{landing, shell};
