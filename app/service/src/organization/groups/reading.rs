//! The list of groups, and a group's page.

use wardroom_domain::{
    GroupId, Problem,
    access::Action,
    groups::{GroupPage, GroupRow, GroupShare},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::{Candidate, Grantee},
};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, FullPath, Members},
        index::{Group, GroupOrder, Index, MemberOrder},
        visibility,
    },
    organization::memberships,
    storage::names::Search,
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<GroupRow>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let index = actor.index().await?;
    let groups = &index.people.groups;
    let found = groups.matching(&Search::new(&listing.search)?, groups.all());
    Ok(groups.page(&found, GroupOrder::Name, listing).map(|(_, group)| row(&index, group)))
}

/// Suggestions for a user manager who is choosing a group.
pub async fn candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let (index, search) = (actor.index().await?, Search::new(typed)?);
    let candidate = |group: &Group| Candidate {
        value: group.row.name.clone(),
        name: group.row.name.clone(),
        detail: "Group".to_owned(),
        is_group: true,
    };
    Ok(index.people.groups_matching(&search, 8).map(candidate).collect())
}

/// `listing` is for its members or, with the option `tab=shares`, for its shares.
pub async fn page(actor: &Actor, id: GroupId, listing: &Listing) -> Result<GroupPage> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found = Members::all(actor).await?.in_group(id.0).matching(&Search::new(&listing.search)?);
    let group = found.index.people.groups.with_id(id.0).ok_or_else(Problem::not_found)?;
    let row = row(&found.index, group);
    Ok(GroupPage {
        roles: memberships::role_choices(actor, |key| row.roles.iter().any(|role| role.key == key)),
        members: found.page(MemberOrder::Name, listing).map(|member| member.row.person()),
        shares: found.index.tree.ever_shared_with(Grantee::Group(id)).len(),
        can_delete: !group.row.is_default(),
        places: if listing.option("tab") == Some("shares") {
            Some(places(actor, id, listing).await?)
        } else {
            None
        },
        row,
    })
}

async fn places(actor: &Actor, id: GroupId, listing: &Listing) -> Result<Page<GroupShare>> {
    let (grantee, mut nodes) = (Grantee::Group(id), visibility::visible_nodes(actor).await?);
    nodes.slots &= nodes.index.tree.ever_shared_with(grantee);
    let Page { rows, position } = nodes.page(listing);
    let share = |path: &FullPath| {
        let share = path.facts.last()?.shares.iter().find(|share| share.grantee == grantee)?;
        actor.may(Action::View, &path.facts).then(|| GroupShare {
            node: path.reference(),
            location: visibility::location(actor, path),
            level: share.level,
            ends: share.ends,
            has_ended: !actor.now.is_before(share.ends),
        })
    };
    Ok(Page {
        rows: access::full_paths_by_id(actor, rows).await?.iter().filter_map(share).collect(),
        position,
    })
}

fn row(index: &Index, group: &Group) -> GroupRow {
    GroupRow {
        group: group.row.reference(),
        roles: group.roles.iter().map(|key| index.policy.roles.reference(key)).collect(),
        members: index.people.in_group(group.row.id).len(),
    }
}
