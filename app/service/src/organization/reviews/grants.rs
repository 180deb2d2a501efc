//! Listing the grants that a review is about.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{Problem, reviews::ITEM_LIMIT, sharing::Grantee, text};

use super::Target;
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members, Nodes},
        visibility,
    },
    organization::sharing,
    storage::{
        blocking, names,
        tables::{new_id, review_item, share},
    },
};

pub(super) enum Scope {
    /// One role, or all.
    Roles(Option<String>),
    Teamspace(Uuid),
}

struct Grant {
    holder: String,
    held: String,
    target: Target,
}

/// The review's title, and its grants as they are now.
pub(super) async fn list(
    actor: &Actor,
    scope: &Scope,
    review_id: Uuid,
) -> Result<(String, Vec<review_item::Model>)> {
    let (title, grants) = match scope {
        Scope::Roles(role) => of_roles(actor, role.as_deref()).await?,
        &Scope::Teamspace(teamspace) => of_teamspace(actor, teamspace).await?,
    };
    if grants.is_empty() || grants.len() > ITEM_LIMIT {
        let message = format!("A review has 1 to {ITEM_LIMIT} grants; this would have {}.", grants.len());
        return Err(Problem::conflict(message).into());
    }
    let organization_id = actor.id();
    let item = |Grant { holder, held, target }| {
        let words = format!("{holder} {held}");
        Ok(review_item::Model {
            organization_id,
            id: new_id(),
            review_id,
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
    Ok((title, blocking::in_place(|| grants.into_iter().map(item).collect::<Result<_>>())?))
}

async fn of_roles(actor: &Actor, role: Option<&str>) -> Result<(String, Vec<Grant>)> {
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
    Ok((title, grants))
}

async fn of_teamspace(actor: &Actor, teamspace: Uuid) -> Result<(String, Vec<Grant>)> {
    let path = visibility::visible_among(actor, [teamspace]).await?.pop().ok_or_else(Problem::not_found)?;
    let inside = Nodes::including_trash(actor).await?.within(teamspace);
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
        let slot = tree.nodes.slot(row.node_id).ok_or_else(Problem::not_found)?;
        let (node, holder) =
            tree.nodes.get(slot).zip(holders.get(&share.grantee)).ok_or_else(Problem::not_found)?;
        let until = share.ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
        Ok(Grant {
            holder: holder.clone(),
            held: format!("Is {} on the {} {}{until}", share.level.label(), node.kind, tree.place(slot)),
            target: Target::Share {
                node: row.node_id,
                member: row.member_id,
                group: row.group_id,
                level: row.level.clone(),
                ends: row.ends_at,
                one_of_several: (tree.shares_to(slot, share.grantee).iter())
                    .any(|(other, id)| *id != row.id && actor.now.is_before(other.ends)),
            },
        })
    };
    let grants = shares.iter().map(grant).collect::<Result<_>>()?;
    Ok((format!("The teamspace {}", path.row.name), grants))
}
