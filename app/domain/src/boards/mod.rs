//! Boards. A board's [`Layout`] says what lies where; the items themselves live in the repository and
//! in the board's change set. A [`Scene`] is all of that together, as someone sees it.

mod arranging;
mod editing;
mod geometry;
mod indicators;
mod layout;
mod news;
mod replica;
mod scene;
mod steps;
mod versions;

pub use arranging::{arrange, free_spots};
pub use geometry::{Curve, GRID, Point, Rect};
pub use indicators::{Effect, INDICATOR_LIMIT, Indicator, RULE_LIMIT, Rule, Test};
pub use layout::{BoardStep, ELEMENT_LIMIT, Edit, Element, ElementKind, Layout, NOTE_LIMIT};
pub use news::{Around, BoardNotice, News, Patch, SELECTION_LIMIT, Update, Visitor};
pub use replica::{Replica, Unsaved};
pub use scene::{BoardPage, Lens, Link, Scene, Wire};
pub use steps::{BasedStep, Basis, Outcome, Seen, StepId, TEXT, link_key};
pub use versions::{Version, VersionKind, VersionRow};

pub use crate::released::boards::*;
