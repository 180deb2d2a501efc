//! Everyone who has access to a node, direct and inherited, each with its source.

use uuid::Uuid;
use wardroom_domain::{
    NodeId, ShareId,
    access::{Access, Action, Source, Subject, access, access_ends},
    paging::{Listing, PAGE_SIZE, Page, Position},
    privileges::Privilege,
    sharing::{Grantee, Level, NodeFacts, NodeKind, Share, ShareOrigin, ShareRow, Sharing},
    teamspaces::NodeRef,
    text,
};

use super::newcomers;
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, NodePath, SharesOf},
        index::Index,
        visibility,
    },
    organization::picker::Chosen,
    storage::names::{self, Search},
};

/// What a row of the screen rests on.
#[derive(Clone, Copy)]
enum Basis {
    /// A share with this id, on this node.
    Share(Share, Uuid, Uuid),
    /// A member who is Admin without a share saying so: a manager of all teamspaces, or a folder's owner.
    Admin(Uuid),
}

pub async fn screen(actor: &Actor, id: NodeId, listing: &Listing) -> Result<Sharing> {
    let path = visibility::node_for(actor, id, Action::share).await?;
    let trail = visibility::trail(actor, &path);

    let search = Search::new(&listing.search)?;
    let members = Members::all(actor).await?;
    let Page { rows: bases, position } = bases(actor, &members, &path, &search, listing);
    let mut rows = Vec::new();
    for basis in bases {
        rows.extend(row(actor, &members.index, &path, &trail, basis).await?);
    }

    let own = access(&actor.subject, &path.facts, actor.now).and_then(|access| access.level);
    let levels: Vec<Level> = Level::ALL
        .into_iter()
        .filter(|&level| Some(level) <= own && path.kind.check_level(level).is_ok())
        .collect();
    let mut invited = newcomers::invited(actor, id).await?;
    invited.retain(|share| search.finds_searchable(&names::person_search_text("", &share.email)));
    let (about_newcomers, newcomer_roles) = newcomers::outlook(actor).await?;
    Ok(Sharing {
        invited,
        about_newcomers,
        newcomer_roles,
        rows: Page { rows, position },
        own_access_ends: levels
            .last()
            .and_then(|&level| access_ends(&actor.subject, &path.facts, level, actor.now)),
        node: path.reference(),
        levels,
        trail,
    })
}

fn visible(trail: &[NodeRef], path: &NodePath, id: Uuid) -> Option<NodeRef> {
    trail.iter().cloned().chain([path.reference()]).find(|node| node.id.0 == id)
}

/// Shares on the node, then those above it and folders' owners, then managers, each by name. An ended share stays
/// listed where it was given, to be renewed or removed.
fn bases(
    actor: &Actor,
    members: &Members,
    path: &NodePath,
    search: &Search,
    listing: &Listing,
) -> Page<Basis> {
    let Index { people, tree, .. } = &*members.index;
    let managers = members.clone().with_role_giving(Privilege::ManageTeamspaces).active();
    let mut found = Vec::new();
    for node in &path.facts {
        let is_here = node.id.0 == path.row.id;
        let shares = tree.nodes.slot(node.id.0).map_or(&[][..], |slot| tree.shares(slot));
        let listed = shares.iter().filter(|(share, _)| is_here || actor.now.is_before(share.ends));
        found
            .extend(listed.map(|&(share, id)| (!is_here, share.grantee, Basis::Share(share, id, node.id.0))));
    }
    let owners = path.facts.iter().filter(|node| node.kind == NodeKind::Folder).map(|folder| folder.owner.0);
    for (owner, subject) in members.clone().with_ids(owners).except(&managers).with_subjects() {
        if access(&subject, &path_of(&members.index, path, &subject), actor.now)
            .is_some_and(|access| matches!(access.source, Source::Owner(_)))
        {
            found.push((true, Grantee::Member(subject.id), Basis::Admin(owner.id)));
        }
    }
    let named = |(is_above, grantee, basis)| {
        let (sort_key, search_text) = match grantee {
            Grantee::Member(id) => {
                people.members.with_id(id.0).map(|it| (&it.row.sort_key, &it.row.search_text))?
            }
            Grantee::Group(id) => {
                people.groups.with_id(id.0).map(|it| (&it.row.sort_key, &it.row.search_text))?
            }
        };
        search.finds_searchable(search_text).then_some(((is_above, sort_key), basis))
    };
    let mut found: Vec<_> = found.into_iter().filter_map(named).collect();
    found.sort_by_key(|&(order, _)| order);

    let managers = managers.matching(search);
    let total = found.len() as u64 + managers.len();
    let position = Position { page: listing.page_within(total), total };
    let all = found
        .into_iter()
        .map(|(_, basis)| basis)
        .chain(managers.by_name().map(|member| Basis::Admin(member.row.id)));
    Page {
        rows: all.skip(((position.page - 1) * PAGE_SIZE) as usize).take(PAGE_SIZE as usize).collect(),
        position,
    }
}

fn path_of(index: &Index, path: &NodePath, subject: &Subject) -> Vec<NodeFacts> {
    index
        .tree
        .nodes
        .slot(path.row.id)
        .map(|node| index.tree.path(node, SharesOf::Member(subject)))
        .unwrap_or_default()
}

async fn row(
    actor: &Actor,
    index: &Index,
    path: &NodePath,
    trail: &[NodeRef],
    basis: Basis,
) -> Result<Option<ShareRow>> {
    let without_share = |id| {
        let subject = index.subject(index.people.members.with_id(id)?);
        let facts = path_of(index, path, &subject);
        let Access { source, ends, .. } = access(&subject, &facts, actor.now)?;
        let origin = match source {
            Source::Manager(grant) => ShareOrigin::Role(grant.role_name.clone()),
            Source::Owner(folder) => ShareOrigin::Owner(visible(trail, path, folder.id.0)),
            Source::Share(..) => return None,
        };
        Some((Share { grantee: Grantee::Member(subject.id), level: Level::Admin, ends }, origin))
    };
    let found = match basis {
        Basis::Share(share, id, node) if node == path.row.id => Some((share, ShareOrigin::Here(ShareId(id)))),
        Basis::Share(share, _, node) => Some((share, ShareOrigin::Above(visible(trail, path, node)))),
        Basis::Admin(member) => without_share(member),
    };
    let Some((Share { grantee, level, ends }, origin)) = found else { return Ok(None) };
    let Some(who) = Chosen::of(&index.people, grantee) else { return Ok(None) };
    let cap = cap(actor, &who, level).await?;
    Ok(Some(ShareRow {
        who: who.candidate(),
        level,
        ends,
        has_ended: !actor.now.is_before(ends),
        origin,
        cap,
    }))
}

/// Explains why roles give a member, or some members of a group, less than `level`.
pub(super) async fn cap(actor: &Actor, who: &Chosen, level: Level) -> Result<Option<String>> {
    let group = match who {
        Chosen::Member(member) => {
            return Ok(access::subject_of(actor, member).await?.explain_cap(level, actor.now));
        }
        Chosen::Group(group) => group.id,
    };
    let (privilege, verb) = if level == Level::Viewer {
        (Privilege::ViewBoards, "view")
    } else {
        (Privilege::EditBoards, "edit")
    };
    let active = Members::all(actor).await?.in_group(group).active();
    let capped = active.len() - active.with_role_giving(privilege).len();
    Ok((capped > 0).then(|| {
        format!("Less for {}: their roles do not let them {verb} boards", text::count(capped, "member"))
    }))
}
