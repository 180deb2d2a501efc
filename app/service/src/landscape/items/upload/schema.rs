//! What the columns of a file of items or dependencies can be matched to.

use std::collections::{BTreeMap, BTreeSet};

use wardroom_domain::{
    Problem,
    shapes::{Field, FieldKind, NAME, Shape, ShapeBook},
    text,
    uploads::Holds,
};

use crate::kernel::importer::{
    Evidence, Schema, Sheet, Target,
    spellings::{self, normalize},
};

pub(super) const SHAPE: &str = "shape";
pub(super) const ID: &str = "id";
pub(super) const SOURCE: &str = "source";
pub(super) const TARGET: &str = "target";
pub(super) const TYPE: &str = "type";
pub(super) const SOURCE_SHAPE: &str = "source_shape";
pub(super) const TARGET_SHAPE: &str = "target_shape";
/// A prefix to a relationship type's key: the dependency runs from the target to the source.
pub(super) const REVERSED: char = '<';
/// The prefix of a target that matches fields by label. It cannot clash with a key, since no key has a space.
const BY_LABEL: &str = "label ";

/// The field of this shape that a target stands for.
pub(super) fn field_for<'a>(shape: &'a Shape, target: &str) -> Option<&'a Field> {
    match target.strip_prefix(BY_LABEL) {
        Some(label) => shape.fields_in_use().find(|field| text::plain(&field.label) == label),
        None => shape.field(target).ok(),
    }
}

/// One target for each key. Where shapes disagree on which label goes with which key, each of those labels is a
/// target too, so that a column fills the field that it is headed with, whatever the row's shape.
/// `given` is the shape for all rows, as it was named.
pub(super) fn of_items(book: &ShapeBook, given: &str) -> Schema {
    let (given, headings) =
        (book.shape_called(given).ok(), |shape: &Shape| [shape.name.clone(), format!("{} name", shape.name)]);
    let fields: Vec<&Field> = book.shapes.iter().flat_map(Shape::fields_in_use).collect();
    let (mut by_key, mut by_label) = (BTreeMap::<_, Vec<&Field>>::new(), BTreeMap::<_, Vec<&Field>>::new());
    for &field in &fields {
        by_key.entry(&field.key).or_default().push(field);
        by_label.entry(text::plain(&field.label)).or_default().push(field);
    }
    let is_clear = |field: &Field| {
        let label = text::plain(&field.label);
        by_key[&field.key].len() == by_label[&label].len()
            && by_label[&label].iter().all(|other| other.key == field.key)
    };
    let shapes: Vec<(String, String)> =
        book.shapes.iter().map(|shape| (shape.key.clone(), shape.name.clone())).collect();
    let mut targets = vec![
        Target {
            is_key: true,
            is_strict: true,
            likely: given.into_iter().flat_map(headings).collect(),
            weak: book.shapes.iter().filter(|_| given.is_none()).flat_map(headings).collect(),
            ..Target::new(NAME, "Name")
        },
        Target { is_strict: true, ..shape_target(book, SHAPE, "Shape") },
    ];
    let mut listed = BTreeSet::new();
    for field in fields {
        let label = text::plain(&field.label);
        if !is_clear(field) && listed.insert(format!("{BY_LABEL}{label}")) {
            targets.push(Target {
                bound: Vec::new(),
                ..field_target(&format!("{BY_LABEL}{label}"), &field.label, &by_label[&label])
            });
        }
        if listed.insert(field.key.clone()) {
            let label = if is_clear(field) {
                field.label.clone()
            } else {
                format!("The field with the key {}", field.key)
            };
            targets.push(Target {
                is_by_key_only: !is_clear(field),
                ..field_target(&field.key, &label, &by_key[&field.key])
            });
        }
    }
    targets.push(Target::new(ID, "Id"));
    Schema::new(Holds::Items, targets, shapes)
}

fn field_target(key: &str, label: &str, fields: &[&Field]) -> Target {
    let mut choices: Vec<String> = Vec::new();
    for field in fields {
        let own = if field.kind == FieldKind::YesNo {
            vec!["yes".to_owned(), "no".to_owned()]
        } else {
            field.choices.clone()
        };
        choices.extend(own.into_iter().filter(|choice| !choices.contains(choice)).collect::<Vec<_>>());
    }
    let known = choices
        .iter()
        .map(|choice| normalize(choice))
        .chain(spellings::all("choice").map(|(form, _)| form.clone()));
    Target {
        bound: fields.iter().map(|field| field.column.clone()).filter(|column| !column.is_empty()).collect(),
        evidence: if choices.is_empty() { Evidence::Nothing } else { Evidence::Word(known.collect()) },
        choices: choices.into_iter().map(|choice| (choice.clone(), choice)).collect(),
        ..Target::new(key, label)
    }
}

fn shape_target(book: &ShapeBook, key: &str, label: &str) -> Target {
    let own = book
        .shapes
        .iter()
        .flat_map(|shape| [&shape.key, &shape.name, &shape.table])
        .map(|name| normalize(name));
    Target {
        evidence: Evidence::Word(own.chain(spellings::all("shape").map(|(form, _)| form.clone())).collect()),
        choices: book.shapes.iter().map(|shape| (shape.key.clone(), shape.name.clone())).collect(),
        ..Target::new(key, label)
    }
}

pub(super) fn of_dependencies(book: &ShapeBook) -> Schema {
    let types: Vec<(String, String)> =
        book.relationships.iter().map(|each| (each.key.clone(), each.name.clone())).collect();
    let reversed = types
        .iter()
        .map(|(key, name)| (format!("{REVERSED}{key}"), format!("{name}, from the target to the source")));
    let own = book
        .relationships
        .iter()
        .flat_map(|each| [&each.key, &each.name, &each.reverse])
        .map(|name| normalize(name));
    let end = |key, label| Target { is_key: true, is_strict: true, ..Target::new(key, label) };
    let targets = vec![
        end(SOURCE, "Source"),
        Target {
            evidence: Evidence::Word(
                own.chain(spellings::all("relationship").map(|(form, _)| form.clone())).collect(),
            ),
            choices: types.iter().cloned().chain(reversed).collect(),
            ..Target::new(TYPE, "Type")
        },
        end(TARGET, "Target"),
        shape_target(book, SOURCE_SHAPE, "Source shape"),
        shape_target(book, TARGET_SHAPE, "Target shape"),
    ];
    Schema::new(Holds::Dependencies, targets, types)
}

/// The key of the shape or relationship type for rows that name none; may be empty. One that is meant for a
/// file of items is passed over if the file turns out to hold dependencies.
pub(super) fn default_key(book: &ShapeBook, sheet: &Sheet) -> Result<String, Problem> {
    let said = &sheet.reading.shape;
    let named = |(key, name): &&(String, String)| key == said || text::plain(name) == text::plain(said);
    match (sheet.holds(), sheet.schema.defaults.iter().find(named)) {
        _ if said.is_empty() => Ok(String::new()),
        (Holds::Dependencies, Some((key, _))) => Ok(key.clone()),
        (Holds::Dependencies, None) if book.shape_called(said).is_ok() => Ok(String::new()),
        (Holds::Dependencies, None) => book.relationship(said).map(|found| found.key.clone()),
        _ => Ok(book.shape_called(said)?.key.clone()),
    }
}
