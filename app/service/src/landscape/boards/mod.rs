//! Boards: reading them, saving steps, and finding items to place.
//!
//! An open board polls for changes to its scene, and each poll is authorized. So instances share nothing but the
//! database, and a revocation takes effect at the next poll.

mod placing;
mod reading;
mod saving;
mod storage;

pub use placing::{neighbours, search};
pub use reading::{changed_scene, page, scene};
pub use saving::save;
