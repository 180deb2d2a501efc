//! User management.

mod assignment;
mod directory;
mod export;
mod import;
pub(crate) mod intentions;
mod picker;
mod removal;
mod search;

pub(crate) use assignment::{assign, assigned, unassign};
pub use assignment::{edit_roles, give_role, take_role};
pub use directory::{list, page, profile};
pub use export::{export, export_csv, export_xlsx};
pub use import::{import, import_with};
pub(crate) use import::{prepare as prepare_import, read as read_import};
pub(crate) use intentions::{Intention, TimedRole};
pub use picker::candidates;
pub(crate) use picker::{Chosen, Wanted, choose, search};
pub use removal::{Removal, leave, remove, set_last_day, set_suspended};
pub(crate) use removal::{depart, end_on, suspend};
use wardroom_domain::text;

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        names,
        tables::{account, insert, member, member_role, new_id},
    },
};

/// One member by name, or several by their number.
pub(crate) fn in_words(members: &[member::Model]) -> String {
    if let [only] = members { only.in_words() } else { text::count(members.len() as u64, "member") }
}

/// Makes the account a member holding exactly `role`.
pub(crate) async fn add(tenant: &Tenant, member: &member::Model, roles: &[TimedRole]) -> Result<()> {
    let row = |role: &TimedRole| member_role::Model {
        organization_id: tenant.id(),
        member_id: member.id,
        role_key: role.key.clone(),
        ends_at: role.ends.map(|ends| ends.0),
        warned: false,
    };
    insert(&tenant.db, std::slice::from_ref(member)).await?;
    insert(&tenant.db, &roles.iter().map(row).collect::<Vec<_>>()).await
}

pub(crate) fn new_member(tenant: &Tenant, account: &account::Model, name: &str) -> member::Model {
    member::Model {
        organization_id: tenant.id(),
        id: new_id(),
        account_id: account.id,
        name: name.to_owned(),
        email: account.email.clone(),
        search_text: names::of_person(name, &account.email),
        sort_key: names::sort_key(name),
        suspended: false,
        ends_at: None,
        intended_role: None,
        intention: String::new(),
        imported: false,
        unclaimed: false,
        joined_at: tenant.now.0,
        last_active_at: 0,
    }
}
