//! What the server tells an open board.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Element, Indicator, Link, Scene};
use crate::{
    ItemId,
    items::{Dependency, PlannedItem},
    shapes::ShapeBook,
};

/// The most elements that others see as someone's selection.
pub const SELECTION_LIMIT: usize = 100;

/// A part that is missing has not changed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct News {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub update: Option<Update>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub around: Option<Around>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Update {
    Patch(Box<Patch>),
    /// For a board that is too far behind.
    Whole(Box<Scene>),
}

/// The present state of all that has changed since a version. `None` in a list stands for something that has gone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Patch {
    pub version: i64,
    pub elements: Vec<(Uuid, Option<Element>, Option<PlannedItem>)>,
    pub links: Vec<(Dependency, Option<Link>)>,
    pub indicators: Option<Vec<Indicator>>,
    pub book: Option<ShapeBook>,
    pub revision: i64,
    pub changes: u64,
    pub committed: i64,
    pub frozen: Option<String>,
}

impl Patch {
    pub(super) fn apply_to(self, scene: &mut Scene) {
        for (id, element, item) in self.elements {
            scene.layout.elements.remove(&id);
            scene.layout.elements.extend(element.map(|element| (id, element)));
            scene.items.remove(&ItemId(id));
            scene.items.extend(item.map(|item| (ItemId(id), item)));
        }
        for (dependency, link) in self.links {
            let found = scene.links.binary_search_by(|link| link.dependency.cmp(&dependency));
            scene.links.splice(found.map_or_else(|free| free..free, |taken| taken..taken + 1), link);
        }
        self.indicators.into_iter().for_each(|indicators| scene.layout.indicators = indicators);
        self.book.into_iter().for_each(|book| scene.book = book);
        (scene.version, scene.revision, scene.changes) = (self.version, self.revision, self.changes);
        (scene.committed, scene.frozen) = (self.committed, self.frozen);
    }
}

/// What concerns one person at the board, besides its scene.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Around {
    /// Differs whenever the rest does.
    pub tag: String,
    pub can_edit: bool,
    /// The first few of the others who have it open, and how many more there are.
    pub visitors: Vec<Visitor>,
    pub more: usize,
    pub notices: Vec<BoardNotice>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Visitor {
    pub member: Uuid,
    pub name: String,
    pub selected: Vec<Uuid>,
}

/// Tells someone that a text was replaced or removed unseen. It stays until they dismiss it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct BoardNotice {
    pub id: Uuid,
    pub text: String,
}
