//! A board as one editor has it: what the server has confirmed, and their own steps on top of that. It knows nothing of
//! the network, so the browser and the simulation in the tests run the same code.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{BasedStep, Basis, BoardStep, Edit, Outcome, Scene, StepId, Update};
use crate::Problem;

const UNDO_LIMIT: usize = 200;

/// All that would be lost with the browser's tab.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unsaved {
    pub waiting: VecDeque<BasedStep>,
    /// Steps that the server has asked about, each with its question.
    pub questions: Vec<(BasedStep, String)>,
    /// What was not saved, and why. Each stays until it is dismissed.
    pub refusals: Vec<String>,
}

/// A step that can be taken back, with the edits that show that until the server has.
type Reversible = (StepId, Vec<Edit>);

#[derive(Debug)]
pub struct Replica {
    editor: Uuid,
    steps: u64,
    confirmed: Scene,
    shown: Scene,
    /// The edits that are saved, each with the version from which the confirmed scene has them.
    saved: Vec<(i64, Vec<Edit>)>,
    unsaved: Unsaved,
    /// The version at which the first waiting step found the change set frozen.
    held_at: Option<i64>,
    undo: Vec<Reversible>,
    redo: Vec<Reversible>,
}

impl Replica {
    /// `editor` is random, and never used again.
    pub fn new(editor: Uuid, scene: Scene) -> Self {
        let (saved, unsaved, undo, redo) = Default::default();
        Self {
            editor,
            steps: 0,
            shown: scene.clone(),
            confirmed: scene,
            saved,
            unsaved,
            held_at: None,
            undo,
            redo,
        }
    }

    pub fn shown(&self) -> &Scene {
        &self.shown
    }

    pub fn unsaved(&self) -> &Unsaved {
        &self.unsaved
    }

    /// Whether the waiting steps wait for a frozen change set.
    pub fn is_held(&self) -> bool {
        self.held_at
            .is_some_and(|version| self.confirmed.version <= version || self.confirmed.frozen.is_some())
    }

    /// Steps are sent one at a time, each until it is answered.
    pub fn next_step(&self) -> Option<&BasedStep> {
        self.unsaved.waiting.front().filter(|_| !self.is_held())
    }

    /// Shows the edits, and queues them as one step. It proposes nothing while the change set is frozen.
    pub fn perform(&mut self, edits: Vec<Edit>, basis: Basis) -> Result<(), Problem> {
        let back = self.shown.perform(&edits)?;
        if !back.is_empty() || matches!(basis, Basis::Restores(_)) {
            self.record(edits, basis, false, back);
        }
        Ok(())
    }

    /// Like [`Self::perform`], for what was being typed when the change set froze: that waits.
    pub fn perform_typed(&mut self, edits: Vec<Edit>, basis: Basis) -> Result<(), Problem> {
        let frozen = self.shown.frozen.take();
        let performed = self.perform(edits, basis);
        self.shown.frozen = frozen;
        performed
    }

    fn record(&mut self, edits: Vec<Edit>, basis: Basis, insists: bool, back: Vec<Edit>) {
        let id = self.queue(edits, basis, insists);
        self.undo.push((id, back));
        self.undo.drain(..self.undo.len().saturating_sub(UNDO_LIMIT));
        self.redo.clear();
    }

    fn queue(&mut self, edits: Vec<Edit>, basis: Basis, insists: bool) -> StepId {
        self.steps += 1;
        let step = BoardStep { editor: self.editor, number: self.steps, edits };
        self.unsaved.waiting.push_back(BasedStep { step, basis, insists });
        (self.editor, self.steps)
    }

    /// Returns whether there was a step to undo.
    pub fn undo(&mut self) -> Result<bool, Problem> {
        self.reverse(|replica| (&mut replica.undo, &mut replica.redo))
    }

    pub fn redo(&mut self) -> Result<bool, Problem> {
        self.reverse(|replica| (&mut replica.redo, &mut replica.undo))
    }

    fn reverse(
        &mut self,
        from_and_to: fn(&mut Self) -> (&mut Vec<Reversible>, &mut Vec<Reversible>),
    ) -> Result<bool, Problem> {
        let Some((id, edits)) = from_and_to(self).0.last().cloned() else { return Ok(false) };
        let is_waiting = self.unsaved.waiting.iter().any(|step| step.id() == id);
        if let Some(reason) =
            self.shown.frozen.as_ref().filter(|_| !is_waiting && self.shown.would_propose(&edits))
        {
            return Err(Problem::conflict(reason));
        }
        let back = self.shown.foreshadow(&edits);
        let id = self.queue(edits, Basis::Undoes(id), false);
        let (from, to) = from_and_to(self);
        from.pop();
        to.push((id, back));
        Ok(true)
    }

    /// Takes the server's answer to a step. Returns what the person should be told in passing.
    pub fn answered(&mut self, id: StepId, answer: Result<Outcome, Problem>) -> Option<String> {
        self.unsaved.waiting.front().filter(|step| step.id() == id)?;
        self.held_at = if let Ok(Outcome::Frozen { version }) = answer { Some(version) } else { None };
        let step = self.unsaved.waiting.pop_front_if(|_| self.held_at.is_none())?;
        let mut told = None;
        match answer {
            Ok(Outcome::Saved { version, remark }) => {
                told = remark;
                self.saved.push((version, step.step.edits));
            }
            _ if self.withdraw(id) => {}
            Ok(Outcome::Asks(question)) => self.unsaved.questions.push((step, question)),
            Ok(Outcome::Frozen { .. }) => {}
            Err(problem) => {
                let verb = if matches!(step.basis, Basis::Undoes(_)) { "undone" } else { "saved" };
                self.refuse(format!("Not {verb}: {problem}{}", step.typed()));
            }
        }
        self.show();
        told
    }

    /// Forgets a step that was not saved, and the steps that would undo and redo it. Returns whether it stood undone.
    fn withdraw(&mut self, id: StepId) -> bool {
        self.undo.retain(|(other, _)| *other != id);
        self.redo.retain(|(other, _)| *other != id);
        let undoing = self.unsaved.waiting.iter().position(|step| step.basis == Basis::Undoes(id));
        undoing
            .and_then(|place| self.unsaved.waiting.remove(place))
            .is_some_and(|step| !self.withdraw(step.id()))
    }

    /// Answers the question about a step. With `go_on`, it is sent again as a new one.
    pub fn decide(&mut self, id: StepId, go_on: bool) {
        let asked = self.unsaved.questions.extract_if(.., |(step, _)| step.id() == id).last();
        if let Some((BasedStep { step, basis, .. }, _)) = asked.filter(|_| go_on) {
            let back = self.shown.foreshadow(&step.edits);
            self.record(step.edits, basis, true, back);
        }
    }

    pub fn discard_waiting(&mut self) {
        while let Some(step) = self.unsaved.waiting.pop_front() {
            self.withdraw(step.id());
        }
        self.held_at = None;
        self.show();
    }

    pub fn refuse(&mut self, message: String) {
        if !self.unsaved.refusals.contains(&message) {
            self.unsaved.refusals.push(message);
        }
    }

    pub fn dismiss(&mut self, message: &str) {
        self.unsaved.refusals.retain(|each| each != message);
    }

    /// Takes over what another editor of the same person has left. Its steps keep their ids, so each still counts once.
    pub fn adopt(&mut self, Unsaved { waiting, questions, refusals }: Unsaved) {
        let own = &mut self.unsaved;
        let known: Vec<StepId> =
            own.waiting.iter().chain(own.questions.iter().map(|(step, _)| step)).map(BasedStep::id).collect();
        let is_new = |step: &BasedStep| step.step.editor != self.editor && !known.contains(&step.id());
        own.waiting.extend(waiting.into_iter().filter(is_new));
        own.questions.extend(questions.into_iter().filter(|(step, _)| is_new(step)));
        refusals.into_iter().for_each(|message| self.refuse(message));
        self.show();
    }

    /// Updates must arrive in the order in which they were asked for.
    pub fn update(&mut self, update: Update) {
        let committed = self.confirmed.committed;
        match update {
            Update::Patch(patch) => patch.apply_to(&mut self.confirmed),
            Update::Whole(scene) => self.confirmed = *scene,
        }
        if self.confirmed.committed != committed {
            let is_waiting = |(id, _): &Reversible| self.unsaved.waiting.iter().any(|step| step.id() == *id);
            self.undo.retain(is_waiting);
            self.redo.retain(is_waiting);
        }
        self.show();
    }

    fn show(&mut self) {
        self.saved.retain(|&(version, _)| version > self.confirmed.version);
        self.shown = self.confirmed.clone();
        let waiting = self.unsaved.waiting.iter().map(|step| &step.step.edits);
        for edits in self.saved.iter().map(|(_, edits)| edits).chain(waiting) {
            self.shown.foreshadow(edits);
        }
    }
}
