//! Earlier states of a board. Only its editors see them, since they hold what has been taken off it.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, Timestamp,
    access::Action,
    boards::{Version, VersionKind, VersionRow},
    text,
};

use super::{reading::Head, snapshot::Snapshot, topic};
use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction, room},
        visibility,
    },
    landscape::change_sets::ProposalBatch,
    storage::tables::{
        board_version::{self, Column},
        insert, new_id,
    },
};

/// An edit that comes this many seconds after the latest version first keeps another.
const INTERVAL: i64 = 600;
/// How many of each kind a board keeps, and how many bytes of all of them. The oldest go, but never a named one.
const KEPT: usize = 50;
const BYTES_KEPT: i64 = 50 << 20;
/// In bytes: about what the largest board takes while its version is made.
const MEMORY: usize = 16 << 20;

fn of_board(tenant: &Tenant, board: Uuid) -> Select<board_version::Entity> {
    tenant.find(board_version::Entity).filter(Column::BoardId.eq(board))
}

/// Each with the board's version and its size, the latest first.
async fn outlines(tenant: &Tenant, board: Uuid, most: Option<u64>) -> Result<Vec<(VersionRow, i64, i64)>> {
    let columns =
        [Column::Id, Column::Kind, Column::Name, Column::Author, Column::At, Column::Version, Column::Size];
    let rows = of_board(tenant, board).select_only().columns(columns).order_by_desc(Column::Id).limit(most);
    let read = |(id, kind, name, author, at, version, size): (_, String, _, _, _, _, _)| {
        Ok((
            VersionRow { id, kind: VersionKind::parse("kind", &kind)?, name, author, at: Timestamp(at) },
            version,
            size,
        ))
    };
    rows.into_tuple().all(&tenant.db).await?.into_iter().map(read).collect()
}

async fn editable(actor: &Actor, board: NodeId) -> Result<Head> {
    Head::of(actor, visibility::node_for(actor, board, |_| Action::BoardEdit).await?).await
}

/// The latest first.
pub async fn versions(actor: &Actor, board: NodeId) -> Result<Vec<VersionRow>> {
    editable(actor, board).await?;
    Ok(outlines(actor, board.0, None).await?.into_iter().map(|(row, ..)| row).collect())
}

pub async fn version(actor: &Actor, board: NodeId, id: Uuid) -> Result<Version> {
    editable(actor, board).await?;
    let _turn = actor.turn(MEMORY).await?;
    let (row, _, snapshot) = load(actor, board.0, id).await?;
    Ok(Version { row, scene: snapshot.scene(actor).await? })
}

/// Also returns the board's version at that time.
pub(super) async fn load(tenant: &Tenant, board: Uuid, id: Uuid) -> Result<(VersionRow, i64, Snapshot)> {
    let gone = || Problem { message: "That version is no longer kept.".to_owned(), ..Problem::not_found() };
    let stored = of_board(tenant, board).filter(Column::Id.eq(id)).one(&tenant.db).await?.ok_or_else(gone)?;
    let (kind, at) = (VersionKind::parse("kind", &stored.kind)?, Timestamp(stored.at));
    let row = VersionRow { id, kind, name: stored.name, author: stored.author, at };
    Ok((row, stored.version, Snapshot::decode(&stored.content).map_err(Error::failed)?))
}

/// Reads the board without the lock, and takes a turn. `None` if it is too large.
async fn prepare(actor: &Actor, head: &Head, kind: VersionKind) -> Result<Option<board_version::Model>> {
    let _turn = actor.turn(MEMORY).await?;
    let content = Snapshot::take(actor, head).await?.encode()?;
    Ok(content.map(|content| board_version::Model {
        organization_id: actor.id(),
        board_id: head.row.id,
        id: new_id(),
        kind: kind.key().to_owned(),
        name: String::new(),
        author: actor.member.name.clone(),
        at: actor.now.0,
        version: head.version(),
        size: content.len() as i64,
        content,
    }))
}

/// The version to keep before a step, if one is due.
pub(super) async fn prepare_if_due(
    actor: &Actor,
    board: NodeId,
    is_drastic: bool,
) -> Result<Option<board_version::Model>> {
    let latest = outlines(actor, board.0, Some(1)).await?.pop();
    if !is_drastic && latest.as_ref().is_some_and(|(row, ..)| row.at > actor.now.plus(-INTERVAL)) {
        return Ok(None);
    }
    // Whoever may not edit is refused under the lock.
    let path = visibility::visible_node(actor, board).await?;
    if !super::reading::can_edit(actor, &path) {
        return Ok(None);
    }
    let head = Head::of(actor, path).await?;
    if head.row.revision == 0 || latest.is_some_and(|(_, version, _)| version == head.version()) {
        return Ok(None);
    }
    prepare(actor, &head, VersionKind::Automatic).await
}

pub(crate) async fn prepare_submitted(actor: &Actor, board: NodeId) -> Result<Option<board_version::Model>> {
    prepare(actor, &editable(actor, board).await?, VersionKind::Submitted).await
}

/// Stores the version, and removes those that are then too many.
pub(crate) async fn keep(tenant: &LockedTenant, new: board_version::Model) -> Result<()> {
    let (stored, kind) =
        (outlines(tenant, new.board_id, None).await?, VersionKind::parse("kind", &new.kind)?);
    let named = || stored.iter().filter(|(row, ..)| row.kind == VersionKind::Named);
    let mut bytes = new.size + named().map(|&(.., size)| size).sum::<i64>();
    if kind == VersionKind::Named && (named().count() >= KEPT || bytes > BYTES_KEPT) {
        let message = format!(
            "A board keeps up to {KEPT} named versions, of {} MB in all. Delete one first.",
            BYTES_KEPT >> 20
        );
        return Err(Problem::conflict(message).into());
    }
    if kind == VersionKind::Automatic && stored.iter().any(|&(_, version, _)| version == new.version) {
        return Ok(());
    }
    let (mut kinds, mut surplus) = (vec![kind], Vec::new());
    for (row, _, size) in stored.iter().filter(|(row, ..)| row.kind != VersionKind::Named) {
        if bytes + size > BYTES_KEPT || kinds.iter().filter(|&&kind| kind == row.kind).count() >= KEPT {
            surplus.push(row.id);
        } else {
            bytes += size;
            kinds.push(row.kind);
        }
    }
    if !surplus.is_empty() {
        let of_it = tenant.delete(board_version::Entity).filter(Column::BoardId.eq(new.board_id));
        of_it.filter(Column::Id.is_in(surplus)).exec(tenant.writer()).await?;
    }
    insert(tenant.writer(), &[new]).await
}

/// Keeps the board as it is now, until someone deletes the version. Returns its name.
pub async fn name_version(actor: &Actor, board: NodeId, name: &str) -> Result<String> {
    actor.check_not_impersonating()?;
    let head = editable(actor, board).await?;
    let name = text::name("name", name)?;
    let book = Default::default();
    ProposalBatch::load(actor, &book, &head.set, &[]).await?.guidelines().check("name", &name)?;
    let too_large = || Problem::conflict("This board and its changes are too large to keep as a version.");
    let version = prepare(actor, &head, VersionKind::Named).await?.ok_or_else(too_large)?;
    let (tx, path) = Transaction::begin_on_node(actor, board, |_| Action::BoardEdit).await?;
    let tx = tx.concerning_only(topic(actor, board));
    room::check(&tx, version.size.cast_unsigned()).await?;
    keep(&tx, board_version::Model { name: name.clone(), ..version }).await?;
    let summary = format!("Kept the version {name} of {}", path.in_words());
    tx.commit(Event::new(EventKind::BoardEdited { node: board }, summary)).await.map(|()| name)
}

/// Only a named version can be deleted. Returns its name.
pub async fn delete_version(actor: &Actor, board: NodeId, id: Uuid) -> Result<String> {
    let (tx, path) = Transaction::begin_on_node(actor, board, |_| Action::BoardEdit).await?;
    let tx = tx.concerning_only(topic(actor, board));
    let mut stored = outlines(&tx, board.0, None).await?.into_iter().map(|(row, ..)| row);
    let name = stored
        .find(|row| row.id == id && row.kind == VersionKind::Named)
        .ok_or_else(Problem::not_found)?
        .name;
    let of_it = tx.delete(board_version::Entity).filter(Column::BoardId.eq(board.0));
    of_it.filter(Column::Id.eq(id)).exec(tx.writer()).await?;
    let summary = format!("Deleted the version {name} of {}", path.in_words());
    tx.commit(Event::new(EventKind::BoardEdited { node: board }, summary)).await.map(|()| name)
}
