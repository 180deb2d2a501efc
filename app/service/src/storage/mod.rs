//! The lowest floor, which has no business rules: the database and its tables, secrets, files, outbound HTTP.

pub(crate) mod blocking;
pub(crate) mod budget;
pub(crate) mod busy;
pub(crate) mod connection;
pub(crate) mod crypto;
pub(crate) mod database;
pub(crate) mod error;
pub(crate) mod files;
pub(crate) mod finishing;
pub(crate) mod keyed;
pub(crate) mod names;
pub(crate) mod outbound;
mod postgres;
pub(crate) mod secrets;
pub(crate) mod shared_reads;
pub(crate) mod signals;
pub(crate) mod sizes;
pub(crate) mod tables;
pub(crate) mod tally;
pub(crate) mod zones;
