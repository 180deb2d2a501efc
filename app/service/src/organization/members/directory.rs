//! Reading about members.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use wardroom_domain::{
    GroupId, MemberId, Problem, Timestamp,
    access::{GroupRef, Subject},
    guards,
    members::{HeldPrivilege, HeldRole, MemberList, MemberPage, MemberRow, Profile, Rights},
    paging::Listing,
    privileges::Privilege,
    text,
};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, Nodes},
        index::{GroupOrder, MemberOrder},
        load,
    },
    organization::{
        intended_roles, invitations,
        memberships::{self, Intention},
        teamspaces,
    },
    storage::{
        names::Search,
        tables::{account, count, invitation, member},
    },
};

/// The most groups that the list's filter offers. Any other group's page links to the list filtered by it.
const GROUPS_OFFERED: usize = 100;

/// The options are `holding` (a role), `group`, `state` (`active`, `suspended`) and `sort`
/// (`joined`, `active`, `idle`).
pub async fn list(actor: &Actor, listing: &Listing) -> Result<MemberList> {
    actor.require(Privilege::ViewUserManagement).await?;
    let group = listing.option("group").map(str::parse::<GroupId>).transpose()?;
    let (found, order) = filtered(actor, listing, group).await?;
    let members =
        found.page(order, listing).map(|member| row(actor, &member.row, &found.index.subject(member)));
    let groups = &found.index.people.groups;
    let mut offered: Vec<GroupRef> = groups
        .sorted(groups.all(), GroupOrder::Name)
        .take(GROUPS_OFFERED)
        .map(|(_, group)| group.row.reference())
        .collect();
    let unlisted = group.filter(|id| offered.iter().all(|group| group.id != *id));
    offered.extend(unlisted.and_then(|id| groups.with_id(id.0)).map(|group| group.row.reference()));
    Ok(MemberList {
        members,
        invitation: invitations::form(actor).await?,
        roles: actor.book().roles().iter().map(|role| actor.book().reference(&role.key)).collect(),
        groups: offered,
    })
}

pub(super) async fn filtered(
    actor: &Actor,
    listing: &Listing,
    group: Option<GroupId>,
) -> Result<(Members, MemberOrder)> {
    let unknown = |name: &str, value: &str| {
        Problem::invalid(name, format!("{} is not a choice for “{name}”.", text::quoted(value)))
    };
    let mut found = Members::all(actor).await?;
    if let Some(group) = group {
        found = found.in_group(group.0);
    }
    if let Some(role) = listing.option("holding") {
        let role = &actor.book().named("holding", role)?.key;
        found = found.holding(|held| held == role);
    }
    found = match listing.option("state") {
        None => found,
        Some("active") => found.active(),
        Some("suspended") => found.clone().except(&found.active()),
        Some(other) => return Err(unknown("state", other).into()),
    };
    let order = match listing.option("sort") {
        None => MemberOrder::Name,
        Some("joined") => MemberOrder::LastJoined,
        Some("active") => MemberOrder::LastActive,
        Some("idle") => MemberOrder::LongestIdle,
        Some(other) => return Err(unknown("sort", other).into()),
    };
    Ok((found.matching(&Search::new(&listing.search)?), order))
}

/// `listing` is for the member's shares.
pub async fn page(actor: &Actor, id: MemberId, listing: &Listing) -> Result<MemberPage> {
    actor.require(Privilege::ViewUserManagement).await?;
    let member = load::member(actor, id).await?;
    let subject = access::subject_of(actor, &member).await?;
    let locked = guards::may_touch_member(&actor.subject, &subject, &member.name, actor.now).err();
    let (shares, hidden_shares) = teamspaces::shared_with(actor, &subject, listing).await?;
    let secured =
        account::Entity::find_by_id(member.account_id).filter(account::Column::HasSecondFactor.eq(true));
    Ok(MemberPage {
        roles: memberships::role_choices(actor, |key| subject.is_assigned(key, actor.now)),
        intended_role: Intention::of(&member).first_role().map(|key| actor.book().reference(&key)),
        task: intended_roles::task_about(actor, &member).await?,
        owned_nodes: Nodes::including_trash(actor).await?.owned_by(member.id).len(),
        pending_invitations: count(
            &actor.db,
            load::open_invitations(actor).filter(invitation::Column::InviterId.eq(member.id)),
        )
        .await?,
        has_second_factor: !member.unclaimed && count(&actor.db, secured).await? == 1,
        locked: locked.map(|problem| problem.message),
        rights: rights(actor, &member, &subject),
        shares,
        hidden_shares,
        leaves: Vec::new(),
    })
}

/// The actor's own rights, and the nodes that they can reach. `listing` is for the nodes.
pub async fn profile(actor: &Actor, listing: &Listing) -> Result<Profile> {
    actor.require(Privilege::ViewUserDetails).await?;
    Ok(Profile {
        rights: rights(actor, &actor.member, &actor.subject),
        reach: teamspaces::reach(actor, listing).await?,
        ask: actor.others(access::some_admins(actor).await?),
    })
}

fn rights(actor: &Actor, member: &member::Model, subject: &Subject) -> Rights {
    Rights {
        row: row(actor, member, subject),
        groups: subject.groups.clone(),
        privileges: HeldPrivilege::all(subject, actor.book(), actor.now),
    }
}

fn row(actor: &Actor, member: &member::Model, subject: &Subject) -> MemberRow {
    MemberRow {
        person: member.person(),
        roles: subject.grants(actor.now).map(HeldRole::from).collect(),
        suspended: member.is_suspended(actor.now),
        ends: subject.ends,
        joined: Timestamp(member.joined_at),
        last_active: (member.last_active_at != 0).then_some(Timestamp(member.last_active_at)),
        is_viewer: member.id == actor.member.id,
        groups: subject.groups.clone(),
    }
}
