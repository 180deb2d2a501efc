//! Boards and their elements.

use super::table;

table!(owned board "boards" (id: Uuid) {
    revision: i64,
    indicators: String,
    editors: String,
});

table!(owned board_element "board_elements" (board_id: Uuid, id: Uuid) {
    kind: String,
    x: i64,
    y: i64,
    width: i64,
    height: i64,
    text: String,
    colour: Option<String>,
});
