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
use sea_orm::{ColumnTrait, Condition, QueryFilter};
use wardroom_domain::{MemberId, Problem, Timestamp, accounts::Email, members::Person, text};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        names,
        tables::{account, insert, member, member_role, new_id},
    },
};

impl member::Model {
    pub(crate) fn new(tenant: &Tenant, account: &account::Model, name: &str) -> Self {
        Self {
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

    /// Also after their last day.
    pub(crate) fn is_suspended(&self, now: Timestamp) -> bool {
        self.suspended || !now.is_before(self.ends_at.map(Timestamp))
    }

    /// `Ann Lee (ann@acme.example)`: how history names a member.
    pub(crate) fn in_words(&self) -> String {
        format!("{} ({})", self.name, self.email)
    }
}

/// The opposite of [`member::Model::is_suspended`], for a query.
pub(crate) fn is_active(now: Timestamp) -> Condition {
    let ends = member::Column::EndsAt;
    Condition::all()
        .add(member::Column::Suspended.eq(false))
        .add(Condition::any().add(ends.is_null()).add(ends.gt(now.0)))
}

/// One member by name, or several by their number.
pub(crate) fn in_words(members: &[member::Model]) -> String {
    if let [only] = members { only.in_words() } else { text::count(members.len() as u64, "member") }
}

pub(crate) fn person(member: &member::Model) -> Person {
    Person { id: MemberId(member.id), name: member.name.clone(), email: member.email.clone() }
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

pub(crate) async fn with_id(tenant: &Tenant, id: MemberId) -> Result<member::Model> {
    let row = tenant.find(member::Entity).filter(member::Column::Id.eq(id.0)).one(&tenant.db).await?;
    Ok(row.ok_or_else(Problem::not_found)?)
}

pub(crate) async fn with_address(tenant: &Tenant, field: &str, email: &str) -> Result<member::Model> {
    let email = Email::parse(field, email)?;
    Ok(spelt(tenant, &email).await?.ok_or_else(|| {
        Problem::invalid(field, format!("{email} is not a member of {}.", tenant.organization.name))
    })?)
}

/// The member who goes by this spelling of the address, or else by the address.
pub(crate) async fn spelt(tenant: &Tenant, email: &Email) -> Result<Option<member::Model>> {
    let rows = tenant.find(member::Entity).filter(member::Column::Email.is_in(email.spellings()));
    Ok(rows.all(&tenant.db).await?.into_iter().min_by_key(|row| row.email == email.as_str()))
}
