//! The people, groups, roles and nodes that an event concerns, and the text by which the log finds it.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use uuid::Uuid;
use wardroom_domain::{
    audit::{Concern, ConcernKind},
    sharing::NodeKind,
};

use super::Event;
use crate::{
    kernel::index::{Index, history::Change},
    storage::{names, tables::audit_event},
};

/// The most members, groups and nodes that one event names.
const NAMED: usize = 2_000;
/// The areas whose older events have names only in their details.
const AREAS_OF_RIGHTS: [&str; 3] = ["member.", "group.", "review."];
const DETAIL_SEARCHED: usize = 20_000;

/// Those that the event's kind names, then those that the transaction has changed. What is gone has its last name.
pub(crate) fn of(event: &Event, change: &Change, before: &Index, after: &Index) -> Vec<Concern> {
    let (kind, mut changed) = (json!(event.kind), change.concerned(before, after, NAMED));
    changed.roles.extend(
        kind["role"].as_str().into_iter().chain(event.roles.iter().map(String::as_str)).map(str::to_owned),
    );
    let role = |key: String| {
        let name = after.policy.roles.get(&key).or_else(|| before.policy.roles.get(&key))?.name.clone();
        Some(Concern { kind: ConcernKind::Role, id: key, name, within: Vec::new() })
    };
    let (mut ids, mut seen) = (Vec::new(), HashSet::new());
    ids_in(&kind, &mut ids);
    let ids =
        ids.into_iter().chain(event.about.iter().copied()).chain(changed.ids).filter(|&id| seen.insert(id));
    let named = ids.filter_map(|id| with_id(after, id).or_else(|| with_id(before, id))).take(NAMED);
    changed.roles.into_iter().filter_map(role).chain(named).collect()
}

fn ids_in(value: &Value, ids: &mut Vec<Uuid>) {
    match value {
        Value::String(text) => ids.extend(text.parse::<Uuid>()),
        Value::Array(entries) => entries.iter().take(NAMED).for_each(|entry| ids_in(entry, ids)),
        Value::Object(fields) => fields.values().for_each(|field| ids_in(field, ids)),
        _ => {}
    }
}

pub(super) fn with_id(Index { people, tree, .. }: &Index, id: Uuid) -> Option<Concern> {
    let concern = |kind, name, within| Some(Concern { kind, id: id.to_string(), name, within });
    if let Some(member) = people.members.with_id(id) {
        return concern(ConcernKind::Member, member.row.in_words(), Vec::new());
    }
    if let Some(group) = people.groups.with_id(id) {
        return concern(ConcernKind::Group, group.row.name.clone(), Vec::new());
    }
    let node = tree.nodes.slot(id)?;
    let kind = match tree.nodes.get(node)?.kind {
        NodeKind::Teamspace => ConcernKind::Teamspace,
        NodeKind::Folder => ConcernKind::Folder,
        NodeKind::Board => ConcernKind::Board,
    };
    let above = tree.upwards(node).skip(1).filter_map(|slot| tree.nodes.get(slot));
    concern(kind, tree.place(node), above.map(|node| node.id.to_string()).collect())
}

pub(super) fn stored(detail: &Value) -> Vec<Concern> {
    Vec::deserialize(&detail["about"]).unwrap_or_default()
}

/// A word of private-use characters that stands for an id or a role's key in an event's search text. So a filter uses the
/// search's index, and no typed word matches a part of an id.
pub(super) fn mark(id: &str) -> String {
    let letter = |pair: &[u8]| char::from_u32(0xE000 | (u32::from(pair[0] & 0xF) << 8) | u32::from(pair[1]));
    Sha256::digest(id).chunks(2).take(4).filter_map(letter).collect()
}

pub(crate) fn search_text(row: &audit_event::Model) -> String {
    let detail: Value = serde_json::from_str(&row.detail).unwrap_or_default();
    let (about, mut words) = (stored(&detail), format!("{} {}", row.actor_name, row.summary));
    for concern in about.iter().filter(|concern| !row.summary.contains(&concern.name)) {
        words += &format!(" {}", concern.name);
    }
    if about.is_empty() && AREAS_OF_RIGHTS.iter().any(|area| row.kind.starts_with(area)) {
        let changes = super::details::changes(&detail).into_iter();
        let changes = changes.map(|change| format!(" {} {} {}", change.field, change.before, change.after));
        words.extend(changes.collect::<String>().chars().take(DETAIL_SEARCHED));
    }
    let ids = about.iter().flat_map(|concern| concern.within.iter().chain([&concern.id])).cloned();
    let (mut text, mut seen) = (names::searchable(&words), HashSet::new());
    for id in ids.chain(row.actor_id.map(|id| id.to_string())).filter(|id| seen.insert(id.clone())) {
        text += &format!(" {}", mark(&id));
    }
    text
}
