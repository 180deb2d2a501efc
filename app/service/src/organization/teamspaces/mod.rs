//! Teamspaces, folders and boards.

mod browsing;
mod destroying;
mod editing;
mod moving;
mod recent;
pub mod trash;

pub(crate) use browsing::{first_teamspaces, reach, shared_with};
pub use browsing::{list, page};
pub use editing::{create, set_guidelines, update};
pub use moving::{destinations, move_to};
pub(crate) use recent::{note_visit, recent_boards};
use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{Problem, sharing::NodeKind, teamspaces::Guidelines};

use crate::{
    Result,
    kernel::{
        access::{NodePath, Nodes},
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::{
        names,
        tables::{new_id, node},
    },
};

/// The guidelines of the teamspace that the node is in.
async fn guidelines(tenant: &Tenant, path: &NodePath) -> Result<Guidelines> {
    if path.kind == NodeKind::Teamspace {
        return Ok(path.row.read_guidelines());
    }
    let teamspace =
        tenant.find(node::Entity).filter(node::Column::Id.eq(path.teamspace())).one(&tenant.db).await?;
    Ok(teamspace.ok_or_else(Problem::not_found)?.read_guidelines())
}

/// The caller must have validated `name`.
pub(crate) fn new_node(
    tenant: &Tenant,
    kind: NodeKind,
    key: String,
    name: String,
    owner_id: Uuid,
) -> node::Model {
    node::Model {
        organization_id: tenant.id(),
        id: new_id(),
        key,
        kind: kind.key().to_owned(),
        search_text: names::searchable(&name),
        sort_key: names::sort_key(&name),
        name,
        description: String::new(),
        parent_id: None,
        owner_id,
        updated_at: tenant.now.0,
        trash_root: None,
        trashed_at: None,
        guidelines: String::new(),
        forbidden_words: String::new(),
        only_admins_share: false,
        approval_required: false,
    }
}

/// Watches the node, and the folders in it, where ownership can make a level differ from the node's.
pub(crate) async fn watch_subtree(tx: &mut Transaction, root: Uuid) -> Result<()> {
    tx.watch_nodes(&Nodes::including_trash(tx).await?.with_ids([root]));
    tx.watch_nodes(&Nodes::live(tx).await?.below(root).of_kind(NodeKind::Folder));
    Ok(())
}
