//! Groups: they carry roles, and can be given shares.

mod catalogue;
mod editing;
mod reading;

pub(crate) use catalogue::Catalogue;
pub(crate) use editing::{add, enrol, expel, manageable_roles, rename, store_new, unused_name};
pub use editing::{add_member, create, delete, remove_member, update};
pub use reading::{candidates, list, page};
use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, QueryTrait, Select};
use uuid::Uuid;
use wardroom_domain::{GroupId, Problem, access::GroupRef, roles::defaults};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        names,
        tables::{group, group_member, member, new_id},
    },
};

impl group::Model {
    pub(crate) fn new(tenant: &Tenant, key: &str, name: &str) -> Self {
        let (search_text, sort_key) = (names::searchable(name), names::sort_key(name));
        Self {
            organization_id: tenant.id(),
            id: new_id(),
            key: key.to_owned(),
            name: name.to_owned(),
            search_text,
            sort_key,
        }
    }

    pub(crate) fn reference(&self) -> GroupRef {
        GroupRef { id: GroupId(self.id), name: self.name.clone() }
    }

    /// Organization files rely on these being there.
    pub(crate) fn is_default(&self) -> bool {
        defaults::GROUPS.iter().any(|(key, ..)| *key == self.key)
    }
}

pub(crate) fn members_of(tenant: &Tenant, groups: Vec<Uuid>) -> Select<member::Entity> {
    let ids = tenant.find(group_member::Entity).select_only().column(group_member::Column::MemberId);
    tenant.find(member::Entity).filter(
        member::Column::Id.in_subquery(ids.filter(group_member::Column::GroupId.is_in(groups)).into_query()),
    )
}

pub(crate) async fn with_id(tenant: &Tenant, id: GroupId) -> Result<group::Model> {
    Ok(tenant
        .find(group::Entity)
        .filter(group::Column::Id.eq(id.0))
        .one(&tenant.db)
        .await?
        .ok_or_else(Problem::not_found)?)
}
