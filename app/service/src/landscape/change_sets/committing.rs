//! Committing: by hand, or as the last step of an approval.

use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{
    ChangeSetId, NodeId, Problem,
    access::Action,
    change_sets::{ChangeKind, CommitRow, CommitState},
    privileges::Privilege,
    text,
};

use super::{
    ChangeSet, Entry,
    batch::audit_details,
    checking::{self, Checked},
    late_links, names, own_draft, repository_of,
    set::workable_set,
    staging,
};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
        visibility,
    },
    storage::{
        crypto, names,
        tables::{self, commit, insert, new_id},
    },
};

#[derive(Clone, Debug)]
pub enum Selection {
    All,
    /// Only the changes to the items and dependencies with these ids.
    Only(Vec<Uuid>),
}

impl Selection {
    /// The selected entries, in the order in which a commit applies them.
    pub(super) async fn entries(&self, actor: &Actor, set: &ChangeSet) -> Result<Vec<Entry>> {
        let mut entries: Vec<Entry> = match self {
            Self::All => set.entries(actor, ChangeKind::ALL).await?,
            Self::Only(subjects) => set.entries_about(actor, subjects).await?.into_values().collect(),
        };
        entries.sort_by_key(|entry| (entry.proposal.kind, entry.subject));
        match (entries.is_empty(), self) {
            (false, _) => Ok(entries),
            (true, Self::All) => Err(Problem::conflict("There are no changes here.").into()),
            (true, Self::Only(_)) => Err(Problem::invalid("changes", "Tick at least one change.").into()),
        }
    }
}

/// `revision` is the one that the person saw. Repeating a request returns the commit that it made the first time.
pub async fn commit(
    actor: &Actor,
    id: ChangeSetId,
    revision: i64,
    selection: Selection,
) -> Result<CommitRow> {
    commit_as_shown(actor, id, revision, selection, None).await
}

/// Like [`commit`], and asks first if a deletion would take a dependency with it that is newer than the page with this
/// `shown_at`.
pub async fn commit_as_shown(
    actor: &Actor,
    id: ChangeSetId,
    revision: i64,
    selection: Selection,
    shown_at: Option<Uuid>,
) -> Result<CommitRow> {
    actor.check_not_impersonating()?;
    let seen = committable_set(actor, id).await?;
    let mut early = match seen.check_revision(actor, revision) {
        Ok(()) => Checked::early(actor, &seen, &selection, "committed").await?,
        Err(_) => None,
    };
    let (mut tx, mut set) =
        Transaction::begin_if(actor, async |actor| committable_set(actor, id).await).await?;
    let request = crypto::sha256_hex(format!("{} {selection:?}", tx.member.id));
    let earlier = (tx.find(commit::Entity).filter(commit::Column::SetId.eq(id.0)))
        .filter(commit::Column::Revision.eq(revision))
        .filter(commit::Column::Request.eq(&request));
    if let Some(earlier) = earlier.one(&tx.db).await? {
        return earlier.read();
    }
    set.check_revision(&tx, revision)?;
    let entries = checking::entries(&tx, &mut early, &set, &selection, "committed").await?;
    if let Some(shown_at) = shown_at
        && let unseen @ [_, ..] = &late_links::find(&tx, &entries, shown_at).await?[..]
    {
        tx.ask_first(format!(
            "Since you opened this page, what you delete has gained dependencies. They would go with it: {}.",
            text::some_of(unseen, 20, "and")
        ))?;
    }
    let commit = start_commit(&mut tx, &mut set, &entries, request, false).await?;
    let verb = if commit.state == CommitState::Done { "Committed" } else { "Began to commit" };
    let summary = format!("{verb} {} of {}", text::count(commit.total, "change"), set.in_words());
    tx.commit(
        Event::new(EventKind::ChangesCommitted { change_set: id, commit: commit.id }, summary)
            .after(audit_details(&entries)),
    )
    .await?;
    drop((entries, early));
    staging::follow(actor, commit).await
}

async fn committable_set(actor: &Actor, id: ChangeSetId) -> Result<ChangeSet> {
    let set = workable_set(actor, id).await?;
    require_commit(actor, &set).await?;
    Ok(set)
}

/// Commits all of the member's own draft, whatever its revision. `None` if the draft is empty.
pub async fn commit_draft(actor: &Actor) -> Result<Option<CommitRow>> {
    let draft = own_draft(actor).await?;
    require_commit(actor, &draft).await?;
    if draft.size() == 0 {
        return Ok(None);
    }
    commit(actor, draft.id(), draft.row.revision, Selection::All).await.map(Some)
}

/// Records a commit and hands its entries to the repository. The caller authorizes and checks it, commits `tx`, and
/// calls [`staging::follow`].
pub(super) async fn start_commit(
    tx: &mut Transaction,
    set: &mut ChangeSet,
    entries: &[Entry],
    request: String,
    by_approval: bool,
) -> Result<CommitRow> {
    let proposed_by = names(entries.iter().flat_map(|entry| &entry.authors)).join(", ");
    let mut row = commit::Model {
        organization_id: tx.id(),
        id: new_id(),
        set_id: set.row.id,
        revision: set.row.revision,
        request,
        title: set.title(),
        search_text: names::searchable(&format!("{} {proposed_by} {}", set.title(), tx.member.name)),
        at: tx.now.0,
        proposed_by,
        approved_by: by_approval.then(|| tx.member.name.clone()),
        committed_by: tx.member.name.clone(),
        state: CommitState::Running.key().to_owned(),
        total: entries.len() as i64,
        applied: 0,
        refused: 0,
        trouble: None,
        credentials_of: None,
        account: String::new(),
        failures: 0,
        due_at: 0,
    };
    insert(tx.writer(), std::slice::from_ref(&row)).await?;
    repository_of(tx).await?.take(tx, &mut row, set, entries).await?;
    set.advance(tx).await?;
    tables::upsert(tx.writer(), std::slice::from_ref(&row)).await?;
    row.read()
}

pub(super) async fn require_commit(actor: &Actor, set: &ChangeSet) -> Result<()> {
    if set.board.is_some() {
        return visibility::node_for(actor, NodeId(set.row.id), |_| Action::BoardCommit).await.map(drop);
    }
    actor.require(Privilege::PublishItems).await?;
    actor.require(Privilege::EditBoards).await
}
