//! Giving someone a privilege in one step: a role that gives it and, for an approver, the share that they need too.

use serde_json::json;
use wardroom_domain::{
    MemberId, NodeId, Problem,
    access::{Action, Permission, access, access_ends, decide},
    appointing::{AppointmentForm, RightPage},
    paging::Listing,
    privileges::{Privilege, PrivilegeInfo, PrivilegeSet},
    roles::RoleRef,
    sharing::Level,
};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members},
        audit::{Event, EventKind},
        transaction::Transaction,
        visibility,
    },
    organization::{
        memberships,
        picker::{self, Chosen, Wanted},
        roles, sharing, teamspaces,
    },
    storage::tables::member,
};

pub struct Appointment<'a> {
    pub privilege: &'a str,
    /// A name or an address.
    pub who: &'a str,
    /// Empty for a new role that gives only this privilege.
    pub role: &'a str,
    /// A board to share with them as Viewer, unless they can open it already.
    pub board: Option<NodeId>,
}

/// Open to every active member. The options are `who`, an address, and `board`.
pub async fn page(actor: &Actor, privilege: &str, listing: &Listing) -> Result<RightPage> {
    if actor.subject.is_suspended(actor.now) {
        return Err(actor.refusal("Your membership is suspended.".to_owned()).await?.into());
    }
    let info = info(actor, privilege)?;
    let decision = decide(&actor.subject, Permission::from_key(&info.key), &[], actor.now);
    Ok(RightPage {
        is_held: decision.is_allowed(),
        reason: decision.to_string(),
        roles: actor.book().giving(&info.key).into_iter().map(|role| role.name).collect(),
        form: form(actor, &info, listing).await?,
        ask: actor.others(access::some_admins(actor).await?),
        info,
    })
}

async fn form(actor: &Actor, info: &PrivilegeInfo, listing: &Listing) -> Result<Option<AppointmentForm>> {
    let mut roles = memberships::roles_to_give_for(actor, &info.key);
    let this = PrivilegeSet::from_keys([&info.key]);
    let least = this.clone().with_implied();
    let is_least = |role: &RoleRef| actor.book().privileges(&role.key) == least;
    if actor.subject.is_admin(actor.now) && !roles.first().is_some_and(is_least) {
        let gives = if least == this { "only this" } else { "this and what comes with it" };
        roles.push(RoleRef {
            key: String::new(),
            name: format!("A new role, {}, that gives {gives}", info.label),
        });
    }
    if roles.is_empty() || !actor.may(Privilege::ViewUserManagement, &[]) {
        return Ok(None);
    }
    let named = listing.option("board").map(str::parse::<NodeId>).transpose()?;
    let boards = visibility::visible_among(actor, named.map(|id| id.0)).await?;
    let board = boards.iter().find(|path| actor.may(Action::BoardShare, &path.facts));
    // Nobody approves their own changes, so an approver is someone else.
    let is_for_others = Privilege::from_key(&info.key)
        .is_some_and(|it| it == Privilege::ApproveBoards || actor.subject.is_separated_from(it, actor.now))
        || actor.may(Permission::from_key(&info.key), &[]);
    Ok(Some(AppointmentForm {
        roles,
        who: listing.option("who").unwrap_or(if is_for_others { "" } else { &actor.member.email }).to_owned(),
        board: board.map(|path| path.reference()),
        is_only_member: Members::all(actor).await?.active().len() == 1,
    }))
}

/// Returns what was done, in words.
pub async fn appoint(actor: &Actor, appointment: Appointment<'_>) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let info = info(&tx, appointment.privilege)?;
    let chosen = picker::choose(&tx, "who", appointment.who, Wanted::Members).await?;
    let member = chosen.member().ok_or_else(Problem::not_found)?;
    let mut events = give_role(&mut tx, member, &info, appointment.role).await?;
    if let Some(board) = appointment.board {
        events.extend(share(&mut tx, member, board).await?);
    }
    let done: Vec<&str> = events.iter().map(Event::summary).collect();
    let done = done.join(". ");
    let has_it =
        || Problem::invalid("who", format!("{} has this already. Nothing has changed.", member.name));
    let last = events.pop().ok_or_else(has_it)?;
    for event in events {
        tx.log(event).await?;
    }
    tx.commit_once_confirmed(last).await?;
    Ok(done)
}

/// Does nothing for a member who has the privilege.
async fn give_role(
    tx: &mut Transaction,
    member: &member::Model,
    info: &PrivilegeInfo,
    role: &str,
) -> Result<Vec<Event>> {
    if denial(tx, member, &info.key).await?.is_none() {
        return Ok(Vec::new());
    }
    let targeted = tx.target_member(member).await?;
    let (role, created) = match role {
        "" => roles::add_for(tx, info).await.map(|(role, event)| (role, Some(event)))?,
        key => (tx.book().reference(&tx.book().named("role", key)?.key), None),
    };
    memberships::assign(tx, &targeted, &role.key, None).await?;
    if let Some(reason) = denial(tx, member, &info.key).await? {
        let message = format!("With {}, {} would still not have it. {reason}", role.name, member.name);
        return Err(Problem::invalid("who", message).into());
    }
    let given = Event::new(
        EventKind::RolesChanged { members: vec![MemberId(member.id)] },
        format!("Gave {} the role {}", member.in_words(), role.name),
    );
    Ok(created.into_iter().chain([given.after(json!({ "role": role.key }))]).collect())
}

async fn denial(tx: &Transaction, member: &member::Model, privilege: &str) -> Result<Option<String>> {
    let subject = access::subject_of(tx, member).await?;
    let decision = decide(&subject, Permission::from_key(privilege), &[], tx.now);
    Ok((!decision.is_allowed()).then(|| decision.to_string()))
}

/// Does nothing for a member who has a level on the board, so that it never lowers one.
async fn share(tx: &mut Transaction, member: &member::Model, board: NodeId) -> Result<Option<Event>> {
    let path = visibility::node_for(tx, board, |_| Action::BoardShare).await?;
    let (subject, whole) = (access::subject_of(tx, member).await?, access::with_all_shares(tx, &path).await?);
    if access(&subject, &whole.facts, tx.now).is_some() {
        return Ok(None);
    }
    tx.watch_members(&Members::all(tx).await?.with_ids([member.id]));
    teamspaces::watch_subtree(tx, board.0).await?;
    let ends = access_ends(&tx.subject, &path.facts, Level::Viewer, tx.now);
    sharing::give(tx, &path, &Chosen::Member(member.clone()), Level::Viewer, ends).await.map(Some)
}

fn info(actor: &Actor, key: &str) -> Result<PrivilegeInfo, Problem> {
    let key = Permission::from_key(key).key();
    actor.book().privilege_catalogue().find(|info| info.key == key).ok_or_else(Problem::not_found)
}
