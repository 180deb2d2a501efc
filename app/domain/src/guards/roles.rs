//! What must be true of an organization's roles, whoever edits them.

use crate::{
    Problem,
    access::Permission,
    privileges::Privilege,
    roles::{ADMIN, CUSTOM_PRIVILEGE_LIMIT, EDITOR, ROLE_LIMIT, RoleBook},
    text,
};

const ADMIN_KEEPS: [Privilege; 2] = [Privilege::ViewUserManagement, Privilege::ViewDataModelCustomization];
const ADMIN_NEVER_HAS: [Privilege; 2] = [Privilege::PublishItems, Privilege::ApproveBoards];

const WHY_ADMIN_KEEPS: &str = "Admins must always be able to put access right.";
const WHY_ADMIN_NEVER_HAS: &str = "Committing and approving are given separately from the Admin role.";
const WHY_EDITOR_NEVER_HAS: &str = "An invitation must never make an administrator.";

pub fn is_permanent_role(key: &str) -> bool {
    key == ADMIN || key == EDITOR
}

pub fn check_roles(book: &RoleBook) -> Result<(), Problem> {
    check_references(book)?;
    check_permanent_roles(book)
}

/// `admin` and `editor` exist, and neither has gained or lost what it must not.
pub fn check_permanent_roles(book: &RoleBook) -> Result<(), Problem> {
    let name = |key: &str| {
        let role =
            book.get(key).ok_or_else(|| Problem::conflict(format!("The role “{key}” cannot be deleted.")))?;
        Ok::<_, Problem>(&role.name)
    };
    let (admin, editor) = (name(ADMIN)?, name(EDITOR)?);

    let privileges = book.privileges(ADMIN);
    if let Some(lost) = ADMIN_KEEPS.into_iter().find(|&kept| !privileges.contains(kept)) {
        return Err(Problem::conflict(format!("{admin} cannot lose {lost}. {WHY_ADMIN_KEEPS}")));
    }
    let gain = |role: &str, privilege: Privilege| match book.origin(role, privilege.key()) {
        Some((origin, _)) if origin.key != role => format!("{privilege} by including {}", origin.name),
        _ => privilege.to_string(),
    };
    if let Some(gained) = book.privileges(EDITOR).built_in().find(|privilege| privilege.is_administrative()) {
        return Err(Problem::conflict(format!(
            "{editor} cannot gain {}. {WHY_EDITOR_NEVER_HAS}",
            gain(EDITOR, gained)
        )));
    }
    if let Some(gained) = ADMIN_NEVER_HAS.into_iter().find(|&never| privileges.contains(never)) {
        return Err(Problem::conflict(format!(
            "{admin} cannot gain {}. {WHY_ADMIN_NEVER_HAS}",
            gain(ADMIN, gained)
        )));
    }
    Ok(())
}

/// Why [`check_roles`] would refuse to add this privilege to the role or take it away, so that the
/// editor can say so beforehand.
pub fn privilege_lock(book: &RoleBook, role: &str, privilege: Privilege) -> Option<&'static str> {
    if role == ADMIN && ADMIN_KEEPS.contains(&privilege) {
        Some(WHY_ADMIN_KEEPS)
    } else {
        why_never_gained(book, role, privilege)
    }
}

/// Whether [`check_roles`] would let `role` include `other`.
pub fn may_include(book: &RoleBook, role: &str, other: &str) -> bool {
    !book.gives_role(other, role)
        && book
            .privileges(other)
            .built_in()
            .all(|privilege| why_never_gained(book, role, privilege).is_none())
}

fn why_never_gained(book: &RoleBook, role: &str, privilege: Privilege) -> Option<&'static str> {
    if ADMIN_NEVER_HAS.contains(&privilege) && book.gives_role(ADMIN, role) {
        Some(WHY_ADMIN_NEVER_HAS)
    } else if privilege.is_administrative() && book.gives_role(EDITOR, role) {
        Some(WHY_EDITOR_NEVER_HAS)
    } else {
        None
    }
}

fn check_references(book: &RoleBook) -> Result<(), Problem> {
    let roles = book.roles();
    if roles.len() > ROLE_LIMIT {
        return Err(Problem::conflict(format!("An organization can have up to {ROLE_LIMIT} roles.")));
    }
    if book.custom_privileges().len() > CUSTOM_PRIVILEGE_LIMIT {
        let message = format!("An organization can have up to {CUSTOM_PRIVILEGE_LIMIT} custom privileges.");
        return Err(Problem::conflict(message));
    }
    for key in book.custom_privileges().map(|privilege| &privilege.key) {
        if !matches!(Permission::from_key(key), Permission::Custom(_)) {
            return Err(Problem::invalid(
                "key",
                format!("“{key}” is built in, so it cannot be a custom privilege."),
            ));
        }
    }
    for role in roles {
        if let Some(unknown) = role.privileges.custom().find(|key| !book.knows_privilege(key)) {
            let message =
                format!("{} lists {}, but there is no such privilege.", role.name, text::quoted(unknown));
            return Err(Problem::invalid("privileges", message));
        }
        for included in &role.includes {
            book.named("includes", included)?;
        }
        if book.includes_itself(&role.key)
            && let Some(last) =
                book.reach(&role.key).iter().find(|reached| reached.includes.contains(&role.key))
        {
            let through =
                if last.key == role.key { String::new() } else { format!(" through {}", last.name) };
            return Err(
                Problem::conflict(format!("{} would include itself{through}.", role.name)).at("includes")
            );
        }
    }
    Ok(())
}
