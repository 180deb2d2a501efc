//! The use cases, each on SQLite and on PostgreSQL.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod fixtures;
mod identity;
mod integrations;
mod kernel;
mod landscape;
mod organization;
mod overview;
mod properties;
mod storage;
