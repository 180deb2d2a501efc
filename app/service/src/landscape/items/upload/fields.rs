//! Reading a row's cells as a shape and the values of its fields.

use std::collections::HashMap;

use wardroom_domain::{
    Problem,
    items::{Values, adornment::bare_number, value},
    shapes::{Field, FieldKind, NAME, Shape, ShapeBook},
    text,
};

use super::schema::{ID, SHAPE, field_for};
use crate::{
    kernel::importer::{
        Dates, Numbers, Sheet, ValueMap, one_line,
        spellings::{self, NOTHING, normalize},
    },
    storage::files::{Cell, Row, fault},
};

/// What a cell says about the shape.
pub(super) enum Kind<'a> {
    Unspecified,
    Shape(&'a Shape),
    /// Rows of this kind are not imported, for this reason.
    Skipped(String),
}

/// Finds the shape that a cell names: by its name or key, by its table, or by another tool's name for it.
pub(super) fn kind<'a>(
    book: &'a ShapeBook,
    target: &str,
    written: &str,
    values: &mut ValueMap,
) -> Result<Kind<'a>, Problem> {
    let skipped = || {
        Kind::Skipped(format!(
            "No shape stands for {}. To bring these in, add one of that name, or map the value.",
            text::quoted(written)
        ))
    };
    match values.mapped(target, written).as_deref() {
        _ if written.is_empty() => return Ok(Kind::Unspecified),
        Some("") => {
            return Ok(Kind::Skipped(format!("{} is left out, as you chose.", text::quoted(written))));
        }
        Some(mapped) => return book.shape_called(mapped).map(Kind::Shape),
        None => {}
    }
    if let Some(shape) = book.shapes.iter().find(|shape| shape.name == written) {
        return Ok(Kind::Shape(shape));
    }
    let only = |fits: &dyn Fn(&Shape) -> bool| match book
        .shapes
        .iter()
        .filter(|shape| fits(shape))
        .collect::<Vec<_>>()[..]
    {
        [only] => Some(only),
        _ => None,
    };
    let (unknown, form) = (book.shape_called(written), normalize(written));
    if let Some(shape) = unknown
        .clone()
        .ok()
        .or_else(|| only(&|shape| normalize(&shape.name) == form))
        .or_else(|| only(&|shape| shape.table == written))
    {
        return Ok(Kind::Shape(shape));
    }
    match spellings::meaning("shape", written).map(|meaning| (meaning, book.shape(meaning))) {
        Some((_, Ok(shape))) => {
            values.offer(target, written, &format!("Read it as {}", shape.name));
            Ok(Kind::Shape(shape))
        }
        Some((NOTHING, _)) => {
            values.offer(target, written, "Skip the row");
            Ok(skipped())
        }
        _ => {
            values.offer(target, written, "Refuse the row");
            unknown.map(Kind::Shape)
        }
    }
}

/// Reads the columns that are matched to fields.
pub(super) struct Fields<'a> {
    sheet: &'a Sheet,
    numbers: HashMap<usize, Numbers>,
    dates: HashMap<usize, Dates>,
}

#[derive(Default)]
pub(super) struct Read {
    pub values: Values,
    /// Sentences on the cells that were left out, each after a space.
    pub remarks: String,
}

impl<'a> Fields<'a> {
    pub fn new(sheet: &'a Sheet, book: &ShapeBook) -> Self {
        let of_kind = |kind: FieldKind| {
            let has = move |target: &str| {
                book.shapes
                    .iter()
                    .any(|shape| field_for(shape, target).is_some_and(|field| field.kind == kind))
            };
            (0..sheet.columns.len()).filter(move |&position| has(&sheet.columns[position].target))
        };
        Self {
            sheet,
            numbers: of_kind(FieldKind::Number).map(|position| (position, sheet.numbers(position))).collect(),
            dates: of_kind(FieldKind::Date).map(|position| (position, sheet.dates(position))).collect(),
        }
    }

    /// What was assumed about numbers and dates, in the order of the columns.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        (0..self.sheet.columns.len())
            .flat_map(|position| {
                [
                    self.numbers.get(&position).and_then(|each| each.note.clone()),
                    self.dates.get(&position).and_then(|each| each.note.clone()),
                ]
            })
            .flatten()
    }

    /// Whether the file has a column for this field.
    pub fn covers(&self, shape: &Shape, key: &str) -> bool {
        self.sheet
            .columns
            .iter()
            .any(|column| field_for(shape, &column.target).is_some_and(|field| field.key == key))
    }

    /// A cell that is exactly what `stored` has is taken as it is, however it would be read otherwise.
    pub fn read(
        &self,
        row: &Row,
        shape: &Shape,
        stored: &Values,
        map: &mut ValueMap,
    ) -> Result<Read, Problem> {
        let (mut read, mut foreign, mut refusal) = (Read::default(), Vec::new(), None);
        for (position, cell) in row.filled() {
            let Some(column) = self
                .sheet
                .columns
                .get(position)
                .filter(|column| !["", SHAPE, ID].contains(&column.target.as_str()))
            else {
                continue;
            };
            let Some(field) = field_for(shape, &column.target) else {
                foreign.push(text::quoted(&column.heading));
                continue;
            };
            let is_stored = cell.number().is_none()
                && cell.verbatim() == value(stored, &field.key)
                && !map.is_mapped(&column.target, cell.text());
            let outcome = match cell.is_error() {
                _ if is_stored => Ok(cell.verbatim().to_owned()),
                true if field.key != NAME => {
                    read.remarks +=
                        &format!(" {}, so that is left out.", self.sheet.error_in_words(position, cell));
                    continue;
                }
                _ => self
                    .sheet
                    .reject_error_cell(position, cell)
                    .and_then(|cell| self.value(field, position, cell, map)),
            };
            // The later cells are still read, so that one preview offers every value to map.
            match outcome {
                Ok(new) if new.is_empty() => {}
                Ok(new)
                    if read
                        .values
                        .insert(field.key.clone(), new.clone())
                        .is_some_and(|earlier| earlier != new) =>
                {
                    refusal.get_or_insert(fault(format!(
                        "Two columns give different values for {}.",
                        field.label
                    )));
                }
                Ok(_) => {}
                Err(_)
                    if field.kind != FieldKind::Text
                        && is_nothing(cell)
                        && !map.is_mapped(&column.target, cell.text()) =>
                {
                    read.remarks +=
                        &format!(" {} is {}, so that is left out.", field.label, text::quoted(cell.text()));
                }
                Err(problem) => drop(refusal.get_or_insert(problem)),
            }
        }
        if !foreign.is_empty() {
            read.remarks +=
                &format!(" This shape has no field for {}, so that is left out.", text::list(&foreign, "or"));
        }
        refusal.map_or(Ok(read), Err)
    }

    /// Reads one cell. Empty for a value that is to be left out.
    fn value(
        &self,
        field: &Field,
        position: usize,
        cell: &Cell,
        map: &mut ValueMap,
    ) -> Result<String, Problem> {
        let (target, written) = (&self.sheet.columns[position].target, cell.text());
        if let Some(mapped) = map.mapped(target, written) {
            return if mapped.is_empty() { Ok(mapped) } else { field.read(&mapped) };
        }
        let typed = match (field.kind, self.numbers.get(&position), self.dates.get(&position)) {
            (FieldKind::Text, ..) if field.key == NAME => return field.read(&one_line(written)),
            (FieldKind::Text, ..) => return field.read(written),
            (FieldKind::Number, Some(numbers), _) => numbers.read(cell),
            (FieldKind::Date, _, Some(dates)) => dates.read(cell),
            _ => return choice(field, target, cell, map),
        };
        typed.map_err(|cause| {
            if !written.contains(|c: char| c.is_ascii_digit()) {
                map.offer(target, written, unmapped(cell));
            }
            fault(format!("{}: {} {cause}.", field.label, text::quoted(written)))
        })
    }
}

/// Whether the cell is a placeholder for no value: `n/a`, or the dash that an accounting format shows.
fn is_nothing(cell: &Cell) -> bool {
    spellings::is_placeholder(cell.text())
        || matches!(bare_number(cell.text()), (rest, Some(_)) if rest == "-")
}

fn unmapped(cell: &Cell) -> &'static str {
    if is_nothing(cell) { "Read it as empty" } else { "Refuse the row" }
}

/// Finds the choice that a cell names: by its label, by its code in an outside repository, or by another tool's
/// name for it.
fn choice(field: &Field, target: &str, cell: &Cell, map: &mut ValueMap) -> Result<String, Problem> {
    let written = cell.text();
    field.read(written).or_else(|unknown| {
        let code = cell.number().unwrap_or(written);
        let coded =
            field.codes.iter().position(|each| each == code).and_then(|position| field.choices.get(position));
        let only = |form: String| match field
            .choices
            .iter()
            .filter(|choice| normalize(choice) == form)
            .collect::<Vec<_>>()[..]
        {
            // Without its punctuation, `1.0` would be `10`, and `C++` would be `C`.
            [only] if form.len() > 2 && !form.contains(|c: char| c.is_ascii_digit()) => Some(only),
            _ => None,
        };
        if let Some(own) = coded.or_else(|| only(normalize(written))) {
            return Ok(own.clone());
        }
        let spelt = spellings::meaning("choice", written).and_then(|meaning| only(normalize(meaning)));
        map.offer(
            target,
            written,
            &spelt.map_or_else(|| unmapped(cell).to_owned(), |choice| format!("Read it as {choice}")),
        );
        spelt.cloned().ok_or(unknown)
    })
}
