//! Groups: they carry roles, and can be given shares.

mod catalogue;
mod editing;
mod reading;

pub(crate) use catalogue::Catalogue;
pub(crate) use editing::{add, manageable_roles, store_new, unused_name};
pub use editing::{add_member, create, delete, remove_member, update};
pub use reading::{candidates, list, page};

use crate::{
    kernel::tenant::Tenant,
    storage::{
        names,
        tables::{group, new_id},
    },
};

pub(crate) fn new_group(tenant: &Tenant, key: &str, name: &str) -> group::Model {
    let (search_text, sort_key) = (names::searchable(name), names::sort_key(name));
    group::Model {
        organization_id: tenant.id(),
        id: new_id(),
        key: key.to_owned(),
        name: name.to_owned(),
        search_text,
        sort_key,
    }
}
