//! Boards: reading them, saving steps, and finding items to place.
//!
//! An open board asks again and again whether its scene has changed, and is authorized each time. So
//! instances need nothing between them but the database, and a revocation holds at the next question.

mod placing;
mod reading;
mod saving;
mod storage;

pub use placing::{neighbours, search};
pub use reading::{changed_scene, page, scene};
pub use saving::save;
