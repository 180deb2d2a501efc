//! One change set, and who may work on it.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter, Select};
use uuid::Uuid;
use wardroom_domain::{
    ChangeSetId, ItemId, NodeId, Problem,
    access::Action,
    change_sets::{CHANGE_SET_LIMIT, ChangeKind},
    items::PlannedItem,
    paths,
    privileges::Privilege,
    sharing::NodeKind,
};

use super::{Entry, LoadedItems};
use crate::{
    Actor, Result,
    kernel::{access::NodePath, tenant::Tenant, transaction::LockedTenant, visibility},
    storage::{
        blocking,
        tables::{BATCH, BOARD, DRAFT, change_set, proposal, upsert},
    },
};

/// Whoever holds one of these has a draft.
pub(super) const PROPOSING: [Privilege; 6] = [
    Privilege::CreateItems,
    Privilege::EditItems,
    Privilege::DeleteItems,
    Privilege::CopyItems,
    Privilege::ImportItems,
    Privilege::MassUpdateItems,
];

/// A board's change set or a member's draft. Its row is not stored until it gets its first change.
#[derive(Clone)]
pub(crate) struct ChangeSet {
    pub row: change_set::Model,
    pub board: Option<NodePath>,
}

impl ChangeSet {
    pub fn id(&self) -> ChangeSetId {
        ChangeSetId(self.row.id)
    }

    pub fn size(&self) -> u64 {
        self.row.size.cast_unsigned()
    }

    pub fn title(&self) -> String {
        self.board
            .as_ref()
            .map_or_else(|| format!("Draft of {}", self.row.owner_name), |board| board.row.name.clone())
    }

    pub fn in_words(&self) -> String {
        self.board
            .as_ref()
            .map_or_else(|| format!("the draft of {}", self.row.owner_name), NodePath::in_words)
    }

    pub fn frozen(&self) -> Option<String> {
        let message = "These changes are frozen while they wait for approval or are being committed.";
        self.row.frozen_by.map(|_| message.to_owned())
    }

    pub fn check_open(&self, tenant: &Tenant) -> Result<(), Problem> {
        let refusal = |message| {
            Problem::conflict(message)
                .with_remedy("See where they stand", paths::changes(tenant.slug(), self.id()))
        };
        self.frozen().map(refusal).map_or(Ok(()), Err)
    }

    /// Checks that the change set is not frozen, and is still at the revision that the person saw.
    pub(super) fn check_revision(&self, tenant: &Tenant, shown: i64) -> Result<(), Problem> {
        self.check_open(tenant)?;
        if shown == self.row.revision {
            return Ok(());
        }
        let problem = Problem::conflict("These changes are no longer as you saw them, so nothing was done.");
        Err(problem.with_remedy("Look at them again", paths::changes(tenant.slug(), self.id())))
    }

    pub fn proposals(&self, tenant: &Tenant) -> Select<proposal::Entity> {
        tenant.find(proposal::Entity).filter(proposal::Column::SetId.eq(self.row.id))
    }

    /// The entries of these kinds, in the order in which a commit applies them.
    pub async fn entries(&self, tenant: &Tenant, kinds: &[ChangeKind]) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for kind in kinds.iter().filter(|_| self.row.size > 0) {
            let rows =
                self.proposals(tenant).filter(proposal::Column::Kind.eq(kind.key())).all(&tenant.db).await?;
            let read = || rows.into_iter().map(Entry::read).collect::<Result<Vec<_>>>();
            entries.extend(if self.size() > BATCH as u64 { blocking::in_place(read) } else { read() }?);
        }
        entries.sort_by_key(|entry| (entry.proposal.kind, entry.subject));
        Ok(entries)
    }

    pub async fn entries_where<V: Into<sea_orm::Value> + Clone>(
        &self,
        tenant: &Tenant,
        column: proposal::Column,
        values: &[V],
    ) -> Result<HashMap<Uuid, Entry>> {
        let mut entries = HashMap::new();
        for batch in values.chunks(BATCH).filter(|_| self.row.size > 0) {
            for row in self.proposals(tenant).filter(column.is_in(batch.to_vec())).all(&tenant.db).await? {
                entries.insert(row.subject_id, Entry::read(row)?);
            }
        }
        Ok(entries)
    }

    pub async fn entries_about(&self, tenant: &Tenant, subjects: &[Uuid]) -> Result<HashMap<Uuid, Entry>> {
        self.entries_where(tenant, proposal::Column::SubjectId, subjects).await
    }

    /// The items as the change set would leave them, in the order of `ids`. Items that do not exist are left out.
    pub async fn planned_items(&self, tenant: &Tenant, ids: &[ItemId]) -> Result<Vec<PlannedItem>> {
        let mut loaded = LoadedItems::default();
        loaded.add(tenant, self, ids.to_vec()).await?;
        Ok(ids.iter().filter_map(|&id| loaded.planned(id)).collect())
    }

    pub async fn remove(&mut self, tenant: &LockedTenant, subjects: Vec<Uuid>) -> Result<()> {
        for batch in subjects.chunks(BATCH) {
            let these = tenant.delete(proposal::Entity).filter(proposal::Column::SetId.eq(self.row.id));
            let removed =
                these.filter(proposal::Column::SubjectId.is_in(batch.to_vec())).exec(tenant.writer()).await?;
            self.row.size -= removed.rows_affected.cast_signed();
        }
        Ok(())
    }

    /// Increments the revision and stores the row.
    pub async fn advance(&mut self, tenant: &LockedTenant) -> Result<()> {
        if self.size() > CHANGE_SET_LIMIT {
            let message =
                format!("A change set can hold up to {CHANGE_SET_LIMIT} changes. Have some committed first.");
            return Err(Problem::conflict(message).into());
        }
        (self.row.revision, self.row.updated_at) = (self.row.revision + 1, tenant.now.0);
        upsert(tenant.writer(), std::slice::from_ref(&self.row)).await
    }
}

pub(crate) async fn stored_set(tenant: &Tenant, id: Uuid) -> Result<Option<change_set::Model>> {
    Ok(tenant.find(change_set::Entity).filter(change_set::Column::Id.eq(id)).one(&tenant.db).await?)
}

pub(super) fn empty_set(tenant: &Tenant, id: Uuid, kind: &str) -> change_set::Model {
    change_set::Model {
        organization_id: tenant.id(),
        id,
        kind: kind.to_owned(),
        board_id: (kind == BOARD).then_some(id),
        owner_name: String::new(),
        revision: 0,
        size: 0,
        frozen_by: None,
        updated_at: tenant.now.0,
    }
}

/// The board's change set. The caller checks access.
pub(crate) async fn set_of_board(tenant: &Tenant, board: NodePath) -> Result<ChangeSet> {
    if board.kind != NodeKind::Board {
        return Err(Problem::not_found().into());
    }
    let row =
        stored_set(tenant, board.row.id).await?.unwrap_or_else(|| empty_set(tenant, board.row.id, BOARD));
    Ok(ChangeSet { row, board: Some(board) })
}

/// The member's draft. The caller checks access. An impersonator who may not see others' drafts gets an empty one.
pub(crate) async fn own_draft(actor: &Actor) -> Result<ChangeSet> {
    let stored = stored_set(actor, actor.member.id)
        .await?
        .filter(|_| actor.impersonator.is_none() || may_commit_drafts(actor));
    let row = stored.unwrap_or_else(|| empty_set(actor, actor.member.id, DRAFT));
    Ok(ChangeSet { row: change_set::Model { owner_name: actor.member.name.clone(), ..row }, board: None })
}

pub(crate) fn may_propose(actor: &Actor) -> bool {
    PROPOSING.iter().any(|&privilege| actor.may(privilege, &[]))
}

pub(super) fn may_commit_drafts(actor: &Actor) -> bool {
    actor.may(Privilege::PublishItems, &[]) && actor.may(Privilege::EditBoards, &[])
}

/// Finds any draft, or the change set of a board that the member can see. The caller checks further access.
pub(super) async fn find_set(actor: &Actor, id: Uuid) -> Result<ChangeSet> {
    if id == actor.member.id {
        return own_draft(actor).await;
    }
    match stored_set(actor, id).await? {
        Some(row) if row.kind == DRAFT => Ok(ChangeSet { row, board: None }),
        _ => set_of_board(actor, visibility::visible_node(actor, NodeId(id)).await?).await,
    }
}

/// A board's editors work on its change set. A draft is open to its owner and to Commit Users.
pub(super) fn may_work_on(actor: &Actor, set: &ChangeSet) -> bool {
    match &set.board {
        Some(board) => actor.may(Action::BoardEdit, &board.facts),
        None => {
            may_commit_drafts(actor)
                || (set.row.id == actor.member.id && may_propose(actor) && actor.impersonator.is_none())
        }
    }
}

/// A change set that the member may work on.
pub(super) async fn workable_set(actor: &Actor, id: ChangeSetId) -> Result<ChangeSet> {
    let set = find_set(actor, id.0).await?;
    if may_work_on(actor, &set) {
        return Ok(set);
    }
    if set.board.is_some() {
        visibility::node_for(actor, NodeId(id.0), |_| Action::BoardEdit).await?;
    } else if id.0 == actor.member.id {
        actor.require(Privilege::CreateItems).await?;
        return Err(Actor::impersonator_lacks_right().into());
    }
    Err(Problem::not_found().into())
}
