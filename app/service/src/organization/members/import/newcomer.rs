//! A row about someone who is not a member.

use uuid::Uuid;
use wardroom_domain::{Problem, accounts::Email, roles::EDITOR, uploads::RowResult};

use super::{
    grants::Grants,
    plan::{Outcome, Planner},
    schema::{DEPARTMENT, GROUPS, LAST_DAY, ROLES},
};
use crate::{
    Result,
    organization::{
        invitations::{Invitee, Terms},
        memberships::TimedRole,
    },
    storage::{files::fault, tables::invitation},
};

impl Planner<'_> {
    pub fn newcomer(&mut self, email: &Email, name: String, mut grants: Grants) -> Outcome {
        let (actor, reading) = (self.actor, &self.sheet.reading);
        let ends = grants.last_day.or(self.default_last_day);
        if let Some(ends) = ends.filter(|&ends| ends <= actor.now) {
            return Ok((RowResult::Skipped, format!("Their last day was {ends}.")));
        }
        if grants.roles.is_empty() {
            grants.roles.extend(self.default_role.as_deref().map(TimedRole::permanent));
        }
        let roles = with_ends(grants.roles, grants.other_ends)?;
        let limited = reading.limited.unwrap_or(actor.organization.limit_invitations);
        let mut terms = Terms { name, ends, ..Terms::with_roles(roles, limited, actor.book()) };
        terms.intention.groups = grants.groups;
        terms.check(actor, &self.reader.catalogue)?;
        self.allowance.take_one()?;
        let words = terms.in_words(actor.book(), &self.reader.catalogue);
        self.changes.invitations.push(Invitee { email: email.to_string(), terms });
        Ok((RowResult::Invited, words))
    }

    /// Updates a pending invitation. Unless it has expired, its link stays the same and no second mail is sent.
    pub fn invited(&mut self, mut row: invitation::Model, before: &Terms, grants: Grants) -> Outcome {
        let (actor, sheet) = (self.actor, self.sheet);
        let mut roles = grants.roles;
        if roles.is_empty() && (self.replaces(ROLES) || before.intention.roles.is_empty()) {
            roles.extend(self.default_role.as_deref().map(TimedRole::permanent));
        }
        if !self.replaces(ROLES) {
            let editor = (before.intention.keeps_editor || before.editor_ends.is_some())
                .then(|| TimedRole { key: EDITOR.to_owned(), ends: before.editor_ends });
            let listed =
                std::mem::replace(&mut roles, before.intention.roles.iter().cloned().chain(editor).collect());
            for role in listed {
                match roles.iter_mut().find(|earlier| earlier.key == role.key) {
                    Some(earlier) => earlier.ends = role.ends.or(earlier.ends),
                    None => roles.push(role),
                }
            }
        }
        let by_default =
            before.limited || (before.intention.roles.is_empty() && actor.organization.limit_invitations);
        let mut terms = Terms {
            name: before.name.clone(),
            shares: before.shares.clone(),
            ends: grants
                .last_day
                .or(before.ends.filter(|_| !self.replaces(LAST_DAY)))
                .or(self.default_last_day),
            ..Terms::with_roles(
                with_ends(roles, grants.other_ends)?,
                sheet.reading.limited.unwrap_or(by_default),
                actor.book(),
            )
        };
        let kept = before
            .intention
            .groups
            .iter()
            .filter(|&&id| grants.groups.contains(&id) || !self.is_replaced(id));
        terms.intention.groups = kept
            .chain(grants.groups.iter().filter(|id| !before.intention.groups.contains(id)))
            .copied()
            .collect();
        let has_expired = row.expires_at <= actor.now.0;
        if terms == *before && !has_expired {
            return Ok((
                RowResult::Unchanged,
                "Has a pending invitation, with everything listed.".to_owned(),
            ));
        }
        if let Some(ends) = terms.ends.filter(|&ends| ends <= actor.now) {
            return Err(fault(format!("The last day, {ends}, has passed. Revoke their invitation instead.")));
        }
        self.allowance.check()?;
        terms.check(actor, &self.reader.catalogue)?;
        if has_expired {
            self.allowance.take_one()?;
            let words = format!(
                "Their earlier invitation has expired. {}",
                terms.in_words(actor.book(), &self.reader.catalogue)
            );
            self.changes.invitations.push(Invitee { email: row.email, terms });
            return Ok((RowResult::Invited, words));
        }
        // The actor becomes the inviter, because groups are joined on the inviter's authority.
        if terms.intention.groups != before.intention.groups {
            row.inviter_id = Some(actor.member.id);
        }
        let words = format!(
            "Their pending invitation changes. {}",
            terms.in_words(actor.book(), &self.reader.catalogue)
        );
        self.changes.amended.push((row, terms));
        Ok((RowResult::Changed, words))
    }

    /// Whether the file's column for `target` replaces what a person has, rather than adding to it.
    pub fn replaces(&self, target: &str) -> bool {
        self.sheet.reading.replace && self.sheet.has(target)
    }

    /// Whether someone leaves this group unless their row lists it. A department column alone never removes anyone
    /// from a group that carries roles.
    pub fn is_replaced(&self, group: Uuid) -> bool {
        self.replaces(GROUPS) || (self.replaces(DEPARTMENT) && self.reader.catalogue.roles(group).is_empty())
    }
}

/// Applies the end times to the roles. Everyone joins as `editor` unless their invitation is limited, so `editor` can
/// be given an end without being listed.
fn with_ends(mut roles: Vec<TimedRole>, ends: Vec<TimedRole>) -> Result<Vec<TimedRole>, Problem> {
    for end in ends {
        match roles.iter_mut().find(|role| role.key == end.key) {
            Some(role) => *role = end,
            None if end.key == EDITOR => roles.push(end),
            None => return Err(unlisted(&end)),
        }
    }
    Ok(roles)
}

pub(super) fn unlisted(role: &TimedRole) -> Problem {
    fault(format!(
        "An end is given for the role {}, which the row does not list and they do not have.",
        role.key
    ))
}
