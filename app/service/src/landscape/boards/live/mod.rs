//! Telling open boards what has changed. An instance reads a board once for all who watch it there, and asks `decide` about
//! each of them before it tells them anything.

mod company;
mod room;
mod watcher;

pub use company::select;
pub(crate) use room::Rooms;
use wardroom_domain::{NodeId, access::Action, boards::BoardPage};
pub use watcher::{Viewpoint, Wake, Watcher};

use super::reading;
use crate::{Actor, Result, kernel::visibility, organization::teamspaces};

/// Its scene is the board at one moment, so updates can go on from its version.
pub async fn page(actor: &Actor, id: NodeId) -> Result<BoardPage> {
    let path = visibility::visible_node(actor, id).await?;
    let room = room::Room::enter(actor, id)?;
    let scene = room.current(actor, Some(tokio::time::Instant::now())).await?.scene.clone();
    teamspaces::note_visit(actor, id).await;
    Ok(BoardPage {
        node: path.reference(),
        trail: visibility::trail(actor, &path),
        can_share: actor.may(Action::BoardShare, &path.facts),
        scene: reading::for_reader(actor, scene, reading::can_edit(actor, &path)),
        description: path.row.description,
        member: actor.impersonator.is_none().then(|| actor.member_id()),
    })
}
