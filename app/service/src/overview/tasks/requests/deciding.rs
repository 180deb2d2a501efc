//! Granting and declining requests.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::json;
use wardroom_domain::{
    MemberId, NodeId, Problem, RequestId, Timestamp,
    access::{Action, access_ends, decide},
    members::Person,
    roles::RoleRef,
    sharing::{Level, NodeRef},
    tasks::{MissingShare, RequestState, Task, Wanted},
};

use super::{
    closing, current,
    needs::{self, Need, Reader},
};
use crate::{
    Actor, Result,
    kernel::{
        access::Nodes,
        audit::{Event, EventKind},
        index::{Index, SharesOf, Slot},
        load,
        transaction::Transaction,
        visibility,
    },
    organization::{
        memberships,
        notices::Voucher,
        picker::Chosen,
        plans,
        sharing::{self, ProposedInvitation},
    },
    storage::tables::{access_request, member},
};

/// Only this many of the latest requests are offered, because every page counts them for the sidebar.
const OFFERED: u64 = 500;

/// A request that the actor can decide.
struct OpenRequest {
    row: access_request::Model,
    asker: Person,
    wanted: Wanted,
}

pub(in crate::overview::tasks) async fn open(actor: &Actor) -> Result<Vec<Task>> {
    let rows = current(actor).order_by_desc(access_request::Column::Id).limit(OFFERED).all(&actor.db).await?;
    let task = |OpenRequest { row, asker, wanted }| Task::Request {
        id: RequestId(row.id),
        member: asker,
        message: row.message,
        wanted,
    };
    Ok(decidable(actor, rows).await?.into_iter().map(task).collect())
}

/// Grants the request, or declines it. A privilege is granted by giving `role`; a share lasts as long as the actor's own
/// access. Returns what was done, in words.
pub async fn settle(actor: &Actor, id: RequestId, grant: bool, role: &str) -> Result<String> {
    settle_until(actor, id, grant, role, "").await
}

/// Like [`settle`]. What is given ends after the day `ends`, unless that is empty. If the actor can give only a part, the
/// request stays open for the rest.
pub async fn settle_until(
    actor: &Actor,
    id: RequestId,
    grant: bool,
    role: &str,
    ends: &str,
) -> Result<String> {
    let (mut tx, OpenRequest { row, wanted, .. }) = Transaction::begin_if(actor, async |actor| {
        let rows = current(actor).filter(access_request::Column::Id.eq(id.0)).all(&actor.db).await?;
        Ok(decidable(actor, rows).await?.pop().ok_or_else(Problem::not_found)?)
    })
    .await?;
    let (asker, index, voucher) =
        (load::member(&tx, MemberId(row.member_id)).await?, tx.index().await?, Voucher::of(&tx).await?);
    let [for_log, for_actor] = [Reader::Log, Reader::Member(&tx.subject)].map(|reader| {
        format!("the request of {} for {}", asker.in_words(), needs::in_words(&index, &row, reader, tx.now))
    });
    if !grant {
        closing::answer(
            &tx,
            &row,
            RequestState::Declined,
            &format!("{} declined it.", tx.member.name),
            voucher,
        )
        .await?;
        let event =
            Event::new(EventKind::RequestDeclined { request: Some(id) }, format!("Declined {for_log}"));
        tx.commit(event.about([asker.id].into_iter().chain(row.node_id))).await?;
        return Ok(format!("Declined {for_actor}"));
    }

    let ends = Timestamp::from_end_date("ends", ends, tx.now)?;
    let mut given = Vec::new();
    match wanted {
        Wanted::Invitation { .. } => return invite(tx, &row, voucher).await,
        Wanted::Level { level, node, .. } => {
            given.push(give_share(&mut tx, &asker, node.id, level, ends).await?)
        }
        Wanted::Privilege { label, roles } => {
            given.push(give_role(&mut tx, &asker, chosen(&roles, role, &label)?, ends).await?)
        }
        Wanted::Role { level, node, roles, share } => {
            let role =
                roles.first().filter(|_| role.is_empty()).map_or_else(|| chosen(&roles, role, "that"), Ok)?;
            if let (MissingShare::GivenToo, Some(node)) = (share, node) {
                given.push(give_share(&mut tx, &asker, node.id, level, ends).await?);
            }
            given.push(give_role(&mut tx, &asker, role, ends).await?);
        }
    }
    let is_met = needs::is_met(&*tx.index().await?, &row, tx.now);
    let (gifts, events): (Vec<String>, Vec<Event>) = given.into_iter().unzip();
    let (state, part, rest) = match is_met {
        true => (RequestState::Granted, "", ""),
        false => (RequestState::Open, "a part of ", " The rest waits for someone who can give it."),
    };
    closing::answer(
        &tx,
        &row,
        state,
        &format!("{} gave you {}.{rest}", tx.member.name, gifts.join(" and ")),
        voucher,
    )
    .await?;
    let done = Vec::from_iter(events.iter().map(Event::summary)).join(". ")
        + &rest.trim_end_matches('.').replacen(' ', ". ", 1);
    for event in events {
        tx.log(event).await?;
    }
    let kind = EventKind::RequestGranted { request: id, member: MemberId(asker.id) };
    tx.commit_once_confirmed(Event::new(kind, format!("Granted {part}{for_log}")).about(row.node_id)).await?;
    Ok(done)
}

fn chosen<'a>(offered: &'a [RoleRef], key: &str, gives: &str) -> Result<&'a RoleRef, Problem> {
    let unfit = || Problem::invalid("role", format!("Choose a role that gives {gives}."));
    offered.iter().find(|role| role.key == key).ok_or_else(unfit)
}

/// Returns what the asker is told that they got, and the event.
async fn give_share(
    tx: &mut Transaction,
    asker: &member::Model,
    node: NodeId,
    level: Level,
    ends: Option<Timestamp>,
) -> Result<(String, Event)> {
    let path = visibility::node_for(tx, node, Action::share).await?;
    let ends = ends.or_else(|| access_ends(&tx.subject, &path.facts, level, tx.now));
    let (share, event) =
        sharing::give_unannounced(tx, &path, &Chosen::Member(asker.clone()), level, ends).await?;
    Ok((format!("a share as {}", sharing::in_words(&share)), event))
}

async fn give_role(
    tx: &mut Transaction,
    asker: &member::Model,
    role: &RoleRef,
    ends: Option<Timestamp>,
) -> Result<(String, Event)> {
    let targeted = tx.target_member(asker).await?;
    // The role also lifts the cap on all their other shares, which the preview is to show.
    let nodes = Nodes::live(tx).await?;
    let subject = nodes.index.subject_or_blank(asker);
    tx.watch_nodes(&nodes.shared_with(&subject));
    memberships::assign(tx, &targeted, &role.key, ends).await?;
    let gift =
        format!("the role {}{}", role.name, ends.map(|ends| format!(" until {ends}")).unwrap_or_default());
    let kind = EventKind::RolesChanged { members: vec![MemberId(asker.id)] };
    let event = Event::new(kind, format!("Gave {} {gift}, on request", asker.in_words()));
    Ok((gift, event.after(json!({ "role": role.key, "ends": ends.map(Timestamp::to_rfc3339) }))))
}

async fn invite(tx: Transaction, row: &access_request::Model, voucher: Voucher) -> Result<String> {
    let (index, node) = (tx.index().await?, row.node_id.ok_or_else(Problem::not_found)?);
    let place = place(&tx, &index, index.tree.live_with_id(node).ok_or_else(Problem::not_found)?);
    let proposed = serde_json::from_str::<ProposedInvitation>(&row.invitee)?;
    let (done, event, _) = proposed.carry_out(&tx, NodeId(node), &place, Some(RequestId(row.id))).await?;
    let (state, answer) = match event.kind() {
        EventKind::RequestDeclined { .. } => (RequestState::Declined, format!("{done}.")),
        _ => (RequestState::Granted, format!("{} granted it.", tx.member.name)),
    };
    closing::answer(&tx, row, state, &answer, voucher).await?;
    tx.commit_once_confirmed(event.about([row.member_id, node])).await?;
    Ok(done)
}

/// Leaves out the actor's own requests, and those about which they can do nothing.
async fn decidable(actor: &Actor, mut rows: Vec<access_request::Model>) -> Result<Vec<OpenRequest>> {
    rows.retain(|row| row.member_id != actor.member.id);
    let invites = rows.iter().any(|row| !row.invitee.is_empty()) && sharing::may_invite(actor);
    let price = if invites { Some(plans::seats(actor).await?.outlook(1)) } else { None };
    let index = actor.index().await?;
    let open = |row: access_request::Model| {
        let wanted = match row.invitee.is_empty() {
            true => wanted(actor, &index, &Need::of(&index, &row, actor.now)?)?,
            false => wanted_invitation(actor, &index, &row, price.as_ref()?)?,
        };
        Some(OpenRequest { asker: index.people.members.with_id(row.member_id)?.row.person(), wanted, row })
    };
    Ok(rows.into_iter().filter_map(open).collect())
}

fn wanted(actor: &Actor, index: &Index, need: &Need<'_>) -> Option<Wanted> {
    let offer = actor.subjects().map(|subject| need.offer(subject)).reduce(|own, other| other.and(own))??;
    let Some((node, level)) = need.target else {
        return Some(Wanted::Privilege {
            label: actor.book().privilege_in_words(need.lacks_privilege?),
            roles: offer.roles,
        });
    };
    Some(match seen(actor, index, node) {
        Some(node) if offer.share && offer.roles.is_empty() => {
            Wanted::Level { level, node, cap: need.subject.explain_cap(level, actor.now) }
        }
        node => {
            let share = match (need.lacks_share, offer.share) {
                (false, _) => MissingShare::No,
                (true, true) => MissingShare::GivenToo,
                (true, false) => MissingShare::LeftToOthers,
            };
            Wanted::Role { level, node, roles: offer.roles, share }
        }
    })
}

fn wanted_invitation(
    actor: &Actor,
    index: &Index,
    row: &access_request::Model,
    price: &str,
) -> Option<Wanted> {
    let (asker, node) =
        (index.subject(index.people.members.with_id(row.member_id)?), index.tree.live_with_id(row.node_id?)?);
    let path = index.tree.path(node, SharesOf::Member(&asker));
    let proposed = serde_json::from_str::<ProposedInvitation>(&row.invitee).ok()?;
    let stands = proposed.is_current(actor.now)
        && decide(&asker, Action::share(path.last()?.kind), &path, actor.now).is_allowed();
    let terms = format!("{} {price}", proposed.in_words(actor, &place(actor, index, node)));
    stands.then_some(Wanted::Invitation { email: proposed.email, terms })
}

fn seen(actor: &Actor, index: &Index, node: Slot) -> Option<NodeRef> {
    let path = index.tree.path(node, visibility::own_shares(actor));
    let last = path.last().filter(|_| actor.may(Action::View, &path))?;
    Some(NodeRef { id: last.id, kind: last.kind, name: last.name.clone() })
}

/// Someone who may invite cannot always see the node, and then gets only its kind.
fn place(actor: &Actor, index: &Index, node: Slot) -> String {
    match seen(actor, index, node) {
        Some(node) => format!("the {} {}", node.kind, node.name),
        None => index.tree.nodes.get(node).map(|node| format!("a {}", node.kind)).unwrap_or_default(),
    }
}
