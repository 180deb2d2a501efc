//! Giving a node another parent. Inherited access is computed from the path, so a
//! move changes one row, and no grant of the old parent can stay behind.

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem,
    access::{Action, decide_leave, decide_move},
    guards,
    items::Values,
    paging::{Listing, Page},
    sharing::{FOLDER_DEPTH_LIMIT, NodeKind},
    teamspaces::{MovePage, NodeRef},
};

use super::{
    browsing::{paged, rows},
    guidelines, watch_subtree,
};
use crate::{
    Actor, Result,
    kernel::{
        access::{Members, NodePath, Nodes},
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
        visibility,
    },
    storage::tables::{board, board_element, node, proposal},
};

pub(super) fn may_leave(actor: &Actor, path: &NodePath) -> bool {
    actor.subjects().all(|subject| decide_leave(subject, &path.facts, actor.now).is_allowed())
}

/// The teamspaces and folders that the actor can see.
pub async fn destinations(actor: &Actor, id: NodeId, listing: &Listing) -> Result<MovePage> {
    let path = visibility::visible_node(actor, id).await?;
    if !may_leave(actor, &path) {
        let masked = visibility::masked(actor, &path);
        visibility::require_allowed(actor, decide_leave(&actor.subject, &masked.facts, actor.now), &path)
            .await?;
        return Err(Actor::impersonator_lacks_right().into());
    }
    let containers =
        paged(actor, visibility::visible_nodes(actor).await?.except_kind(NodeKind::Board), listing).await?;
    let obstacle = |destination: &NodePath| {
        let destination = visibility::masked(actor, destination);
        let decision = decide_move(&actor.subject, &path.facts, &destination.facts, actor.now);
        match path.row.parent_id == Some(destination.row.id) {
            true => Some("It is here now.".to_owned()),
            false => (!decision.is_allowed()).then(|| decision.to_string()),
        }
    };
    let rows = rows(actor, &actor.subject, &containers.rows)
        .await?
        .into_iter()
        .zip(containers.rows.iter().map(obstacle))
        .collect();
    Ok(MovePage {
        node: path.reference(),
        trail: visibility::trail(actor, &path),
        destinations: Page { rows, position: containers.position },
    })
}

/// Returns the node and its new parent.
pub async fn move_to(actor: &Actor, id: NodeId, destination: NodeId) -> Result<(NodeRef, NodeRef)> {
    let (mut tx, (path, destination)) = Transaction::begin_if(actor, async |actor| {
        let (path, destination) =
            (visibility::visible_node(actor, id).await?, visibility::visible_node(actor, destination).await?);
        let lacking = if may_leave(actor, &path) && !actor.may(Action::create(path.kind), &destination.facts)
        {
            &destination
        } else {
            &path
        };
        visibility::require_allowed(
            actor,
            decide_move(&actor.subject, &path.facts, &destination.facts, actor.now),
            lacking,
        )
        .await?;
        Ok((path, destination))
    })
    .await?;
    let moved: Vec<_> = destination.facts.iter().chain(path.facts.last()).cloned().collect();
    if guards::move_prolongs(&tx.subject, &path.facts, &moved, tx.now) {
        return Err(
            Problem::forbidden("Your access to this ends, and moving it there would prolong that.").into()
        );
    }
    check_contents(&tx, &path, &destination).await?;

    for side in [&path, &destination] {
        tx.watch_members(&Members::all(&tx).await?.reaching(side.row.id));
    }
    watch_subtree(&mut tx, id.0).await?;
    tx.locked().save_node(node::Model { parent_id: Some(destination.row.id), ..path.row.clone() }).await?;
    let from = path.facts.iter().rev().nth(1).map(|parent| &parent.name);
    let event = Event::new(
        EventKind::NodeMoved { node: id, parent: NodeId(destination.row.id) },
        format!("Moved {} to {}", path.in_words(), destination.in_words()),
    );
    tx.commit_once_confirmed(
        event.before(json!({ "parent": from })).after(json!({ "parent": destination.row.name })),
    )
    .await?;
    Ok((path.reference(), destination.reference()))
}

/// Checks the moved subtree, including its trashed nodes, against the depth limit and the destination's guidelines.
async fn check_contents(tx: &Transaction, path: &NodePath, destination: &NodePath) -> Result<()> {
    let subtree = Nodes::including_trash(tx).await?.within(path.row.id);
    let depth = |folder| {
        subtree.index.tree.upwards(folder).take_while(|&above| subtree.slots.contains(above)).count()
    };
    let deepest = subtree.clone().of_kind(NodeKind::Folder).slots.iter().map(depth).max();
    if destination.facts.len() - 1 + deepest.unwrap_or(0) > FOLDER_DEPTH_LIMIT {
        return Err(Problem::conflict(format!(
            "There, folders would be nested more than {FOLDER_DEPTH_LIMIT} deep."
        ))
        .into());
    }
    let rules = guidelines(tx, destination).await?;
    if path.teamspace() != destination.teamspace() && !rules.forbidden_words.is_empty() {
        let contents = tx.find_among(node::Entity, node::Column::Id, subtree.ids()).await?;
        let find = rules.finder();
        let mut found =
            contents.iter().find_map(|row| Some((row, find(&row.name).or_else(|| find(&row.description))?)));
        if found.is_none() {
            let drawn = forbidden_word(tx, contents.iter().map(|row| row.id).collect(), &find).await?;
            found =
                drawn.and_then(|(board, word)| Some((contents.iter().find(|row| row.id == board)?, word)));
        }
        if let Some((row, word)) = found {
            return Err(Problem::conflict(format!(
                "The guidelines there forbid “{word}”, which the {} {} has.",
                row.kind, row.name
            ))
            .into());
        }
    }
    Ok(())
}

/// The first word that `find` objects to in what is written or proposed on these boards, and its board.
async fn forbidden_word<'a>(
    tenant: &Tenant,
    boards: Vec<Uuid>,
    find: impl Fn(&str) -> Option<&'a str>,
) -> Result<Option<(Uuid, &'a str)>> {
    let elements =
        tenant.find_among(board_element::Entity, board_element::Column::BoardId, boards.clone()).await?;
    let mut texts: Vec<(Uuid, String)> = elements.into_iter().map(|row| (row.board_id, row.text)).collect();
    for row in tenant.find_among(board::Entity, board::Column::Id, boards.clone()).await? {
        let indicators: Vec<wardroom_domain::boards::Indicator> = serde_json::from_str(&row.indicators)?;
        texts.extend(indicators.into_iter().map(|indicator| (row.id, indicator.name)));
    }
    for row in tenant.find_among(proposal::Entity, proposal::Column::SetId, boards).await? {
        texts.extend(
            serde_json::from_str::<Values>(&row.fields)?.into_values().map(|value| (row.set_id, value)),
        );
    }
    Ok(texts.iter().find_map(|(board, text)| Some((*board, find(text)?))))
}
