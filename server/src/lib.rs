//! The `wardroom` program: its command line and its HTTP server.

#![recursion_limit = "256"]

mod api;
pub mod cli;
pub mod demo;
pub mod http;
