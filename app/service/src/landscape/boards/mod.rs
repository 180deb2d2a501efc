//! Boards: reading them, saving steps, keeping versions, and telling open boards what has changed.

mod editing;
mod journal;
mod live;
mod merging;
mod notices;
mod placing;
mod reading;
mod restoring;
mod saving;
mod snapshot;
mod storage;
mod undoing;
mod versions;
mod work;

pub(crate) use journal::sweep as sweep_steps;
pub(crate) use live::Rooms;
pub use live::{Viewpoint, Wake, Watcher, page, select};
pub use notices::dismiss_notice;
pub use placing::{neighbours, search};
pub use reading::{changed_scene, name, scene};
pub use saving::{save, take_step};
pub(crate) use snapshot::Snapshot;
pub use versions::{delete_version, name_version, version, versions};
pub(crate) use versions::{keep as keep_version, prepare_submitted};
use wardroom_domain::NodeId;

use crate::kernel::tenant::Tenant;

/// What is signalled after a write to one board alone. A board's id is unique only within its organization.
fn topic(tenant: &Tenant, board: NodeId) -> String {
    format!("{}/{board}", tenant.id())
}
