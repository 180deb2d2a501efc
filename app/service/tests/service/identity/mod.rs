pub mod accounts;
pub mod factors;
pub mod recovery;
mod takeover;
