//! ServiceNow as the repository. Wardroom's tables mirror it: syncs read into them, and a commit is a
//! durable run that writes one change at a time. A shape without a table, and a field without a column,
//! stay in Wardroom.

mod accounts;
mod assignments;
mod classes;
mod client;
mod connection;
mod destination;
mod diagnosis;
mod fault;
mod mirror;
mod roles;
mod rounds;
mod runs;
mod schedule;
mod syncing;
mod worker;
mod writing;

pub use accounts::{link, own_account, unlink};
pub use connection::{Credentials, connect, disconnect, forget_missing, page, sync_now};
pub(crate) use destination::repository;
pub use diagnosis::test;
pub use roles::take_roles;
pub use schedule::follow_roles;
pub(crate) use schedule::{follows_as, stop_following_as};
pub use worker::{run, work_due};

const RELATIONSHIPS: &str = "cmdb_rel_ci";
const RELATIONSHIP_TYPES: &str = "cmdb_rel_type";
/// The author that an item's history shows for changes made in ServiceNow.
const NAME: &str = "ServiceNow";
