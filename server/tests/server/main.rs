//! The program from outside: through its real router, and through its command line.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod browser;
mod commands;
mod connection_endpoints;
mod decisions;
mod endpoints;
mod faults;
mod item_endpoints;
mod load;
mod operating;
mod pages;
mod process;
mod program;
mod program_endpoints;
mod refusals;
mod scim;
mod security;
mod sso;
mod tokens;
