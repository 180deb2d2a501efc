//! What lies on a board, and the edits that change it. The browser and the server apply the same edits.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{INDICATOR_LIMIT, Indicator, Rect};
use crate::{
    ItemId, Problem,
    change_sets::Intent,
    choice::choices,
    shapes::{Colour, ShapeBook},
    text,
};

/// The most items, notes and frames on one board.
pub const ELEMENT_LIMIT: usize = 5_000;
pub const NOTE_LIMIT: usize = 2_000;
/// How far a board reaches from its middle, and how large an element can be.
const EXTENT: i32 = 1_000_000;

choices!(
    /// The variants are in drawing order, from back to front.
    ElementKind "a kind of element" {
    Frame "frame" "Frame",
    Item "item" "Item",
    Note "note" "Note",
});

impl ElementKind {
    /// The size of a new element of this kind. Items cannot be resized.
    pub fn area(self) -> Rect {
        match self {
            Self::Frame => Rect::new(0, 0, 640, 400),
            Self::Item => Rect::new(0, 0, 180, 60),
            Self::Note => Rect::new(0, 0, 180, 120),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Element {
    /// For an item, this is the item's own id, so an item is on a board at most once.
    pub id: Uuid,
    pub kind: ElementKind,
    pub area: Rect,
    /// A note's text, or a frame's title.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub text: String,
    /// A note's colour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,
}

impl Element {
    pub fn new(id: Uuid, kind: ElementKind, area: Rect) -> Self {
        Self { id, kind, area, text: String::new(), colour: None }
    }

    pub fn item(&self) -> Option<ItemId> {
        (self.kind == ElementKind::Item).then_some(ItemId(self.id))
    }

    pub fn checked(mut self) -> Result<Self, Problem> {
        let Rect { x, y, width, height } = self.area;
        if [x, y, width, height].iter().any(|number| !(-EXTENT..=EXTENT).contains(number)) {
            return Err(Problem::invalid("area", format!("A board ends {EXTENT} units from its middle.")));
        }
        (self.area, self.text) = match self.kind {
            ElementKind::Item => (Rect { x, y, ..self.kind.area() }, String::new()),
            ElementKind::Note => (
                Rect::new(x, y, width.max(60), height.max(40)),
                text::long("text", "note", &self.text, NOTE_LIMIT)?,
            ),
            ElementKind::Frame => (
                Rect::new(x, y, width.max(120), height.max(80)),
                text::line("text", "title", &self.text, text::NAME_LIMIT)?,
            ),
        };
        Ok(self)
    }
}

/// One edit to a board. It names one thing and gives its new state, so edits to different things never collide.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edit {
    Add(Element),
    Move(Uuid, i32, i32),
    Resize(Uuid, i32, i32),
    Write(Uuid, String),
    Paint(Uuid, Option<Colour>),
    /// Takes the element off the board. A committed item stays in the repository; a new item is no longer proposed.
    Remove(Uuid),
    Propose(Intent),
    SetIndicator(Indicator),
    RemoveIndicator(Uuid),
}

/// Edits that are saved together or not at all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BoardStep {
    /// Each open editor has a random id, and counts its steps from 1. A step that arrives twice counts once.
    pub editor: Uuid,
    pub number: u64,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    pub elements: BTreeMap<Uuid, Element>,
    pub indicators: Vec<Indicator>,
}

impl Layout {
    /// Applies the edit and returns the edit that undoes it, or `None` if the layout did not change. Ignores
    /// proposals.
    pub fn apply(&mut self, book: &ShapeBook, edit: &Edit) -> Result<Option<Edit>, Problem> {
        match *edit {
            Edit::Add(ref element) if !self.elements.contains_key(&element.id) => {
                self.elements.insert(element.id, element.clone().checked()?);
                Ok(Some(Edit::Remove(element.id)))
            }
            Edit::Move(id, x, y) => self.alter(
                id,
                |it| (it.area.x, it.area.y) = (x, y),
                |was| Edit::Move(id, was.area.x, was.area.y),
            ),
            Edit::Resize(id, width, height) => self.alter(
                id,
                |it| (it.area.width, it.area.height) = (width, height),
                |was| Edit::Resize(id, was.area.width, was.area.height),
            ),
            Edit::Write(id, _) if !self.elements.contains_key(&id) => {
                Err(Problem::conflict("Someone has removed that from the board."))
            }
            Edit::Write(id, ref text) => {
                self.alter(id, |it| it.text.clone_from(text), |was| Edit::Write(id, was.text))
            }
            Edit::Paint(id, colour) => {
                self.alter(id, |it| it.colour = colour, |was| Edit::Paint(id, was.colour))
            }
            Edit::Remove(id) => Ok(self.elements.remove(&id).map(Edit::Add)),
            Edit::SetIndicator(ref indicator) => {
                let indicator = indicator.clone().checked(book)?;
                if let Some(old) = self.indicators.iter_mut().find(|old| old.id == indicator.id) {
                    return Ok(Some(Edit::SetIndicator(std::mem::replace(old, indicator))));
                }
                if self.indicators.len() >= INDICATOR_LIMIT {
                    return Err(Problem::conflict(format!(
                        "A board can have up to {INDICATOR_LIMIT} indicators."
                    )));
                }
                let undo = Edit::RemoveIndicator(indicator.id);
                self.indicators.push(indicator);
                Ok(Some(undo))
            }
            Edit::RemoveIndicator(id) => {
                let place = self.indicators.iter().position(|indicator| indicator.id == id);
                Ok(place.map(|place| Edit::SetIndicator(self.indicators.remove(place))))
            }
            Edit::Add(_) | Edit::Propose(_) => Ok(None),
        }
    }

    fn alter(
        &mut self,
        id: Uuid,
        change: impl FnOnce(&mut Element),
        undo: impl FnOnce(Element) -> Edit,
    ) -> Result<Option<Edit>, Problem> {
        let Some(element) = self.elements.get_mut(&id) else { return Ok(None) };
        let mut changed = element.clone();
        change(&mut changed);
        let changed = changed.checked()?;
        Ok((changed != *element).then(|| undo(std::mem::replace(element, changed))))
    }

    pub fn check_size(&self) -> Result<(), Problem> {
        match self.elements.len() {
            0..=ELEMENT_LIMIT => Ok(()),
            count => Err(Problem::conflict(format!(
                "A board can hold up to {ELEMENT_LIMIT} items, notes and frames, and this would make {count}. \
                 Remove some, or go on with another board."
            ))),
        }
    }

    pub fn item_ids(&self) -> Vec<ItemId> {
        self.elements.values().filter_map(Element::item).collect()
    }

    /// The frames in presentation order: row by row, from left to right.
    pub fn frames(&self) -> Vec<&Element> {
        let mut frames: Vec<&Element> =
            self.elements.values().filter(|it| it.kind == ElementKind::Frame).collect();
        frames.sort_by_key(|frame| frame.area.y);
        let mut row_end = i32::MIN;
        let mut in_rows: Vec<(i32, &Element)> = Vec::new();
        for frame in frames {
            if frame.area.y >= row_end {
                row_end = frame.area.y + frame.area.height / 2;
            }
            in_rows.push((row_end, frame));
        }
        in_rows.sort_by_key(|(row, frame)| (*row, frame.area.x));
        in_rows.into_iter().map(|(_, frame)| frame).collect()
    }
}
