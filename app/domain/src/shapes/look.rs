//! How shapes and relationships are drawn.

use serde::{Deserialize, Serialize};

use crate::choice::choices;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Look {
    pub icon: Symbol,
    pub colour: Colour,
    pub outline: Outline,
}

choices!(Symbol "an icon" {
    Window "window" "Window",
    Target "target" "Target",
    Gear "gear" "Gear",
    Server "server" "Server",
    Database "database" "Database",
    Cloud "cloud" "Cloud",
    Network "network" "Network",
    People "people" "People",
    Document "document" "Document",
    Shield "shield" "Shield",
    Box "box" "Box",
    Warning "warning" "Warning",
    Star "star" "Star",
    Flag "flag" "Flag",
    Check "check" "Check",
});

choices!(Colour "a colour" {
    Blue "blue" "Blue",
    Teal "teal" "Teal",
    Green "green" "Green",
    Yellow "yellow" "Yellow",
    Orange "orange" "Orange",
    Red "red" "Red",
    Purple "purple" "Purple",
    Grey "grey" "Grey",
});

choices!(Outline "an outline" {
    Rounded "rounded" "Rounded",
    Square "square" "Square",
    Pill "pill" "Pill",
    Hexagon "hexagon" "Hexagon",
    Cylinder "cylinder" "Cylinder",
});

choices!(Line "a line style" {
    Solid "solid" "Solid",
    Dashed "dashed" "Dashed",
    Dotted "dotted" "Dotted",
});

impl Default for Look {
    fn default() -> Self {
        Self { icon: Symbol::Box, colour: Colour::Grey, outline: Outline::Rounded }
    }
}
