//! Giving members roles, and taking them away.

use serde_json::Value;
use wardroom_domain::{MemberId, Problem, Timestamp, members::Person, privileges::Privilege, roles::EDITOR};

use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        load,
        transaction::{Targeted, Transaction},
    },
    organization::memberships,
    storage::tables::{member, member_ids},
};

/// Saves a form on which the roles `shown` were ticked when it was opened, and `ticked` are now.
/// Only the difference is applied, so an old form cannot bring back a role that has ended since.
pub async fn edit_roles(actor: &Actor, id: MemberId, shown: &[String], ticked: &[String]) -> Result<Person> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let members = [load::member(&tx, id).await?];
    let only_in = |these: &[String], not: &[String]| {
        these.iter().filter(|key| !not.contains(key)).cloned().collect::<Vec<_>>()
    };
    let given = tx.book().all_named("roles", &only_in(ticked, shown))?;
    let taken = only_in(shown, ticked)
        .into_iter()
        .filter_map(|key| Some(tx.book().get(&key)?.key.clone()))
        .collect::<Vec<_>>();

    let targeted = tx.target_members(&members).await?;
    let before = memberships::assigned(&tx, &members).await?;
    for role in &taken {
        tx.unassign_role(&targeted, role).await?;
    }
    for role in &given {
        memberships::unassign_replaced_editor(&tx, &targeted, &members, role).await?;
        memberships::assign(&tx, &targeted, role, None).await?;
    }
    let event = Event::new(
        EventKind::RolesChanged { members: vec![id] },
        format!("Changed the roles of {}", memberships::in_words(&members)),
    );
    let event = event.before(before).after(memberships::assigned(&tx, &members).await?);
    tx.commit_once_confirmed(event).await?;
    Ok(members[0].person())
}

/// Gives all these members the role, until the end of the day `ends` or, if that is empty, for good.
/// Returns what was done, in words.
pub async fn give_role(actor: &Actor, ids: &[MemberId], role: &str, ends: &str) -> Result<String> {
    let (tx, targeted, members, role) = begin_bulk(actor, ids, role).await?;
    let ends = Timestamp::from_end_date("ends", ends, tx.now)?;
    let before = memberships::assigned(&tx, &members).await?;
    let editor = tx.book().reference(EDITOR).name;
    let instead = match memberships::unassign_replaced_editor(&tx, &targeted, &members, &role).await? {
        0 => String::new(),
        all if all == members.len() => format!(", in place of {editor}"),
        some => format!(", for {some} in place of {editor}"),
    };
    memberships::assign(&tx, &targeted, &role, ends).await?;
    let until = ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
    let summary = format!(
        "Gave {} the role {}{until}{instead}",
        memberships::in_words(&members),
        tx.book().reference(&role).name
    );
    finish_bulk(tx, &members, before, summary).await
}

/// Takes the role from all these members. What their groups carry stays.
pub async fn take_role(actor: &Actor, ids: &[MemberId], role: &str) -> Result<String> {
    let (tx, targeted, members, role) = begin_bulk(actor, ids, role).await?;
    let before = memberships::assigned(&tx, &members).await?;
    tx.unassign_role(&targeted, &role).await?;
    let summary =
        format!("Took the role {} from {}", tx.book().reference(&role).name, memberships::in_words(&members));
    finish_bulk(tx, &members, before, summary).await
}

/// Like [`take_role`], at the end of the day `ends` unless that is empty. Nobody gains the role, or keeps it for longer.
pub async fn take_role_after(actor: &Actor, ids: &[MemberId], role: &str, ends: &str) -> Result<String> {
    let Some(ends) = Timestamp::from_end_date("ends", ends, actor.now)? else {
        return take_role(actor, ids, role).await;
    };
    let (mut tx, _, mut members, role) = begin_bulk(actor, ids, role).await?;
    let mut subjects = access::subjects_of(&tx, &members).await?.into_iter();
    members.retain(|_| subjects.next().is_some_and(|subject| subject.is_assigned(&role, ends)));
    let name = tx.book().reference(&role).name;
    if members.is_empty() {
        let message = format!("None of them has been given {name} for longer than {}.", ends.date());
        return Err(Problem::conflict(message).at("ends").into());
    }
    let (before, targeted) =
        (memberships::assigned(&tx, &members).await?, tx.target_members(&members).await?);
    tx.assign_role(&targeted, &role, Some(ends)).await?;
    let summary =
        format!("Set the role {name} of {} to end on {}", memberships::in_words(&members), ends.date());
    finish_bulk(tx, &members, before, summary).await
}

async fn begin_bulk(
    actor: &Actor,
    ids: &[MemberId],
    role: &str,
) -> Result<(Transaction, Targeted, Vec<member::Model>, String)> {
    let (mut tx, members) = super::bulk::begin(actor, ids).await?;
    let role = tx.book().named("assigned", role)?.key.clone();
    let targeted = tx.target_members(&members).await?;
    Ok((tx, targeted, members, role))
}

async fn finish_bulk(
    tx: Transaction,
    members: &[member::Model],
    before: Value,
    summary: String,
) -> Result<String> {
    let event = Event::new(EventKind::RolesChanged { members: member_ids(members) }, &summary)
        .before(before)
        .after(memberships::assigned(&tx, members).await?);
    tx.commit_once_confirmed(event).await?;
    Ok(summary)
}
