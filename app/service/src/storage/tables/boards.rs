//! Boards: their elements, steps, notices and versions.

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

table!(owned board_step "board_steps" (board_id: Uuid, editor: Uuid, number: i64) {
    member_id: Uuid,
    at: i64,
    version_before: i64,
    version: i64,
    committed: i64,
    size: i64,
    touched: String,
    trace: String,
});

table!(owned board_notice "board_notices" (board_id: Uuid, id: Uuid) {
    member_id: Uuid,
    text: String,
});

table!(owned board_version "board_versions" (board_id: Uuid, id: Uuid) {
    kind: String,
    name: String,
    author: String,
    at: i64,
    version: i64,
    size: i64,
    content: String,
});
