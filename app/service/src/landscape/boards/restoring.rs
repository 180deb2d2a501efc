//! Bringing back a version: its drawing, and the changes that it proposed. The repository stays as it is.

use std::collections::{BTreeSet, HashSet};

use uuid::Uuid;
use wardroom_domain::{
    Problem,
    boards::VersionRow,
    change_sets::{ChangeKind, Intent},
};

use super::{
    journal, notices,
    snapshot::{ENTRY_LIMIT, Snapshot},
    versions,
    work::{Work, intent_to_load},
};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    landscape::change_sets::{ChangeSet, Entry},
};

pub(super) struct Restoring {
    row: VersionRow,
    version: i64,
    snapshot: Snapshot,
    /// The change set's entries, unless it is left alone.
    present: Vec<Entry>,
}

impl Restoring {
    pub async fn load(tx: &Transaction, set: &ChangeSet, id: Uuid) -> Result<Self> {
        let (row, version, mut snapshot) = versions::load(tx, set.row.id, id).await?;
        snapshot.entries.take_if(|_| set.size() > ENTRY_LIMIT);
        let present =
            if snapshot.entries.is_some() { set.entries(tx, ChangeKind::ALL).await? } else { Vec::new() };
        Ok(Self { row, version, snapshot, present })
    }

    pub fn intents_to_load(&self) -> Vec<Intent> {
        let entries = self.snapshot.entries.iter().flatten().chain(&self.present).map(intent_to_load);
        entries.chain(self.snapshot.layout.item_ids().into_iter().map(Intent::Keep)).collect()
    }

    /// Whoever brings a change back becomes one of its authors.
    pub fn apply(&self, work: &mut Work, actor: &Actor) -> Result<(), Problem> {
        let mut wanted: Vec<&Entry> = self.snapshot.entries.iter().flatten().collect();
        let staying: HashSet<Uuid> = wanted.iter().map(|entry| entry.subject).collect();
        self.present
            .iter()
            .filter(|it| !staying.contains(&it.subject))
            .for_each(|it| work.batch.take_back(it.subject));
        wanted.sort_by_key(|entry| entry.dependency.is_some());
        for entry in wanted {
            let now = work.batch.entry(entry.subject);
            if now.is_none_or(|now| now.proposal != entry.proposal) {
                let mut entry = entry.clone();
                entry.credit_all(now.map_or(&[], |now| &now.authors));
                entry.credit(&actor.member);
                work.is_partial |= !work.batch.reinstate(&entry)?;
            }
        }
        let mut layout = self.snapshot.layout.clone();
        layout.elements.retain(|_, element| element.item().is_none_or(|id| work.has_item(id)));
        work.is_partial |=
            layout.elements.len() < self.snapshot.layout.elements.len() || self.snapshot.entries.is_none();
        let texts =
            layout.elements.values().map(|it| &it.text).chain(layout.indicators.iter().map(|it| &it.name));
        for text in texts {
            work.batch.guidelines().check("text", text)?;
        }
        work.layout = layout;
        Ok(())
    }

    /// Tells the others who have edited the board since the version. Returns the event.
    pub async fn announce(self, tx: &Transaction, set: &ChangeSet) -> Result<Event> {
        let (board, index) = (set.row.id, tx.index().await?);
        let which = format!("the version “{}” of {}", self.row.title(), self.row.at);
        let others: BTreeSet<Uuid> =
            journal::after(tx, board, self.version).await?.into_iter().map(|(member, _)| member).collect();
        let others =
            others.into_iter().filter(|&id| id != tx.member.id && index.people.members.with_id(id).is_some());
        let notice = format!(
            "{} restored {which}. Versions has the board as it was, with what you did since.",
            tx.member.name
        );
        notices::add(tx, board, others.map(|member| (member, notice.clone())).collect()).await?;
        Ok(Event::new(
            EventKind::ChangesProposed { change_set: set.id() },
            format!("Restored {which} on {}", set.in_words()),
        ))
    }
}
