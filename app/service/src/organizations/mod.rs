//! Organizations: founding one, and the pages that frame it.

mod founding;
mod landing;

pub use founding::create;
pub(crate) use founding::{found, key_from_name, start};
pub use landing::{landing, shell};
