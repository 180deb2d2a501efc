//! Reading about members.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use wardroom_domain::{
    GroupId, MemberId, Problem, Timestamp,
    access::{GroupRef, Subject},
    guards,
    members::{HeldPrivilege, HeldRole, MemberList, MemberPage, MemberRow, Profile, Rights},
    paging::{Listing, Page},
    privileges::Privilege,
    text,
};

use super::search;
use crate::{
    Actor, Result,
    kernel::{access, cache::Cacheable, load},
    organization::{
        intended_roles, invitations,
        memberships::{self, Intention},
        teamspaces,
    },
    storage::tables::{self, account, count, group, invitation, matching, member, node},
};

/// The most groups that the list's filter offers. Any other group's page links to the list filtered by it.
const GROUPS_OFFERED: u64 = 100;

/// The options are `holding` (a role), `group`, `state` (`active`, `suspended`) and `sort`
/// (`joined`, `active`, `idle`).
pub async fn list(actor: &Actor, listing: &Listing) -> Result<MemberList> {
    actor.require(Privilege::ViewUserManagement).await?;
    let group = listing.option("group").map(str::parse::<GroupId>).transpose()?;
    let Page { rows, position } = find(actor, listing, group).await?;
    let subjects = access::subjects_of(actor, &rows).await?;
    let rows = rows.iter().zip(&subjects).map(|(member, subject)| row(actor, member, subject)).collect();

    let first_groups = async {
        let first = actor.find(group::Entity).order_by_asc(group::Column::SortKey).limit(GROUPS_OFFERED);
        Ok(first.all(&actor.db).await?.iter().map(group::Model::reference).collect::<Vec<_>>())
    };
    let mut offered = actor.cached("first groups", "", first_groups).await?.to_vec();
    let unlisted = group.filter(|id| offered.iter().all(|group| group.id != *id)).map(|group| group.0);
    offered.extend(
        actor
            .find_among(group::Entity, group::Column::Id, unlisted)
            .await?
            .iter()
            .map(group::Model::reference),
    );
    Ok(MemberList {
        members: Page { rows, position },
        invitation: invitations::form(actor).await?,
        roles: actor.book().roles().iter().map(|role| actor.book().reference(&role.key)).collect(),
        groups: offered,
    })
}

impl Cacheable for GroupRef {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.name.len()
    }
}

async fn find(actor: &Actor, listing: &Listing, group: Option<GroupId>) -> Result<Page<member::Model>> {
    let found = filtered(actor, listing, group)?;
    let is_plain = ["holding", "group", "state", "sort"].iter().all(|name| listing.option(name).is_none());
    if is_plain && let Some(page) = search::page(actor, listing).await? {
        return Ok(page);
    }
    let total = if is_plain && listing.search.trim().is_empty() {
        search::total(actor).await?
    } else {
        count(&actor.db, found.clone()).await?
    };
    tables::page_of(&actor.db, found, member::Column::Id, listing, total).await
}

pub(super) fn filtered(
    actor: &Actor,
    listing: &Listing,
    group: Option<GroupId>,
) -> Result<Select<member::Entity>> {
    let unknown = |name: &str, value: &str| {
        Problem::invalid(name, format!("{} is not a choice for “{name}”.", text::quoted(value)))
    };
    let mut found =
        group.map_or_else(|| actor.find(member::Entity), |group| load::members_of(actor, vec![group.0]));
    if let Some(role) = listing.option("holding") {
        let role = actor.book().named("holding", role)?.key.clone();
        found = found.filter(member::Column::Id.in_subquery(access::holder_ids(actor, &[role], actor.now)));
    }
    found = match listing.option("state") {
        None => found,
        Some("active") => found.filter(load::is_active(actor.now)),
        Some("suspended") => found.filter(load::is_active(actor.now).not()),
        Some(other) => return Err(unknown("state", other).into()),
    };
    found = match listing.option("sort") {
        None => found,
        Some("joined") => found.order_by_desc(member::Column::JoinedAt),
        Some("active") => found.order_by_desc(member::Column::LastActiveAt),
        Some("idle") => found.order_by_asc(member::Column::LastActiveAt),
        Some(other) => return Err(unknown("sort", other).into()),
    };
    Ok(found
        .filter(matching(member::Column::SearchText, &listing.search)?)
        .order_by_asc(member::Column::SortKey))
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
        owned_nodes: count(&actor.db, actor.find(node::Entity).filter(node::Column::OwnerId.eq(member.id)))
            .await?,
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
    })
}

/// The actor's own rights, and the nodes that they can reach. `listing` is for the nodes.
pub async fn profile(actor: &Actor, listing: &Listing) -> Result<Profile> {
    actor.require(Privilege::ViewUserDetails).await?;
    Ok(Profile {
        rights: rights(actor, &actor.member, &actor.subject),
        reach: teamspaces::reach(actor, listing).await?,
        ask: access::some_admins(actor)
            .await?
            .into_iter()
            .filter(|admin| admin.id != actor.member_id())
            .collect(),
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
    }
}
