//! Loading and checking the changes of a commit. For a large one, that is done before the lock is taken.

use wardroom_domain::Problem;

use super::{ChangeSet, Entry, Selection, obstacles, staging::STAGED_ABOVE, stored_set};
use crate::{
    Actor, Result, Turn,
    landscape::{repository, shapes},
};

/// About what a change takes in memory while it is checked.
pub(super) const BYTES_A_CHANGE: usize = 3_000;

/// Changes that had no obstacle.
pub(super) struct Checked {
    pub entries: Vec<Entry>,
    /// Those of the change set and of the repository, read before the changes were.
    revisions: (i64, i64),
    _turn: Turn,
}

impl Checked {
    /// `None` for a small change set, which is as quickly checked under the lock. `done` is the verb for a refusal.
    pub async fn early(
        actor: &Actor,
        set: &ChangeSet,
        selection: &Selection,
        done: &str,
    ) -> Result<Option<Self>> {
        if set.size() <= STAGED_ABOVE {
            return Ok(None);
        }
        let _turn = actor.turn(set.size() as usize * BYTES_A_CHANGE).await?;
        if !matches!(selection, Selection::Only(ticked) if ticked.len() as u64 <= STAGED_ABOVE) {
            actor.app.database().analyze(&["proposals", "items"]).await;
        }
        let revisions = (set.row.revision, repository::revision(actor).await?);
        match load_unobstructed(actor, set, selection, done).await {
            Ok(entries) => Ok(Some(Self { entries, revisions, _turn })),
            // The refusal may be about a later state of the set, as when the same request has just committed it.
            Err(_)
                if stored_set(actor, set.row.id)
                    .await?
                    .is_none_or(|now| now.revision != set.row.revision) =>
            {
                Ok(None)
            }
            Err(refusal) => Err(refusal),
        }
    }
}

/// The changes to commit, under the lock: those that were checked `early`, unless anything has changed since.
pub(super) async fn entries(
    actor: &Actor,
    early: &mut Option<Checked>,
    set: &ChangeSet,
    selection: &Selection,
    done: &str,
) -> Result<Vec<Entry>> {
    match early {
        Some(early) if early.revisions == (set.row.revision, repository::revision(actor).await?) => {
            Ok(std::mem::take(&mut early.entries))
        }
        _ => load_unobstructed(actor, set, selection, done).await,
    }
}

async fn load_unobstructed(
    actor: &Actor,
    set: &ChangeSet,
    selection: &Selection,
    done: &str,
) -> Result<Vec<Entry>> {
    let entries = selection.entries(actor, set).await?;
    check_unobstructed(actor, &entries, done).await?;
    Ok(entries)
}

async fn check_unobstructed(actor: &Actor, entries: &[Entry], done: &str) -> Result<()> {
    let found = obstacles::find(actor, &shapes::load_book(actor).await?, entries, &[]).await?;
    let Some((entry, obstacle)) = entries.iter().find_map(|entry| Some((entry, found.get(&entry.subject)?)))
    else {
        return Ok(());
    };
    let others =
        if found.len() > 1 { format!(" There are {} such changes.", found.len()) } else { String::new() };
    Err(Problem::conflict(format!("Nothing was {done}. {}: {obstacle}{others}", entry.proposal.name()))
        .into())
}
