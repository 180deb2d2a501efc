//! An admin may assign and define any role. Anyone else may hand out only what they hold, and may
//! not change a member who holds more than they do.

use crate::{
    Problem, Timestamp,
    access::Subject,
    privileges::PrivilegeSet,
    roles::{Role, RoleBook},
};

/// May the actor offer this role to someone?
pub fn may_hand_out(actor: &Subject, book: &RoleBook, role: &str, now: Timestamp) -> Result<(), Problem> {
    within_own(actor, &book.privileges(role), book.gives_admin(role), now)
}

/// Even renaming a role that gives more than the actor holds could trick an admin into assigning it.
pub fn may_edit_role(actor: &Subject, book: &RoleBook, role: &Role, now: Timestamp) -> Result<(), Problem> {
    may_hand_out(actor, book, &role.key, now).map_err(|_| {
        Problem::forbidden(format!(
            "You cannot change the role {}, which gives more than you hold.",
            role.name
        ))
    })
}

/// May the actor turn the roles `before` into the roles `after`?
pub fn may_define_roles(
    actor: &Subject,
    before: &RoleBook,
    after: &RoleBook,
    now: Timestamp,
) -> Result<(), Problem> {
    if actor.is_admin(now) {
        return Ok(());
    }

    for role in before.roles().into_iter().filter(|&role| after.get(&role.key) != Some(role)) {
        may_edit_role(actor, before, role, now)?;
    }
    after.roles().into_iter().try_for_each(|role| {
        let gained = after.privileges(&role.key).without(&before.privileges(&role.key));
        within_own(actor, &gained, after.gives_admin(&role.key) && !before.gives_admin(&role.key), now)
    })
}

/// May the actor change this member at all? Suspension does not make a member hold less.
pub fn may_touch_member(
    actor: &Subject,
    member: &Subject,
    name: &str,
    now: Timestamp,
) -> Result<(), Problem> {
    if actor.is_admin(now) {
        return Ok(());
    }
    let more = member.assigned_privileges(now).without(&actor.assigned_privileges(now));
    if member.is_assigned_admin(now) {
        Err(Problem::forbidden(format!("Only an admin can change {name}, who is an admin.")))
    } else if more.is_empty() {
        Ok(())
    } else {
        Err(Problem::forbidden(format!(
            "You cannot change {name}, who holds more than you do: {}.",
            more.in_words()
        )))
    }
}

/// May the actor turn the member `before` into `after`? `None` is a member who is gone.
pub fn may_change_member(
    actor: &Subject,
    name: &str,
    before: &Subject,
    after: Option<&Subject>,
    now: Timestamp,
) -> Result<(), Problem> {
    may_touch_member(actor, before, name, now)?;
    let Some(after) = after.filter(|_| !actor.is_admin(now)) else { return Ok(()) };

    // Check both assigned and effective privileges: strict separation can mask a new role, and lifting the
    // separation can put an old role back into effect.
    let mut gained = after.assigned_privileges(now).without(&before.assigned_privileges(now));
    gained.add(&after.privileges(now).without(&before.privileges(now)));
    within_own(actor, &gained, after.is_assigned_admin(now), now)?;

    if after.id == actor.id {
        if let Some(ends) = before.ends.filter(|ends| ends.is_before(after.ends)) {
            return Err(Problem::forbidden(format!("You cannot prolong your own membership beyond {ends}.")));
        }
        for moment in before.end_times().filter(|&moment| moment > now) {
            let kept = after.assigned_privileges(moment).without(&before.assigned_privileges(moment));
            if !kept.is_empty() {
                let message = format!("You cannot prolong your own {} beyond {moment}.", kept.in_words());
                return Err(Problem::forbidden(message));
            }
        }
    }
    Ok(())
}

fn within_own(
    actor: &Subject,
    handed: &PrivilegeSet,
    makes_admin: bool,
    now: Timestamp,
) -> Result<(), Problem> {
    if actor.is_admin(now) {
        return Ok(());
    }
    if makes_admin {
        return Err(Problem::forbidden("Only an admin can hand out the Admin role."));
    }
    let excess = handed.without(&actor.privileges(now));
    if excess.is_empty() {
        return Ok(());
    }
    Err(Problem::forbidden(format!(
        "You can hand out only privileges that you hold. You lack {}.",
        excess.in_words()
    )))
}
