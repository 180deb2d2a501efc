//! Nodes, shares, items and the audit log.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, QueryFilter};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId, Problem, access::Action, change_sets::planned_item, items::PlannedItem,
    privileges::Privilege,
};

use super::{Slice, Window, rfc3339};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, NodePath, Nodes},
        visibility,
    },
    landscape::{change_sets, repository, shapes},
    storage::{
        names::Search,
        tables::{audit_event, item, matching, share},
    },
};

#[derive(Debug, Serialize, ToSchema)]
pub struct Node {
    pub id: Uuid,
    pub key: String,
    /// `teamspace`, `folder` or `board`.
    pub kind: String,
    pub name: String,
    pub description: String,
    /// Null for a teamspace, and where the member cannot see the parent.
    pub parent: Option<Uuid>,
    pub owner: Uuid,
}

/// A share with a member or with a group.
#[derive(Debug, Serialize, ToSchema)]
pub struct Share {
    pub id: Uuid,
    pub member: Option<Uuid>,
    pub group: Option<Uuid>,
    /// `viewer`, `editor` or `admin`.
    pub level: String,
    #[schema(format = DateTime)]
    pub ends_at: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Item {
    pub id: Uuid,
    pub shape: String,
    /// The item's values, by field key; `name` is among them.
    pub values: BTreeMap<String, String>,
    /// `create`, `update` or `delete` if the member's draft changes it; the values are then the future ones.
    pub planned: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Dependency {
    pub source: Uuid,
    /// The key of a relationship type.
    pub kind: String,
    pub target: Uuid,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ItemDetails {
    pub item: Item,
    /// The item's incoming and outgoing dependencies, as the repository has them.
    pub dependencies: Vec<Dependency>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct AuditEvent {
    pub sequence: i64,
    #[schema(format = DateTime)]
    pub at: String,
    pub actor_id: Option<Uuid>,
    pub actor: String,
    pub kind: String,
    pub summary: String,
    /// `before` and `after`, in a shape that depends on the kind.
    #[schema(value_type = Object)]
    pub detail: Value,
    pub hash: String,
}

/// The nodes that the member can see. `search` matches names.
pub async fn nodes(
    actor: &Actor,
    search: &str,
    parent: Option<NodeId>,
    window: &Window,
) -> Result<Slice<Node>> {
    actor.require(Privilege::ViewBoards).await?;
    let found = match parent {
        Some(parent) => {
            Nodes::live(actor).await?.children_of(visibility::visible_node(actor, parent).await?.row.id)
        }
        None => visibility::visible_nodes(actor).await?,
    };
    let found = found.matching(&Search::new(search)?);
    let rows = window.first(found.after(window.after()?).map(|(_, node)| node.id), |&id| id)?;
    let data = visibility::visible_among(actor, rows.data)
        .await?
        .into_iter()
        .map(|path| Node::new(actor, path))
        .collect();
    Ok(Slice { data, next_cursor: rows.next_cursor })
}

pub async fn node(actor: &Actor, id: NodeId) -> Result<Node> {
    Ok(Node::new(actor, visibility::visible_node(actor, id).await?))
}

impl Node {
    fn new(actor: &Actor, path: NodePath) -> Self {
        let (parent, row) = (visibility::trail(actor, &path).last().map(|parent| parent.id.0), path.row);
        Self {
            id: row.id,
            key: row.key,
            kind: row.kind,
            name: row.name,
            description: row.description,
            parent,
            owner: row.owner_id,
        }
    }
}

/// The shares in force on the node itself, without inherited ones.
pub async fn shares(actor: &Actor, node: NodeId, window: &Window) -> Result<Slice<Share>> {
    visibility::node_for(actor, node, Action::share).await?;
    let rows = window
        .rows(
            actor,
            access::shares_in_force(actor).filter(share::Column::NodeId.eq(node.0)),
            share::Column::Id,
            |row| row.id,
        )
        .await?;
    Ok(rows.map(|row| Share {
        id: row.id,
        member: row.member_id,
        group: row.group_id,
        level: row.level,
        ends_at: row.ends_at.map(rfc3339),
    }))
}

/// The committed items, with the fields that lists show.
pub async fn items(actor: &Actor, search: &str, window: &Window) -> Result<Slice<Item>> {
    actor.require(Privilege::ViewBrowse).await?;
    let found = actor.find(item::Entity).filter(matching(item::Column::SearchText, search)?);
    let (book, rows) =
        (shapes::load_book(actor).await?, window.rows(actor, found, item::Column::Id, |row| row.id).await?);
    let current = rows.data.into_iter().map(item::Model::read).collect::<Result<Vec<_>>>()?;
    let data = current
        .iter()
        .filter_map(|item| planned_item(item.id, Some(item), None))
        .map(|item| item.abridged(&book).into())
        .collect();
    Ok(Slice { data, next_cursor: rows.next_cursor })
}

pub async fn item(actor: &Actor, id: ItemId) -> Result<ItemDetails> {
    actor.require(Privilege::ViewItemDetails).await?;
    let item = change_sets::own_draft(actor)
        .await?
        .planned_items(actor, &[id])
        .await?
        .pop()
        .ok_or_else(Problem::not_found)?;
    let dependencies = repository::dependencies_of(actor, &[id]).await?.into_iter();
    Ok(ItemDetails {
        item: item.into(),
        dependencies: dependencies
            .map(|it| Dependency { source: it.source.0, kind: it.kind, target: it.target.0 })
            .collect(),
    })
}

impl From<PlannedItem> for Item {
    fn from(PlannedItem { item, change, .. }: PlannedItem) -> Self {
        Self {
            id: item.id.0,
            shape: item.shape,
            values: item.values,
            planned: change.map(|kind| kind.key().to_owned()),
        }
    }
}

/// The audit log, oldest first. A program can pass the last `sequence` that it saw as the cursor for newer events.
pub async fn audit_events(actor: &Actor, window: &Window) -> Result<Slice<AuditEvent>> {
    actor.require(Privilege::ViewMonitoring).await?;
    let rows = window
        .rows(actor, actor.find(audit_event::Entity), audit_event::Column::Sequence, |row| row.sequence)
        .await?;
    Ok(rows.map(|row| AuditEvent {
        sequence: row.sequence,
        at: rfc3339(row.at),
        actor_id: row.actor_id,
        actor: row.actor_name,
        kind: row.kind,
        summary: row.summary,
        detail: serde_json::from_str(&row.detail).unwrap_or_default(),
        hash: row.hash,
    }))
}
