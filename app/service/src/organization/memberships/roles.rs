//! Giving members roles, and taking them away.

use wardroom_domain::{
    guards,
    roles::{Role, RoleChoice},
};

use crate::{Actor, kernel::access, organization::memberships};

pub(crate) fn roles_to_hand_out(actor: &Actor) -> Vec<String> {
    access::role_keys(actor, |role| {
        guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now).is_ok()
    })
}

/// All roles, for a list of checkboxes.
pub(crate) fn role_choices(actor: &Actor, chosen: impl Fn(&str) -> bool) -> Vec<RoleChoice> {
    let available = memberships::roles_to_hand_out(actor);
    let choice = |role: &Role| RoleChoice {
        key: role.key.clone(),
        name: role.name.clone(),
        description: role.description.clone(),
        chosen: chosen(&role.key),
        available: available.contains(&role.key),
    };
    actor.book().roles().into_iter().map(choice).collect()
}
