//! Normalizing an incoming document to the schema, and selecting the attributes of a reply.

use serde_json::{Map, Value, json};
use wardroom_domain::{Problem, text};

use super::{
    Kind, Query, filter,
    matching::{Path, PathSegment},
    schema::{self, Attribute, ENTERPRISE, Type},
};

pub(super) type Document = Map<String, Value>;

/// The most characters in a text attribute.
const TEXT_LIMIT: usize = 500;

/// Reads a whole resource. Drops attributes that are not stored, or that only the server sets.
pub(super) fn read(kind: Kind, body: &Value) -> Result<Document, Problem> {
    let body = body
        .as_object()
        .ok_or_else(|| Problem::invalid("invalidSyntax", "The body must be a JSON object."))?;
    let mut document = parts(kind.attributes(), body)?;
    document.remove("id");
    match missing(kind, &document) {
        Some(name) => Err(Problem::invalid("invalidValue", format!("{name} is required."))),
        None => Ok(document),
    }
}

pub(super) fn missing(kind: Kind, document: &Document) -> Option<&'static str> {
    let required =
        kind.attributes().iter().filter(|attribute| attribute.is_identifier).map(|attribute| attribute.name);
    required.into_iter().find(|name| text_of(document, name).is_none())
}

/// The text of an attribute; `None` if it is absent or blank.
pub(super) fn text_of<'a>(document: &'a Document, name: &str) -> Option<&'a str> {
    document.get(name)?.as_str().filter(|text| !text.trim().is_empty())
}

pub(super) fn entries<'a>(document: &'a Document, name: &str) -> impl Iterator<Item = &'a Document> {
    document.get(name).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_object)
}

fn parts(among: &'static [Attribute], sent: &Document) -> Result<Document, Problem> {
    let mut document = Document::new();
    for (attribute, sent) in sent.iter().filter_map(|(name, sent)| Some((schema::find(among, name)?, sent))) {
        document.extend(value(attribute, sent)?.map(|value| (attribute.name.to_owned(), value)));
    }
    Ok(document)
}

/// Validates an attribute's value. `None` if it means "unset": null, an empty list or an empty object.
pub(super) fn value(attribute: &Attribute, sent: &Value) -> Result<Option<Value>, Problem> {
    let all = sent.as_array().map_or(std::slice::from_ref(sent), Vec::as_slice);
    let limit = attribute.max_values.unwrap_or(1);
    if all.len() > limit {
        return Err(Problem::invalid(
            "invalidValue",
            format!("{} takes up to {}.", attribute.name, text::count(limit as u64, "value")),
        ));
    }
    let mut all =
        all.iter().filter_map(|sent| single(attribute, sent).transpose()).collect::<Result<Vec<_>, _>>()?;
    Ok(if attribute.max_values.is_some() && !all.is_empty() { Some(Value::Array(all)) } else { all.pop() })
}

fn single(attribute: &Attribute, sent: &Value) -> Result<Option<Value>, Problem> {
    let wrong = |expected: &str| {
        Err(Problem::invalid("invalidValue", format!("{} must be {expected}.", attribute.name)))
    };
    match (attribute.kind, sent) {
        (_, Value::Null) => Ok(None),
        (Type::Boolean, Value::Bool(_)) => Ok(Some(sent.clone())),
        (Type::Boolean, Value::String(word)) if word.eq_ignore_ascii_case("true") => Ok(Some(json!(true))),
        (Type::Boolean, Value::String(word)) if word.eq_ignore_ascii_case("false") => Ok(Some(json!(false))),
        (Type::Boolean, _) => wrong("true or false"),
        (Type::Text | Type::Reference, Value::String(text))
            if text.chars().count() <= TEXT_LIMIT && !text.contains('\0') =>
        {
            Ok(Some(sent.clone()))
        }
        (Type::Text | Type::Reference, _) => {
            wrong(&format!("text of up to {TEXT_LIMIT} characters, none of them NUL"))
        }
        (Type::Complex(among), Value::Object(sent)) => {
            Ok(Some(parts(among, sent)?).filter(|it| !it.is_empty()).map(Value::Object))
        }
        // Entra ID names a manager by a bare id.
        (Type::Complex(among), Value::String(_)) if schema::find(among, "value").is_some() => {
            single(attribute, &json!({ "value": sent }))
        }
        (Type::Complex(_), _) => wrong("an object"),
    }
}

/// Whether a reply will hold any of this attribute.
pub(super) fn wants(kind: Kind, query: &Query, name: &str) -> bool {
    let is_it = |path: &Path| path.first().is_some_and(|step| step.attribute.name == name);
    (query.attributes.is_empty() || paths(kind, &query.attributes).iter().any(is_it))
        && !paths(kind, &query.excluded_attributes).iter().any(|path| is_it(path) && path.len() == 1)
}

/// Follows `attributes` and `excludedAttributes`, and adds `schemas`.
pub(super) fn project(kind: Kind, mut resource: Document, query: &Query) -> Value {
    let always: Vec<_> = ["id", "meta"].iter().filter_map(|name| resource.remove_entry(*name)).collect();
    for (names, keep) in [(&query.attributes, true), (&query.excluded_attributes, false)] {
        if !names.is_empty() {
            filter_attributes(
                &mut resource,
                &paths(kind, names).iter().map(Vec::as_slice).collect::<Vec<_>>(),
                keep,
            );
        }
    }
    let schemas: Vec<String> = [kind.urn()]
        .into_iter()
        .chain(resource.contains_key(ENTERPRISE).then(|| ENTERPRISE.to_owned()))
        .collect();
    resource.extend(always.into_iter().chain([("schemas".to_owned(), json!(schemas))]));
    Value::Object(resource)
}

/// Parses the first 100 names and ignores the rest. No resource has that many attributes.
fn paths(kind: Kind, names: &[String]) -> Vec<Path> {
    names.iter().take(100).filter_map(|name| filter::path(kind, name).ok()?).collect()
}

/// With `keep`, keeps only the attributes that the paths lead to. Without it, removes them.
fn filter_attributes(document: &mut Document, paths: &[&[PathSegment]], keep: bool) {
    document.retain(|name, value| {
        let below: Vec<&[PathSegment]> = paths
            .iter()
            .filter_map(|path| path.split_first())
            .filter(|(step, _)| step.attribute.name == name)
            .map(|(_, rest)| rest)
            .collect();
        if below.is_empty() || below.iter().any(|rest| rest.is_empty()) {
            return keep != below.is_empty();
        }
        match value {
            Value::Array(entries) => entries
                .iter_mut()
                .filter_map(Value::as_object_mut)
                .for_each(|entry| filter_attributes(entry, &below, keep)),
            Value::Object(entry) => filter_attributes(entry, &below, keep),
            _ => {}
        }
        value.as_object().is_none_or(|entry| !entry.is_empty())
    });
}
