//! Taking a step back, from the record of what it did. What others have changed since stays as they left it.

use std::collections::{BTreeSet, HashSet};

use wardroom_domain::{
    Problem,
    boards::{Element, ElementKind, INDICATOR_LIMIT, Indicator, Rect},
    change_sets::{ChangeKind, Intent},
    items::Values,
    shapes::NAME,
};

use super::{
    journal::{Trace, Turn},
    merging,
    work::{Loss, Work, intent_to_load},
};
use crate::{Actor, landscape::change_sets::Entry};

pub(super) fn intents_to_load(trace: &Trace) -> Vec<Intent> {
    let entries = trace.entries.iter().filter_map(|turn| turn.before.as_ref().or(turn.after.as_ref()));
    let returning = trace
        .elements
        .iter()
        .filter(|turn| turn.after.is_none())
        .filter_map(|turn| turn.before.as_ref()?.item());
    entries.map(intent_to_load).chain(returning.map(Intent::Keep)).collect()
}

pub(super) fn apply(work: &mut Work, actor: &Actor, trace: &Trace) -> Result<(), Problem> {
    // A dependency needs its items.
    let is_link =
        |turn: &&Turn<Entry>| turn.before.iter().chain(&turn.after).any(|entry| entry.dependency.is_some());
    let (links, items): (Vec<_>, Vec<_>) = trace.entries.iter().partition(is_link);
    items.into_iter().chain(links).try_for_each(|turn| entry(work, turn))?;
    let own: HashSet<_> = trace.entries.iter().map(|turn| turn.id).collect();
    work.note_lost_links(actor, |id, _| !own.contains(&id));
    trace.elements.iter().try_for_each(|turn| element(work, turn))?;
    trace.indicators.iter().try_for_each(|[before, after]| indicators(work, before, after))
}

fn is_new(entry: Option<&Entry>) -> bool {
    entry.is_some_and(|entry| entry.proposal.kind == ChangeKind::Create)
}

fn entry(work: &mut Work, Turn { id, before, after }: &Turn<Entry>) -> Result<(), Problem> {
    let now = work.batch.entry(*id).cloned();
    let (before, after, now) = (before.as_ref(), after.as_ref(), now.as_ref());
    // A dependency's proposal also holds its ends' names, which say nothing about whether it has changed.
    let gist = |entry: Option<&Entry>| entry.map(|it| (it.proposal.kind, it.proposal.values.clone()));
    let wanted = match now {
        _ if gist(now) == gist(before) => return Ok(()),
        _ if gist(now) == gist(after) => before.cloned().map(|mut entry| {
            let has_come_since = |author: &&_| after.is_none_or(|after| !after.authors.contains(author));
            entry.credit_all(&Vec::from_iter(
                now.iter().flat_map(|now| &now.authors).filter(has_come_since).cloned(),
            ));
            entry
        }),
        Some(now) if before.is_none() && is_new(after) => {
            let is_theirs = |(key, text): &(&String, &String)| {
                after.and_then(|it| it.proposal.values.get(*key)) != Some(text)
            };
            let theirs = now.proposal.values.iter().filter(is_theirs);
            work.losses.extend(theirs.map(|(key, text)| Loss::of_field(work.book, now, key, text)));
            None
        }
        _ => match field_by_field(work, before, after, now) {
            Some(entry) => Some(entry),
            None => {
                work.is_partial = true;
                return Ok(());
            }
        },
    };
    match wanted {
        Some(entry) => work.is_partial |= !work.batch.reinstate(&entry)?,
        None => work.batch.take_back(*id),
    }
    Ok(())
}

/// The entry with those fields put back that are still as the step left them. `None` if more than fields have changed.
fn field_by_field(
    work: &mut Work,
    before: Option<&Entry>,
    after: Option<&Entry>,
    now: Option<&Entry>,
) -> Option<Entry> {
    let all = [before, after, now];
    let is_update =
        |entry: Option<&Entry>| entry.is_none_or(|entry| entry.proposal.kind == ChangeKind::Update);
    if !all.into_iter().all(is_new) && !all.into_iter().all(is_update) {
        return None;
    }
    let [was, became, is] =
        all.map(|entry| entry.map_or_else(Values::new, |entry| entry.proposal.values.clone()));
    let mut entry = now.or(before)?.clone();
    entry.proposal.values = is.clone();
    for key in was.keys().chain(became.keys()).collect::<BTreeSet<_>>() {
        if was.get(key) == became.get(key) || was.get(key) == is.get(key) {
            continue;
        }
        if is.get(key) != became.get(key) {
            work.is_partial = true;
            continue;
        }
        entry.proposal.values.remove(key);
        entry.proposal.values.extend(was.get(key).map(|text| (key.clone(), text.clone())));
        entry.proposal.base.retain(|field, _| field != key || field == NAME);
        entry
            .proposal
            .base
            .extend(before.and_then(|it| Some((key.clone(), it.proposal.base.get(key)?.clone()))));
    }
    entry.credit_all(before.map_or(&[], |before| &before.authors));
    Some(entry)
}

fn element(work: &mut Work, Turn { id, before, after }: &Turn<Element>) -> Result<(), Problem> {
    let wanted = match (before, after, work.layout.elements.get(id).cloned()) {
        (None, Some(after), Some(now)) => {
            work.losses
                .extend((now.text != after.text && !now.text.is_empty()).then(|| Loss::of_element(&now)));
            work.layout.elements.remove(id);
            return Ok(());
        }
        (Some(before), None, None) if before.item().is_none_or(|item| work.has_item(item)) => before.clone(),
        (Some(before), Some(after), Some(now)) => part_by_part(before, after, &now, &mut work.is_partial),
        (Some(_), _, None) => {
            work.is_partial = true;
            return Ok(());
        }
        _ => return Ok(()),
    };
    if work.layout.elements.get(id).is_none_or(|now| now.text != wanted.text) {
        work.batch.guidelines().check("text", &wanted.text)?;
    }
    work.layout.elements.insert(*id, wanted.checked()?);
    Ok(())
}

fn part_by_part(before: &Element, after: &Element, now: &Element, is_partial: &mut bool) -> Element {
    fn back<T: PartialEq>([before, after, now]: [T; 3], is_partial: &mut bool) -> T {
        *is_partial |= before != after && now != after && now != before;
        if now == after { before } else { now }
    }
    let all = [before, after, now];
    let (x, y) = back(all.map(|it| (it.area.x, it.area.y)), is_partial);
    let (width, height) = back(all.map(|it| (it.area.width, it.area.height)), is_partial);
    let merged = (now.kind == ElementKind::Note && before.text != after.text && now.text != after.text)
        .then(|| merging::without_conflict(&after.text, &before.text, &now.text));
    let text = merged.flatten().unwrap_or_else(|| back(all.map(|it| it.text.clone()), is_partial));
    Element {
        area: Rect::new(x, y, width, height),
        text,
        colour: back(all.map(|it| it.colour), is_partial),
        ..now.clone()
    }
}

fn indicators(work: &mut Work, before: &[Indicator], after: &[Indicator]) -> Result<(), Problem> {
    let find = |all: &[Indicator], id| all.iter().find(|it| it.id == id).cloned();
    let now = &mut work.layout.indicators;
    for id in before.iter().chain(after.iter().filter(|it| find(before, it.id).is_none())).map(|it| it.id) {
        let (was, became, is) = (find(before, id), find(after, id), find(now, id));
        if was == became || was == is {
            continue;
        }
        if is != became || (is.is_none() && now.len() >= INDICATOR_LIMIT) {
            work.is_partial = true;
            continue;
        }
        let place =
            [&**now, before].iter().find_map(|all| all.iter().position(|it| it.id == id)).unwrap_or(0);
        now.retain(|it| it.id != id);
        if let Some(was) = was {
            work.batch.guidelines().check("name", &was.name)?;
            now.insert(place.min(now.len()), was);
        }
    }
    Ok(())
}
