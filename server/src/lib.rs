//! The `wardroom` program: its command line and its HTTP server.

#![recursion_limit = "256"]

pub mod cli;
pub mod demo;
pub mod http;
