//! The use cases, each on SQLite and on PostgreSQL.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod accounts;
mod cast;
mod exchange;
mod factors;
mod groups;
mod invitations;
mod members;
mod organizations;
mod plans;
mod random_operations;
mod recovery;
mod roles;
mod sharing;
mod uploads;
