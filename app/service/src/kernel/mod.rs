//! What every use case builds on: the tenant, the actor, the access index, the write path and the audit log.

pub(crate) mod access;
pub(crate) mod actor;
pub(crate) mod app;
pub(crate) mod audit;
pub(crate) mod config;
pub(crate) mod extensions;
pub(crate) mod gate;
pub(crate) mod importer;
pub(crate) mod index;
pub(crate) mod load;
pub(crate) mod outbox;
pub(crate) mod principal;
pub(crate) mod rounds;
pub(crate) mod shown;
pub(crate) mod sight;
pub(crate) mod tenant;
pub(crate) mod transaction;
pub(crate) mod visibility;
