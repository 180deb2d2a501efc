//! Reading a board's scene, which holds only the data that is on that board.

use std::collections::{BTreeMap, BTreeSet};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{
    ItemId, NodeId,
    access::Action,
    boards::{Layout, Link, Scene},
    change_sets::ChangeKind,
    items::{Dependency, PlannedItem},
    shapes::ShapeBook,
};

use super::storage;
use crate::{
    Actor, Result,
    kernel::{access::NodePath, tenant::Tenant, visibility},
    landscape::{
        change_sets::{self, ChangeSet},
        repository, shapes,
    },
    storage::{
        crypto,
        tables::{board, commit, dependency, shape_book},
    },
};

/// The part of a scene that is cheap to load, and tells whether the scene has changed. Outside a snapshot, read it before the
/// rest, so that a write in between shows next time.
pub(super) struct Head {
    pub set: ChangeSet,
    pub row: board::Model,
    /// The repository's revision and the shapes', added up.
    outside: i64,
}

impl Head {
    pub async fn of(tenant: &Tenant, path: NodePath) -> Result<Self> {
        let id = path.row.id;
        let (set, row) = (change_sets::set_of_board(tenant, path).await?, storage::row(tenant, id).await?);
        let shapes = tenant.find(shape_book::Entity).select_only().column(shape_book::Column::Version);
        let shapes: Option<i64> = shapes.into_tuple().one(&tenant.db).await?;
        Ok(Self { set, row, outside: repository::revision(tenant).await? + shapes.unwrap_or(0) })
    }

    /// Each part only grows, and an organization's writes come one after another. So no two states have the same sum.
    pub fn version(&self) -> i64 {
        self.row.revision + self.set.row.revision + self.outside
    }

    pub fn stamp(&self, tenant: &Tenant, can_edit: bool) -> String {
        stamp(tenant, self.version(), can_edit)
    }
}

pub(super) fn stamp(tenant: &Tenant, version: i64, can_edit: bool) -> String {
    crypto::sha256_hex(format!("{} {version} {can_edit}", tenant.id()))
}

pub(super) fn can_edit(actor: &Actor, path: &NodePath) -> bool {
    actor.may(Action::BoardEdit, &path.facts) && actor.impersonator.is_none()
}

pub async fn name(actor: &Actor, id: NodeId) -> Result<String> {
    Ok(visibility::visible_node(actor, id).await?.row.name)
}

pub async fn scene(actor: &Actor, id: NodeId) -> Result<Scene> {
    Ok(changed_scene(actor, id, "").await?.unwrap_or_default())
}

/// `None` if the scene has not changed since `stamp`.
pub async fn changed_scene(actor: &Actor, id: NodeId, stamp: &str) -> Result<Option<Scene>> {
    let path = visibility::visible_node(actor, id).await?;
    let (can_edit, head) = (can_edit(actor, &path), Head::of(actor, path).await?);
    if head.stamp(actor, can_edit) == stamp {
        return Ok(None);
    }
    Ok(Some(for_reader(actor, assemble(actor, &head).await?, can_edit)))
}

/// Makes an editor's scene one person's.
pub(super) fn for_reader(tenant: &Tenant, mut scene: Scene, can_edit: bool) -> Scene {
    if !can_edit {
        scene.book = viewers_book(&scene);
    }
    Scene { stamp: stamp(tenant, scene.version, can_edit), can_edit, ..scene }
}

/// Only the shapes and types that the board uses.
pub(super) fn viewers_book(scene: &Scene) -> ShapeBook {
    let shapes: BTreeSet<&String> = scene.items.values().map(|planned| &planned.item.shape).collect();
    let kinds: BTreeSet<&String> = scene.links.iter().map(|link| &link.dependency.kind).collect();
    let mut book = scene.book.clone();
    book.shapes.retain(|shape| shapes.contains(&shape.key));
    book.relationships.retain(|relationship| kinds.contains(&relationship.key));
    book.categories.clear();
    book
}

/// Only the fields of the Data Panel, and nothing of how they map to another system.
pub(super) async fn editors_book(tenant: &Tenant) -> Result<ShapeBook> {
    let mut book = shapes::load_book(tenant).await?;
    for shape in &mut book.shapes {
        shape.table.clear();
        shape.fields.retain(|field| field.in_panel && !field.retired);
        shape.fields.iter_mut().for_each(|field| (field.column, field.codes) = Default::default());
    }
    Ok(book)
}

/// The scene as an editor has it, without a stamp.
pub(super) async fn assemble(tenant: &Tenant, head: &Head) -> Result<Scene> {
    let (mut layout, book, set) =
        (storage::layout(tenant, &head.row).await?, editors_book(tenant).await?, &head.set);
    let items = items_on(tenant, set, &book, &mut layout).await?;
    Ok(Scene {
        stamp: String::new(),
        version: head.version(),
        links: links(tenant, set, &items.keys().copied().collect()).await?,
        layout,
        items,
        book,
        can_edit: true,
        revision: set.row.revision,
        changes: set.size(),
        frozen: set.frozen(),
        committed: committed(tenant, set.row.id).await?,
    })
}

/// Also takes the elements out of the layout that a deleted or discarded item has left behind.
pub(super) async fn items_on(
    tenant: &Tenant,
    set: &ChangeSet,
    book: &ShapeBook,
    layout: &mut Layout,
) -> Result<BTreeMap<ItemId, PlannedItem>> {
    let planned = set.planned_items(tenant, &layout.item_ids()).await?;
    let items: BTreeMap<_, _> =
        planned.into_iter().map(|planned| (planned.item.id, planned.abridged(book))).collect();
    layout.elements.retain(|_, element| element.item().is_none_or(|id| items.contains_key(&id)));
    Ok(items)
}

/// The dependencies between these items, sorted.
pub(super) async fn links(tenant: &Tenant, set: &ChangeSet, items: &BTreeSet<ItemId>) -> Result<Vec<Link>> {
    let ids: Vec<_> = items.iter().map(|id| id.0).collect();
    let stored = tenant.find_among(dependency::Entity, dependency::Column::SourceId, ids).await?;
    let mut links: BTreeMap<Dependency, Option<ChangeKind>> =
        stored.into_iter().map(|row| (row.read(), None)).collect();
    for entry in set.entries(tenant, &[ChangeKind::Link, ChangeKind::Unlink]).await? {
        let kind = entry.proposal.kind;
        let differs =
            |dependency: &Dependency| links.contains_key(dependency) == (kind == ChangeKind::Unlink);
        if let Some(dependency) = entry.dependency.filter(differs) {
            links.insert(dependency, Some(kind));
        }
    }
    links.retain(|link, _| items.contains(&link.source) && items.contains(&link.target));
    Ok(links.into_iter().map(|(dependency, change)| Link { dependency, change }).collect())
}

/// The revision of the latest commit of the board's change set, or 0.
pub(super) async fn committed(tenant: &Tenant, board: Uuid) -> Result<i64> {
    let commits = tenant.find(commit::Entity).filter(commit::Column::SetId.eq(board));
    let latest =
        commits.select_only().column(commit::Column::Revision).order_by_desc(commit::Column::Revision);
    Ok(latest.into_tuple().one(&tenant.db).await?.unwrap_or(0))
}
