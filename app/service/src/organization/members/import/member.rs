//! A row about someone who is a member.

use uuid::Uuid;
use wardroom_domain::{
    GroupId, Problem, Timestamp, access::Subject, guards, roles::EDITOR, text, uploads::RowResult,
};

use super::{
    grants::Grants,
    newcomer::unlisted,
    plan::{Outcome, Planner},
    schema::{CHECKSUM, EMAIL, GROUPS, LAST_DAY, ROLE_ENDS, ROLES},
};
use crate::{
    Result,
    organization::{
        members::export::Checksum,
        memberships::{Intention, TimedRole, intentions},
    },
    storage::{
        files::{Row, fault},
        tables::member,
    },
};

/// How a member would change.
#[derive(Default, PartialEq)]
struct Difference {
    given: Vec<TimedRole>,
    taken: Vec<String>,
    joins: Vec<Uuid>,
    leaves: Vec<Uuid>,
    last_day: Option<Option<Timestamp>>,
}

impl Planner<'_> {
    /// The checksum of the row, if it is from an export of this organization, and whether it has been edited.
    fn exported(&self, row: &Row) -> Option<(Checksum, bool)> {
        let checksum = Checksum::read(self.actor, self.sheet.text(row, CHECKSUM).ok()?)?;
        let cells = [EMAIL, ROLES, GROUPS, ROLE_ENDS, LAST_DAY].map(|target| {
            self.sheet
                .cells(row, target)
                .next()
                .map_or("", |(_, cell)| cell.date().unwrap_or(cell.verbatim()))
        });
        let is_edited = !checksum.is_of_cells(cells);
        Some((checksum, is_edited))
    }

    /// A row that nobody has edited since its export must not undo what has happened to the member since.
    pub fn unedited(
        &mut self,
        row: &Row,
        known: Option<&(member::Model, Subject)>,
    ) -> Option<(RowResult, String)> {
        let (checksum, is_edited) = self.exported(row)?;
        let has_changed = known.is_none_or(|(_, subject)| !checksum.is_of_member(subject, self.actor.now));
        self.plan.is_outdated |= has_changed && (known.is_some() || !is_edited);
        (!is_edited && !self.sheet.reading.overwrite).then(|| match (known, has_changed) {
            (None, _) => {
                (RowResult::Skipped, "The row is as it was exported, and they have left since.".to_owned())
            }
            (_, true) => (
                RowResult::Unchanged,
                "The row is as it was exported, so what has changed since stays.".to_owned(),
            ),
            (_, false) => (RowResult::Unchanged, "Is a member, with everything listed.".to_owned()),
        })
    }

    /// Plans the changes to a member. If the row `is_disabled`, its last day is ignored, so it cannot restore someone
    /// whose last day has passed.
    pub fn member(
        &mut self,
        row: &Row,
        member: member::Model,
        subject: &Subject,
        grants: Grants,
        is_disabled: bool,
    ) -> Outcome {
        let (waiting, mut left) = (Intention::of(&member), Intention::of(&member));
        left.roles
            .retain(|role| !self.replaces(ROLES) || grants.roles.iter().any(|listed| listed.key == role.key));
        left.groups.retain(|id| grants.groups.contains(id) || !self.is_replaced(*id));
        let mut difference = self.difference(&member, subject, grants)?;
        difference.last_day = difference.last_day.filter(|_| !is_disabled);
        if difference == Difference::default() && left == waiting {
            return Ok((RowResult::Unchanged, "Is a member, with everything listed.".to_owned()));
        }
        if !self.sheet.reading.overwrite
            && self.exported(row).is_some_and(|(checksum, _)| !checksum.is_of_member(subject, self.actor.now))
        {
            return Err(Problem::conflict(
                "This member has been changed since the export, and so has the row. Export again, or have the file overwrite later changes.",
            ));
        }
        self.check(&member, subject, &difference)?;
        let mut words = self.in_words(subject, &difference);
        if difference.last_day.is_some() && !member.suspended && member.is_suspended(self.actor.now) {
            words += " That restores them.";
        }
        if left != waiting {
            words += " What waits for them in Tasks, and is not listed, is dismissed.";
            self.changes.intentions.entry(left).or_default().push(member.id);
        }
        let words = words.trim_start().to_owned();
        let (Difference { given, taken, joins, leaves, last_day }, changes) = (difference, &mut self.changes);
        given.into_iter().for_each(|role| changes.given.entry(role).or_default().push(member.id));
        taken.into_iter().for_each(|role| changes.taken.entry(role).or_default().push(member.id));
        joins.into_iter().for_each(|group| changes.joins.entry(group).or_default().push(member.id));
        leaves.into_iter().for_each(|group| changes.leaves.entry(group).or_default().push(member.id));
        last_day.into_iter().for_each(|ends| changes.last_days.entry(ends).or_default().push(member.id));
        changes.changed.push(member);
        Ok((RowResult::Changed, words))
    }

    fn difference(
        &self,
        member: &member::Model,
        subject: &Subject,
        grants: Grants,
    ) -> Result<Difference, Problem> {
        let actor = self.actor;
        let own =
            subject.grants(actor.now).map(|grant| &grant.holding).filter(|holding| holding.group.is_none());
        let own: Vec<TimedRole> =
            own.map(|holding| TimedRole { key: holding.role.clone(), ends: holding.ends }).collect();
        let held = |key: &str| own.iter().find(|role| role.key == key);
        if let Some(stray) = grants.other_ends.iter().find(|role| held(&role.key).is_none()) {
            return Err(unlisted(stray));
        }
        let is_listed = |key: &str| grants.roles.iter().any(|role| role.key == key);
        let replaces_editor = grants
            .roles
            .iter()
            .any(|role| intentions::is_in_place_of_editor(member, &role.key, actor.book()));
        let goes =
            |key: &str| !is_listed(key) && (self.replaces(ROLES) || (key == EDITOR && replaces_editor));
        let is_changed = |role: &&TimedRole| {
            !goes(&role.key)
                && held(&role.key).is_none_or(|held| {
                    held.ends != role.ends && (role.ends.is_some() || self.replaces(ROLE_ENDS))
                })
        };
        // A date means its last second. An existing end earlier on the same day counts as unchanged.
        let is_new_day = |ends: Timestamp| subject.ends.is_none_or(|own| !own.is_same_day(ends));
        Ok(Difference {
            given: grants.roles.iter().chain(&grants.other_ends).filter(is_changed).cloned().collect(),
            taken: own.iter().map(|role| role.key.clone()).filter(|key| goes(key)).collect(),
            joins: grants.groups.iter().copied().filter(|&id| subject.group(GroupId(id)).is_none()).collect(),
            leaves: subject
                .groups
                .iter()
                .map(|group| group.id.0)
                .filter(|id| !grants.groups.contains(id) && self.is_replaced(*id))
                .collect(),
            last_day: match grants.last_day {
                Some(ends) => is_new_day(ends).then_some(Some(ends)),
                None => (self.replaces(LAST_DAY) && subject.ends.is_some()).then_some(None),
            },
        })
    }

    fn check(
        &self,
        member: &member::Model,
        subject: &Subject,
        difference: &Difference,
    ) -> Result<(), Problem> {
        let actor = self.actor;
        guards::may_touch_member(&actor.subject, subject, &member.name, actor.now)?;
        let loses =
            !difference.taken.is_empty() || !difference.leaves.is_empty() || difference.last_day.is_some();
        let shortens = difference
            .given
            .iter()
            .any(|role| role.ends.is_some() && subject.is_assigned(&role.key, actor.now));
        if member.id == actor.member.id && (loses || shortens || !actor.subject.is_admin(actor.now)) {
            return Err(Problem::forbidden(
                "Change your own roles and groups on their pages, not by upload.",
            ));
        }
        if let Some(Some(ends)) = difference.last_day.filter(|ends| !actor.now.is_before(*ends)) {
            return Err(fault(format!("The last day, {ends}, has passed. Suspend them instead.")));
        }
        for role in &difference.given {
            guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now)?;
        }
        self.reader.catalogue.may_hand_out(actor, &difference.joins)
    }

    fn in_words(&self, subject: &Subject, difference: &Difference) -> String {
        let (book, groups) = (self.actor.book(), &self.reader.catalogue);
        let (kept, new): (Vec<&TimedRole>, Vec<&TimedRole>) =
            difference.given.iter().partition(|role| subject.is_assigned(&role.key, self.actor.now));
        let the_role = |role: &&TimedRole| format!("the role {}", role.in_words(book));
        let for_good =
            |role: &&TimedRole| the_role(role) + if role.ends.is_none() { " for good" } else { "" };
        let lost = difference.taken.iter().map(|key| format!("the role {}", book.reference(key).name));
        let parts: [(&str, Vec<String>); 3] = [
            ("Gets", new.iter().map(the_role).chain(groups.in_words(&difference.joins)).collect()),
            ("Keeps", kept.iter().map(for_good).collect()),
            ("Loses", lost.chain(groups.in_words(&difference.leaves)).collect()),
        ];
        let sentences = parts
            .iter()
            .filter(|(_, what)| !what.is_empty())
            .map(|(verb, what)| format!("{verb} {}.", text::list(what, "and")));
        let last_day = difference.last_day.map(|ends| {
            ends.map_or_else(|| "No longer has a last day.".to_owned(), |ends| format!("Last day: {ends}."))
        });
        sentences.chain(last_day).collect::<Vec<_>>().join(" ")
    }
}
