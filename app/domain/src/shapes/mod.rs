//! Shapes say what kinds of item an organization has: how each looks, and which fields it carries.

mod defaults;
mod field;
mod look;
mod views;

use std::collections::BTreeSet;

pub use field::{CHOICE_LIMIT, Field, FieldKind, ITEM_NAME_LIMIT, NAME, VALUE_LIMIT};
pub use look::{Colour, Line, Look, Outline, Symbol};
use serde::{Deserialize, Serialize};
pub use views::{ShapePage, ShapesPage};

use crate::{Problem, text, values::Values};

/// The most shapes in one book. The same limit applies to categories and to relationship types.
pub const SHAPE_LIMIT: usize = 200;
pub const FIELD_LIMIT: usize = 50;

/// An organization's categories, shapes and relationship types. It is stored, and travels in files,
/// as this JSON: anything added later must be optional.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapeBook {
    pub categories: Vec<Category>,
    pub shapes: Vec<Shape>,
    pub relationships: Vec<Relationship>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Category {
    pub key: String,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub key: String,
    pub name: String,
    pub category: String,
    pub look: Look,
    /// The shape's table in an outside repository; may be empty.
    #[serde(default)]
    pub table: String,
    /// The fields besides the name, which every item has.
    #[serde(default)]
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relationship {
    pub key: String,
    /// Read from source to target: `Depends on`.
    pub name: String,
    /// Read the other way: `Used by`.
    pub reverse: String,
    pub line: Line,
}

impl ShapeBook {
    /// Whether the filter `term`, which is `KEY=VALUE`, means anything for this shape.
    pub fn has_term(&self, shape: &str, term: &str) -> bool {
        let read = |(key, value)| self.shape(shape).and_then(|shape| shape.field(key)?.read(value));
        term.split_once('=').map(read).is_some_and(|value| value.is_ok())
    }

    pub fn shape(&self, key: &str) -> Result<&Shape, Problem> {
        let unknown = || Problem::invalid("shape", format!("There is no shape {}.", text::quoted(key)));
        self.shapes.iter().find(|shape| shape.key == key).ok_or_else(unknown)
    }

    /// Finds a shape by key or name, as people write it in a file.
    pub fn shape_called(&self, written: &str) -> Result<&Shape, Problem> {
        let folded = text::fold(written);
        let named = self.shapes.iter().find(|shape| text::fold(&shape.name) == folded);
        named.map_or_else(|| self.shape(&folded).or_else(|_| self.shape(written)), Ok)
    }

    pub fn relationship(&self, key: &str) -> Result<&Relationship, Problem> {
        let unknown = || {
            Problem::invalid("relationship", format!("There is no relationship type {}.", text::quoted(key)))
        };
        self.relationships.iter().find(|relationship| relationship.key == key).ok_or_else(unknown)
    }

    /// The fields in use on one shape or, with `None`, on any. Of fields that share a key, only the first is
    /// listed.
    pub fn fields_of(&self, shape: Option<&str>) -> Vec<&Field> {
        let mut seen = BTreeSet::new();
        let shapes = self.shapes.iter().filter(|each| shape.is_none_or(|key| each.key == key));
        shapes.flat_map(Shape::fields_in_use).filter(|field| seen.insert(&field.key)).collect()
    }

    /// Refuses a name that is new since `before` and looks like another in the same list. Stored names may stay.
    pub fn check_new_names(&self, before: &Self) -> Result<(), Problem> {
        let had: BTreeSet<_> = before.names().into_iter().collect();
        let names = self.names();
        for new @ (list, name) in &names {
            let plain = (!had.contains(new)).then(|| text::plain(name));
            let is_alike =
                |other: &(_, &str)| other.0 == *list && other != new && Some(text::plain(other.1)) == plain;
            if plain.is_some() && names.iter().any(is_alike) {
                return Err(Problem::invalid("name", format!("Two {} would be named {name}.", list.0)));
            }
        }
        Ok(())
    }

    /// Every name, with the list that it is in: the kind of entry and, for a field, its shape's key.
    fn names(&self) -> Vec<((&'static str, &str), &str)> {
        let mut names = Vec::new();
        names.extend(self.categories.iter().map(|each| (("categories", ""), &*each.name)));
        names.extend(self.relationships.iter().map(|each| (("relationship types", ""), &*each.name)));
        for shape in &self.shapes {
            names.push((("shapes", ""), &shape.name));
            names.extend(shape.fields.iter().map(|field| (("fields", &*shape.key), &*field.label)));
        }
        names
    }

    /// Checks the rules that every stored book must keep, whichever form or file it came from.
    pub fn check(&self) -> Result<(), Problem> {
        distinct("categories", SHAPE_LIMIT, self.categories.iter().map(|each| (&each.key, &each.name)))?;
        distinct("shapes", SHAPE_LIMIT, self.shapes.iter().map(|each| (&each.key, &each.name)))?;
        let relationships = self.relationships.iter().map(|each| (&each.key, &each.name));
        distinct("relationship types", SHAPE_LIMIT, relationships)?;
        for relationship in &self.relationships {
            text::name("reverse", &relationship.reverse)?;
        }
        for shape in &self.shapes {
            if self.categories.iter().all(|category| category.key != shape.category) {
                let category = text::quoted(&shape.category);
                return Err(Problem::invalid(
                    "category",
                    format!(
                        "The shape {} needs its category {category}. Move it to another first.",
                        shape.name
                    ),
                ));
            }
            identifier("table", &shape.table)?;
            // System tables hold users, roles and scripts. Binding one would hand them to whoever can edit items.
            if shape.table.to_lowercase().starts_with("sys") {
                return Err(Problem::invalid(
                    "table",
                    "A shape cannot stand for a system table, whose name starts with sys.",
                ));
            }
            distinct("fields", FIELD_LIMIT, shape.fields.iter().map(|field| (&field.key, &field.label)))?;
            shape.fields.iter().try_for_each(Field::check)?;
        }
        Ok(())
    }
}

impl Shape {
    pub fn fields_in_use(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| !field.retired)
    }

    /// The name, or a field in use.
    pub fn field(&self, key: &str) -> Result<&Field, Problem> {
        let found = std::iter::once(Field::name()).chain(self.fields_in_use()).find(|field| field.key == key);
        found.ok_or_else(|| {
            Problem::invalid("field", format!("The shape {} has no field {}.", self.name, text::quoted(key)))
        })
    }

    /// A field's label, even if the field is retired. For a deleted field, its key.
    pub fn label_of<'a>(&'a self, key: &'a str) -> &'a str {
        let found = std::iter::once(Field::name()).chain(&self.fields).find(|field| field.key == key);
        found.map_or(key, |field| &field.label)
    }

    /// Converts typed values to their stored form.
    pub fn read(&self, typed: &Values) -> Result<Values, Problem> {
        typed.iter().map(|(key, value)| Ok((key.clone(), self.field(key)?.read(value)?))).collect()
    }
}

/// Checks the name of a table or column. It goes into URLs and queries, so few characters are allowed.
fn identifier(field: &str, name: &str) -> Result<(), Problem> {
    if name.len() <= 80 && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_')) {
        return Ok(());
    }
    Err(Problem::invalid(
        field,
        format!(
            "{} is not a {field} name. One has up to 80 lower-case letters, digits and underscores.",
            text::quoted(name)
        ),
    ))
}

fn distinct<'a>(
    what: &str,
    limit: usize,
    entries: impl ExactSizeIterator<Item = (&'a String, &'a String)>,
) -> Result<(), Problem> {
    if entries.len() > limit {
        return Err(Problem::conflict(format!("There can be up to {limit} {what}.")));
    }
    let (mut keys, mut names) = (BTreeSet::new(), BTreeSet::new());
    for (key, name) in entries {
        if !keys.insert(text::key("key", key)?) {
            return Err(Problem::invalid("key", format!("Two {what} have the key “{key}”.")));
        }
        if !names.insert(text::fold(&text::name("name", name)?)) {
            return Err(Problem::invalid("name", format!("Two {what} would be named {name}.")));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_starting_set_is_sound_and_survives_its_file_form() {
        let book = ShapeBook::default();
        assert_eq!(book.check(), Ok(()));
        assert_eq!(serde_json::from_str::<ShapeBook>(&serde_json::to_string(&book).unwrap()).unwrap(), book);
        assert_eq!(book.shape_called("BUSINESS capability").unwrap().key, "business_capability");
    }

    #[test]
    fn a_table_name_can_neither_change_a_url_nor_name_a_system_table() {
        let mut book = ShapeBook::default();
        for table in ["cmdb_ci/../sys_user", "sys_user_has_role"] {
            book.shapes[0].table = table.to_owned();
            assert_eq!(book.check().unwrap_err().field.as_deref(), Some("table"));
        }
    }
}
