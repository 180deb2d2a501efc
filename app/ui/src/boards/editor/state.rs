//! What the parts of the editor share.

use std::collections::BTreeSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId, Problem,
    boards::{Edit, Element, ElementKind, Lens, Point, Rect, Scene},
    items::Dependency,
};

use crate::{
    boards::{live::Live, stage::Stage},
    prelude::*,
};

const UNDO_LIMIT: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Select,
    Pan,
    Connect,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Data,
    Repository,
    Indicators,
    Explorer,
}

/// Something that can be put on the board.
#[derive(Clone, PartialEq)]
pub enum Stencil {
    /// A new item of the shape with this key.
    Shape(String),
    Existing(ItemId),
    Note,
    Frame,
}

impl Stencil {
    pub fn kind(&self) -> ElementKind {
        match self {
            Self::Note => ElementKind::Note,
            Self::Frame => ElementKind::Frame,
            _ => ElementKind::Item,
        }
    }
}

/// What the pointer is doing while it is down.
#[derive(Clone, PartialEq)]
pub enum Gesture {
    /// The element that was pressed, and the point of the press.
    Move(Uuid, Point),
    Marquee(Point),
    Connect(Uuid),
    Resize(Uuid),
    Drop(Stencil),
}

#[derive(Clone, Copy)]
pub struct Editor {
    pub live: StoredValue<Live>,
    pub scene: Signal<Scene>,
    pub stage: Stage,
    pub lens: RwSignal<Lens>,
    pub tool: RwSignal<Tool>,
    pub tab: RwSignal<Tab>,
    pub snaps: RwSignal<bool>,
    /// The key of the relationship type for new dependencies. If no type has this key, the first type is used.
    pub relationship: RwSignal<String>,
    /// The selected elements, in the order of selection. Empty while a dependency is selected.
    pub selection: RwSignal<Vec<Uuid>>,
    pub dependency: RwSignal<Option<Dependency>>,
    pub hovered: RwSignal<Option<Uuid>>,
    pub gesture: RwSignal<Option<Gesture>>,
    pub pointer: RwSignal<Point>,
    /// The elements that are being moved, and how far.
    pub lifted: RwSignal<BTreeSet<Uuid>>,
    pub offset: RwSignal<(i32, i32)>,
    pub holds_space: RwSignal<bool>,
    pub is_typing: RwSignal<bool>,
    undo: StoredValue<Vec<Vec<Edit>>>,
    redo: StoredValue<Vec<Vec<Edit>>>,
}

impl Editor {
    pub fn new(live: Live) -> Self {
        let stage = Stage::new(live.scene.read_untracked().bounds());
        Self {
            scene: live.scene.clone().into(),
            live: StoredValue::new(live),
            stage,
            lens: RwSignal::default(),
            tool: RwSignal::new(Tool::Select),
            tab: RwSignal::new(Tab::Data),
            snaps: RwSignal::new(true),
            relationship: RwSignal::default(),
            selection: RwSignal::default(),
            dependency: RwSignal::default(),
            hovered: RwSignal::default(),
            gesture: RwSignal::default(),
            pointer: RwSignal::default(),
            lifted: RwSignal::default(),
            offset: RwSignal::default(),
            holds_space: RwSignal::default(),
            is_typing: RwSignal::default(),
            undo: StoredValue::default(),
            redo: StoredValue::default(),
        }
    }

    /// Performs the edits as one step that can be undone. The caller shows a refusal.
    pub fn attempt(self, edits: Vec<Edit>) -> Result<(), Problem> {
        let proposes = edits.iter().any(|edit| matches!(edit, Edit::Propose(_)));
        let undo = self.live.get_value().perform(edits)?;
        if !undo.is_empty() {
            let mut history = self.undo.write_value();
            history.push(undo);
            if history.len() > UNDO_LIMIT {
                history.remove(0);
            }
            self.redo.write_value().clear();
        }
        if proposes && self.lens.read().today {
            self.lens.write().today = false;
        }
        Ok(())
    }

    /// Like [`Self::attempt`], but shows a refusal itself. Returns whether the edits were accepted.
    pub fn perform(self, edits: Vec<Edit>) -> bool {
        self.attempt(edits).map_err(|problem| self.refuse(problem.message)).is_ok()
    }

    pub fn refuse(self, message: String) {
        self.live.get_value().refuse(message);
    }

    pub fn undo(self) {
        self.replay(self.undo, self.redo);
    }

    pub fn redo(self) {
        self.replay(self.redo, self.undo);
    }

    /// Performs the latest step of `from` and pushes its inverse onto `to`. Skips steps that no longer change anything,
    /// because they were refused or overtaken.
    fn replay(self, from: StoredValue<Vec<Vec<Edit>>>, to: StoredValue<Vec<Vec<Edit>>>) {
        while let Some(edits) = from.try_update_value(Vec::pop).flatten() {
            match self.live.get_value().perform(edits.clone()) {
                Ok(back) if back.is_empty() => continue,
                Ok(back) => to.write_value().push(back),
                Err(problem) => {
                    if self.scene.read().frozen.is_some() {
                        from.write_value().push(edits);
                    }
                    self.refuse(problem.message);
                }
            }
            break;
        }
    }

    pub fn is_saving(self) -> bool {
        self.live.with_value(|live| !live.waiting.read().is_empty())
    }

    pub fn element(self, id: Uuid) -> Option<Element> {
        self.scene.read().layout.elements.get(&id).cloned()
    }

    /// The selected elements that are still on the board.
    pub fn selected(self) -> Vec<Element> {
        let scene = self.scene.read();
        self.selection.read().iter().filter_map(|id| scene.layout.elements.get(id).cloned()).collect()
    }

    pub fn select(self, ids: Vec<Uuid>) {
        self.selection.set(ids);
        self.dependency.set(None);
    }

    pub fn toggle(self, id: Uuid) {
        let mut ids = self.selection.get();
        if ids.extract_if(.., |each| *each == id).count() == 0 {
            ids.push(id);
        }
        self.select(ids);
    }

    pub fn selection_in_words(self) -> String {
        match self.selected().as_slice() {
            [] => String::new(),
            [only] => format!(
                "{} {} selected",
                only.kind.label(),
                self.scene.read().name(only, self.lens.read().today)
            ),
            many => format!("{} elements selected", many.len()),
        }
    }

    pub fn show_state(self, today: bool) {
        self.lens.write().today = today;
        self.select(Vec::new());
    }

    pub fn fit(self) {
        self.stage.fit(self.scene.read().bounds(), 1.0);
    }

    pub fn reveal(self) {
        Rect::around(self.selected().iter().map(|element| element.area))
            .into_iter()
            .for_each(|area| self.stage.reveal(area));
    }
}
