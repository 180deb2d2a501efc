//! Keeps an open board in step with the server. Edits show at once and wait in a queue; one request is
//! under way at a time, so answers cannot overtake each other. The queue outlives its page until all is saved.

use std::{collections::VecDeque, time::Duration};

use leptos::task::spawn_local;
use uuid::Uuid;
use wardroom_domain::{
    Problem, ProblemKind,
    boards::{BoardStep, Edit, Scene},
    change_sets::Intent,
    items::Item,
};
use web_sys::js_sys::{Date, Math};

use super::calls::{changed_scene, save_step};
use crate::{page::TabState, prelude::*, reply::SOMEONE_ELSE};

const TICK: Duration = Duration::from_millis(100);
/// In milliseconds: the pause between two polls, and the time until a request counts as lost.
const PAUSE: f64 = 300.0;
const REQUEST_TIMEOUT: f64 = 30_000.0;

/// Ids sort by their time of creation, so later elements lie on top.
pub fn new_id() -> Uuid {
    let random = std::array::from_fn(|_| (Math::random() * 256.0) as u8);
    uuid::Builder::from_unix_timestamp_millis(Date::now() as u64, &random).into_uuid()
}

#[derive(Clone)]
pub struct Live {
    pub slug: String,
    pub board: String,
    /// What the server last sent, with the waiting steps applied.
    pub scene: ArcRwSignal<Scene>,
    pub waiting: ArcRwSignal<VecDeque<BoardStep>>,
    /// Why the last request failed, while it is being tried again.
    pub trouble: ArcRwSignal<Option<Problem>>,
    /// What was not saved, and why. Each stays until it is dismissed.
    pub refusals: ArcRwSignal<Vec<String>>,
    tab_state: TabState,
    state: ArcStoredValue<State>,
}

#[derive(Clone, Copy, Default)]
struct State {
    editor: Uuid,
    steps: u64,
    requests: u64,
    asked_at: Option<f64>,
    not_before: f64,
    failures: i32,
    /// The scene is not what the server last sent, so the next poll asks for the whole scene.
    diverged: bool,
    closed: bool,
}

impl Live {
    pub fn open(url: &PageUrl, scene: Scene) -> Self {
        let live = Self {
            slug: url.slug.clone(),
            board: url.id.clone(),
            scene: ArcRwSignal::new(scene),
            waiting: ArcRwSignal::default(),
            trouble: ArcRwSignal::default(),
            refusals: ArcRwSignal::default(),
            tab_state: TabState::current(),
            state: ArcStoredValue::default(),
        };
        let (started, state) = (live.clone(), live.state.clone());
        Effect::new(move || {
            started.state.update_value(|state| state.editor = new_id());
            untrack(|| started.clone().poll());
        });
        on_cleanup(move || state.update_value(|state| state.closed = true));
        live
    }

    /// Shows the edits, and queues them as one step. Returns the edits that undo them.
    pub fn perform(&self, edits: Vec<Edit>) -> Result<Vec<Edit>, Problem> {
        let undo = self.scene.write().perform(&edits)?;
        if !undo.is_empty() {
            self.state.update_value(|state| (state.steps, state.diverged) = (state.steps + 1, true));
            let State { editor, steps, .. } = self.state.get_value();
            self.waiting.write().push_back(BoardStep { editor, number: steps, edits });
            self.send_next();
        }
        Ok(undo)
    }

    pub fn tell(&self, message: String) {
        self.tab_state.notice.set(Done::saying(message).notice);
    }

    pub fn refuse(&self, message: String) {
        if self.state.get_value().closed {
            self.tab_state.notice.set(Done::warning(message).notice);
        } else if !self.refusals.read_untracked().contains(&message) {
            self.refusals.write().push(message);
        }
    }

    fn poll(self) {
        self.send_next();
        if !self.state.get_value().closed || !self.waiting.read_untracked().is_empty() {
            set_timeout(move || self.poll(), TICK);
        }
    }

    fn send_next(&self) {
        let (state, now) = (self.state.get_value(), Date::now());
        let step = self.waiting.read_untracked().front().cloned();
        let is_due = match step {
            Some(_) => state.failures == 0 || now >= state.not_before,
            None => !state.closed && !document().hidden() && now >= state.not_before,
        };
        if !is_due || state.asked_at.is_some_and(|at| now - at < REQUEST_TIMEOUT) {
            return;
        }
        if state.asked_at.is_some() {
            self.trouble.set(Some(crate::reply::unreachable_server()));
        }
        let (request, live) = (state.requests + 1, self.clone());
        self.state.set_value(State { requests: request, asked_at: Some(now), ..state });
        spawn_local(async move {
            let (slug, board) = (live.slug.clone(), live.board.clone());
            let stamp =
                if state.diverged { String::new() } else { live.scene.read_untracked().stamp.clone() };
            let answer = match step.clone() {
                Some(step) => {
                    save_step(slug, board, step, live.tab_state.signed_in_as.clone()).await.map(|()| None)
                }
                None => changed_scene(slug, board, stamp).await,
            };
            if live.state.get_value().requests == request {
                live.handle_answer(step, answer.map_err(|Failure(problem)| problem));
                live.send_next();
            }
        });
    }

    fn handle_answer(&self, step: Option<BoardStep>, answer: Result<Option<Scene>, Problem>) {
        use ProblemKind::{SignedOut, Throttled, Unavailable};
        let trouble = answer
            .as_ref()
            .err()
            .filter(|it| matches!(it.kind, Unavailable | Throttled | SignedOut) || it.message == SOMEONE_ELSE)
            .cloned();
        self.state.update_value(|state| {
            state.failures = if trouble.is_some() { state.failures + 1 } else { 0 };
            let pause = if step.is_some() && trouble.is_none() {
                0.0
            } else {
                PAUSE * 2_f64.powi(state.failures.min(4))
            };
            (state.asked_at, state.not_before) = (None, Date::now() + pause);
        });
        if *self.trouble.read_untracked() != trouble {
            self.trouble.set(trouble.clone());
        }
        match (step, answer) {
            _ if trouble.is_some() => {}
            (Some(step), answer) => {
                self.waiting.write().pop_front();
                if let Err(problem) = answer {
                    self.refuse(format!("Not saved: {problem}{}", typed_in(&step)));
                }
            }
            (None, Ok(None)) => {}
            (None, Ok(Some(scene))) if scene.can_edit == self.scene.read_untracked().can_edit => {
                self.show(scene)
            }
            (None, _) => self.reopen(),
        }
    }

    fn show(&self, mut scene: Scene) {
        let waiting = self.waiting.read_untracked();
        // A step that no longer applies is refused by the server too, and is reported then.
        waiting.iter().for_each(|step| drop(scene.perform(&step.edits)));
        self.state.update_value(|state| state.diverged = !waiting.is_empty());
        self.scene.set(scene);
    }

    /// The person's access has changed, so the page is no longer the right one for them.
    fn reopen(&self) {
        if !self.state.get_value().closed {
            self.state.update_value(|state| state.closed = true);
            let refusals = self.refusals.get_untracked();
            self.tab_state
                .notice
                .set(Done::warning("Your access to this board has changed.").with_details(refusals).notice);
            self.tab_state.reopen_page();
        }
    }
}

/// Quotes the text that was typed in a step, so that a refusal does not lose it.
fn typed_in(step: &BoardStep) -> String {
    match step.edits.as_slice() {
        [Edit::Write(_, text)] => format!(" You wrote: {text}"),
        [Edit::Propose(Intent::Set { values, .. } | Intent::Create(Item { values, .. })), ..] => {
            values.values().map(|value| format!(" You wrote: {value}")).collect()
        }
        _ => String::new(),
    }
}
