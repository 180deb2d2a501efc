//! The editor's commands, which the pointer, the keys and the buttons share.

use std::collections::{BTreeMap, BTreeSet};

use leptos::{task::spawn_local, wasm_bindgen::JsCast};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    boards::{self, Basis, Edit, Element, ElementKind, GRID, Point},
    change_sets::{ChangeKind, Intent},
    items::{Dependency, Item, Values},
    shapes::NAME,
};

use super::state::{Editor, Stencil, Tab};
use crate::{
    boards::{calls::find_neighbours, live::new_id},
    prelude::*,
};

/// The most neighbours that one press of the button adds.
const NEIGHBOURS: usize = 30;
/// The id of the Data Panel's first field.
pub const FIRST_FIELD: &str = "data-name";

impl Editor {
    /// Puts the stencil on the board at `at`, or else where there is room near the middle of the window.
    pub fn put(self, stencil: Stencil, at: Option<Point>) {
        let (kind, scene) = (stencil.kind(), self.scene.get());
        let area = match at {
            Some(at) => kind.area().centred_on(at),
            None => boards::free_spots(&scene, kind, self.stage.visible().centre(), 1)[0],
        };
        let (mut element, mut edits) = (Element::new(new_id(), kind, area), Vec::new());
        match &stencil {
            Stencil::Shape(key) => {
                let name = format!("New {}", scene.book.shape(key).map_or("item", |shape| &shape.name));
                let values = Values::from([(NAME.to_owned(), name)]);
                edits.push(Edit::Propose(Intent::Create(Item {
                    id: ItemId(element.id),
                    shape: key.clone(),
                    values,
                })));
            }
            Stencil::Existing(item) => element.id = item.0,
            Stencil::Frame => element.text = format!("Frame {}", scene.layout.frames().len() + 1),
            Stencil::Note => {}
        }
        let id = element.id;
        edits.push(Edit::Add(element));
        if self.perform(edits) {
            self.select(vec![id]);
            if at.is_none() {
                self.reveal();
            }
            if !matches!(stencil, Stencil::Existing(_)) {
                self.edit_text();
            }
        }
    }

    /// Focuses the field for the selection's name or text.
    pub fn edit_text(self) {
        self.tab.set(Tab::Data);
        spawn_local(async {
            // The panel is built a few microtasks from now, which is still before the next keystroke.
            for _ in 0..16 {
                leptos::task::tick().await;
            }
            let Some(field) = document().get_element_by_id(FIRST_FIELD) else { return };
            let _ = field.unchecked_ref::<web_sys::HtmlElement>().focus();
            field
                .dyn_ref::<web_sys::HtmlInputElement>()
                .into_iter()
                .for_each(web_sys::HtmlInputElement::select);
        });
    }

    pub fn connect(self, source: Uuid, target: Uuid) {
        let (scene, chosen) = (self.scene.get(), self.relationship.get());
        let Some(kind) = scene.book.relationship(&chosen).ok().or(scene.book.relationships.first()) else {
            return self.refuse("There is no relationship type. A Shape Editor can add one.".to_owned());
        };
        let dependency =
            Dependency { source: ItemId(source), kind: kind.key.clone(), target: ItemId(target) };
        self.relink(None, dependency);
    }

    /// Proposes `to`, in place of `from` if there is one.
    pub fn relink(self, from: Option<Dependency>, to: Dependency) {
        let intents = from.map(Intent::Unlink).into_iter().chain([Intent::Link(to.clone())]);
        if self.perform(intents.map(Edit::Propose).collect()) {
            self.select(Vec::new());
            self.dependency.set(Some(to));
        }
    }

    /// Takes the selection off the board. A dependency shows whenever its ends do, so a selected dependency is proposed
    /// for removal instead.
    pub fn remove(self) {
        let edits = match self.dependency.get() {
            Some(dependency) => vec![Edit::Propose(Intent::Unlink(dependency))],
            None => self.selected().iter().map(|element| Edit::Remove(element.id)).collect(),
        };
        if self.perform(edits) {
            self.select(Vec::new());
            self.stage.focus();
        }
    }

    /// The selected items that are in the repository and not yet proposed for deletion.
    pub fn deletable(self) -> Vec<ItemId> {
        let is_open =
            |id: &ItemId| matches!(self.scene.read().change_of(*id), None | Some(ChangeKind::Update));
        self.selected().iter().filter_map(Element::item).filter(is_open).collect()
    }

    pub fn propose_deleting(self) {
        self.perform(self.deletable().into_iter().map(|id| Edit::Propose(Intent::Delete(id))).collect());
    }

    /// A copy of an item is a new item, with the same fields. The server adds those outside the Data Panel.
    pub fn duplicate(self) {
        let (mut edits, mut copies, mut originals) = (Vec::new(), Vec::new(), BTreeMap::new());
        for original in self.selected() {
            let copy = Element {
                id: new_id(),
                area: original.area.shifted((2 * GRID, 2 * GRID)),
                ..original.clone()
            };
            let item = original.item().and_then(|id| self.scene.read().item(id, false));
            edits.extend(
                item.map(|(item, _)| Edit::Propose(Intent::Create(Item { id: ItemId(copy.id), ..item }))),
            );
            originals.extend(original.item().map(|id| (ItemId(copy.id), id)));
            copies.push(copy.id);
            edits.push(Edit::Add(copy));
        }
        match self.attempt_on(edits, Basis::Edits { seen: Default::default(), originals }) {
            Ok(()) => self.select(copies),
            Err(problem) => self.refuse(problem.message),
        }
    }

    /// The selection, and whatever lies in its frames.
    pub fn carried(self) -> BTreeSet<Uuid> {
        let selected = self.selected();
        let frames: Vec<_> =
            selected.iter().filter(|it| it.kind == ElementKind::Frame).map(|it| it.area).collect();
        let scene = self.scene.read();
        let inside =
            scene.layout.elements.values().filter(|it| frames.iter().any(|frame| frame.contains(it.area)));
        inside.chain(&selected).map(|element| element.id).collect()
    }

    /// Shows the selection moved by `offset`. Nothing is saved until [`Self::finish_move`].
    pub fn preview_move(self, offset: (i32, i32)) {
        if self.lifted.read().is_empty() {
            self.lifted.set(self.carried());
        }
        if self.offset.get() != offset {
            self.offset.set(offset);
        }
    }

    pub fn finish_move(self) {
        let (lifted, offset) = (self.lifted.get(), self.offset.get());
        if lifted.is_empty() {
            return;
        }
        let moved =
            |element: Element| Edit::Move(element.id, element.area.x + offset.0, element.area.y + offset.1);
        self.perform(lifted.into_iter().filter_map(|id| self.element(id)).map(moved).collect());
        self.cancel_gesture();
    }

    /// Ends a gesture, and leaves things as they were.
    pub fn cancel_gesture(self) {
        self.gesture.set(None);
        self.lifted.set(BTreeSet::new());
        self.offset.set((0, 0));
    }

    /// Lays out the selection if it has several elements, and otherwise the whole board.
    pub fn arrange(self) {
        let (mut chosen, scene) = (self.carried(), self.scene.get());
        let is_all = chosen.len() < 2;
        if is_all {
            chosen = scene.layout.elements.keys().copied().collect();
        }
        if self.perform(boards::arrange(&scene, &chosen)) && is_all {
            self.fit();
        }
    }

    pub fn add_neighbours(self, item: ItemId) {
        let live = self.live.get_value();
        spawn_local(async move {
            let found = find_neighbours(live.slug.clone(), live.board.clone(), item.to_string()).await;
            let Some(scene) = self.scene.try_get_untracked() else { return };
            let mut missing = match found {
                Ok(found) => found,
                Err(Failure(problem)) => return live.refuse(problem.message),
            };
            missing.retain(|id| !scene.layout.elements.contains_key(&id.0));
            let Some(centre) = scene.layout.elements.get(&item.0).map(|element| element.area.centre()) else {
                return;
            };
            let spots = boards::free_spots(&scene, ElementKind::Item, centre, missing.len().min(NEIGHBOURS));
            let message = match (spots.len(), missing.len()) {
                (0, _) => "All its neighbours are on the board.".to_owned(),
                (added, all) if added == all => format!("Added {}.", text::count(added as u64, "neighbour")),
                (added, all) => format!("Added {added} of {all} neighbours. Press again for more."),
            };
            let add = |(id, area): (ItemId, _)| Edit::Add(Element::new(id.0, ElementKind::Item, area));
            if untrack(|| self.perform(missing.into_iter().zip(spots).map(add).collect())) {
                live.tell(message);
            }
        });
    }

    /// Selects the next element in reading order or, with `adding`, adds it to the selection.
    pub fn step_through(self, by: isize, adding: bool) {
        let (scene, mut selection) = (self.scene.get(), self.selection.get());
        let mut all = scene.elements(self.lens.read().today);
        all.sort_by_key(|element| (element.area.y, element.area.x));
        let here = selection.last().and_then(|last| all.iter().position(|element| element.id == *last));
        let next = here.map_or(by.min(0), |here| here as isize + by).rem_euclid(all.len().max(1) as isize);
        let Some(next) = all.get(next as usize) else { return };
        selection.retain(|id| adding && *id != next.id);
        selection.push(next.id);
        self.select(selection);
        self.stage.reveal(next.area);
    }
}
