//! Removing the rows of what has been deleted for good, in small transactions where they are many.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use crate::{
    Result, Wardroom,
    kernel::{
        access::Nodes,
        audit::SYSTEM,
        tenant::Tenant,
        transaction::{
            LockedTenant, Transaction,
            steps::{self, Pace},
        },
    },
    storage::tables::{board_element, change_set, proposal},
};

/// The time of deletion given to what has been destroyed, while its rows are being removed.
pub(super) const DESTROYED: Timestamp = Timestamp(0);
/// The most nodes that one transaction removes, and the most elements and changes on them.
const NODES: usize = 200;
const CONTENTS: i64 = 2_000;

/// Returns whether they are gone. If they hold too much for one transaction, they are left to [`remove_destroyed`].
pub(super) async fn destroy_or_mark(tx: &LockedTenant, roots: &[Uuid]) -> Result<bool> {
    let nodes = Nodes::including_trash(tx).await?;
    let subtrees: Vec<Nodes> = roots.iter().map(|&root| nodes.clone().within(root)).collect();
    let is_small = subtrees.iter().map(Nodes::len).sum::<u64>() <= NODES as u64 && {
        let ids: Vec<Uuid> = subtrees.iter().flat_map(Nodes::ids).collect();
        contents(tx, &ids).await?.values().sum::<i64>() <= CONTENTS
    };
    match is_small {
        true => tx.delete_nodes(roots).await?,
        false => tx.expire_trash(roots, DESTROYED).await?,
    }
    Ok(is_small)
}

/// Removes the deepest nodes first, so that no deletion cascades to another node.
pub(super) async fn remove_destroyed(app: &Wardroom, organization: Uuid) -> Result<()> {
    let tenant = Tenant::by_id(app, organization).await?;
    let nodes = Nodes::including_trash(&tenant).await?;
    let (roots, mut pace) = (nodes.clone().trash_roots(), Pace::new(app));
    for (_, root) in roots.after(None).filter(|(_, node)| node.trashed_at == Some(DESTROYED)) {
        let subtree = nodes.clone().within(root.id);
        let mut found: Vec<_> = subtree.after(None).collect();
        found.sort_by_cached_key(|&(slot, _)| std::cmp::Reverse(nodes.index.tree.upwards(slot).count()));
        let ids: Vec<Uuid> = found.iter().map(|(_, node)| node.id).collect();
        for some in ids.chunks(NODES) {
            for step in in_steps(&tenant, some).await? {
                let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
                tx.locked().delete_nodes(&step).await?;
                tx.commit_without_event().await?;
                pace.rest().await;
            }
        }
    }
    Ok(())
}

/// Divides the nodes by what is on them, in their order. A board with too much for one step is emptied.
async fn in_steps(tenant: &Tenant, nodes: &[Uuid]) -> Result<Vec<Vec<Uuid>>> {
    let (contents, mut steps, mut room) = (contents(tenant, nodes).await?, Vec::<Vec<Uuid>>::new(), 0);
    for &node in nodes {
        let mut size = contents.get(&node).copied().unwrap_or_default();
        if size > CONTENTS {
            empty(tenant, node).await?;
            size = 0;
        }
        match steps.last_mut() {
            Some(step) if size <= room => step.push(node),
            _ => {
                steps.push(vec![node]);
                room = CONTENTS;
            }
        }
        room -= size;
    }
    Ok(steps)
}

/// How many elements and changes each of these boards has, counting the copies that were submitted.
async fn contents(tenant: &Tenant, boards: &[Uuid]) -> Result<HashMap<Uuid, i64>> {
    let board = board_element::Column::BoardId;
    let elements = tenant.find(board_element::Entity).filter(board.is_in(boards.to_vec())).group_by(board);
    let counts =
        elements.select_only().column(board).expr(Expr::cust("count(*)")).into_tuple::<(Uuid, i64)>();
    let mut sizes = HashMap::from_iter(counts.all(&tenant.db).await?);
    for set in tenant.find_among(change_set::Entity, change_set::Column::BoardId, boards.to_vec()).await? {
        *sizes.entry(set.board_id.unwrap_or_default()).or_default() += set.size;
    }
    Ok(sizes)
}

async fn empty(tenant: &Tenant, board: Uuid) -> Result<()> {
    let (app, id, elements) = (&tenant.app, tenant.id(), board_element::Column::BoardId.eq(board));
    steps::remove(app, id, board_element::Entity, board_element::Column::Id, elements).await?;
    for set in tenant.find_among(change_set::Entity, change_set::Column::BoardId, [board]).await? {
        let changes = proposal::Column::SetId.eq(set.id);
        steps::remove(app, id, proposal::Entity, proposal::Column::SubjectId, changes).await?;
    }
    Ok(())
}
