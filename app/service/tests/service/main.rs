//! The use cases, each on SQLite and on PostgreSQL.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod accounts;
mod cast;
mod exchange;
mod invitations;
mod members;
mod roles;
mod sharing;
