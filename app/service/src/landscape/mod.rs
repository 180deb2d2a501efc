//! The IT landscape, and the changes that are planned to it.

pub(crate) mod boards;
pub(crate) mod change_sets;
pub(crate) mod items;
pub(crate) mod repository;
pub(crate) mod shapes;
