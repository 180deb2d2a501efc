//! Who has a board open, and what they have selected. Instances tell each other, and nothing of it is stored.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use serde::{Deserialize, Serialize};
use tokio::time::Instant;
use uuid::Uuid;
use wardroom_domain::{
    NodeId,
    boards::{SELECTION_LIMIT, Visitor},
};

use super::super::topic;
use crate::{Actor, Result, Wardroom, kernel::visibility, storage::signals::Topic};

/// Someone who has not been heard of for this long is gone, perhaps with their instance.
const FORGOTTEN: Duration = Duration::from_secs(50);
const NAMED: usize = 12;

/// A member, and one of their tabs.
pub(super) type Seat = (Uuid, Uuid);

#[derive(Serialize, Deserialize)]
pub(super) enum Word {
    /// `visit` is new with each request, so that the end of one does not count against the next.
    Here {
        seat: Seat,
        visit: Uuid,
        name: String,
        selected: Vec<Uuid>,
    },
    Selected {
        seat: Seat,
        ids: Vec<Uuid>,
    },
    Gone {
        seat: Seat,
        visit: Uuid,
    },
    /// An instance has just begun to follow the board.
    WhoIsHere,
}

pub(super) struct Company {
    name: String,
    pub topic: Arc<Topic>,
    heard: Mutex<Heard>,
}

#[derive(Default)]
struct Heard {
    seats: BTreeMap<Seat, (Visitor, Uuid, Instant)>,
    /// How often it has been asked who is here.
    calls: u64,
    has_asked: bool,
    /// One for each member, those with a selection first.
    visitors: Vec<Visitor>,
}

fn topic_name(actor: &Actor, board: NodeId) -> String {
    format!("{}/company", topic(actor, board))
}

/// Shows the others what is selected in this tab.
pub async fn select(actor: &Actor, board: NodeId, tab: Uuid, mut ids: Vec<Uuid>) -> Result<()> {
    actor.check_not_impersonating()?;
    visibility::visible_node(actor, board).await?;
    ids.truncate(SELECTION_LIMIT);
    let word = Word::Selected { seat: (actor.member.id, tab), ids };
    actor.app.signals().send(&topic_name(actor, board), &serde_json::to_string(&word)?).await;
    Ok(())
}

impl Company {
    pub fn new(actor: &Actor, board: NodeId) -> Self {
        let name = topic_name(actor, board);
        Self { topic: actor.app.signals().topic(name.clone()), name, heard: Mutex::default() }
    }

    pub async fn say(&self, app: &Wardroom, word: &Word) {
        app.signals().send(&self.name, &serde_json::json!(word).to_string()).await;
    }

    pub async fn say_here(&self, app: &Wardroom, seat: Seat, visit: Uuid, name: String) {
        let (is_first, selected) = {
            let mut heard = self.heard();
            let selected = heard.seats.get(&seat).map(|(visitor, ..)| visitor.selected.clone());
            (!std::mem::replace(&mut heard.has_asked, true), selected.unwrap_or_default())
        };
        if is_first {
            self.say(app, &Word::WhoIsHere).await;
        }
        self.say(app, &Word::Here { seat, visit, name, selected }).await;
    }

    pub fn calls(&self) -> u64 {
        self.heard().calls
    }

    /// The first few who are here besides this member, and how many more.
    pub fn besides(&self, member: Uuid) -> (Vec<Visitor>, usize) {
        let heard = self.heard();
        let mut others = heard.visitors.iter().filter(|visitor| visitor.member != member);
        (others.by_ref().take(NAMED).cloned().collect(), others.count())
    }

    fn heard(&self) -> MutexGuard<'_, Heard> {
        let mut heard = self.heard.lock().unwrap_or_else(PoisonError::into_inner);
        let words = self.topic.take_messages();
        if !words.is_empty() {
            words.iter().filter_map(|word| serde_json::from_str(word).ok()).for_each(|word| heard.note(word));
            heard.sum_up();
        }
        heard
    }
}

impl Heard {
    fn note(&mut self, word: Word) {
        match word {
            Word::Here { seat, visit, name, selected } => {
                let known = self.seats.remove(&seat).map(|(visitor, ..)| visitor.selected);
                let visitor = Visitor { member: seat.0, name, selected: known.unwrap_or(selected) };
                self.seats.insert(seat, (visitor, visit, Instant::now()));
            }
            Word::Selected { seat, ids } => {
                _ = self.seats.entry(seat).and_modify(|(visitor, ..)| visitor.selected = ids)
            }
            Word::Gone { seat, visit } => {
                self.seats.retain(|other, (_, latest, _)| (*other, *latest) != (seat, visit))
            }
            Word::WhoIsHere => self.calls += 1,
        }
    }

    fn sum_up(&mut self) {
        self.seats.retain(|_, (.., at)| at.elapsed() < FORGOTTEN);
        self.visitors = self.seats.values().map(|(visitor, ..)| visitor.clone()).collect();
        self.visitors.dedup_by(|later, first| {
            if later.member == first.member && first.selected.is_empty() {
                first.selected = std::mem::take(&mut later.selected);
            }
            later.member == first.member
        });
        self.visitors.sort_by(|a, b| (a.selected.is_empty(), &a.name).cmp(&(b.selected.is_empty(), &b.name)));
    }
}
