//! Wardroom's use cases. Each loads through an [`Actor`], asks the domain's decision function, and
//! writes through the one write path, `kernel::transaction`. Functions that act for the operator instead of a
//! member, and so skip authorization, have `as_operator` in their name.
//!
//! The modules are floors, each of which uses only those below it. From the bottom: `storage`, `kernel`,
//! `identity`, `organization`, `landscape`, `integrations`, `overview`. Callers see none of them, only `public`.

mod identity;
mod integrations;
mod kernel;
mod landscape;
mod organization;
mod overview;
mod public;
mod storage;

pub use kernel::{
    actor::{Actor, Consent},
    app::Wardroom,
    config::{Clock, Settings, StripeSettings},
    index::IndexUsage,
    shown::Shown,
};
pub use public::*;
pub use storage::{
    budget::Turn,
    database::{Location, copy_sqlite},
    error::{Error, Result, watching_commits},
    secrets::SecretKey,
};
