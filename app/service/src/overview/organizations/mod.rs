//! Organizations: founding one, its settings, and the pages that frame it.

mod founding;
mod landing;

pub use founding::create;
pub(crate) use founding::{create_with_admin, start};
pub use landing::{landing, shell};
