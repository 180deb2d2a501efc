//! What each row of a member upload asks for, and whether the actor may do it. The write path checks the guards again
//! on the whole; checking here lets one bad row fail alone.

use std::collections::BTreeMap;
use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    Link, Problem, Timestamp,
    access::Subject,
    accounts::Email,
    text,
    uploads::{ReportRow, RowResult},
};
use wardroom_domain::{impact::Effect, plans::Seats, roles::EDITOR, uploads::Report};

use super::{changes::Changes, grants::Reader, person, schema::EMAIL};
use crate::{
    Actor, Result,
    kernel::{
        access,
        importer::{Sheet, ValueMap},
        load,
        transaction::steps::STEP,
    },
    organization::invitations::{Allowance, Terms},
    storage::{
        blocking,
        files::{Row, fault},
        tables::{BATCH, invitation, member},
    },
};

pub(super) type Outcome = Result<(RowResult, String), Problem>;

#[derive(Default)]
pub(super) struct Plan {
    pub rows: Vec<ReportRow>,
    pub notes: Vec<String>,
    pub remedy: Option<Link>,
    pub is_outdated: bool,
    /// One for each transaction, and never none.
    pub steps: Vec<Changes>,
}

pub(super) struct Planner<'a> {
    pub actor: &'a Actor,
    pub sheet: &'a Sheet,
    pub values: &'a mut ValueMap,
    pub reader: Reader<'a>,
    pub allowance: Allowance,
    /// The role for new people whose row names none.
    pub default_role: Option<String>,
    pub default_last_day: Option<Timestamp>,
    /// The step that is being filled.
    pub changes: Changes,
    pub plan: Plan,
    members: HashMap<String, (member::Model, Subject)>,
    invited: HashMap<String, (invitation::Model, Terms)>,
    /// The line on which each address first appeared.
    seen: HashMap<String, u64>,
}

pub(super) async fn make(actor: &Actor, sheet: &Sheet, values: &mut ValueMap) -> Result<Plan> {
    sheet.obstacle.clone().map_or(Ok(()), Err)?;
    let planner = Planner::new(actor, sheet, values).await?;
    Ok(blocking::in_place(|| planner.plan()))
}

impl<'a> Planner<'a> {
    async fn new(actor: &'a Actor, sheet: &'a Sheet, values: &'a mut ValueMap) -> Result<Self> {
        let listed: Vec<String> = blocking::in_place(|| {
            let listed = sheet.grid.rows.iter().filter_map(|row| person::address(sheet, row).ok());
            listed.flat_map(|email| email.spellings().map(str::to_owned).collect::<Vec<_>>()).collect()
        });
        let members = actor.find_among(member::Entity, member::Column::Email, listed.clone()).await?;
        let subjects = access::subjects_of(actor, &members).await?;
        let mut pending = Vec::new();
        for batch in listed.chunks(BATCH) {
            pending.extend(
                load::unanswered_invitations(actor)
                    .filter(invitation::Column::Email.is_in(batch))
                    .all(&actor.db)
                    .await?,
            );
        }
        let (reader, role) = (Reader::new(actor, sheet).await?, &sheet.reading.role);
        Ok(Self {
            actor,
            sheet,
            values,
            default_role: (!role.is_empty())
                .then(|| reader.role(role))
                .transpose()
                .map_err(|problem| problem.at("role"))?,
            default_last_day: Timestamp::from_end_date("last_day", &sheet.reading.last_day, actor.now)?,
            reader,
            allowance: Allowance::of(actor).await?,
            changes: Changes::default(),
            plan: Plan::default(),
            members: members.into_iter().zip(subjects).map(|pair| (pair.0.email.clone(), pair)).collect(),
            invited: pending
                .into_iter()
                .map(|row| Ok((row.email.clone(), (row.clone(), Terms::of(&row)?))))
                .collect::<Result<_>>()?,
            seen: HashMap::new(),
        })
    }

    fn plan(mut self) -> Plan {
        let sheet = self.sheet;
        for row in &sheet.grid.rows {
            if self.changes.rows.len() == STEP {
                self.end_step();
            }
            let email = person::address(sheet, row);
            let subject = match (&email, person::name(sheet, row)) {
                (Ok(email), _) => email.to_string(),
                (_, name) if !name.is_empty() && sheet.cells(row, EMAIL).next().is_none() => name,
                _ => text::quoted(&sheet.subject(row, EMAIL)),
            };
            let (result, detail) = self.row(row, email).unwrap_or_else(|problem| {
                self.plan.remedy = problem.remedy.map(|link| *link).or(self.plan.remedy.take());
                (RowResult::Refused, problem.message)
            });
            if matches!(result, RowResult::Invited | RowResult::Changed) {
                self.changes.rows.push(self.plan.rows.len());
            }
            self.plan.rows.push(ReportRow { line: Some(row.line), subject, result, detail });
        }
        if self.plan.steps.is_empty() || !self.changes.rows.is_empty() {
            self.end_step();
        }
        let unmatched: Vec<String> =
            self.reader.unmatched_departments.values().map(|name| text::quoted(name)).collect();
        if !unmatched.is_empty() {
            let unmatched = text::some_of(&unmatched, 10, "and");
            self.plan.notes.push(format!(
                "Departments without a group are left out: {unmatched}. Have the groups created, or map them."
            ));
        }
        self.plan
    }

    fn end_step(&mut self) {
        let mut changes = std::mem::take(&mut self.changes);
        let new = self.reader.proposed.intersection(&changes.groups);
        changes.new_groups = new.filter_map(|&id| self.reader.catalogue.get(id)).cloned().collect();
        self.plan.steps.push(changes);
    }

    fn row(&mut self, row: &Row, email: Result<Email, Problem>) -> Outcome {
        if let Some(reason) = self.sheet.skip(row) {
            return Ok((RowResult::Skipped, reason.to_owned()));
        }
        self.sheet.check(row)?;
        let known =
            email.iter().flat_map(Email::spellings).find_map(|spelling| self.members.get(spelling)).cloned();
        let reason = person::reason_to_skip(self.sheet, row, self.values)?;
        let is_disabled = reason.is_some();
        match (reason, &known) {
            (Some(reason), Some((member, _))) if !member.is_suspended(self.actor.now) => {
                return Ok((
                    RowResult::Skipped,
                    reason + " They are an active member here, and stay so until you suspend them.",
                ));
            }
            (Some(reason), None)
                if email.as_ref().is_ok_and(|email| self.invited.contains_key(email.as_str())) =>
            {
                return Ok((
                    RowResult::Skipped,
                    reason + " Their pending invitation stands until you revoke it.",
                ));
            }
            (Some(reason), None) => return Ok((RowResult::Skipped, reason)),
            _ => {}
        }
        let email = email?;
        let first = *self
            .seen
            .entry(known.as_ref().map_or(email.as_str(), |(member, _)| &member.email).to_owned())
            .or_insert(row.line);
        if first != row.line {
            return Err(fault(format!("This address is on line {first} already.")));
        }
        if let Some(outcome) = self.unedited(row, known.as_ref()) {
            return Ok(outcome);
        }
        let grants = self.reader.read(row, self.values)?;
        let (remark, groups) = (grants.remark.clone(), grants.groups.clone());
        let (result, detail) = match (known, self.invited.remove(email.as_str())) {
            (Some((member, subject)), _) => self.member(row, member, &subject, grants, is_disabled)?,
            (None, Some((invitation, terms))) if self.actor.now.is_before(terms.ends) => {
                self.invited(invitation, &terms, grants)?
            }
            (None, _) => self.newcomer(&email, person::name(self.sheet, row), grants)?,
        };
        if result != RowResult::Skipped {
            self.changes.groups.extend(groups);
        }
        Ok((result, detail + &remark))
    }
}

impl Plan {
    /// `seats` are those from before any of it was carried out.
    pub fn into_report(self, actor: &Actor, sheet: &Sheet, seats: &Seats, effects: Vec<Effect>) -> Report {
        let mut notes = [sheet.grid.notes.clone(), self.notes].concat();
        let groups: BTreeMap<_, _> = self
            .steps
            .iter()
            .flat_map(|step| &step.new_groups)
            .map(|group| (group.id, &group.name))
            .collect();
        let groups: Vec<String> = groups.into_values().map(|name| text::quoted(name)).collect();
        notes.extend(
            (!groups.is_empty()).then(|| format!("New groups: {}.", text::some_of(&groups, 50, "and"))),
        );
        let terms = || self.steps.iter().flat_map(|step| &step.invitations).map(|invitee| &invitee.terms);
        let is_above_intention =
            |terms: &&Terms| !terms.limited && terms.intention.replaces_editor(actor.book());
        if let editors @ 1.. = terms().filter(is_above_intention).count() {
            let editor = actor.book().reference(EDITOR).name;
            let invitations = text::count(editors as u64, "invitation");
            notes.push(format!(
                "With {invitations}, the person joins as {editor} and gets the lesser role only through Tasks. \
                 To give it at once, limit the invitations."
            ));
        }
        let invited = terms().count() as u64;
        let seats = (invited > 0)
            .then(|| format!("{}. {}", text::count(invited, "invitation"), seats.outlook(invited)));
        Report { notes, rows: self.rows, effects, seats, remedy: self.remedy }
    }
}
