//! Changing nodes and shares. The caller has authorized it, and watches those whom it affects.

use sea_orm::{ColumnTrait, Condition, QueryFilter, UpdateMany, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use super::indexed::noting;
use crate::{
    Result,
    kernel::{access::Nodes, transaction::LockedTenant},
    storage::tables::{BATCH, insert_new_unchecked, insert_unchecked, node, share, upsert_unchecked},
};

impl LockedTenant {
    /// Parents must come before their children.
    pub async fn insert_nodes(&self, rows: &[node::Model]) -> Result<()> {
        insert_unchecked(self.indexed_writer(noting(rows))?, rows).await
    }

    /// Returns whether its key was free.
    pub async fn insert_node(&self, row: &node::Model) -> Result<bool> {
        let (rows, key) = (std::slice::from_ref(row), [node::Column::OrganizationId, node::Column::Key]);
        Ok(insert_new_unchecked(self.indexed_writer(noting(rows))?, rows, &key).await? == 1)
    }

    pub async fn save_node(&self, row: node::Model) -> Result<()> {
        let texts =
            |row: &node::Model| row.description.len() + row.guidelines.len() + row.forbidden_words.len();
        let stored = self.find(node::Entity).filter(node::Column::Id.eq(row.id)).one(&self.db).await?;
        let adds_nothing = stored.is_some_and(|stored| texts(&row) <= texts(&stored));
        let rows = [node::Model { updated_at: self.now.0, ..row }];
        let writer = self.indexed_writer(noting(&rows))?;
        writer.tally.excusing(adds_nothing, upsert_unchecked(writer, &rows)).await
    }

    /// Sets the time of a board's last change, which the index does not hold.
    pub async fn note_edit(&self, board: Uuid) -> Result<()> {
        let this = self.update_unchecked(node::Entity).filter(node::Column::Id.eq(board));
        this.col_expr(node::Column::UpdatedAt, Expr::val(self.now.0)).exec(self.writer()).await?;
        Ok(())
    }

    pub async fn set_owner(&self, nodes: &Nodes, owner: Uuid) -> Result<()> {
        let ids = nodes.ids();
        self.update_nodes(&ids, &ids, |update| update.col_expr(node::Column::OwnerId, Expr::val(owner))).await
    }

    /// Trashes `root` and its subtree. Nodes that are already in the trash keep their own trash root and time.
    pub async fn trash(&self, root: Uuid, at: Timestamp) -> Result<()> {
        self.mark_trash(&Nodes::live(self).await?.within(root).ids(), root, Some(at)).await
    }

    /// Restores `root`, and what went into the trash with it.
    pub async fn restore(&self, root: Uuid) -> Result<()> {
        let mut nodes = Nodes::including_trash(self).await?.within(root);
        nodes.slots -= nodes.index.tree.subtrees(&nodes.clone().below(root).trash_roots().slots);
        self.mark_trash(&nodes.ids(), root, None).await
    }

    /// Makes what is in the trash too old to be restored.
    pub async fn expire_trash(&self, roots: &[Uuid], at: Timestamp) -> Result<()> {
        self.update_nodes(roots, roots, |update| update.col_expr(node::Column::TrashedAt, Expr::val(at.0)))
            .await
    }

    /// Also deletes all that is below them.
    pub async fn delete_nodes(&self, ids: &[Uuid]) -> Result<()> {
        for batch in ids.chunks(BATCH) {
            let these = self.delete_unchecked(node::Entity).filter(node::Column::Id.is_in(batch.to_vec()));
            these.exec(self.indexed_writer(|touched| touched.nodes.extend(batch))?).await?;
        }
        Ok(())
    }

    pub async fn insert_shares(&self, rows: &[share::Model]) -> Result<()> {
        insert_unchecked(self.indexed_writer(noting(rows))?, rows).await
    }

    /// Inserts a share, unless its grantee has one on that node. Returns whether it did.
    pub async fn insert_share_if_none(&self, row: share::Model) -> Result<bool> {
        let (tree, grantee) = (&self.index().await?.tree, row.facts()?.grantee);
        if tree.nodes.slot(row.node_id).is_some_and(|node| tree.ever_shared_with(grantee).contains(node)) {
            return Ok(false);
        }
        self.insert_shares(&[row]).await.map(|()| true)
    }

    /// Each is a node, and a share on it.
    pub async fn delete_shares(&self, shares: &[(Uuid, Uuid)]) -> Result<()> {
        for batch in shares.chunks(BATCH) {
            let ids = batch.iter().map(|&(_, id)| id);
            let these = self.delete_unchecked(share::Entity).filter(share::Column::Id.is_in(ids));
            these.exec(self.indexed_writer(|touched| touched.shares.extend(batch))?).await?;
        }
        Ok(())
    }

    /// Records that the holders of these shares have been warned of their expiry, which the index does not hold.
    pub async fn mark_shares_warned(&self, shares: Condition) -> Result<()> {
        let these = self.update_unchecked(share::Entity).filter(shares);
        these.col_expr(share::Column::Warned, Expr::val(true)).exec(self.writer()).await?;
        Ok(())
    }

    async fn mark_trash(&self, ids: &[Uuid], root: Uuid, at: Option<Timestamp>) -> Result<()> {
        let mark = |update: UpdateMany<node::Entity>| {
            (update.col_expr(node::Column::TrashRoot, Expr::val(at.map(|_| root))))
                .col_expr(node::Column::TrashedAt, Expr::val(at.map(|at| at.0)))
        };
        self.update_nodes(ids, &[root], mark).await
    }

    async fn update_nodes(
        &self,
        ids: &[Uuid],
        noted: &[Uuid],
        set: impl Fn(UpdateMany<node::Entity>) -> UpdateMany<node::Entity>,
    ) -> Result<()> {
        let writer = self.indexed_writer(|touched| touched.nodes.extend(noted))?;
        for batch in ids.chunks(BATCH) {
            set(self.update_unchecked(node::Entity).filter(node::Column::Id.is_in(batch.to_vec())))
                .exec(writer)
                .await?;
        }
        Ok(())
    }
}
