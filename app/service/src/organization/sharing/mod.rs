//! Giving, changing and taking away shares.

mod mailing;
mod newcomers;
mod screen;

pub(crate) use mailing::{tell_holders, write_mailings};
pub use newcomers::{Newcomer, unshare_invited};
pub(crate) use newcomers::{ProposedInvitation, may_invite};
pub use screen::screen;
use sea_orm::{ColumnTrait, QueryFilter, Select};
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

impl share::Model {
    fn snapshot(&self) -> Value {
        json!({ "level": self.level, "ends": self.ends_at.map(|ends| Timestamp(ends).to_rfc3339()) })
    }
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

/// Gives `who` a level on the node, in place of any share that they had on it. `ends` is a date or empty. An address
/// that is not a member's is invited with the share or, if the actor may not invite, an invitation is requested.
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
    let present = held_by(tx, path.row.id, chosen.grantee()).one(&tx.db).await?;
    let gone = || {
        Problem::conflict(
            "Someone has removed this share since you opened the page. Share again if you mean to.",
        )
    };
    let present = present.ok_or_else(gone)?.facts()?;
    let day = |ends: Option<Timestamp>| ends.map(Timestamp::iso_date).unwrap_or_default();
    tx.shown.check("level", level.key(), present.level.key())?;
    Ok(tx.shown.check("ends", &day(ends), &day(present.ends))?)
}

/// Writes the share and its mail, and returns the event. The caller must have checked that the actor may share
/// `path`. A share that replaces a higher or longer one is watched, so that the loss can be previewed.
pub(crate) async fn give(
    tx: &mut Transaction,
    path: &NodePath,
    chosen: &Chosen,
    level: Level,
    ends: Option<Timestamp>,
) -> Result<Event> {
    let mut given = Share { grantee: chosen.grantee(), level, ends };
    given.ends = guards::share_end(&tx.subject, &path.facts, &given, tx.now)?;
    let earlier = held_by(tx, path.row.id, given.grantee).one(&tx.db).await?;
    if let Some(earlier) = &earlier {
        let was = earlier.facts()?;
        if given.level < was.level || given.ends.is_some_and(|ends| ends.is_before(was.ends)) {
            withdraw(tx, earlier).await?;
        } else {
            tx.locked().delete_share(earlier).await?;
        }
    }
    // The mail about the share names its end, so a share that ends soon needs no separate warning.
    let row = share::Model {
        warned: !tx.now.plus(EXPIRY_WARNING_PERIOD).is_before(given.ends),
        ..access::new_share(tx, path.row.id, given)
    };
    let (before, after) = (earlier.map(|row| row.snapshot()).unwrap_or_default(), row.snapshot());
    tx.locked().insert_shares(&[row]).await?;
    if before != after {
        notify_recipients(tx, path, chosen, given).await?;
    }
    let summary = format!("Shared {} with {} as {}", path.in_words(), chosen.in_words(), level.label());
    Ok(Event::new(EventKind::ShareGiven { node: NodeId(path.row.id), grantee: given.grantee }, summary)
        .before(before)
        .after(after))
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
    let (mut tx, path) = Transaction::begin_on_node(actor, node, Action::share).await?;
    let on_node = tx.find(share::Entity).filter(share::Column::NodeId.eq(node.0));
    let row = on_node.filter(share::Column::Id.eq(id.0)).one(&tx.db).await?.ok_or_else(Problem::not_found)?;
    let holder = grantees(&tx, std::slice::from_ref(&row)).await?.pop().ok_or_else(Problem::not_found)?;
    withdraw(&mut tx, &row).await?;

    let still_shares = visibility::node_for(&tx, node, Action::share).await.is_ok();
    let event = Event::new(
        EventKind::ShareRemoved { node, grantee: holder.grantee() },
        format!("Stopped sharing {} with {}", path.in_words(), holder.in_words()),
    );
    tx.commit_once_confirmed(event.before(row.snapshot())).await?;
    Ok((holder.candidate(), still_shares))
}

pub(crate) async fn withdraw(tx: &mut Transaction, row: &share::Model) -> Result<()> {
    tx.watch_members(&Members::all(tx).await?.covered_by([row.facts()?.grantee]));
    teamspaces::watch_subtree(tx, row.node_id).await?;
    tx.locked().delete_share(row).await
}

pub(crate) fn held_by(tenant: &Tenant, node: Uuid, grantee: Grantee) -> Select<share::Entity> {
    tenant.find(share::Entity).filter(share::Column::NodeId.eq(node)).filter(match grantee {
        Grantee::Member(member) => share::Column::MemberId.eq(member.0),
        Grantee::Group(group) => share::Column::GroupId.eq(group.0),
    })
}

pub(crate) async fn grantees(tenant: &Tenant, shares: &[share::Model]) -> Result<Vec<Chosen>> {
    let people = &tenant.index().await?.people;
    let known = |share: &share::Model| Chosen::of(people, share.facts().ok()?.grantee);
    Ok(shares.iter().filter_map(known).collect())
}

pub(crate) const EXPIRY_WARNING_PERIOD: i64 = 7 * Timestamp::DAY;
