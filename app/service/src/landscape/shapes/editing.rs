//! The shape editor's forms. A form that changes an existing entry sends the version of the book that it showed.

use serde_json::{Map, Value, json};
use wardroom_domain::{
    Problem,
    privileges::Privilege,
    shapes::{Category, Field, FieldKind, Line, Look, Relationship, Shape, ShapeBook},
    text,
    uploads::RowResult,
};

use super::{differences, load_versioned_book, store};
use crate::{
    Actor, Result,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    storage::names::key_from_name,
};

pub struct ShapeForm<'a> {
    pub name: &'a str,
    pub category: &'a str,
    pub look: Look,
    pub table: &'a str,
}

pub struct FieldForm<'a> {
    pub label: &'a str,
    pub kind: FieldKind,
    /// One choice per line.
    pub choices: &'a str,
    pub in_panel: bool,
    pub column: &'a str,
}

/// Returns the new shape's key.
pub async fn create_shape(actor: &Actor, name: &str, category: &str) -> Result<String> {
    let mut key = String::new();
    edit(actor, None, |book| {
        let name = text::name("name", name)?;
        key = free_key(&name, book.shapes.iter().map(|shape| &shape.key));
        let (category, fields) =
            (category.to_owned(), vec![Field::new("description", "Description", FieldKind::Text)]);
        book.shapes.push(Shape {
            key: key.clone(),
            name,
            category,
            look: Look::default(),
            table: String::new(),
            fields,
        });
        Ok(())
    })
    .await?;
    Ok(key)
}

pub async fn update_shape(actor: &Actor, key: &str, version: i64, form: ShapeForm<'_>) -> Result<String> {
    edit(actor, Some(version), |book| {
        let shape = shape(book, key)?;
        (shape.name, shape.category) = (text::name("name", form.name)?, form.category.to_owned());
        (shape.look, shape.table) = (form.look, form.table.trim().to_owned());
        Ok(())
    })
    .await
}

pub async fn delete_shape(actor: &Actor, key: &str, version: i64) -> Result<String> {
    edit(actor, Some(version), |book| remove(&mut book.shapes, |shape| shape.key == key)).await
}

/// An empty `key` adds a field. Saving a retired one restores it.
pub async fn save_field(
    actor: &Actor,
    of: &str,
    key: &str,
    version: i64,
    form: FieldForm<'_>,
) -> Result<String> {
    edit(actor, (!key.is_empty()).then_some(version), |book| {
        let (shape, label) = (shape(book, of)?, text::name("name", form.label)?);
        let mut field = Field::new(key, &label, form.kind);
        (field.in_panel, field.column) = (form.in_panel, form.column.trim().to_owned());
        if form.kind == FieldKind::Choice {
            field.set_choices(form.choices);
        }
        if key.is_empty() {
            field.key = free_key(&label, shape.fields.iter().map(|field| &field.key));
        }
        put(&mut shape.fields, key, |field| &field.key, field)
    })
    .await
}

/// Deletes a field that has no values, and hides one that has.
pub async fn retire_field(actor: &Actor, of: &str, key: &str, version: i64) -> Result<String> {
    edit(actor, Some(version), |book| remove(&mut shape(book, of)?.fields, |field| field.key == key)).await
}

/// An empty `key` adds a new entry.
pub async fn save_category(actor: &Actor, key: &str, version: i64, name: &str) -> Result<String> {
    edit(actor, (!key.is_empty()).then_some(version), |book| {
        let name = text::name("name", name)?;
        let own = if key.is_empty() {
            free_key(&name, book.categories.iter().map(|each| &each.key))
        } else {
            key.to_owned()
        };
        put(&mut book.categories, key, |each| &each.key, Category { key: own, name })
    })
    .await
}

pub async fn delete_category(actor: &Actor, key: &str, version: i64) -> Result<String> {
    edit(actor, Some(version), |book| remove(&mut book.categories, |each| each.key == key)).await
}

/// An empty `key` adds a new entry.
pub async fn save_relationship(
    actor: &Actor,
    key: &str,
    version: i64,
    name: &str,
    reverse: &str,
    line: Line,
) -> Result<String> {
    edit(actor, (!key.is_empty()).then_some(version), |book| {
        let (name, reverse) = (text::name("name", name)?, text::name("reverse", reverse)?);
        let own = if key.is_empty() {
            free_key(&name, book.relationships.iter().map(|each| &each.key))
        } else {
            key.to_owned()
        };
        put(&mut book.relationships, key, |each| &each.key, Relationship { key: own, name, reverse, line })
    })
    .await
}

pub async fn delete_relationship(actor: &Actor, key: &str, version: i64) -> Result<String> {
    edit(actor, Some(version), |book| remove(&mut book.relationships, |each| each.key == key)).await
}

/// Returns what was done, in words.
async fn edit(
    actor: &Actor,
    shown: Option<i64>,
    alter: impl FnOnce(&mut ShapeBook) -> Result<(), Problem>,
) -> Result<String> {
    let tx = Transaction::begin(actor, Privilege::EditShapes).await?;
    let (before, version) = load_versioned_book(&tx).await?;
    if shown.is_some_and(|shown| shown != version) {
        let problem = Problem::conflict("Someone has changed the shapes since you opened this page.");
        return Err(problem
            .with_remedy("Look at them again", wardroom_domain::paths::section(actor.slug(), "shapes"))
            .into());
    }
    let mut book = before.clone();
    alter(&mut book)?;
    book.check_new_names(&before)?;
    let after = store(&tx, book).await?;
    let Some(row) = differences(&before, &after).pop() else { return Ok("Nothing has changed.".to_owned()) };
    let verb = match row.result {
        RowResult::Added => "added",
        RowResult::Deleted => "deleted",
        _ => "changed",
    };
    let summary = format!("{} {verb}. {}", row.subject, row.detail).trim_end().to_owned();
    tx.commit(
        Event::new(EventKind::ShapesChanged, &summary)
            .before(only_in(&before, &after))
            .after(only_in(&after, &before)),
    )
    .await?;
    Ok(summary)
}

/// The entries of `book` that `other` lacks, or has in a different form.
fn only_in(book: &ShapeBook, other: &ShapeBook) -> Value {
    let mut entries = Map::new();
    entries.extend(
        book.categories
            .iter()
            .filter(|each| !other.categories.contains(each))
            .map(|each| (each.key.clone(), json!(each))),
    );
    entries.extend(
        book.shapes
            .iter()
            .filter(|each| !other.shapes.contains(each))
            .map(|each| (each.key.clone(), json!(each))),
    );
    entries.extend(
        book.relationships
            .iter()
            .filter(|each| !other.relationships.contains(each))
            .map(|each| (each.key.clone(), json!(each))),
    );
    entries.into()
}

fn shape<'a>(book: &'a mut ShapeBook, key: &str) -> Result<&'a mut Shape, Problem> {
    book.shapes.iter_mut().find(|shape| shape.key == key).ok_or_else(Problem::not_found)
}

fn put<T>(list: &mut Vec<T>, key: &str, key_of: fn(&T) -> &String, entry: T) -> Result<(), Problem> {
    match key.is_empty() {
        true => list.push(entry),
        false => *list.iter_mut().find(|each| key_of(each) == key).ok_or_else(Problem::not_found)? = entry,
    }
    Ok(())
}

fn remove<T>(list: &mut Vec<T>, which: impl Fn(&T) -> bool) -> Result<(), Problem> {
    list.remove(list.iter().position(which).ok_or_else(Problem::not_found)?);
    Ok(())
}

fn free_key<'a>(name: &str, taken: impl Iterator<Item = &'a String>) -> String {
    let (wanted, taken) = (key_from_name(name, "key").replace('-', "_"), taken.collect::<Vec<_>>());
    let numbered = (2..taken.len() + 3).map(|number| format!("{wanted}_{number}"));
    std::iter::once(wanted.clone()).chain(numbered).find(|key| !taken.contains(&key)).unwrap_or(wanted)
}
