//! PATCH, in the standard's forms and in those of Entra ID and Okta.

use std::collections::HashSet;

use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::Problem;

use super::{
    Kind,
    document::{self, Document},
    filter::{self, PathSegment, Term},
    schema::{self, Type},
};
use crate::Result;

/// The most operations in one request. In an operation without a path, each attribute counts as one.
const OPERATION_LIMIT: usize = 1_000;
/// The most list entries that one request's operations may visit in total, since the organization is locked
/// meanwhile.
const VISIT_LIMIT: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Add,
    Replace,
    Remove,
}

/// Applies a patch. `document` must have its `id`; the result has none.
pub(super) fn apply(kind: Kind, mut document: Document, body: &Value) -> Result<Document, Problem> {
    let id = document.get("id").cloned();
    let mut visited = 0;
    for (verb, path, value) in operations(body)? {
        let Some(path) = filter::path(kind, path)? else { continue };
        let entries = |document: &Document| {
            document.get(path[0].attribute.name).and_then(Value::as_array).map_or(0, Vec::len)
        };
        visited += entries(&document);
        edit(&mut document, verb, &path, value)?;
        if visited > VISIT_LIMIT || entries(&document) > path[0].attribute.max_values.unwrap_or(0) {
            let message = format!(
                "This makes {} too long, or works through it too often. Send fewer operations at a time.",
                path[0].attribute.name
            );
            return Err(Problem::invalid("invalidValue", message));
        }
        if verb != Verb::Remove && path[0].attribute.name == "active" && !document.contains_key("active") {
            return Err(Problem::invalid("invalidValue", "active must be true or false."));
        }
    }
    if document.get("id") != id.as_ref() {
        return Err(Problem::invalid("mutability", "id cannot be changed."));
    }
    if let Some(name) = document::missing(kind, &document) {
        return Err(Problem::invalid("mutability", format!("{name} is required, so it cannot be removed.")));
    }
    document::read(kind, &Value::Object(document))
}

/// The ids of the only members whom a patch of a group can add or remove. `None` if it could affect any, as a
/// replacement does.
pub(super) fn members_named(body: &Value) -> Result<Option<Vec<Uuid>>, Problem> {
    let mut named = Vec::new();
    for (verb, path, value) in operations(body)? {
        let Some(path) = filter::path(Kind::Group, path)?.filter(|path| path[0].attribute.name == "members")
        else {
            continue;
        };
        match (verb, path.as_slice()) {
            (Verb::Add | Verb::Remove, [members]) if members.only.is_empty() && !value.is_null() => {
                let listed = document::value(members.attribute, value)?.unwrap_or_default();
                named.extend(
                    listed
                        .as_array()
                        .into_iter()
                        .flatten()
                        .filter_map(|entry| entry["value"].as_str()?.parse::<Uuid>().ok()),
                );
            }
            (Verb::Remove, [members]) => {
                match members.only.iter().filter_map(Term::wanted_text).find(|&(name, _)| name == "value") {
                    Some((_, id)) => named.extend(id.parse::<Uuid>().ok()),
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        }
    }
    Ok(Some(named))
}

fn operations(body: &Value) -> Result<Vec<(Verb, &str, &Value)>, Problem> {
    let malformed = |message: &str| Problem::invalid("invalidSyntax", message);
    let listed = property(body, "Operations")
        .as_array()
        .ok_or_else(|| malformed("A patch has a list of Operations."))?;
    let mut operations = Vec::new();
    for operation in listed {
        let verb = match property(operation, "op").as_str().map(str::to_ascii_lowercase).as_deref() {
            Some("add") => Verb::Add,
            Some("replace") => Verb::Replace,
            Some("remove") => Verb::Remove,
            _ => return Err(malformed("op is add, replace or remove.")),
        };
        if verb != Verb::Remove
            && !operation.as_object().is_some_and(|it| it.keys().any(|key| key.eq_ignore_ascii_case("value")))
        {
            return Err(malformed("add and replace need a value."));
        }
        match (property(operation, "path"), property(operation, "value")) {
            (Value::String(path), value) if !path.is_empty() => operations.push((verb, path.as_str(), value)),
            (Value::Null | Value::String(_), _) if verb == Verb::Remove => {
                return Err(Problem::invalid("noTarget", "remove needs a path."));
            }
            (Value::Null | Value::String(_), Value::Object(values)) => {
                operations.extend(values.iter().map(|(path, value)| (verb, path.as_str(), value)))
            }
            _ => return Err(malformed("An operation has a path, or an object for its value.")),
        }
        if operations.len() > OPERATION_LIMIT {
            return Err(Problem::invalid(
                "invalidValue",
                format!("A patch has up to {OPERATION_LIMIT} operations."),
            ));
        }
    }
    Ok(operations)
}

fn property<'a>(object: &'a Value, name: &str) -> &'a Value {
    let found =
        object.as_object().and_then(|object| object.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)));
    found.map_or(&Value::Null, |(_, value)| value)
}

fn edit(document: &mut Document, verb: Verb, path: &[PathSegment], sent: &Value) -> Result<(), Problem> {
    let Some((step, rest)) = path.split_first() else { return Ok(()) };
    let (attribute, held) = (step.attribute, document.remove(step.attribute.name));
    let edited = match attribute.kind {
        _ if attribute.max_values.is_some() => {
            let entries = if let Some(Value::Array(entries)) = held { entries } else { Vec::new() };
            Some(Value::Array(edit_list(entries, verb, step, rest, sent)?))
        }
        // The parts of a name are merged. A manager is replaced whole, so that no old reference stays.
        Type::Complex(parts)
            if !rest.is_empty()
                || (verb != Verb::Remove && sent.is_object() && schema::find(parts, "value").is_none()) =>
        {
            let mut entry = if let Some(Value::Object(entry)) = held { entry } else { Document::new() };
            edit_entry(&mut entry, verb, step, rest, sent)?;
            Some(Value::Object(entry))
        }
        _ if verb == Verb::Remove => None,
        _ => document::value(attribute, sent)?,
    };
    document.extend(edited.map(|value| (attribute.name.to_owned(), value)));
    Ok(())
}

fn edit_entry(
    entry: &mut Document,
    verb: Verb,
    step: &PathSegment,
    rest: &[PathSegment],
    sent: &Value,
) -> Result<(), Problem> {
    if !rest.is_empty() {
        return edit(entry, verb, rest, sent);
    }
    let sent = sent.as_array().and_then(|list| list.first()).unwrap_or(sent).as_object();
    let sent = sent.ok_or_else(|| {
        Problem::invalid("invalidValue", format!("An entry of {} must be an object.", step.attribute.name))
    })?;
    for (attribute, value) in
        sent.iter().filter_map(|(name, value)| Some((schema::find(step.attribute.parts(), name)?, value)))
    {
        edit(entry, verb, &[PathSegment { attribute, only: Vec::new() }], value)?;
    }
    Ok(())
}

fn edit_list(
    mut entries: Vec<Value>,
    verb: Verb,
    step: &PathSegment,
    rest: &[PathSegment],
    sent: &Value,
) -> Result<Vec<Value>, Problem> {
    let is_chosen =
        |entry: &Value| entry.as_object().is_some_and(|entry| filter::all_hold(&step.only, entry));
    let listed = || {
        Ok::<_, Problem>(if let Some(Value::Array(listed)) = document::value(step.attribute, sent)? {
            listed
        } else {
            Vec::new()
        })
    };
    match (verb, step.only.is_empty(), rest.is_empty()) {
        (Verb::Replace, true, true) => entries = listed()?,
        (Verb::Add, true, true) => {
            let added = listed()?;
            if schema::find(step.attribute.parts(), "primary").is_some()
                && added.iter().any(|entry| entry["primary"] == true)
            {
                entries
                    .iter_mut()
                    .filter(|entry| entry["primary"] == true && !added.contains(entry))
                    .for_each(|entry| entry["primary"] = json!(false));
            }
            let present: HashSet<&Value> = entries.iter().collect();
            let added: Vec<Value> = added.into_iter().filter(|entry| !present.contains(entry)).collect();
            entries.extend(added);
        }
        // Entra ID lists the entries to remove in `value`. Ignoring it would empty the whole group.
        (Verb::Remove, true, true) if !sent.is_null() => {
            let listed = listed()?;
            let identity = |entry: &Value| entry.get("value").unwrap_or(entry).clone();
            let gone: HashSet<Value> = listed.iter().map(identity).collect();
            entries.retain(|entry| !gone.contains(entry.get("value").unwrap_or(entry)));
        }
        (Verb::Remove, _, true) => entries.retain(|entry| !is_chosen(entry)),
        _ => {
            let mut chosen: Vec<usize> =
                (0..entries.len()).filter(|&index| is_chosen(&entries[index])).collect();
            // Entra ID expects `emails[type eq "work"].value` to create the entry.
            if chosen.is_empty() && verb != Verb::Remove {
                let mut entry = Document::new();
                for term in &step.only {
                    edit(&mut entry, Verb::Add, &term.path, &json!(term.equals))?;
                }
                chosen.push(entries.len());
                entries.push(Value::Object(entry));
            }
            for index in chosen {
                if let Value::Object(entry) = &mut entries[index] {
                    edit_entry(entry, verb, step, rest, sent)?;
                }
            }
        }
    }
    Ok(entries)
}
