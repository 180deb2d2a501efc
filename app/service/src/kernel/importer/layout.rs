//! Detecting the rows below the header that are not data: labels, sums and remarks.

use std::collections::HashMap;

use wardroom_domain::items::{adornment::bare_number, notation};

use super::{
    Column,
    schema::{Schema, is_address},
    spellings::{self, normalize},
};
use crate::storage::files::{Cell, Row};

/// The most rows that a subtotal is checked against, so that a file full of totals does not take quadratic time.
const SECTION_LIMIT: usize = 200;
/// How many rows at the end can be the table's footer.
const FOOTER_ROWS: usize = 5;

/// The rows that are not data, by line, each with the reason to skip it.
pub(super) fn skips(rows: &[Row], columns: &[Column], schema: &Schema) -> HashMap<u64, &'static str> {
    let is_key =
        |&position: &usize| schema.target(&columns[position].target).is_some_and(|target| target.is_key);
    let mut layout = Layout {
        rows,
        columns,
        schema,
        keys: (0..columns.len()).filter(is_key).collect(),
        is_bold_rare: 2 * rows.iter().filter(|row| row.is_bold && !has_one_cell(row)).count()
            < rows.iter().filter(|row| !has_one_cell(row)).count(),
        last_full: rows.iter().rposition(|row| !has_one_cell(row)),
        skips: HashMap::new(),
    };
    for (index, row) in rows.iter().enumerate() {
        let reason = if layout.is_labels(row, index == layout.skips.len()) {
            "A row of labels, not of data."
        } else if layout.is_sum(index) {
            "A sum of the rows above, not data."
        } else if layout.is_remark(index) {
            "A heading or remark, not data."
        } else {
            continue;
        };
        layout.skips.insert(row.line, reason);
    }
    layout.skips
}

struct Layout<'a> {
    rows: &'a [Row],
    columns: &'a [Column],
    schema: &'a Schema,
    /// The indexes of the key columns, without which a row means nothing.
    keys: Vec<usize>,
    is_bold_rare: bool,
    /// The index of the last row with several filled cells.
    last_full: Option<usize>,
    skips: HashMap<u64, &'static str>,
}

fn has_one_cell(row: &Row) -> bool {
    row.filled().nth(1).is_none()
}

fn amount(cell: &Cell) -> Option<f64> {
    let may_be = cell.text().len() <= 40 && cell.text().bytes().any(|byte| byte.is_ascii_digit());
    let written = || notation::number(&bare_number(cell.text()).0, Some(notation::DecimalMark::Point)).ok();
    cell.number().map(str::to_owned).or_else(|| may_be.then(written).flatten())?.parse().ok()
}

fn means(word: &str, meaning: &str) -> bool {
    spellings::meaning("layout", word) == Some(meaning)
}

/// Whether the cell is a unit: `EUR`, or anything in brackets.
fn is_unit(cell: &Cell) -> bool {
    let unit = cell.text().trim_matches(['(', ')', '[', ']']);
    unit.len() + 2 <= cell.text().len() || matches!(bare_number(unit), (rest, Some(_)) if rest.is_empty())
}

/// `Total`, `Total:` or `Total (EUR)`.
fn is_called_total(label: &str) -> bool {
    means(label.split([':', '(']).next().unwrap_or_default(), "total")
}

impl Layout<'_> {
    fn key<'a>(&self, row: &'a Row) -> Option<&'a Cell> {
        self.keys.iter().filter_map(|&position| row.cells.get(position)).find(|cell| !cell.is_empty())
    }

    /// Whether the cell says what its column's heading says.
    fn repeats(&self, (position, cell): (usize, &Cell)) -> bool {
        self.columns.get(position).is_some_and(|column| {
            let meant = self.schema.guess(cell.text()).filter(|guess| !guess.is_weak);
            meant.is_some_and(|guess| self.schema.targets[guess.target].key == column.target)
                || normalize(cell.text()) == normalize(&column.heading)
        })
    }

    /// Whether the row is a second header in other words, or a row of units.
    fn is_labels(&self, row: &Row, is_at_top: bool) -> bool {
        let is_key_repeated = row
            .filled()
            .any(|(position, cell)| self.keys.contains(&position) && self.repeats((position, cell)));
        if !is_key_repeated && !is_at_top {
            return false;
        }
        let (filled, repeated) =
            (row.filled().count(), row.filled().filter(|&each| self.repeats(each)).count());
        let cells = || row.filled().map(|(_, cell)| cell);
        let is_wordy = cells().all(|cell| !cell.text().contains(|c: char| c.is_ascii_digit() || c == '@'));
        match self.key(row) {
            _ if is_at_top && repeated >= 2 => true,
            Some(_) if is_key_repeated => 2 * repeated > filled,
            Some(_) => cells().all(|cell| is_unit(cell) || means(cell.text(), "label")),
            None => {
                !self.keys.is_empty()
                    && is_wordy
                    && (repeated > 0 || cells().any(is_unit) || cells().all(|cell| cell.text().len() <= 4))
            }
        }
    }

    /// A row is a sum if it has a sum formula, or looks like a total and adds up, or is labelled as a total and
    /// otherwise has only numbers.
    fn is_sum(&self, index: usize) -> bool {
        let row = &self.rows[index];
        if row.has_sum || index == self.skips.len() {
            return row.has_sum;
        }
        let is_word = |cell: &&Cell| {
            amount(cell).is_none()
                && !cell.is_error()
                && !is_unit(cell)
                && !spellings::is_placeholder(cell.text())
        };
        let mut words = row.filled().map(|(_, cell)| cell).filter(is_word);
        let Some(label) = words.next().map(Cell::text) else {
            return self.key(row).is_none() && self.adds_up(index);
        };
        let mut parts = label.split_whitespace();
        let has_total = is_called_total(label)
            || [parts.next(), parts.next_back()].into_iter().flatten().any(|part| means(part, "total"));
        if is_address(label) || !(has_total || (row.is_bold && self.is_bold_rare)) {
            return false;
        }
        // An item can be called Count or Total Recall, but it then neither adds up nor ends the table with numbers alone.
        let is_footer = |row: &Row| {
            has_one_cell(row) || row.filled().next().is_some_and(|(_, cell)| is_called_total(cell.text()))
        };
        let ends_table =
            self.rows.len() - index <= FOOTER_ROWS && self.rows[index + 1..].iter().all(is_footer);
        let is_plain = is_called_total(label)
            && (ends_table || normalize(label).ends_with("total"))
            && (self.columns.len() > 1 || label.contains(':'));
        let others = words.count();
        (is_plain && others == 0) || (others <= usize::from(has_total) && self.adds_up(index))
    }

    /// Whether one of the row's numbers is the sum of its section or, in the footer, of the whole column.
    fn adds_up(&self, index: usize) -> bool {
        let (above, is_data) = (&self.rows[..index], |row: &&Row| !self.skips.contains_key(&row.line));
        let length = above.iter().rev().take(SECTION_LIMIT + 1).take_while(is_data).count();
        let (section, whole) = (
            (length <= SECTION_LIMIT).then(|| &above[index - length..]),
            (self.rows.len() - index <= FOOTER_ROWS).then_some(above),
        );
        let totals = self.rows[index].filled().filter_map(|(position, cell)| Some((position, amount(cell)?)));
        totals.filter(|&(_, total)| total != 0.0).any(|(position, total)| {
            let sum = |rows: &[Row]| {
                rows.iter().filter(is_data).filter_map(|row| amount(row.cells.get(position)?)).sum::<f64>()
            };
            // Matching a single row above proves nothing, unless this row is labelled as a total.
            let is_telling = |rows: &&[Row]| rows.len() > 1 || !self.rows[index].is_bold;
            section.into_iter().chain(whole).filter(is_telling).any(|rows| (sum(rows) - total).abs() < 0.011)
        })
    }

    /// A remark is a row with one cell that is a horizontal rule, is merged across the table, is bold among plain
    /// rows, or is a sentence below the table.
    fn is_remark(&self, index: usize) -> bool {
        let row = &self.rows[index];
        let Some((_, only)) = row.filled().next().filter(|(_, cell)| has_one_cell(row) && !cell.is_error())
        else {
            return false;
        };
        let (text, first_word) = (only.text(), only.text().split_whitespace().next().unwrap_or_default());
        if text.len() >= 3 && text.chars().all(|c| "`-=_*~".contains(c)) {
            return true;
        }
        let last = self.last_full.filter(|&last| index > last);
        let is_apart = last.is_some_and(|last| self.rows[last + 1].line > self.rows[last].line + 1);
        let is_sentence = text.contains(':')
            || (text.split_whitespace().count() >= 3
                && (text.ends_with('.') || text.contains(|c: char| c.is_ascii_digit())));
        let begins_so =
            text.starts_with(['(', '*', '©']) || means(first_word, "remark") || means(first_word, "cover");
        let stands_out = row.spans || (row.is_bold && self.is_bold_rare);
        self.columns.len() > 1
            && ((stands_out && !is_address(text))
                || (is_sentence && (is_apart || (last.is_some() && begins_so))))
    }
}
