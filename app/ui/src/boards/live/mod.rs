//! Keeps an open board in step with the server. Edits show at once and wait in a queue, which is also in the browser's
//! storage. A board's state outlives its page, so presenting, or looking elsewhere, loses neither edits nor undo.

mod feed;
mod sending;
mod stash;
mod timing;

use std::cell::RefCell;

use leptos::{ev, task::spawn_local};
use uuid::Uuid;
use wardroom_domain::{
    MemberId, Problem,
    boards::{Around, BoardPage, News, Replica, SELECTION_LIMIT, Scene, StepId, Update},
};
use web_sys::js_sys::{Date, Math};

use super::calls;
use crate::{page::TabState, prelude::*};

/// How many boards a tab remembers besides those that are open or have edits waiting.
const REMEMBERED: usize = 3;
/// In milliseconds: how long a selection stays before others are shown it.
const SETTLING: i32 = 150;

thread_local! {
    static BOARDS: RefCell<Vec<Live>> = const { RefCell::new(Vec::new()) };
}

/// Ids sort by their time of creation, so later elements lie on top.
pub fn new_id() -> Uuid {
    let random = std::array::from_fn(|_| (Math::random() * 256.0) as u8);
    uuid::Builder::from_unix_timestamp_millis(Date::now() as u64, &random).into_uuid()
}

#[derive(Clone)]
pub struct Live {
    pub slug: String,
    pub board: String,
    member: Option<MemberId>,
    /// What the server last sent, with the waiting steps applied.
    pub scene: ArcRwSignal<Scene>,
    pub backlog: ArcRwSignal<Backlog>,
    pub around: ArcRwSignal<Around>,
    /// Why saving fails, and why following does, while each is being tried again.
    troubles: ArcRwSignal<[Option<Problem>; 2]>,
    tab_state: TabState,
    replica: ArcStoredValue<Replica>,
    state: ArcStoredValue<State>,
}

/// What is not saved, as far as the page shows it.
#[derive(Clone, Default, PartialEq)]
pub struct Backlog {
    pub waiting: usize,
    /// They wait for a frozen change set.
    pub is_held: bool,
    /// The browser's storage has no room for them.
    pub is_at_risk: bool,
    pub questions: Vec<(StepId, String)>,
    pub refusals: Vec<String>,
}

#[derive(Clone, Copy, Default)]
struct State {
    tab: Uuid,
    /// Counts the pages that have shown the board. Only the latest follows it.
    opening: u64,
    is_open: bool,
    is_sending: bool,
    is_at_risk: bool,
    selections: u64,
}

impl Live {
    pub fn open(url: &PageUrl, page: &BoardPage) -> Self {
        if cfg!(not(feature = "hydrate")) {
            return Self::new(url, page, Uuid::nil);
        }
        let live = untrack(|| Self::remembered(url, page));
        live.state.update_value(|state| (state.opening, state.is_open) = (state.opening + 1, true));
        let (started, state, opening) = (live.clone(), live.state.clone(), live.state.get_value().opening);
        // In an effect, since the page must first show what the server has rendered.
        Effect::new(move || untrack(|| started.start(opening)));
        on_cleanup(move || state.update_value(|state| state.is_open &= state.opening != opening));
        live
    }

    fn new(url: &PageUrl, page: &BoardPage, id: fn() -> Uuid) -> Self {
        Self {
            slug: url.slug.clone(),
            board: page.node.id.to_string(),
            member: page.member,
            scene: ArcRwSignal::new(page.scene.clone()),
            backlog: ArcRwSignal::default(),
            around: ArcRwSignal::default(),
            troubles: ArcRwSignal::default(),
            tab_state: TabState::current(),
            replica: ArcStoredValue::new(Replica::new(id(), page.scene.clone())),
            state: ArcStoredValue::new(State { tab: id(), ..State::default() }),
        }
    }

    fn remembered(url: &PageUrl, page: &BoardPage) -> Self {
        let is_same = |it: &mut Self| {
            (&it.slug, &it.board, it.member) == (&url.slug, &page.node.id.to_string(), page.member)
        };
        let live = BOARDS.with_borrow_mut(|boards| boards.extract_if(.., is_same).last());
        let live = live.unwrap_or_else(|| Self::new(url, page, new_id));
        if live
            .scene
            .with(|known| known.version < page.scene.version || known.can_edit != page.scene.can_edit)
        {
            live.update(Update::Whole(Box::new(page.scene.clone())));
        }
        BOARDS.with_borrow_mut(|boards| {
            let is_needed = |it: &Self| it.state.get_value().is_open || it.backlog.read().waiting > 0;
            let older = boards.len().saturating_sub(REMEMBERED);
            boards.extract_if(..older, |it| !is_needed(it)).for_each(drop);
            boards.push(live.clone());
        });
        live
    }

    fn start(&self, opening: u64) {
        let left = stash::left_behind(self);
        self.change(|replica| left.iter().for_each(|(_, unsaved)| replica.adopt(unsaved.clone())));
        if !self.state.get_value().is_at_risk {
            left.iter().for_each(|(key, _)| stash::remove(key));
        }
        spawn_local(feed::follow(self.clone(), opening));
        let backlog = self.backlog.clone();
        let listener = window_event_listener(ev::beforeunload, move |event| {
            if backlog.with_untracked(Backlog::is_worth_a_warning) {
                event.prevent_default();
            }
        });
        on_cleanup(move || listener.remove());
    }

    /// Whatever `change` queues is stored, shown and sent.
    pub fn change<T>(&self, change: impl FnOnce(&mut Replica) -> T) -> T {
        let outcome = change(&mut self.replica.write_value());
        let is_stored = self.replica.with_value(|replica| stash::store(self, replica.unsaved()));
        self.state.update_value(|state| state.is_at_risk = !is_stored);
        self.publish();
        outcome
    }

    fn update(&self, update: Update) {
        self.replica.update_value(|replica| replica.update(update));
        self.publish();
    }

    fn publish(&self) {
        let (scene, backlog) = self.replica.with_value(|replica| {
            let unsaved = replica.unsaved();
            let backlog = Backlog {
                waiting: unsaved.waiting.len(),
                is_held: replica.is_held(),
                is_at_risk: self.state.get_value().is_at_risk,
                questions: unsaved
                    .questions
                    .iter()
                    .map(|(step, question)| (step.id(), question.clone()))
                    .collect(),
                refusals: unsaved.refusals.clone(),
            };
            ((*self.scene.read_untracked() != *replica.shown()).then(|| replica.shown().clone()), backlog)
        });
        scene.into_iter().for_each(|scene| self.scene.set(scene));
        if *self.backlog.read_untracked() != backlog {
            self.backlog.set(backlog);
        }
        sending::start(self);
    }

    fn take(&self, News { update, around }: News) {
        if around.as_ref().is_some_and(|it| it.can_edit != self.scene.read_untracked().can_edit) {
            return self.reopen();
        }
        update.into_iter().for_each(|update| self.update(update));
        around.into_iter().for_each(|around| self.around.set(around));
    }

    pub fn trouble(&self) -> Option<Problem> {
        self.troubles.read().iter().flatten().next().cloned()
    }

    fn set_trouble(&self, which: usize, trouble: Option<Problem>) {
        if self.troubles.read_untracked()[which] != trouble {
            self.troubles.write()[which] = trouble;
        }
    }

    pub fn tell(&self, message: String) {
        self.tab_state.notice.set(Done::saying(message).notice);
    }

    pub fn refuse(&self, message: String) {
        self.change(|replica| replica.refuse(message));
        self.warn_if_closed();
    }

    /// With the board's page gone, its alerts are too.
    fn warn_if_closed(&self) {
        let Backlog { mut refusals, questions, .. } = self.backlog.get_untracked();
        refusals.extend(questions.into_iter().map(|(_, question)| format!("Not done yet. {question}")));
        if !self.state.get_value().is_open && !refusals.is_empty() {
            self.tab_state.notice.set(
                Done::warning("Not all of your edits to the board were saved.").with_details(refusals).notice,
            );
        }
    }

    /// The person's access has changed, so the page is no longer the right one for them.
    fn reopen(&self) {
        self.state.update_value(|state| state.is_open = false);
        self.around.set(Around::default());
        let refusals = self.backlog.get_untracked().refusals;
        self.tab_state
            .notice
            .set(Done::warning("Your access to this board has changed.").with_details(refusals).notice);
        self.tab_state.reopen_page();
    }

    /// Whether saving fails although the server answers.
    pub fn is_stuck(&self) -> bool {
        matches!(*self.troubles.read(), [Some(_), None])
    }

    /// Also from what other tabs have stored of them, or they would come back.
    pub fn discard_waiting(&self) {
        let given_up = self.replica.with_value(|replica| replica.unsaved().waiting.clone());
        for (key, mut unsaved) in stash::left_behind(self) {
            unsaved.waiting.retain(|step| !given_up.contains(step));
            stash::write(&key, &unsaved);
        }
        self.change(Replica::discard_waiting);
    }

    pub fn show_selection(&self, mut ids: Vec<Uuid>) {
        self.state.update_value(|state| state.selections += 1);
        let (live, State { tab, selections, .. }) = (self.clone(), self.state.get_value());
        ids.truncate(SELECTION_LIMIT);
        spawn_local(async move {
            timing::pause(SETTLING).await;
            if live.state.get_value().selections == selections {
                let _ = calls::show_selection(live.slug, live.board, tab, ids).await;
            }
        });
    }

    pub fn dismiss_notice(&self, id: Uuid) {
        let live = self.clone();
        spawn_local(async move {
            if let Err(Failure(problem)) =
                calls::dismiss_notice(live.slug.clone(), live.board.clone(), id).await
            {
                live.tell(problem.message);
            }
        });
    }
}

impl Backlog {
    /// Held edits are expected to stay in the browser for long.
    pub fn is_worth_a_warning(&self) -> bool {
        self.waiting > 0 && (self.is_at_risk || !self.is_held)
    }
}
