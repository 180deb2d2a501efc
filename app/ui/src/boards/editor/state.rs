//! What the parts of the editor share.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;
use wardroom_domain::{
    ItemId, Problem,
    boards::{Basis, Edit, Element, ElementKind, Indicator, Lens, Point, Rect, Replica, Scene},
    items::{Dependency, Values},
};

use crate::{
    boards::{live::Live, stage::Stage},
    prelude::*,
};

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
    Versions,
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
    /// If a finger makes the gesture: its id, and where it is in the window.
    pub finger: StoredValue<Option<(i32, Point)>>,
    /// The elements that are being moved, and how far.
    pub lifted: RwSignal<BTreeSet<Uuid>>,
    pub offset: RwSignal<(i32, i32)>,
    pub holds_space: RwSignal<bool>,
    /// The fields with text that is not saved, by their ids, and whether it has been refused.
    pub drafts: RwSignal<BTreeMap<String, bool>>,
    /// The indicator that is being defined. It is here so that it outlives a look at another tab.
    pub indicator: RwSignal<Option<Indicator>>,
    /// That indicator in words, as it was when its form was opened.
    pub indicator_was: StoredValue<String>,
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
            finger: StoredValue::default(),
            lifted: RwSignal::default(),
            offset: RwSignal::default(),
            holds_space: RwSignal::default(),
            drafts: RwSignal::default(),
            indicator: RwSignal::default(),
            indicator_was: StoredValue::default(),
        }
    }

    /// Performs the edits as one step that can be undone. The caller shows a refusal.
    pub fn attempt(self, edits: Vec<Edit>) -> Result<(), Problem> {
        let basis = Basis::seen(self.scene.read_untracked().seen_for(&edits));
        self.attempt_on(edits, basis)
    }

    pub fn attempt_on(self, edits: Vec<Edit>, basis: Basis) -> Result<(), Problem> {
        let proposes = edits.iter().any(|edit| matches!(edit, Edit::Propose(_)));
        self.live.get_value().change(|replica| replica.perform(edits, basis))?;
        if proposes && self.lens.read().today {
            self.lens.write().today = false;
        }
        Ok(())
    }

    /// Saves what was typed over the text `key` of an element. `began_with` is what stood there when the typing began.
    pub fn attempt_typed(
        self,
        edit: Edit,
        (id, key): (Uuid, &str),
        began_with: String,
    ) -> Result<(), Problem> {
        let basis = Basis::seen([(id, Values::from([(key.to_owned(), began_with)]))].into());
        self.live.get_value().change(|replica| replica.perform_typed(vec![edit], basis))
    }

    /// Like [`Self::attempt`], but shows a refusal itself. Returns whether the edits were accepted.
    pub fn perform(self, edits: Vec<Edit>) -> bool {
        self.attempt(edits).map_err(|problem| self.refuse(problem.message)).is_ok()
    }

    pub fn refuse(self, message: String) {
        self.live.get_value().refuse(message);
    }

    pub fn undo(self) {
        self.reverse(Replica::undo, "There is nothing to undo. Undo ends at a commit.");
    }

    pub fn redo(self) {
        self.reverse(Replica::redo, "There is nothing to redo.");
    }

    fn reverse(self, step: fn(&mut Replica) -> Result<bool, Problem>, if_none: &str) {
        let live = self.live.get_value();
        match live.change(step) {
            Ok(true) => {}
            Ok(false) => live.tell(if_none.to_owned()),
            Err(problem) => live.refuse(problem.message),
        }
    }

    /// The id and the title of the frame, if that is all that is selected.
    pub fn selected_frame(self) -> Option<(Uuid, String)> {
        let [only] = <[Element; 1]>::try_from(self.selected()).ok()?;
        (only.kind == ElementKind::Frame).then_some((only.id, only.text))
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
