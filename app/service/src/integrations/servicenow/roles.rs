//! Giving members the roles that their `x_inpi_yd.*` roles in ServiceNow stand for.

use std::collections::{BTreeMap, HashMap};

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{Problem, privileges::Privilege, text};

use super::{
    assignments::{Absence, Assignments, Held, PREFIX},
    connection,
    fault::Fault,
};
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    organization::memberships,
    storage::tables::{member, member_ids, servicenow_role, upsert},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    /// A person sees what is taken away, and so may also decide what ServiceNow leaves unexplained.
    Asked,
    Scheduled,
}

/// Imports role assignments, under the usual guards and confirmation. Only roles that came from ServiceNow are ever
/// taken away, and only if ACLs hid nothing in the reply. Returns a summary and notes.
pub async fn take_roles(actor: &Actor) -> Result<(String, Vec<String>)> {
    take(actor, Occasion::Asked).await
}

pub(super) async fn take(actor: &Actor, occasion: Occasion) -> Result<(String, Vec<String>)> {
    actor.require(Privilege::ViewCommunicationChannels).await?;
    actor.require(Privilege::ViewUserManagement).await?;
    actor.check_not_impersonating()?;
    let instance = connection::required(actor).await?;
    instance.check_not_paused(actor.now)?;
    let marks = actor.find(servicenow_role::Entity).all(&actor.db).await?;
    let sources: Vec<&str> = marks.iter().flat_map(|mark| mark.sources.split_whitespace()).collect();
    let answer = Assignments::fetch(&instance.client(actor)?, &sources).await;
    let answer = instance.note_rate_limit(actor, answer.map_err(Fault::into_error)).await?;

    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    tx.require(Privilege::ViewCommunicationChannels).await?;
    let plan = Plan::make(&tx, &answer, occasion).await?;
    let notes = plan.notes(&answer);
    if plan.touched.is_empty() {
        if answer.held.is_empty() {
            return Err(Problem::conflict(format!(
                "ServiceNow names nobody with an {PREFIX}* role, so nothing was changed. Can the integration account read sys_user_has_role and sys_user?"
            ))
            .into());
        }
        upsert(tx.writer(), &plan.marks).await?;
        tx.commit_without_event().await?;
        let is_as_there = answer.is_whole && plan.hidden.is_empty() && plan.unexplained.is_empty();
        let summary =
            if is_as_there { "The roles are as ServiceNow has them." } else { "No role was changed." };
        return Ok((summary.to_owned(), notes));
    }
    let targeted = tx.target_members(&plan.touched).await?;
    let before = memberships::assigned(&tx, &plan.touched).await?;
    for (role, ids) in &plan.taken {
        tx.unassign_role(&targeted.only(ids)?, role).await?;
    }
    for (role, ids) in &plan.given {
        memberships::assign(&tx, &targeted.only(ids)?, role, None).await?;
    }
    upsert(tx.writer(), &plan.marks).await?;
    let when = if occasion == Occasion::Scheduled { ", on the schedule" } else { "" };
    let summary =
        format!("Took over the roles of {} from ServiceNow{when}", memberships::in_words(&plan.touched));
    let event = Event::new(EventKind::RolesChanged { members: member_ids(&plan.touched) }, &summary)
        .before(before)
        .after(json!(memberships::assigned(&tx, &plan.touched).await?));
    tx.commit_once_confirmed(event).await?;
    Ok((summary + ".", notes))
}

#[derive(Default)]
struct Plan {
    touched: Vec<member::Model>,
    /// The members, by role.
    given: BTreeMap<String, Vec<Uuid>>,
    taken: BTreeMap<String, Vec<Uuid>>,
    /// The notes of which roles came from ServiceNow, where they are new or have changed.
    marks: Vec<servicenow_role::Model>,
    /// In words: roles that stay although the answer lacks them.
    hidden: Vec<String>,
    unexplained: Vec<String>,
    strangers: u64,
}

impl Plan {
    async fn make(tx: &Transaction, answer: &Assignments, occasion: Occasion) -> Result<Self> {
        let mut earlier = HashMap::<Uuid, BTreeMap<String, String>>::new();
        for mark in tx.find(servicenow_role::Entity).all(&tx.db).await? {
            earlier.entry(mark.member_id).or_default().insert(mark.role_key, mark.sources);
        }
        let index = tx.index().await?;
        let named: Vec<_> =
            answer.held.keys().filter_map(|email| index.people.member_with_email(email)).collect();
        let mut plan = Self { strangers: (answer.held.len() - named.len()) as u64, ..Self::default() };
        let marked = earlier.keys().filter_map(|&id| index.people.members.with_id(id));
        let people: BTreeMap<Uuid, _> =
            named.into_iter().chain(marked).map(|it| (it.row.id, it.row.clone())).collect();
        let people: Vec<member::Model> = people.into_values().collect();
        // An answer that names nobody is more likely to have been emptied.
        let takes_unexplained = occasion == Occasion::Asked && !answer.held.is_empty();

        let nothing = Some(Held::new());
        for (member, subject) in people.iter().zip(access::subjects_of(tx, &people).await?) {
            let Some(roles) = answer.held.get(&member.email).unwrap_or(&nothing) else { continue };
            let (had, mut changes) = (earlier.remove(&member.id).unwrap_or_default(), false);
            for (role, ids) in roles.iter().filter(|(role, _)| tx.book().get(role).is_some()) {
                let (is_new, sources) =
                    (!subject.is_assigned(role, tx.now), Vec::from_iter(ids.iter().cloned()).join(" "));
                if is_new {
                    plan.given.entry(role.clone()).or_default().push(member.id);
                    changes = true;
                }
                if is_new || had.get(role).is_some_and(|known| *known != sources) {
                    let (member_id, role_key) = (member.id, role.clone());
                    plan.marks.push(servicenow_role::Model {
                        organization_id: tx.id(),
                        member_id,
                        role_key,
                        sources,
                    });
                }
            }
            for (role, sources) in
                had.iter().filter(|(role, _)| answer.is_whole && !roles.contains_key(*role))
            {
                let in_words = || format!("{} of {}", tx.book().reference(role).name, member.in_words());
                match answer.explain(sources) {
                    Absence::Hidden => plan.hidden.push(in_words()),
                    Absence::Unexplained if !takes_unexplained => plan.unexplained.push(in_words()),
                    Absence::Unexplained | Absence::Revoked => {
                        plan.taken.entry(role.clone()).or_default().push(member.id);
                        changes = true;
                    }
                }
            }
            plan.touched.extend(changes.then(|| member.clone()));
        }
        Ok(plan)
    }

    fn notes(&self, answer: &Assignments) -> Vec<String> {
        let shared = answer.held.iter().filter(|(_, roles)| roles.is_none()).take(20);
        let shared = shared.map(|(email, _)| {
            format!("Several users in ServiceNow have the address {email}, so it was left alone.")
        });
        let kept = |roles: &[String], why: &str| {
            (!roles.is_empty()).then(|| format!("{why}: {}.", text::some_of(roles, 10, "and")))
        };
        let others = [
            (!answer.is_whole).then(|| "ACLs hide part of the answer, so no role was taken away, and some may not have been given.".to_owned()),
            kept(&self.hidden, "ServiceNow no longer shows these but has not logged their deletion, so they are probably hidden, and stay until you take them away on the member’s page"),
            kept(&self.unexplained, "ServiceNow no longer shows these, and sys_audit_delete does not say whether they were revoked. They stay until someone presses “Take over the roles”"),
            (self.strangers > 0).then(|| format!("ServiceNow also names {} without a membership here.", text::count(self.strangers, "user"))),
        ];
        shared.chain(others.into_iter().flatten()).collect()
    }
}
