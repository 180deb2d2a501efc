//! A board with its items and dependencies, as one person sees it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Curve, Effect, Element, ElementKind, Indicator, Layout, Rect, Rule};
use crate::{
    ItemId, MemberId,
    change_sets::ChangeKind,
    items::{Dependency, Item, PlannedItem},
    shapes::ShapeBook,
    sharing::NodeRef,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BoardPage {
    pub node: NodeRef,
    pub description: String,
    /// The ancestors that the viewer can see, from the top.
    pub trail: Vec<NodeRef>,
    pub can_share: bool,
    pub scene: Scene,
    /// Whose unsaved edits the browser may take up. Nobody's, while a manager views as someone.
    #[serde(default)]
    pub member: Option<MemberId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub dependency: Dependency,
    pub change: Option<ChangeKind>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scene {
    /// A version tag that changes whenever anything in the scene may have changed.
    pub stamp: String,
    /// Grows with every change to the scene, alike on all instances.
    #[serde(default)]
    pub version: i64,
    pub layout: Layout,
    /// The items on the board, each with its name and the fields of its Data Panel.
    pub items: BTreeMap<ItemId, PlannedItem>,
    /// The dependencies between items on the board, sorted.
    pub links: Vec<Link>,
    /// For someone who cannot edit the board, this holds only the shapes and types that the board uses.
    pub book: ShapeBook,
    pub can_edit: bool,
    /// The board's change set: its revision, its size, and why it cannot change just now.
    pub revision: i64,
    pub changes: u64,
    pub frozen: Option<String>,
    /// The revision of the change set's latest commit. No step from before that can be undone.
    #[serde(default)]
    pub committed: i64,
}

/// One person's view settings for a board. They do not affect anyone else.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lens {
    /// Show the current state, rather than the future one.
    pub today: bool,
    /// The indicators that are switched off.
    pub off: BTreeSet<Uuid>,
}

impl Lens {
    /// From the values of a URL's `state` and `off`.
    pub fn read(state: &str, off: &str) -> Self {
        Self { today: state == "today", off: off.split(',').filter_map(|id| id.parse().ok()).collect() }
    }

    pub fn parameters(&self) -> [(&'static str, String); 2] {
        let off: Vec<String> = self.off.iter().map(Uuid::to_string).collect();
        [("state", if self.today { "today" } else { "" }.to_owned()), ("off", off.join(","))]
    }
}

/// A dependency as it is drawn.
#[derive(Clone, Debug, PartialEq)]
pub struct Wire {
    pub link: Link,
    pub from: Rect,
    pub to: Rect,
    pub lane: i32,
}

impl Wire {
    pub fn curve(&self) -> Curve {
        Curve::between(self.from, self.to, self.lane)
    }
}

impl Scene {
    /// The item in the current state (`today`) or the future state. `None` if it does not exist in that state.
    pub fn item(&self, id: ItemId, today: bool) -> Option<(Item, Option<ChangeKind>)> {
        let planned = self.items.get(&id)?;
        match today {
            true => Some((planned.current()?, None)),
            false => Some((planned.item.clone(), planned.change)),
        }
    }

    fn shows(&self, element: &Element, today: bool) -> bool {
        let exists = |planned: &PlannedItem| !today || planned.change != Some(ChangeKind::Create);
        element.item().is_none_or(|id| self.items.get(&id).is_some_and(exists))
    }

    /// The elements to draw, from back to front.
    pub fn elements(&self, today: bool) -> Vec<&Element> {
        let mut shown: Vec<&Element> =
            self.layout.elements.values().filter(|it| self.shows(it, today)).collect();
        shown.sort_by_key(|element| element.kind);
        shown
    }

    /// The dependencies to draw. Those of an item that is to be deleted are shown as to be removed too.
    pub fn wires(&self, today: bool) -> Vec<Wire> {
        let end =
            |id: ItemId| self.layout.elements.get(&id.0).filter(|it| self.shows(it, today)).map(|it| it.area);
        let is_to_be_deleted =
            |id| self.items.get(id).is_some_and(|it| it.change == Some(ChangeKind::Delete));
        let mut lanes: BTreeMap<(ItemId, ItemId), i32> = BTreeMap::new();
        let mut wires = Vec::new();
        for Link { dependency, change } in &self.links {
            let (source, target) = (&dependency.source, &dependency.target);
            let Some((from, to)) = end(*source).zip(end(*target)) else { continue };
            let change = match *change {
                Some(ChangeKind::Link) if today => continue,
                _ if today => None,
                None if is_to_be_deleted(source) || is_to_be_deleted(target) => Some(ChangeKind::Unlink),
                change => change,
            };
            let taken = lanes.entry((*source.min(target), *source.max(target))).or_default();
            *taken += 1;
            let lane = if *taken % 2 == 0 { *taken / 2 } else { -(*taken / 2) };
            wires.push(Wire { link: Link { dependency: dependency.clone(), change }, from, to, lane });
        }
        wires
    }

    pub fn indicators<'a>(&'a self, lens: &'a Lens) -> impl Iterator<Item = &'a Indicator> {
        self.layout.indicators.iter().filter(|indicator| !lens.off.contains(&indicator.id))
    }

    /// The indicators that show on the item, each with its rule. It has only one background, and one border.
    pub fn marks<'a>(&'a self, lens: &'a Lens, item: &Item) -> Vec<(&'a Indicator, &'a Rule)> {
        let mut marks: Vec<(&Indicator, &Rule)> = Vec::new();
        for indicator in self.indicators(lens) {
            let is_covered = matches!(indicator.effect, Effect::Background | Effect::Border)
                && marks.iter().any(|(other, _)| other.effect == indicator.effect);
            marks.extend(
                indicator.rule_for(&self.book, item).filter(|_| !is_covered).map(|rule| (indicator, rule)),
            );
        }
        marks
    }

    /// The bounding box of all elements in either state, with room for titles and marks.
    pub fn bounds(&self) -> Rect {
        let all = Rect::around(self.layout.elements.values().map(|element| element.area));
        all.unwrap_or(Rect::new(0, 0, 200, 100)).grown(40)
    }

    /// Only the frame, and what lies in it or reaches into it. `None` if it is no frame of this board's.
    pub fn within(mut self, frame: Uuid) -> Option<Self> {
        let area = self.layout.elements.get(&frame).filter(|it| it.kind == ElementKind::Frame)?.area;
        let is_in = |it: &Element| {
            if it.kind == ElementKind::Frame { area.contains(it.area) } else { area.overlaps(it.area) }
        };
        self.layout.elements.retain(|_, element| is_in(element));
        Some(self)
    }

    /// What to call an element.
    pub fn name<'a>(&'a self, element: &'a Element, today: bool) -> &'a str {
        match element.item().and_then(|id| self.items.get(&id)) {
            Some(planned) => {
                let before = planned.today.get(crate::shapes::NAME).filter(|_| today);
                before.map_or(planned.item.name(), String::as_str)
            }
            None => element.text.lines().next().unwrap_or(element.kind.label()),
        }
    }
}
