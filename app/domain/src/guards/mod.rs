//! The rules that every change to access must keep. The service's write path runs them before it
//! commits, so they hold whichever screen, command or import made the change.

mod delegation;
mod roles;
mod sharing;

pub use delegation::{may_change_member, may_define_roles, may_edit_role, may_hand_out, may_touch_member};
pub use roles::{check_permanent_roles, check_roles, is_permanent_role, may_include, privilege_lock};
pub use sharing::{keep_own_access, may_make_owner, move_prolongs, share_end};

use crate::{MemberId, Problem, access::Subject};

/// An organization always keeps an active member who holds `admin` with no end time.
pub fn keep_an_admin<'a>(members: impl IntoIterator<Item = &'a Subject>) -> Result<(), Problem> {
    if members.into_iter().any(Subject::is_admin_without_end) {
        return Ok(());
    }
    Err(Problem::conflict(
        "The organization must keep an active admin whose role has no end time. Make someone else an admin first.",
    ))
}

/// Nobody approves changes that they made or submitted.
pub fn may_approve(approver: MemberId, submitter: MemberId, authors: &[MemberId]) -> Result<(), Problem> {
    if approver == submitter || authors.contains(&approver) {
        return Err(Problem::forbidden("You cannot approve changes that you made or submitted."));
    }
    Ok(())
}
