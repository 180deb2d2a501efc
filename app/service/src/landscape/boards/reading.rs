//! Reading a board's scene, which holds only the data that is on that board.

use std::collections::{BTreeMap, BTreeSet};

use sea_orm::QuerySelect;
use wardroom_domain::{
    NodeId,
    access::Action,
    boards::{BoardPage, Link, Scene},
    change_sets::ChangeKind,
    items::Dependency,
};

use super::storage;
use crate::{
    Actor, Result,
    kernel::visibility,
    landscape::{
        change_sets::{self, ChangeSet},
        repository, shapes,
    },
    organization::teamspaces,
    storage::{
        crypto,
        tables::{board, dependency, shape_book},
    },
};

/// The part of a scene that is cheap to load, and tells whether the scene has changed. It is read before the rest,
/// so that a write in between shows at the next poll.
struct Head {
    set: ChangeSet,
    row: board::Model,
    can_edit: bool,
    stamp: String,
}

async fn head(actor: &Actor, id: NodeId) -> Result<Head> {
    let path = visibility::visible_node(actor, id).await?;
    let can_edit = actor.may(Action::BoardEdit, &path.facts) && actor.impersonator.is_none();
    let (set, row) = (change_sets::set_of_board(actor, path).await?, storage::row(actor, id.0).await?);
    let shapes = actor.find(shape_book::Entity).select_only().column(shape_book::Column::Version);
    let shapes: Option<i64> = shapes.into_tuple().one(&actor.db).await?;
    let parts =
        (actor.id(), row.revision, set.row.revision, repository::revision(actor).await?, shapes, can_edit);
    Ok(Head { stamp: crypto::sha256_hex(format!("{parts:?}")), set, row, can_edit })
}

pub async fn page(actor: &Actor, id: NodeId) -> Result<BoardPage> {
    let path = visibility::visible_node(actor, id).await?;
    let scene = scene(actor, id).await?;
    teamspaces::note_visit(actor, id).await;
    Ok(BoardPage {
        node: path.reference(),
        trail: visibility::trail(actor, &path),
        can_share: actor.may(Action::BoardShare, &path.facts),
        description: path.row.description,
        scene,
    })
}

pub async fn scene(actor: &Actor, id: NodeId) -> Result<Scene> {
    assemble(actor, head(actor, id).await?).await
}

/// `None` if the scene has not changed since `stamp`.
pub async fn changed_scene(actor: &Actor, id: NodeId, stamp: &str) -> Result<Option<Scene>> {
    let head = head(actor, id).await?;
    if head.stamp == stamp { Ok(None) } else { assemble(actor, head).await.map(Some) }
}

async fn assemble(actor: &Actor, Head { set, row, can_edit, stamp }: Head) -> Result<Scene> {
    let (mut layout, mut book) = (storage::layout(actor, &row).await?, shapes::load_book(actor).await?);
    let planned = set.planned_items(actor, &layout.item_ids()).await?;
    let items: BTreeMap<_, _> =
        planned.into_iter().map(|planned| (planned.item.id, planned.abridged(&book))).collect();
    // An item that has been deleted or discarded leaves its element behind.
    layout.elements.retain(|_, element| element.item().is_none_or(|id| items.contains_key(&id)));

    let ids: Vec<_> = items.keys().map(|id| id.0).collect();
    let stored = actor.find_among(dependency::Entity, dependency::Column::SourceId, ids).await?;
    let mut links: BTreeMap<Dependency, Option<ChangeKind>> =
        stored.into_iter().map(|row| (row.read(), None)).collect();
    for entry in set.entries(actor, &[ChangeKind::Link, ChangeKind::Unlink]).await? {
        let kind = entry.proposal.kind;
        let differs =
            |dependency: &Dependency| links.contains_key(dependency) == (kind == ChangeKind::Unlink);
        if let Some(dependency) = entry.dependency.filter(differs) {
            links.insert(dependency, Some(kind));
        }
    }
    links.retain(|link, _| items.contains_key(&link.source) && items.contains_key(&link.target));

    if !can_edit {
        let shapes: BTreeSet<&String> = items.values().map(|planned| &planned.item.shape).collect();
        let kinds: BTreeSet<&String> = links.keys().map(|link| &link.kind).collect();
        book.shapes.retain(|shape| shapes.contains(&shape.key));
        book.relationships.retain(|relationship| kinds.contains(&relationship.key));
        book.categories.clear();
    }
    for shape in &mut book.shapes {
        shape.table.clear();
        shape.fields.retain(|field| field.in_panel && !field.retired);
        shape.fields.iter_mut().for_each(|field| (field.column, field.codes) = Default::default());
    }
    Ok(Scene {
        stamp,
        layout,
        items,
        links: links.into_iter().map(|(dependency, change)| Link { dependency, change }).collect(),
        book,
        can_edit,
        revision: set.row.revision,
        changes: set.size(),
        frozen: set.frozen(),
    })
}
