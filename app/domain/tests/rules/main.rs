//! The access rules, on facts written by hand.

#![allow(clippy::unwrap_used, reason = "a fixture that cannot be built fails the test")]

mod boards;
mod decisions;
mod documentation;
mod facts;
mod fuzzing;
mod guards;
