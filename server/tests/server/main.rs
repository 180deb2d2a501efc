//! The program from outside: through its real router, and through its command line.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod api;
mod cli;
mod endpoints;
mod fixtures;
mod http;
mod released;
