//! The program from outside: through its real router, and through its command line.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod browser;
mod commands;
mod connection_endpoints;
mod endpoints;
mod item_endpoints;
mod pages;
mod refusals;
mod security;
