//! Finding the header among a sheet's first rows, and the sheet among a workbook's.

use std::collections::HashSet;

use wardroom_domain::uploads::Holds;

use super::{
    schema::{Schema, is_address},
    spellings,
};
use crate::storage::files::{PREAMBLE_LIMIT, Row};

pub(crate) struct Header {
    /// The header's index among the rows. `None` if the file starts with data.
    pub position: Option<usize>,
    /// Where the data begins.
    pub start: usize,
    /// Higher the more of its headings are recognized.
    pub score: usize,
    width: usize,
}

/// The row with the most known headings or, failing that, the first that is about as wide as the table.
pub(super) fn find(rows: &[Row], schemas: &[Schema]) -> Header {
    let widths: Vec<usize> = rows.iter().take(PREAMBLE_LIMIT + 1).map(|row| row.filled().count()).collect();
    let widest = widths.iter().copied().max().unwrap_or_default();
    let first_wide = widths.iter().position(|&width| 4 * width >= 3 * widest).unwrap_or_default();
    let has_address = |row: &Row| row.filled().any(|(_, cell)| is_address(cell.text()));
    let score = |position: usize| {
        let best = schemas.iter().map(|schema| score(&rows[position], schema, position == first_wide)).max();
        best.filter(|&score| !has_address(&rows[position]) && (score >= 2 || position == first_wide))
            .unwrap_or_default()
    };
    let best = (0..widths.len())
        .rev()
        .map(|position| (score(position), widths[position], position))
        .max_by_key(|&(score, width, _)| (score, width));
    let is_of_people = schemas.iter().any(|schema| schema.holds == Holds::Members);
    match (best, rows.iter().take(widths.len()).position(has_address).filter(|_| is_of_people)) {
        (Some((score @ 1.., width, position)), _) => {
            Header { position: Some(position), start: position + 1, score, width }
        }
        (_, Some(start)) if start <= first_wide => Header { position: None, start, score: 0, width: widest },
        _ => Header { position: Some(first_wide), start: first_wide + 1, score: 0, width: widest },
    }
}

/// A weak heading could as well be a value, so it counts only where a header is expected.
fn score(row: &Row, schema: &Schema, with_weak: bool) -> usize {
    let guesses = row
        .filled()
        .filter_map(|(_, cell)| schema.guess(cell.text()))
        .filter(|guess| with_weak || !guess.is_weak);
    let targets: HashSet<usize> = guesses.map(|guess| guess.target).collect();
    targets.into_iter().map(|target| 1 + usize::from(schema.targets[target].is_key)).sum()
}

/// How much a sheet, or text split by some separator, looks like the table that is wanted.
pub(super) fn rate(name: &str, rows: &[Row], schemas: &[Schema]) -> impl Ord + use<> {
    let header = find(rows, schemas);
    let is_cover_word = |word: &str| spellings::meaning("layout", word) == Some("cover");
    let data = rows.get(header.start..).unwrap_or_default();
    let about_itself =
        data.iter().filter(|row| row.filled().next().is_some_and(|(_, cell)| is_cover_word(cell.text())));
    let is_cover = !name.is_empty()
        && ((header.score <= 2 && is_cover_word(name))
            || (header.score <= 3 && 2 * about_itself.count() >= data.len()));
    // Among equally good separators, prefer one that splits most rows into as many cells as the header.
    let even = data.iter().filter(|row| row.width >= header.width).count() * 2 >= data.len();
    (
        !rows.is_empty() && !is_cover,
        header.score >= 2 && !is_cover_word(name),
        header.score.min(6),
        name.is_empty().then_some((header.score, even, header.width)),
        header.position.is_none(),
    )
}
