//! Organizations: founding one, its settings, and the pages that frame it.

mod founding;
mod landing;
mod settings;

pub use founding::create;
pub(crate) use founding::{found, start};
pub use landing::{landing, shell};
pub(crate) use settings::{contact_address, erase};
pub use settings::{
    data, delete, edit_data, set_invitations_limited, set_second_factor_required, set_strict_separation,
    settings,
};
