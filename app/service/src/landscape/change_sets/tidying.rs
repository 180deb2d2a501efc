//! Discarding changes, and resolving conflicts.

use std::collections::HashSet;

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    ChangeSetId, ItemId, NodeId, Problem, access::Action, change_sets::ChangeKind, items::value, paths, text,
};

use super::ChangeSet;
use super::{Entry, Selection, batch::audit_details, set::workable_set};
use super::{STAGED_ABOVE, checking::BYTES_A_CHANGE};
use crate::Error;
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::{
            Transaction,
            steps::{Pace, STEP},
        },
        visibility,
    },
    landscape::repository,
    storage::tables::upsert,
};

/// Returns how many changes were discarded, counting the new dependencies of a discarded new item. On a board,
/// discarding changes of which the member is not an author needs `explorer.manage`.
///
/// A large set is discarded in steps, dependencies first, so that what is left at any moment is sound. It stops if
/// someone else changes the set meanwhile.
pub async fn discard(actor: &Actor, id: ChangeSetId, revision: i64, selection: Selection) -> Result<u64> {
    actor.check_not_impersonating()?;
    let seen = workable_set(actor, id).await?;
    if seen.size() <= STAGED_ABOVE {
        return discard_at_once(actor, id, revision, selection).await;
    }
    seen.check_revision(actor, revision)?;
    let turn = actor.turn(seen.size() as usize * BYTES_A_CHANGE).await?;
    let mut entries = selection.entries(actor, &seen).await?;
    check_may_discard(actor, &seen, &entries).await?;
    entries.sort_by_key(|entry| entry.proposal.kind != ChangeKind::Link);
    let subjects: Vec<Uuid> = entries.into_iter().map(|entry| entry.subject).collect();
    drop(turn);
    let (mut discarded, mut pace) = (0, Pace::new(&actor.app));
    for (revision, step) in (revision..).zip(subjects.chunks(STEP)) {
        discarded += match discard_at_once(actor, id, revision, Selection::Only(step.to_vec())).await {
            Err(Error::Refused(problem)) if discarded > 0 => {
                let message = format!(
                    "Discarded {}, and then the changes or your rights changed. The rest are still there.",
                    text::count(discarded, "change")
                );
                return Err(Problem { message, ..problem }.into());
            }
            other => other?,
        };
        pace.rest().await;
    }
    Ok(discarded)
}

async fn check_may_discard(actor: &Actor, set: &ChangeSet, entries: &[Entry]) -> Result<()> {
    let is_own = |entry: &Entry| entry.authors.iter().any(|author| author.is(&actor.member));
    if set.board.is_some() && !entries.iter().all(is_own) {
        visibility::node_for(actor, NodeId(set.row.id), |_| Action::ExplorerManage).await?;
    }
    Ok(())
}

async fn discard_at_once(actor: &Actor, id: ChangeSetId, revision: i64, selection: Selection) -> Result<u64> {
    let (tx, mut set) = Transaction::begin_if(actor, async |actor| workable_set(actor, id).await).await?;
    set.check_revision(&tx, revision)?;
    let entries = selection.entries(&tx, &set).await?;
    check_may_discard(&tx, &set, &entries).await?;
    let new: HashSet<ItemId> =
        entries.iter().filter(|entry| entry.proposal.kind == ChangeKind::Create).map(Entry::item).collect();
    let mut loose = if new.is_empty() { Vec::new() } else { set.entries(&tx, &[ChangeKind::Link]).await? };
    loose.retain(|link| link.items().iter().any(|end| new.contains(end)));
    let before = set.size();
    set.remove(&tx, entries.iter().chain(&loose).map(|entry| entry.subject).collect()).await?;
    set.advance(&tx).await?;
    let discarded = before - set.size();
    let summary = format!("Discarded {} of {}", text::count(discarded, "change"), set.in_words());
    tx.commit(
        Event::new(EventKind::ChangesDiscarded { change_set: id }, summary).before(audit_details(&entries)),
    )
    .await?;
    Ok(discarded)
}

/// Keeps the proposal for one field, or lets the repository's value stand. `seen` is the repository's
/// value as it was shown. Whoever resolves becomes one of the change's authors.
pub async fn resolve(
    actor: &Actor,
    id: ChangeSetId,
    revision: i64,
    subject: Uuid,
    field: &str,
    seen: &str,
    keep_proposed: bool,
) -> Result<()> {
    let (tx, mut set) = Transaction::begin_if(actor, async |actor| workable_set(actor, id).await).await?;
    set.check_revision(&tx, revision)?;
    let mut entry =
        set.entries_about(&tx, &[subject]).await?.remove(&subject).ok_or_else(Problem::not_found)?;
    let item = repository::load_items(&tx, vec![entry.item()])
        .await?
        .remove(&entry.item())
        .ok_or_else(Problem::not_found)?;
    if !entry.proposal.conflicts(&item.values).contains(&field)
        || value(&item.values, field) != seen.replace("\r\n", "\n")
    {
        let problem = Problem::conflict("The repository has changed this field again.");
        return Err(problem.with_remedy("Look at it again", paths::changes(actor.slug(), id)).into());
    }
    let kept = if keep_proposed { value(&entry.proposal.values, field) } else { value(&item.values, field) };
    let summary = format!("Resolved a conflict on {} in {}", item.name(), set.in_words());
    let event = Event::new(EventKind::ConflictResolved { change_set: id, item: item.id }, summary)
        .before(json!({ field: seen }))
        .after(json!({ field: kept }));
    match entry.proposal.clone().resolve(field, &item.values, keep_proposed) {
        Some(proposal) => {
            (entry.proposal, entry.refusal) = (proposal, None);
            entry.credit(&tx.member);
            tx.writer().tally.excusing(true, upsert(tx.writer(), &[entry.row(&tx, id.0)?])).await?;
        }
        None => set.remove(&tx, vec![subject]).await?,
    }
    set.advance(&tx).await?;
    tx.commit(event).await
}
