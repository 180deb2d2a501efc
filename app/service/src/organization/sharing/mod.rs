//! Giving, changing and taking away shares.

mod adding;
mod mailing;
mod newcomers;
mod screen;

pub(crate) use adding::{Addition, add_all};
pub(crate) use mailing::{tell_holders, write_mailings};
pub use newcomers::{Newcomer, unshare_invited};
pub(crate) use newcomers::{ProposedInvitation, may_invite};
pub use screen::screen;
use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, ShareId, Timestamp,
    access::Action,
    accounts::Email,
    guards,
    invitations::split_addresses,
    paths,
    sharing::{Candidate, Grantee, Level, Share},
};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, NodePath},
        audit::{Event, EventKind},
        load,
        outbox::Message,
        tenant::Tenant,
        transaction::Transaction,
        visibility,
    },
    organization::notices::Voucher,
    organization::{
        picker::{self, Chosen, Wanted},
        teamspaces,
    },
    storage::tables::share,
};

fn snapshot(share: &Share) -> Value {
    json!({ "level": share.level, "ends": share.ends.map(Timestamp::to_rfc3339) })
}

#[derive(Debug)]
pub struct Shared {
    pub with: Candidate,
    /// Why the grantee's roles give them less than the share, if they do.
    pub cap: Option<String>,
    /// For an address that is not a member's: what was done instead, in words.
    pub instead: Option<String>,
}

/// Suggestions for someone who may share this node.
pub async fn candidates(actor: &Actor, node: NodeId, typed: &str) -> Result<Vec<Candidate>> {
    visibility::node_for(actor, node, Action::share).await?;
    Ok(picker::search(actor, typed, Wanted::MembersAndGroups).await?.iter().map(Chosen::candidate).collect())
}

/// Gives `who` a level on the node, in place of any share that they had on it, but for a lower one that lasts longer.
/// `ends` is a date or empty. An address that is not a member's is invited with the share or, if the actor may not invite, an invitation is requested.
pub async fn share(actor: &Actor, node: NodeId, who: &str, level: &str, ends: &str) -> Result<Shared> {
    share_or_invite(actor, node, who, level, ends, Newcomer::default()).await
}

/// [`share`], with options for how an invited person joins.
pub async fn share_or_invite(
    actor: &Actor,
    node: NodeId,
    who: &str,
    level: &str,
    ends: &str,
    newcomer: Newcomer<'_>,
) -> Result<Shared> {
    let (mut tx, path) = Transaction::begin_on_node(actor, node, Action::share).await?;
    let (level, ends) = (Level::parse(level)?, Timestamp::from_end_date("ends", ends, tx.now)?);
    let who = match split_addresses(who)[..] {
        [address] if Email::parse("who", address).is_ok() && Email::parse("who", who).is_err() => address,
        _ => who,
    };
    if let Ok(email) = Email::parse("who", who)
        && load::member_by_spelling(&tx, &email).await?.is_none()
    {
        let (instead, cap) = newcomers::share(tx, &path, &email, (level, ends), newcomer).await?;
        let with = Candidate {
            value: email.to_string(),
            name: email.to_string(),
            detail: String::new(),
            is_group: false,
        };
        return Ok(Shared { with, cap, instead: Some(instead) });
    }
    let chosen = picker::choose(&tx, "who", who, Wanted::MembersAndGroups).await?;
    check_as_shown(&tx, &path, &chosen, level, ends).await?;
    let event = give(&mut tx, &path, &chosen, level, ends).await?;
    let shared =
        Shared { cap: screen::cap(&tx, &chosen, level).await?, with: chosen.candidate(), instead: None };
    tx.commit_once_confirmed(event).await?;
    Ok(shared)
}

/// The form that changes a share must not bring back what someone has taken away meanwhile.
async fn check_as_shown(
    tx: &Transaction,
    path: &NodePath,
    chosen: &Chosen,
    level: Level,
    ends: Option<Timestamp>,
) -> Result<()> {
    if !tx.shown.has("level") {
        return Ok(());
    }
    let day = |ends: Option<Timestamp>| ends.map(Timestamp::iso_date).unwrap_or_default();
    let is_shown = |(present, _): &(Share, Uuid)| {
        tx.shown.check("level", level.key(), present.level.key())?;
        tx.shown.check("ends", &day(ends), &day(present.ends))
    };
    let gone = Problem::conflict(
        "Someone has removed this share since you opened the page. Share again if you mean to.",
    );
    let held = held_by(tx, path.row.id, chosen.grantee()).await?;
    Ok(held.iter().map(is_shown).fold(Err(gone), Result::or)?)
}

/// Writes the share and its mail, and returns the event. The caller must have checked that the actor may share
/// `path`.
pub(crate) async fn give(
    tx: &mut Transaction,
    path: &NodePath,
    chosen: &Chosen,
    level: Level,
    ends: Option<Timestamp>,
) -> Result<Event> {
    let (given, event) = give_unannounced(tx, path, chosen, level, ends).await?;
    if !event.shows_no_difference() {
        notify_recipients(tx, path, chosen, given).await?;
    }
    Ok(event)
}

/// [`give`] without the mail. A share that replaces a higher or longer one is watched, so that the loss can be previewed.
pub(crate) async fn give_unannounced(
    tx: &mut Transaction,
    path: &NodePath,
    chosen: &Chosen,
    level: Level,
    ends: Option<Timestamp>,
) -> Result<(Share, Event)> {
    let (node, mut given) = (path.row.id, Share { grantee: chosen.grantee(), level, ends });
    given.ends = guards::share_end(&tx.subject, &path.facts, &given, tx.now)?;
    let held = held_by(tx, node, given.grantee).await?;
    // The form that changes the lower of two shares leaves the raise alone.
    let is_other_row = |share: &Share| tx.shown.has("level") && !tx.shown.showed("level", share.level.key());
    let stays = |share: &Share| share.is_beneath(&given) || (given.is_beneath(share) && is_other_row(share));
    let (kept, replaced): (Vec<_>, Vec<_>) = held.iter().partition(|(share, _)| stays(share));
    if replaced.iter().any(|(share, _)| !given.covers(share)) {
        watch(tx, node, given.grantee).await?;
    }
    if !matches!(replaced[..], [(same, _)] if same == given) {
        tx.locked().delete_shares(&replaced.iter().map(|&(_, id)| (node, id)).collect::<Vec<_>>()).await?;
        tx.locked().insert_shares(&[announced_share(tx, node, given)]).await?;
    }
    let until = given.ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
    let then = kept
        .iter()
        .rfind(|(share, _)| share.level < level)
        .map(|(share, _)| format!(", and as {} after that", share.level.label()));
    let summary = format!(
        "Shared {} with {} as {}{until}{}",
        path.in_words(),
        chosen.in_words(),
        level.label(),
        then.unwrap_or_default()
    );
    let event = Event::new(EventKind::ShareGiven { node: NodeId(node), grantee: given.grantee }, summary);
    Ok((
        given,
        event
            .before(replaced.last().or(kept.last()).map(|(share, _)| snapshot(share)).unwrap_or_default())
            .after(snapshot(&given)),
    ))
}

/// The mail about a share names its end, so one that ends soon needs no separate warning.
fn announced_share(tenant: &Tenant, node: Uuid, share: Share) -> share::Model {
    let warned = !tenant.now.plus(EXPIRY_WARNING_PERIOD).is_before(share.ends);
    share::Model { warned, ..access::new_share(tenant, node, share) }
}

async fn notify_recipients(tx: &Transaction, path: &NodePath, chosen: &Chosen, given: Share) -> Result<()> {
    let message = Message::Shared {
        organization: tx.organization.name.clone(),
        sharer: tx.member.name.clone(),
        node: path.in_words(),
        with: if chosen.member().is_some() { "you".to_owned() } else { chosen.in_words() },
        level: given.level,
        ends: given.ends,
        path: paths::node(tx.slug(), path.kind, NodeId(path.row.id)),
    };
    tell_holders(tx, path.row.id, given.grantee, Some(tx.member.id), Voucher::of(tx).await?, &message).await
}

/// Takes a share away. Also returns whether the actor can still open the sharing screen.
pub async fn unshare(actor: &Actor, node: NodeId, id: ShareId) -> Result<(Candidate, bool)> {
    take_away(actor, node, id).await.map(|taken| (taken.holder, taken.can_still_share))
}

pub struct Unshared {
    pub holder: Candidate,
    pub can_still_share: bool,
    /// Their other share on the node, if they have one: `Viewer`, or `Editor until 3 March 2031`.
    pub kept: Option<String>,
}

/// [`unshare`], with more about the outcome.
pub async fn take_away(actor: &Actor, node: NodeId, id: ShareId) -> Result<Unshared> {
    let (mut tx, path) = Transaction::begin_on_node(actor, node, Action::share).await?;
    let on_node = tx.find(share::Entity).filter(share::Column::NodeId.eq(node.0));
    let row = on_node.filter(share::Column::Id.eq(id.0)).one(&tx.db).await?.ok_or_else(Problem::not_found)?;
    let holder = grantees(&tx, std::slice::from_ref(&row)).await?.pop().ok_or_else(Problem::not_found)?;
    watch(&mut tx, node.0, holder.grantee()).await?;
    tx.locked().delete_shares(&[(node.0, id.0)]).await?;
    let can_still_share = visibility::node_for(&tx, node, Action::share).await.is_ok();
    let left = held_by(&tx, node.0, holder.grantee()).await?;
    let kept = left.iter().rfind(|(share, _)| tx.now.is_before(share.ends)).map(|(share, _)| in_words(share));
    let (share, place, who) = (row.facts()?, path.in_words(), holder.in_words());
    let summary = match &kept {
        Some(kept) => format!("Stopped sharing {place} with {who} as {}; {kept} stays", share.level.label()),
        None => format!("Stopped sharing {place} with {who}"),
    };
    let event = Event::new(EventKind::ShareRemoved { node, grantee: holder.grantee() }, summary);
    tx.commit_once_confirmed(event.before(snapshot(&share))).await?;
    Ok(Unshared { holder: holder.candidate(), can_still_share, kept })
}

/// `Editor until 3 March 2031`
pub(crate) fn in_words(share: &Share) -> String {
    share.level.label().to_owned() + &share.ends.map(|ends| format!(" until {ends}")).unwrap_or_default()
}

/// Has the preview look at what a change to the grantee's shares on the node does.
pub(crate) async fn watch(tx: &mut Transaction, node: Uuid, grantee: Grantee) -> Result<()> {
    tx.watch_members(&Members::all(tx).await?.covered_by([grantee]));
    teamspaces::watch_subtree(tx, node).await
}

/// The grantee's shares on the node itself with their ids, the lowest first.
pub(crate) async fn held_by(tenant: &Tenant, node: Uuid, grantee: Grantee) -> Result<Vec<(Share, Uuid)>> {
    let tree = &tenant.index().await?.tree;
    Ok(tree.nodes.slot(node).map(|node| tree.shares_to(node, grantee).to_vec()).unwrap_or_default())
}

pub(crate) async fn grantees(tenant: &Tenant, shares: &[share::Model]) -> Result<Vec<Chosen>> {
    let people = &tenant.index().await?.people;
    let known = |share: &share::Model| Chosen::of(people, share.facts().ok()?.grantee);
    Ok(shares.iter().filter_map(known).collect())
}

pub(crate) const EXPIRY_WARNING_PERIOD: i64 = 7 * Timestamp::DAY;
