//! Splitting an upload's rows into chunks, one for each transaction.

use std::collections::HashMap;

use wardroom_domain::{shapes::NAME, text, uploads::Holds};

use super::schema::{ID, SOURCE};
use crate::{
    kernel::{importer::Sheet, transaction::steps::STEP},
    storage::{blocking, files::Row, names},
};

/// How many rows with neighbouring names keep the order that they have in the file.
const NEIGHBOURS: usize = 2_000;

/// Rows with neighbouring names go together, so that a transaction rewrites a few pages of each index of names
/// and not all of them. Rows with one name or one id keep the file's order, so the first of them still wins.
pub(super) fn of<'a>(sheet: &'a Sheet) -> Vec<Vec<&'a Row>> {
    let name_column = if sheet.holds() == Holds::Dependencies { SOURCE } else { NAME };
    let cell = |row, column| sheet.text(row, column).unwrap_or_default();
    let mut first_names = HashMap::new();
    let mut rows: Vec<&Row> = sheet.grid.rows.iter().collect();
    let key = |row: &&'a Row| {
        let (id, name) = (cell(row, ID), cell(row, name_column));
        let name = if id.is_empty() { name } else { *first_names.entry(id).or_insert(name) };
        names::sort_key(&text::plain(name))
    };
    blocking::in_place(|| rows.sort_by_cached_key(key));
    rows.chunks_mut(NEIGHBOURS).for_each(|neighbours| neighbours.sort_by_key(|row| row.line));
    rows.chunks(STEP).map(<[_]>::to_vec).collect()
}
