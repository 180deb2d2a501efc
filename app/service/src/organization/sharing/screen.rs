//! Everyone who has access to a node, direct and inherited, each with its source.

use std::collections::HashMap;

use sea_orm::QueryFilter;
use uuid::Uuid;
use wardroom_domain::{
    NodeId, ShareId, Timestamp,
    access::{Action, Source, Subject, access, access_ends},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::{Grantee, Level, NodeKind, ShareOrigin, ShareRow, Sharing},
    teamspaces::NodeRef,
    text,
};

use super::{grantees, newcomers};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, FullPath},
        load, visibility,
    },
    organization::picker::Chosen,
    storage::{
        names::{self, Search},
        tables::{member, share},
    },
};

struct ShareEntry {
    who: Chosen,
    level: Level,
    ends: Option<Timestamp>,
    origin: ShareOrigin,
}

pub async fn screen(actor: &Actor, id: NodeId, listing: &Listing) -> Result<Sharing> {
    let path = access::with_all_shares(actor, &visibility::node_for(actor, id, Action::share).await?).await?;
    let trail = visibility::trail(actor, &path);

    let mut entries = shared(actor, &path, &trail).await?;
    entries.extend(unshared(actor, &path, &trail).await?);
    let search = Search::new(&listing.search)?;
    entries.retain(|entry| search.finds_searchable(entry.who.search_text()));
    entries.sort_by_cached_key(|entry| {
        let rank = match entry.origin {
            ShareOrigin::Here(_) => 0,
            ShareOrigin::Above(_) | ShareOrigin::Owner(_) => 1,
            ShareOrigin::Role(_) => 2,
        };
        (rank, entry.who.sort_key().to_vec())
    });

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
        rows: rows(actor, Page::cut(entries, listing)).await?,
        own_access_ends: levels
            .last()
            .and_then(|&level| access_ends(&actor.subject, &path.facts, level, actor.now)),
        node: path.reference(),
        levels,
        trail,
    })
}

fn visible(trail: &[NodeRef], path: &FullPath, id: Uuid) -> Option<NodeRef> {
    trail.iter().cloned().chain([path.reference()]).find(|node| node.id.0 == id)
}

/// Shares on the node, and those above it that are in force. An ended one stays listed where it
/// was given, to be renewed or removed.
async fn shared(actor: &Actor, path: &FullPath, trail: &[NodeRef]) -> Result<Vec<ShareEntry>> {
    let ids: Vec<Uuid> = path.facts.iter().map(|node| node.id.0).collect();
    let shares = actor.find_among(share::Entity, share::Column::NodeId, ids).await?;
    let known: HashMap<Grantee, Chosen> =
        grantees(actor, &shares).await?.into_iter().map(|who| (who.grantee(), who)).collect();
    let mut entries = Vec::new();
    for row in shares {
        let share = row.facts()?;
        let origin = match row.node_id == path.row.id {
            true => ShareOrigin::Here(ShareId(row.id)),
            false if actor.now.is_before(share.ends) => ShareOrigin::Above(visible(trail, path, row.node_id)),
            false => continue,
        };
        entries.extend(known.get(&share.grantee).map(|who| ShareEntry {
            who: who.clone(),
            level: share.level,
            ends: share.ends,
            origin,
        }));
    }
    Ok(entries)
}

/// Those who are Admin without a share saying so: managers of all teamspaces, and folders' owners.
async fn unshared(actor: &Actor, path: &FullPath, trail: &[NodeRef]) -> Result<Vec<ShareEntry>> {
    let managing = access::roles_with(actor, Privilege::ManageTeamspaces);
    let owners = path.facts.iter().filter(|node| node.kind == NodeKind::Folder).map(|folder| folder.owner.0);
    let mut members = access::holders(actor, &managing, actor.now).all(&actor.db).await?;
    let owners: Vec<Uuid> = owners.filter(|owner| members.iter().all(|member| member.id != *owner)).collect();
    members.extend(actor.find_among(member::Entity, member::Column::Id, owners).await?);
    let subjects = access::subjects_of(actor, &members).await?;
    let entry = |(member, subject): (member::Model, &Subject)| {
        let (origin, ends) = match access(subject, &path.facts, actor.now)?.source {
            Source::Manager(grant) => (ShareOrigin::Role(grant.role_name.clone()), grant.holding.ends),
            Source::Owner(folder) => (ShareOrigin::Owner(visible(trail, path, folder.id.0)), None),
            Source::Share(..) => return None,
        };
        Some(ShareEntry { who: Chosen::Member(member), level: Level::Admin, ends, origin })
    };
    Ok(members.into_iter().zip(&subjects).filter_map(entry).collect())
}

async fn rows(actor: &Actor, page: Page<ShareEntry>) -> Result<Page<ShareRow>> {
    let members: Vec<member::Model> =
        page.rows.iter().filter_map(|entry| entry.who.member().cloned()).collect();
    let subjects: HashMap<Grantee, Subject> = access::subjects_of(actor, &members)
        .await?
        .into_iter()
        .map(|subject| (Grantee::Member(subject.id), subject))
        .collect();
    let mut rows = Vec::new();
    for ShareEntry { who, level, ends, origin } in page.rows {
        let cap = cap(actor, &who, level, subjects.get(&who.grantee())).await?;
        rows.push(ShareRow {
            who: who.candidate(),
            level,
            ends,
            has_ended: !actor.now.is_before(ends),
            origin,
            cap,
        });
    }
    Ok(Page { rows, position: page.position })
}

/// Explains why roles give a member, or some members of a group, less than `level`. Pass the member's `subject`, if
/// it is at hand, to save loading it.
pub(super) async fn cap(
    actor: &Actor,
    who: &Chosen,
    level: Level,
    subject: Option<&Subject>,
) -> Result<Option<String>> {
    let group = match (who, subject) {
        (Chosen::Member(_), Some(subject)) => return Ok(subject.explain_cap(level, actor.now)),
        (Chosen::Member(member), None) => {
            return Ok(access::subject_of(actor, member).await?.explain_cap(level, actor.now));
        }
        (Chosen::Group(group), _) => group.id,
    };
    let (privilege, verb) = if level == Level::Viewer {
        (Privilege::ViewBoards, "view")
    } else {
        (Privilege::EditBoards, "edit")
    };
    let moments = async {
        let active = load::members_of(actor, vec![group]).filter(load::is_active(actor.now));
        let until = |subject: &Subject| {
            let giving = subject.grants(Timestamp(0)).filter(|grant| grant.privileges.contains(privilege));
            giving
                .map(|grant| grant.holding.ends.map_or(u64::MAX, |ends| ends.0.cast_unsigned()))
                .max()
                .unwrap_or(0)
        };
        Ok(access::subjects_of(actor, &active.all(&actor.db).await?)
            .await?
            .iter()
            .map(until)
            .filter(|&moment| moment < u64::MAX)
            .collect::<Vec<_>>())
    };
    // For each member who does not have the privilege for good, the moment from which they lack it. Memberships end
    // at the end of a day, so the cache key includes the date.
    let moments =
        actor.cached("group's lack", format!("{group} {verb} {}", actor.now.iso_date()), moments).await?;
    let capped = moments.iter().filter(|&&moment| moment <= actor.now.0.cast_unsigned()).count() as u64;
    Ok((capped > 0).then(|| {
        format!("Less for {}: their roles do not let them {verb} boards", text::count(capped, "member"))
    }))
}
