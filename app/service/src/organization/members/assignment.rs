//! Giving members roles, and taking them away.

use std::collections::BTreeSet;

use serde_json::Value;
use wardroom_domain::{
    MemberId, Problem, Timestamp,
    access::{Grant, Subject},
    members::Person,
    privileges::Privilege,
    roles::EDITOR,
    text,
};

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
    let subject = access::subject_of(&tx, &members[0]).await?;
    for role in &taken {
        tx.unassign_role(&targeted, role).await?;
    }
    for role in &given {
        memberships::unassign_replaced_editor(&tx, &targeted, &members, role).await?;
        memberships::assign(&tx, &targeted, role, None).await?;
    }
    let (was, is) =
        (own_roles(&subject, tx.now), own_roles(&access::subject_of(&tx, &members[0]).await?, tx.now));
    let part = |verb: &str, roles: BTreeSet<String>| {
        (!roles.is_empty()).then(|| format!("{verb} {}", text::list(&Vec::from_iter(roles), "and")))
    };
    let parts: Vec<String> =
        [part("gave", &is - &was), part("took", &was - &is)].into_iter().flatten().collect();
    let what = if parts.is_empty() { String::new() } else { format!(": {}", parts.join("; ")) };
    let event = Event::new(
        EventKind::RolesChanged { members: vec![id] },
        format!("Changed the roles of {}{what}", memberships::in_words(&members)),
    );
    let event = event.before(before).after(memberships::assigned(&tx, &members).await?);
    tx.commit_once_confirmed(event).await?;
    Ok(members[0].person())
}

/// The names of the roles that are assigned to the member themselves.
fn own_roles(subject: &Subject, now: Timestamp) -> BTreeSet<String> {
    subject
        .grants(now)
        .filter(|grant| grant.holding.group.is_none())
        .map(|grant| grant.role_name.clone())
        .collect()
}

/// Gives all these members the role, until the end of the day `ends` or, if that is empty, for good.
/// Returns what was done, in words.
pub async fn give_role(actor: &Actor, ids: &[MemberId], role: &str, ends: &str) -> Result<String> {
    let (tx, targeted, mut members, role) = begin_bulk(actor, ids, role).await?;
    let ends = Timestamp::from_end_date("ends", ends, tx.now)?;
    let (ticked, index, name) = (members.len(), tx.index().await?, tx.book().reference(&role).name);
    let has_it = |member: &member::Model| {
        let assigned = index.people.members.with_id(member.id).map_or(&[][..], |member| member.assignments());
        assigned.contains(&(role.clone(), ends)) && member.intended_role.is_none()
    };
    members.retain(|member| !has_it(member));
    if members.is_empty() {
        return Ok(format!("They have the role {name} already. Nothing has changed"));
    }
    let before = memberships::assigned(&tx, &members).await?;
    let editor = tx.book().reference(EDITOR).name;
    let instead = match memberships::unassign_replaced_editor(&tx, &targeted, &members, &role).await? {
        0 => String::new(),
        all if all == members.len() => format!(", in place of {editor}"),
        some => format!(", for {some} in place of {editor}"),
    };
    memberships::assign(&tx, &targeted, &role, ends).await?;
    let until = ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
    let summary = format!("Gave {} the role {name}{until}{instead}", memberships::in_words(&members));
    let others = match (ticked - members.len()) as u64 {
        0 => String::new(),
        others => format!(". {} had it already", text::count(others, "other")),
    };
    Ok(finish_bulk(tx, &members, before, summary).await? + &others)
}

/// Takes the role from those of these members to whom it is assigned. The answer says who has it in another way.
pub async fn take_role(actor: &Actor, ids: &[MemberId], role: &str) -> Result<String> {
    let (tx, targeted, ticked, role) = begin_bulk(actor, ids, role).await?;
    let mut subjects = access::subjects_of(&tx, &ticked).await?.into_iter();
    let mut members = ticked.clone();
    members.retain(|_| subjects.next().is_some_and(|subject| subject.is_assigned(&role, tx.now)));
    let (before, name) = (memberships::assigned(&tx, &members).await?, tx.book().reference(&role).name);
    tx.unassign_role(&targeted, &role).await?;
    let kept = kept_otherwise(&tx, &ticked, &role).await?;
    if members.is_empty() {
        // The guards judge the attempt all the same.
        tx.effects().await?;
        let lacks = || match &ticked[..] {
            [only] => format!("{} does not have the role {name}", only.name),
            _ => format!("None of them has the role {name}"),
        };
        return Ok(kept.unwrap_or_else(lacks) + "; nothing changed");
    }
    let kept = kept.map(|kept| format!(". {kept}")).unwrap_or_default();
    let summary = format!("Took the role {name} from {}{kept}", memberships::in_words(&members));
    finish_bulk(tx, &members, before, summary).await
}

/// `Ann Lee has it through Finance`, if any of the members has the role through a group or another role.
async fn kept_otherwise(tx: &Transaction, members: &[member::Model], role: &str) -> Result<Option<String>> {
    let (mut keepers, mut sources) = (Vec::new(), BTreeSet::new());
    for (member, subject) in members.iter().zip(access::subjects_of(tx, members).await?) {
        let source = |grant: &Grant| match &grant.holding.group {
            Some(group) => group.name.clone(),
            None => format!("the role {}", grant.role_name),
        };
        let giving = subject.grants(tx.now).filter(|grant| tx.book().gives_role(&grant.holding.role, role));
        let theirs: Vec<String> = giving.map(source).collect();
        keepers.extend((!theirs.is_empty()).then_some(member));
        sources.extend(theirs);
    }
    let sources = text::some_of(&Vec::from_iter(sources), 3, "and");
    Ok(match keepers[..] {
        [] => None,
        [only] => Some(format!("{} has it through {sources}", only.name)),
        _ => Some(format!("{} have it through {sources}", text::count(keepers.len() as u64, "member"))),
    })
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
