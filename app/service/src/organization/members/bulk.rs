//! Changing the groups or the suspension of several members at once. Each returns what was done, in words, which names
//! only those for whom something has changed.

use std::collections::BTreeSet;

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem, Timestamp, paging::PAGE_SIZE, privileges::Privilege, text,
};

use crate::{
    Actor, Result,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
    organization::{groups::Catalogue, memberships, plans},
    storage::tables::{group, member, member_ids},
};

/// The most members in one bulk change.
const BULK_LIMIT: usize = 20 * PAGE_SIZE as usize;

pub(super) async fn begin(actor: &Actor, ids: &[MemberId]) -> Result<(Transaction, Vec<member::Model>)> {
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let ids: BTreeSet<Uuid> = ids.iter().map(|id| id.0).collect();
    if ids.is_empty() || ids.len() > BULK_LIMIT {
        let message =
            format!("Tick at least one member, and at most {}.", text::count(BULK_LIMIT as u64, "member"));
        return Err(Problem::invalid("members", message).into());
    }
    let members = tx.find_among(member::Entity, member::Column::Id, ids.clone()).await?;
    if members.len() < ids.len() {
        return Err(Problem::not_found().into());
    }
    Ok((tx, members))
}

/// Adds the members to a group or, without `join`, removes them. `group` is its name or its key.
pub async fn set_in_group(actor: &Actor, ids: &[MemberId], group: &str, join: bool) -> Result<String> {
    let (mut tx, mut members) = begin(actor, ids).await?;
    let (group, ticked) = (named_group(&tx, group).await?, members.len());
    let inside = Members::all(&tx).await?.with_ids(ids.iter().map(|id| id.0)).in_group(group.id);
    let inside: BTreeSet<Uuid> = inside.ids().into_iter().collect();
    members.retain(|member| inside.contains(&member.id) != join);
    let state = format!("{}in {}", if join { "" } else { "not " }, group.name);
    let unchanged = unchanged(&members, ticked, &state)?;
    let (targeted, who) = (tx.target_members(&members).await?, memberships::in_words(&members));
    let (id, ids) = (GroupId(group.id), member_ids(&members));
    let event = if join {
        memberships::join(&mut tx, &targeted, group.id).await?;
        Event::new(
            EventKind::GroupJoined { group: id, members: ids },
            format!("Added {who} to the group {}", group.name),
        )
    } else {
        tx.remove_from_group(&targeted, group.id).await?;
        Event::new(
            EventKind::GroupLeft { group: id, members: ids },
            format!("Removed {who} from the group {}", group.name),
        )
    };
    let people = json!({ "members": addresses(&members) });
    finish(tx, if join { event.after(people) } else { event.before(people) }, unchanged).await
}

/// Restoring clears a last day that has passed, and needs a free seat for each.
pub async fn set_all_suspended(actor: &Actor, ids: &[MemberId], suspended: bool) -> Result<String> {
    let (mut tx, mut members) = begin(actor, ids).await?;
    let ticked = members.len();
    members.retain(|member| is_changed_by(member, suspended, tx.now));
    let unchanged = unchanged(&members, ticked, if suspended { "suspended" } else { "active" })?;
    let (targeted, who) = (tx.target_members(&members).await?, memberships::in_words(&members));
    tx.set_suspended(&targeted, suspended).await?;
    if !suspended {
        let lapsed: Vec<Uuid> = lapsed(&members, tx.now).map(|member| member.id).collect();
        tx.set_last_day(&targeted.only(&lapsed)?, None).await?;
        plans::check_seats(&tx).await?;
    }
    let state = |suspended: bool| json!({ "members": addresses(&members), "suspended": suspended });
    let event = suspension_event(&members, &who, suspended, tx.now);
    finish(tx, event.before(state(!suspended)).after(state(suspended)), unchanged).await
}

/// Someone whose last day has passed can be suspended too, which holds even if that day is moved.
pub(super) fn is_changed_by(member: &member::Model, suspended: bool, now: Timestamp) -> bool {
    if suspended { !member.suspended } else { member.is_suspended(now) }
}

fn lapsed(members: &[member::Model], now: Timestamp) -> impl Iterator<Item = &member::Model> {
    members.iter().filter(move |member| member.ends_at.is_some_and(|ends| ends <= now.0))
}

pub(super) fn suspension_event(
    members: &[member::Model],
    who: &str,
    suspended: bool,
    now: Timestamp,
) -> Event {
    if suspended {
        return Event::new(
            EventKind::MemberSuspended { members: member_ids(members) },
            format!("Suspended {who}"),
        );
    }
    let removed = match lapsed(members, now).count() as u64 {
        0 => String::new(),
        days => format!(", and removed {} that had passed", text::count(days, "last day")),
    };
    Event::new(EventKind::MemberRestored { members: member_ids(members) }, format!("Restored {who}{removed}"))
}

async fn named_group(tx: &Transaction, typed: &str) -> Result<group::Model> {
    let (typed, lookup) =
        (text::line("group", "group", typed, text::SEARCH_LIMIT)?, Catalogue::load(tx).await?.lookup());
    let found = lookup.find(&typed).and_then(|found| found.ok_or_else(|| lookup.unknown(&typed)));
    load::group(tx, GroupId(found.map_err(|problem| problem.at("group"))?)).await
}

/// A sentence on the ticked members who are in this state already. It is a refusal if all are.
fn unchanged(changing: &[member::Model], ticked: usize, state: &str) -> Result<String, Problem> {
    match (changing.len(), ticked - changing.len()) {
        (0, _) => Err(Problem::conflict(format!("They are {state} as it is. Nothing has changed."))),
        (_, 0) => Ok(String::new()),
        (_, 1) => Ok(format!(". One other was {state} to begin with")),
        (_, others) => Ok(format!(". {} were {state} to begin with", text::count(others as u64, "other"))),
    }
}

fn addresses(members: &[member::Model]) -> BTreeSet<&str> {
    members.iter().map(|member| member.email.as_str()).collect()
}

async fn finish(tx: Transaction, event: Event, unchanged: String) -> Result<String> {
    let done = event.summary().to_owned() + &unchanged;
    tx.commit_once_confirmed(event).await?;
    Ok(done)
}
