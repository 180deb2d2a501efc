//! PATCH, in the standard's forms and in those of Entra ID and Okta.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{Problem, text};

use super::{
    Kind,
    document::{self, Document},
    filter,
    groups::member_id,
    matching::{Condition, Path, PathSegment},
    schema::{self, Type},
};
use crate::Result;

/// The most operations in one request, besides those that only name members of a group, which authentik sends one by one.
/// In an operation without a path, each attribute counts as one.
const OPERATION_LIMIT: usize = 1_000;
/// The most list entries that one request's operations may test in total, since the organization is locked
/// meanwhile.
const VISIT_LIMIT: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Add,
    Replace,
    Remove,
}

/// What operations come to.
enum Step<'a> {
    /// A run of operations that name members of a group: by id, whether they are in it afterwards.
    Members(HashMap<Uuid, bool>),
    Edit(Verb, Path, &'a Value),
}

/// Applies a patch. `document` must have its `id`; the result has none.
pub(super) fn apply(kind: Kind, mut document: Document, body: &Value) -> Result<Document, Problem> {
    let id = document.get("id").cloned();
    let mut visited = 0;
    for step in steps(kind, body)? {
        let (verb, path, value) = match step {
            Step::Members(named) => {
                visited += set_members(&mut document, &named);
                continue;
            }
            Step::Edit(verb, path, value) => (verb, path, value),
        };
        let (attribute, cost) = (path[0].attribute, path[0].only.as_ref().map_or(1, Condition::size));
        let entries =
            |document: &Document| document.get(attribute.name).and_then(Value::as_array).map_or(0, Vec::len);
        visited += entries(&document) * cost;
        if visited <= VISIT_LIMIT {
            edit(&mut document, verb, &path, value)?;
        }
        if visited > VISIT_LIMIT || entries(&document) > attribute.max_values.unwrap_or(0) {
            let message = format!(
                "This makes {} too long, or works through it too often. Send fewer operations at a time.",
                attribute.name
            );
            return Err(Problem::invalid("invalidValue", message));
        }
        if verb != Verb::Remove && attribute.name == "active" && !document.contains_key("active") {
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
    for step in steps(Kind::Group, body)? {
        match step {
            Step::Members(some) => named.extend(some.into_keys()),
            Step::Edit(_, path, _) if path[0].attribute.name == "members" => return Ok(None),
            Step::Edit(..) => {}
        }
    }
    Ok(Some(named))
}

fn steps(kind: Kind, body: &Value) -> Result<Vec<Step<'_>>, Problem> {
    let mut steps = Vec::new();
    for (verb, typed, value) in operations(body)? {
        let Some(path) = filter::path(kind, typed)? else {
            // What is not stored of a user needs no removing. Of a group, it could only have been meant for its members.
            if kind == Kind::Group && verb == Verb::Remove && typed.to_lowercase().contains("member") {
                return Err(Problem::invalid(
                    "invalidPath",
                    format!("A group has no {}.", text::quoted(typed)),
                ));
            }
            continue;
        };
        match (named_members(verb, &path, value)?, steps.last_mut()) {
            (Some(ids), Some(Step::Members(run))) => {
                run.extend(ids.into_iter().map(|id| (id, verb == Verb::Add)))
            }
            (Some(ids), _) => {
                steps.push(Step::Members(ids.into_iter().map(|id| (id, verb == Verb::Add)).collect()))
            }
            (None, _) => steps.push(Step::Edit(verb, path, value)),
        }
        if steps.len() > OPERATION_LIMIT {
            return Err(Problem::invalid(
                "invalidValue",
                format!("A patch has up to {OPERATION_LIMIT} operations."),
            ));
        }
    }
    Ok(steps)
}

/// The ids, if the operation only adds members of a group by their ids, or only removes them so.
fn named_members(verb: Verb, path: &[PathSegment], sent: &Value) -> Result<Option<Vec<Uuid>>, Problem> {
    let (first, rest) = (&path[0], &path[1..]);
    let is_about_members =
        first.attribute.name == "members" && rest.iter().all(|step| step.attribute.name == "value");
    let by_id = |entry: &Value| match entry.as_object() {
        Some(entry) => {
            member_id(&entry.iter().map(|(name, value)| (name.to_lowercase(), value.clone())).collect())
        }
        None => member_id(&Document::from_iter([("value".to_owned(), entry.clone())])),
    };
    match (verb, &first.only) {
        _ if !is_about_members => Ok(None),
        // Entra ID lists the members to remove in `value`. Ignoring that would empty the whole group.
        (Verb::Add | Verb::Remove, None) if !sent.is_null() => {
            let listed = sent.as_array().map_or(std::slice::from_ref(sent), Vec::as_slice);
            listed.iter().filter_map(|entry| by_id(entry).transpose()).collect::<Result<_, _>>().map(Some)
        }
        (Verb::Remove, Some(only)) => match only.clone().into_terms().as_deref() {
            Some([term]) => match term.wanted_text() {
                Some(("value", id)) => Ok(Some(Vec::from_iter(by_id(&json!(id))?))),
                _ => Ok(None),
            },
            _ => Ok(None),
        },
        _ => Ok(None),
    }
}

/// Returns how many entries it went through.
fn set_members(group: &mut Document, named: &HashMap<Uuid, bool>) -> usize {
    let mut entries =
        if let Some(Value::Array(entries)) = group.remove("members") { entries } else { Vec::new() };
    let (visited, mut present) = (entries.len(), HashSet::new());
    entries.retain(|entry| {
        let Some(id) = entry["value"].as_str().and_then(|id| id.parse::<Uuid>().ok()) else { return true };
        present.insert(id);
        named.get(&id) != Some(&false)
    });
    let joining = named.iter().filter(|&(id, &stays)| stays && !present.contains(id));
    entries.extend(joining.map(|(id, _)| json!({ "value": id, "type": "User" })));
    group.insert("members".to_owned(), Value::Array(entries));
    visited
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
        edit(entry, verb, &[PathSegment { attribute, only: None }], value)?;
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
    let is_chosen = |entry: &Value| {
        entry.as_object().is_some_and(|entry| step.only.as_ref().is_none_or(|only| only.holds(entry)))
    };
    let listed = || {
        Ok::<_, Problem>(if let Some(Value::Array(listed)) = document::value(step.attribute, sent)? {
            listed
        } else {
            Vec::new()
        })
    };
    match (verb, step.only.is_none(), rest.is_empty()) {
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
        (Verb::Remove, true, true) if !sent.is_null() => {
            let listed = listed()?;
            let identity = |entry: &Value| text::fold(&entry.get("value").unwrap_or(entry).to_string());
            let gone: HashSet<String> = listed.iter().map(identity).collect();
            entries.retain(|entry| !gone.contains(&identity(entry)));
        }
        // An entry without its value is none.
        (Verb::Remove, ..) if rest.iter().all(|step| step.attribute.name == "value") => {
            entries.retain(|entry| !is_chosen(entry))
        }
        _ => {
            let mut chosen: Vec<usize> =
                (0..entries.len()).filter(|&index| is_chosen(&entries[index])).collect();
            // Entra ID expects `emails[type eq "work"].value` to create the entry.
            if chosen.is_empty() && verb != Verb::Remove {
                let mut entry = Document::new();
                let terms = step.only.clone().map_or(Some(Vec::new()), Condition::into_terms);
                for term in terms
                    .ok_or_else(|| Problem::invalid("noTarget", "No entry meets the path’s condition."))?
                {
                    edit(&mut entry, Verb::Add, &term.path, &json!(term.test.map(|(_, value)| value)))?;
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
