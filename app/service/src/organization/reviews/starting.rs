//! Starting an access review, which lists the grants that exist at that moment.

use std::collections::HashMap;

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    Problem, ReviewId,
    privileges::Privilege,
    reviews::{ITEM_LIMIT, OPEN_LIMIT},
    sharing::{Grantee, NodeKind},
    text,
};

use super::Target;
use super::hiding;
use crate::storage::blocking;
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, Nodes},
        audit::{Event, EventKind},
        transaction::Transaction,
        visibility,
    },
    organization::sharing,
    storage::{
        names,
        tables::{count, insert, new_id, review, review_item, share},
    },
};

struct Grant {
    holder: String,
    held: String,
    target: Target,
}

/// Reviews every assignment of `role`, or of any role, and every membership of a group that carries it. Roles that
/// include `role` count too.
pub async fn start_for_roles(actor: &Actor, role: Option<&str>) -> Result<ReviewId> {
    let actor = &actor.reloaded_with(Privilege::ViewUserManagement).await?;
    let role = role.map(|key| actor.book().named("role", key)).transpose()?;
    let roles = access::role_keys(actor, |other| {
        role.is_none_or(|role| actor.book().gives_role(&other.key, &role.key))
    });
    let title = role.map_or_else(|| "All roles".to_owned(), |role| format!("The role {}", role.name));

    let members = Members::all(actor).await?.holding(|held| roles.iter().any(|role| role == held));
    let mut grants = Vec::new();
    blocking::in_place(|| {
        for (member, subject) in members.with_subjects() {
            let holder = member.in_words() + if member.is_suspended(actor.now) { ", suspended" } else { "" };
            let mut add = |held, target| grants.push(Grant { holder: holder.clone(), held, target });
            let in_scope = || subject.grants(actor.now).filter(|grant| roles.contains(&grant.holding.role));
            for grant in in_scope().filter(|grant| grant.holding.group.is_none()) {
                add(
                    format!("Has {grant}"),
                    Target::Assignment { member: member.id, role: grant.holding.role.clone() },
                );
            }
            for group in &subject.groups {
                let carried: Vec<String> = in_scope()
                    .filter(|grant| grant.holding.group.as_ref() == Some(group))
                    .map(|grant| grant.role_name.clone())
                    .collect();
                if !carried.is_empty() {
                    add(
                        format!(
                            "Is in the group {}, which carries {}",
                            group.name,
                            text::list(&carried, "and")
                        ),
                        Target::Membership { member: member.id, group: group.id.0 },
                    );
                }
            }
        }
    });
    start(actor, title, None, grants).await
}

/// Reviews every share in force on the teamspace or on anything in it, including its trash. `teamspace` is a key or a
/// name.
pub async fn start_for_teamspace(actor: &Actor, teamspace: &str) -> Result<ReviewId> {
    let actor = &actor.reloaded_with(Privilege::ViewUserManagement).await?;
    let path = visibility::choose_node(actor, "teamspace", teamspace).await?;
    if path.kind != NodeKind::Teamspace {
        return Err(Problem::invalid(
            "teamspace",
            format!("{} is a {}. Choose a teamspace.", path.row.name, path.kind),
        )
        .into());
    }
    let inside = Nodes::including_trash(actor).await?.within(path.row.id);
    let tree = &inside.index.tree;
    let in_force = inside
        .slots
        .iter()
        .flat_map(|node| tree.shares(node))
        .filter(|(share, _)| actor.now.is_before(share.ends));
    let shares = actor
        .find_among(share::Entity, share::Column::Id, in_force.map(|&(_, id)| id).collect::<Vec<_>>())
        .await?;
    let holders: HashMap<Grantee, String> =
        sharing::grantees(actor, &shares).await?.iter().map(|who| (who.grantee(), who.in_words())).collect();
    let grant = |row: &share::Model| {
        let share = row.facts()?;
        let (node, holder) = tree
            .nodes
            .with_id(row.node_id)
            .zip(holders.get(&share.grantee))
            .ok_or_else(Problem::not_found)?;
        let until = share.ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
        Ok(Grant {
            holder: holder.clone(),
            held: format!("Is {} on the {} {}{until}", share.level.label(), node.kind, node.name),
            target: Target::Share {
                node: row.node_id,
                member: row.member_id,
                group: row.group_id,
                level: row.level.clone(),
                ends: row.ends_at,
            },
        })
    };
    let grants = shares.iter().map(grant).collect::<Result<_>>()?;
    start(actor, format!("The teamspace {}", path.row.name), Some(path.row.id), grants).await
}

async fn start(
    actor: &Actor,
    title: String,
    teamspace_id: Option<Uuid>,
    grants: Vec<Grant>,
) -> Result<ReviewId> {
    if grants.is_empty() || grants.len() > ITEM_LIMIT {
        return Err(Problem::conflict(format!(
            "A review has 1 to {ITEM_LIMIT} grants; this would have {}.",
            grants.len()
        ))
        .into());
    }
    check_room(actor).await?;
    let (organization_id, id) = (actor.id(), new_id());
    let item = |Grant { holder, held, target }| {
        let words = format!("{holder} {held}");
        Ok(review_item::Model {
            organization_id,
            id: new_id(),
            review_id: id,
            search_text: names::searchable(&words),
            sort_key: names::sort_key(&words),
            holder,
            held,
            target: serde_json::to_string(&target)?,
            decision: None,
            decided_by: None,
            decided_at: None,
            own_access: false,
        })
    };
    let items = blocking::in_place(|| grants.into_iter().map(item).collect::<Result<Vec<_>>>())?;
    let event =
        Event::new(EventKind::ReviewStarted { review: ReviewId(id) }, format!("Started a review: {title}"))
            .after(json!({ "grants": items.len() }));
    let (started_by, started_at) = (actor.member.in_words(), actor.now.0);
    let row = review::Model {
        organization_id,
        id,
        title,
        teamspace_id,
        started_by,
        started_at,
        signed_off_by: None,
        signed_off_at: None,
    };
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    insert(tx.writer(), &[row]).await?;
    hiding::hide(&tx, id).await?;
    tx.commit_without_event().await?;
    let started = async {
        hiding::fill(actor, &items).await?;
        let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
        check_room(&tx).await?;
        hiding::show(&tx, id).await?;
        tx.commit(event).await
    };
    let started = started.await;
    if started.is_err() {
        hiding::discard(actor, id).await;
    }
    started.map(|()| ReviewId(id))
}

async fn check_room(actor: &Actor) -> Result<()> {
    if count(&actor.db, super::open(actor)).await? >= OPEN_LIMIT {
        return Err(Problem::conflict(format!(
            "{OPEN_LIMIT} reviews are open. Sign off or cancel one first."
        ))
        .into());
    }
    Ok(())
}
