//! What gathers from all the floors below, and what starts and sweeps them.

pub(crate) mod access;
pub(crate) mod mail;
pub(crate) mod organizations;
pub(crate) mod tasks;
pub(crate) mod uploads;
