//! The role list, the privilege matrix and the role editor's page.

use serde_json::{Value, json};
use wardroom_domain::{
    Problem, guards,
    paging::{Listing, Page},
    privileges::{Privilege, PrivilegeInfo},
    roles::{Cell, Matrix, PrivilegeChoice, Role, RoleChoice, RoleEditor, RoleList, RoleRow, defaults},
};

use crate::{
    Actor, Result,
    kernel::{access::Members, tenant::Tenant},
    storage::{crypto, names::Search},
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<RoleList> {
    actor.require(Privilege::ViewDataModelCustomization).await?;
    let (search, members) = (Search::new(&listing.search)?, Members::all(actor).await?);
    let roles = actor.book().roles();
    let matches = |role: &&Role| search.finds(&format!("{} {}", role.name, role.key));
    let found: Vec<&Role> = roles.iter().copied().filter(matches).collect();
    Ok(RoleList {
        roles: Page::cut(found, listing).map(|role| row(actor, role, &members)),
        templates: roles.iter().map(|role| actor.book().reference(&role.key)).collect(),
    })
}

/// The search filters the privileges, and the paging applies to the roles.
pub async fn matrix(actor: &Actor, listing: &Listing) -> Result<Matrix> {
    actor.require(Privilege::ViewDataModelCustomization).await?;
    let (book, search) = (actor.book(), Search::new(&listing.search)?);
    let roles = Page::cut(book.roles(), listing);
    let in_all: Vec<_> =
        roles.rows.iter().map(|role| (&role.privileges, book.privileges(&role.key))).collect();
    let row = |info: PrivilegeInfo| {
        let cells = in_all.iter().map(|(own, all)| {
            match (own.contains_key(&info.key), all.contains_key(&info.key)) {
                (true, _) => Cell::Own,
                (false, true) => Cell::Inherited,
                (false, false) => Cell::No,
            }
        });
        let cells = cells.collect();
        (info, cells)
    };
    let rows = book.privilege_catalogue().filter(|info| search.finds(&info.search_text())).map(row).collect();
    Ok(Matrix { roles: roles.map(|role| book.reference(&role.key)), rows })
}

pub async fn editor(actor: &Actor, key: &str) -> Result<RoleEditor> {
    actor.require(Privilege::ViewDataModelCustomization).await?;
    let book = actor.book();
    let role = book.get(key).ok_or_else(Problem::not_found)?;
    let include = |other: &Role| {
        let chosen = role.includes.contains(&other.key);
        let allowed = guards::may_include(book, &role.key, &other.key)
            && guards::may_hand_out(&actor.subject, book, &other.key, actor.now).is_ok();
        RoleChoice {
            key: other.key.clone(),
            name: other.name.clone(),
            description: other.description.clone(),
            chosen,
            available: chosen || allowed,
        }
    };
    Ok(RoleEditor {
        row: row(actor, role, &Members::all(actor).await?),
        version: version(role),
        includes: book.roles().into_iter().filter(|other| other.key != role.key).map(include).collect(),
        privileges: book.privilege_catalogue().map(|info| privilege_choice(actor, role, info)).collect(),
        locked: guards::may_edit_role(&actor.subject, book, role, actor.now)
            .err()
            .map(|problem| problem.message),
        can_delete: !guards::is_permanent_role(&role.key),
        can_reset: defaults::roles().any(|default| default.key == role.key && default != *role),
    })
}

fn privilege_choice(actor: &Actor, role: &Role, info: PrivilegeInfo) -> PrivilegeChoice {
    let book = actor.book();
    let own = role.privileges.contains_key(&info.key);
    let built_in = Privilege::from_key(&info.key);
    let included = role.includes.iter().find(|other| book.gives_privilege(other, &info.key));
    let implier =
        role.privileges.built_in().find(|other| built_in.is_some_and(|it| other.implies().contains(&it)));
    let inherited = match (included, implier) {
        (Some(other), _) => Some(format!("Included with {}", book.reference(other).name)),
        (None, Some(other)) => Some(format!("Comes with “{}”", other.label())),
        (None, None) => None,
    };
    let beyond_actor = !own
        && !actor.subject.is_admin(actor.now)
        && !actor.subject.privileges(actor.now).contains_key(&info.key);
    let locked = built_in.and_then(|privilege| guards::privilege_lock(book, &role.key, privilege));
    let locked = locked.or(beyond_actor.then_some("You can hand out only privileges that you hold."));
    PrivilegeChoice { info, own, inherited, locked: locked.map(str::to_owned) }
}

fn row(tenant: &Tenant, role: &Role, members: &Members) -> RoleRow {
    let book = tenant.book();
    RoleRow {
        role: book.reference(&role.key),
        description: role.description.clone(),
        is_default: defaults::rank(&role.key).is_some(),
        includes: role.includes.iter().map(|key| book.reference(key).name).collect(),
        privileges: book.privileges(&role.key).len() as u64,
        abilities: book.abilities("Holders", &book.privileges(&role.key)),
        holders: members.clone().holding(|held| held == role.key).len(),
    }
}

/// A role as the audit log records it.
pub(super) fn snapshot(role: &Role) -> Value {
    let privileges: Vec<&str> = role.privileges.keys().collect();
    json!({ "name": role.name, "description": role.description, "includes": role.includes, "privileges": privileges })
}

/// A hash that changes whenever the role does, to detect concurrent edits.
pub(crate) fn version(role: &Role) -> String {
    crypto::sha256_hex(snapshot(role).to_string())[..16].to_owned()
}
