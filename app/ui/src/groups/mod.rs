//! Groups.

pub mod group;
pub mod list;
