//! Inviting, the pending list, and the page behind the link.

mod form;
pub mod pending;
pub mod welcome;

pub use form::{InviteDialog, limit_check};
