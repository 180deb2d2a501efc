//! What some rows of a member upload change, which one transaction writes.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::Problem;
use wardroom_domain::{Timestamp, text, uploads::ReportRow};

use crate::{
    Actor,
    organization::{groups::Catalogue, invitations::Allowance},
};
use crate::{
    Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    organization::{
        groups,
        invitations::{self, Invitee, Terms},
        memberships::{self, Intention, TimedRole},
        plans,
    },
    storage::tables::{group, invitation, member, member_ids},
};

#[derive(Default)]
pub(super) struct Changes {
    /// The positions in the report of the rows that change something.
    pub rows: Vec<usize>,
    /// The groups that the rows name.
    pub groups: BTreeSet<Uuid>,
    /// Those of `groups` that did not exist when the file was planned.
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

impl Changes {
    /// For changes that were planned without the lock: refuses those that are no longer possible, or no longer the
    /// actor's to make. The guards see only what happens to members.
    pub async fn check_current(&self, actor: &Actor) -> Result<()> {
        let outdated = |who: &str| {
            Err(Problem::conflict(format!("{who} has changed meanwhile. Upload the file again.")).into())
        };
        let (index, catalogue) = (actor.index().await?, Catalogue::load(actor).await?);
        if let Some(gone) =
            self.changed.iter().find(|member| index.people.members.with_id(member.id).is_none())
        {
            return outdated(&gone.email);
        }
        let is_known =
            |id: &Uuid| catalogue.get(*id).is_some() || self.new_groups.iter().any(|group| group.id == *id);
        if !(self.joins.keys().all(is_known)
            && self.given.keys().all(|role| actor.book().get(&role.key).is_some()))
        {
            return outdated("A group or a role");
        }
        let addresses: Vec<String> = self.invitations.iter().map(|invitee| invitee.email.clone()).collect();
        if let Some(joined) =
            actor.find_among(member::Entity, member::Column::Email, addresses).await?.first()
        {
            return outdated(&joined.email);
        }
        let ids: Vec<Uuid> = self.amended.iter().map(|(row, _)| row.id).collect();
        let stored = actor.find_among(invitation::Entity, invitation::Column::Id, ids).await?;
        for (planned, _) in &self.amended {
            if !stored
                .iter()
                .any(|row| (row.id, &row.state, &row.terms) == (planned.id, &planned.state, &planned.terms))
            {
                return outdated(&planned.email);
            }
        }
        if !(self.invitations.is_empty() && self.amended.is_empty()) {
            Allowance::obstacle(actor).await?.map_or(Ok(()), Err)?;
        }
        let mut terms = self
            .invitations
            .iter()
            .map(|invitee| &invitee.terms)
            .chain(self.amended.iter().map(|(_, terms)| terms));
        Ok(terms.try_for_each(|terms| terms.check(actor, &catalogue))?)
    }

    /// Returns the event to commit. `created` has the new groups that earlier transactions have made, and gets these.
    pub async fn carry_out(
        &self,
        tx: &mut Transaction,
        report: &[ReportRow],
        created: &mut BTreeSet<Uuid>,
    ) -> Result<Event> {
        let (targeted, mut new_groups) = (tx.target_members(&self.changed).await?, Vec::new());
        for group in self.new_groups.iter().filter(|group| created.insert(group.id)) {
            groups::store_new(tx, group.clone()).await?;
            new_groups.push(text::quoted(&group.name));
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
        Ok(self.event(report, &new_groups))
    }

    fn event(&self, report: &[ReportRow], new_groups: &[String]) -> Event {
        let details: serde_json::Map<_, _> =
            self.rows.iter().map(|&at| (report[at].subject.clone(), json!(report[at].detail))).collect();
        let (invited, changed) = (self.invitations.len(), self.changed.len() + self.amended.len());
        let mut summary = format!("Uploaded members: invited {invited}, changed {changed}");
        if !new_groups.is_empty() {
            let count = text::count(new_groups.len() as u64, "group");
            summary += &format!(", created {count}: {}", text::some_of(new_groups, 50, "and"));
        }
        Event::new(EventKind::MembersUploaded { members: member_ids(&self.changed) }, summary)
            .after(details.into())
    }
}
