//! Requests for access. One goes to whoever can give what its asker lacks: a share, a role, or both.

mod asking;
mod closing;
mod deciding;
mod needs;

pub(crate) use asking::count_own;
pub use asking::{ask, own, withdraw};
pub(crate) use closing::close_met;
pub(super) use deciding::open;
pub use deciding::{settle, settle_until};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use wardroom_domain::{
    Timestamp,
    tasks::{REQUEST_LIFETIME, RequestState},
};

use crate::{Result, Wardroom, kernel::tenant::Tenant, storage::tables::access_request};

/// For how long its asker sees a request.
const KEPT: i64 = 90 * Timestamp::DAY;

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = access_request::Entity::delete_many()
        .filter(access_request::Column::CreatedAt.lte(app.now().plus(-KEPT).0));
    old.exec(&app.database().write()).await?;
    Ok(())
}

pub(super) fn undecided(tenant: &Tenant) -> Select<access_request::Entity> {
    tenant.find(access_request::Entity).filter(access_request::Column::State.eq(RequestState::Open.key()))
}

fn current(tenant: &Tenant) -> Select<access_request::Entity> {
    undecided(tenant).filter(access_request::Column::CreatedAt.gt(tenant.now.plus(-REQUEST_LIFETIME).0))
}
