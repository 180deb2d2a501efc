//! Shapes as the shape editor shows them.

use serde::{Deserialize, Serialize};

use super::{Category, Shape, ShapeBook};

/// A form sends `version` back, so that two editors never overwrite each other silently.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShapesPage {
    pub book: ShapeBook,
    pub version: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ShapePage {
    pub shape: Shape,
    pub categories: Vec<Category>,
    pub version: i64,
    /// The number of items of this shape in the repository.
    pub items: u64,
}
