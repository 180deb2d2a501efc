//! Every route, and who is refused there.

pub mod apis;
pub mod connections;
pub mod items;
pub mod pages;
pub mod refusals;
