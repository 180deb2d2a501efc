//! What each row of a member upload asks for, and whether the actor may do it. The write path checks the guards again
//! on the whole; checking here lets one bad row fail alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use uuid::Uuid;
use wardroom_domain::{
    Link, Problem, Timestamp,
    access::Subject,
    accounts::Email,
    text,
    uploads::{ReportRow, RowResult},
};

use super::{grants::Reader, person, schema::EMAIL};
use crate::{
    Actor, Result,
    kernel::{
        access,
        importer::{Sheet, ValueMap},
        load,
        transaction::Transaction,
    },
    organization::{
        groups,
        invitations::{self, Allowance, Invitee, Terms},
        memberships::{self, Intention, TimedRole},
        plans,
    },
    storage::{
        files::{Row, fault},
        tables::{group, invitation, member},
    },
};

pub(super) type Outcome = Result<(RowResult, String), Problem>;

#[derive(Default)]
pub(super) struct Plan {
    pub rows: Vec<ReportRow>,
    pub notes: Vec<String>,
    pub remedy: Option<Link>,
    pub is_outdated: bool,
    pub new_groups: Vec<group::Model>,
    pub changed: Vec<member::Model>,
    pub given: BTreeMap<TimedRole, Vec<Uuid>>,
    pub taken: BTreeMap<String, Vec<Uuid>>,
    pub joins: BTreeMap<Uuid, Vec<Uuid>>,
    pub leaves: BTreeMap<Uuid, Vec<Uuid>>,
    pub last_days: BTreeMap<Option<Timestamp>, Vec<Uuid>>,
    /// What is left waiting in Tasks for these members.
    pub intentions: BTreeMap<Intention, Vec<Uuid>>,
    pub invitations: Vec<Invitee>,
    /// Pending invitations that get other terms, and no new mail.
    pub amended: Vec<(invitation::Model, Terms)>,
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
    /// The groups that applied rows name.
    pub used_groups: BTreeSet<Uuid>,
    pub plan: Plan,
    members: HashMap<String, (member::Model, Subject)>,
    invited: HashMap<String, (invitation::Model, Terms)>,
    /// The line on which each address first appeared.
    seen: HashMap<String, u64>,
}

impl<'a> Planner<'a> {
    pub async fn new(actor: &'a Actor, sheet: &'a Sheet, values: &'a mut ValueMap) -> Result<Self> {
        let listed = sheet.grid.rows.iter().filter_map(|row| person::address(sheet, row).ok());
        let listed: Vec<String> =
            listed.flat_map(|email| email.spellings().map(str::to_owned).collect::<Vec<_>>()).collect();
        let members = actor.find_among(member::Entity, member::Column::Email, listed).await?;
        let subjects = access::subjects_of(actor, &members).await?;
        let pending = load::unanswered_invitations(actor).all(&actor.db).await?;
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
            used_groups: BTreeSet::new(),
            plan: Plan::default(),
            members: members.into_iter().zip(subjects).map(|pair| (pair.0.email.clone(), pair)).collect(),
            invited: pending
                .into_iter()
                .map(|row| Ok((row.email.clone(), (row.clone(), Terms::of(&row)?))))
                .collect::<Result<_>>()?,
            seen: HashMap::new(),
        })
    }

    pub fn plan(mut self) -> Plan {
        let sheet = self.sheet;
        for row in &sheet.grid.rows {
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
            self.plan.rows.push(ReportRow { line: Some(row.line), subject, result, detail });
        }
        let new = self.reader.proposed.intersection(&self.used_groups);
        self.plan.new_groups = new.filter_map(|&id| self.reader.catalogue.get(id)).cloned().collect();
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
            self.used_groups.extend(groups);
        }
        Ok((result, detail + &remark))
    }
}

impl Plan {
    pub async fn carry_out(&self, tx: &mut Transaction) -> Result<()> {
        let targeted = tx.target_members(&self.changed).await?;
        for group in &self.new_groups {
            groups::store_new(tx, group.clone()).await?;
        }
        for (left, members) in &self.intentions {
            memberships::intentions::revise(tx, Some(members), |intention| intention.clone_from(left))
                .await?;
        }
        for (group, members) in &self.leaves {
            tx.remove_from_group(&targeted.only(members)?, *group).await?;
        }
        for (group, members) in &self.joins {
            memberships::join(tx, &targeted.only(members)?, *group).await?;
        }
        for (role, members) in &self.taken {
            tx.unassign_role(&targeted.only(members)?, role).await?;
        }
        for (role, members) in &self.given {
            memberships::assign(tx, &targeted.only(members)?, &role.key, role.ends).await?;
        }
        for (ends, members) in &self.last_days {
            tx.set_last_day(&targeted.only(members)?, *ends).await?;
        }
        if self.changed.iter().any(|member| member.ends_at.is_some_and(|ends| ends <= tx.now.0)) {
            plans::check_seats(tx).await?;
        }
        let amended =
            self.amended.iter().map(|(row, terms)| terms.onto(row.clone())).collect::<Result<Vec<_>>>()?;
        tx.locked().store_invitations(&amended).await?;
        if !self.invitations.is_empty() {
            invitations::send(tx, &self.invitations).await?;
        }
        Ok(())
    }
}
