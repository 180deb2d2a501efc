//! The top floor: features that draw on several of the floors below, as well as startup and the periodic clean-up.

pub(crate) mod access;
pub(crate) mod accounts;
mod audit_indexing;
pub(crate) mod data_model;
pub(crate) mod exchange;
pub(crate) mod mail;
pub(crate) mod name_refresh;
pub(crate) mod offboarding;
pub(crate) mod operating;
pub(crate) mod organizations;
pub(crate) mod receiving;
pub(crate) mod search;
pub(crate) mod startup;
pub(crate) mod sweeper;
pub(crate) mod tasks;
pub(crate) mod uploads;
