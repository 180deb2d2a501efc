//! Carrying out a step's edits on a board that may have moved on since its sender saw it.

use std::collections::{BTreeMap, BTreeSet};

use wardroom_domain::{
    ItemId, Problem, ProblemKind,
    boards::{Edit, ElementKind, NOTE_LIMIT, Seen, TEXT, link_key},
    change_sets::{ChangeKind, Intent},
    items::{Item, PlannedItem, Values, value},
    privileges::Privilege,
    shapes::NAME,
    text,
};

use super::{
    journal, merging,
    work::{Loss, Work, Writers, item_is_gone, place_of},
};
use crate::{Actor, landscape::change_sets::Proposer};

/// Merging takes time under the lock. The editor writes one text a step.
const MERGE_LIMIT: usize = 20;

/// Intents that make a batch load the items that the edits may touch.
pub(super) fn intents_to_load(edits: &[Edit], originals: &BTreeMap<ItemId, ItemId>) -> Vec<Intent> {
    let of = |edit: &Edit| match edit {
        Edit::Propose(intent @ Intent::Create(copy)) => {
            originals.get(&copy.id).map(|&id| Intent::Keep(id)).into_iter().chain([intent.clone()]).collect()
        }
        Edit::Propose(intent) => vec![intent.clone()],
        Edit::Add(element) => Vec::from_iter(element.item().map(Intent::Keep)),
        Edit::Remove(id) => vec![Intent::Delete(ItemId(*id))],
        _ => Vec::new(),
    };
    edits.iter().flat_map(of).collect()
}

pub(super) fn apply(
    work: &mut Work,
    actor: &Actor,
    edits: &[Edit],
    seen: &Seen,
    originals: &BTreeMap<ItemId, ItemId>,
) -> Result<(), Problem> {
    if edits.iter().filter(|edit| matches!(edit, Edit::Write(id, _) if seen.contains_key(id))).count()
        > MERGE_LIMIT
    {
        return Err(Problem::new(
            ProblemKind::TooLarge,
            format!("One step can have up to {MERGE_LIMIT} texts merged."),
        ));
    }
    // What was seen holds for a thing's first edit. Later ones follow that.
    let (all_seen, mut seen, drawn) = (seen, seen.clone(), BTreeSet::from_iter(work.layout.item_ids()));
    for edit in edits {
        match edit {
            Edit::Propose(Intent::Create(copy)) if originals.contains_key(&copy.id) => {
                duplicate(work, actor, originals[&copy.id], copy.clone())?
            }
            Edit::Propose(intent @ Intent::Set { item, values, .. }) => {
                set(work, intent, *item, values, &seen.remove(&item.0).unwrap_or_default())?
            }
            Edit::Propose(intent) => {
                if let Intent::Delete(item) = *intent {
                    note_unseen_fields(work, item, seen.remove(&item.0));
                }
                propose(work, intent)?
            }
            Edit::Add(element) if element.item().is_some_and(|id| !work.has_item(id)) => {
                return Err(item_is_gone());
            }
            Edit::Add(element) => work.batch.guidelines().check("text", &element.text)?,
            Edit::Write(id, text) => {
                let text = written(work, *id, text, seen.remove(id).and_then(|mut seen| seen.remove(TEXT)))?;
                work.layout.apply(work.book, &Edit::Write(*id, text))?;
                continue;
            }
            Edit::SetIndicator(indicator) => {
                work.batch.guidelines().check("name", &indicator.name)?;
                note_unseen_indicator(
                    work,
                    indicator.id,
                    seen.remove(&indicator.id),
                    Some(indicator.in_words()),
                );
            }
            &Edit::RemoveIndicator(id) => note_unseen_indicator(work, id, seen.remove(&id), None),
            &Edit::Remove(id) => remove(work, ItemId(id), seen.remove(&id)),
            _ => {}
        }
        work.layout.apply(work.book, edit)?;
    }
    work.note_lost_links(actor, |_, link| {
        let ends = [link.source, link.target];
        let has_seen =
            ends.iter().filter_map(|end| Some(all_seen.get(&end.0)?.contains_key(&link_key(link)))).max();
        ends.iter().all(|end| drawn.contains(end)) && has_seen == Some(false)
    });
    Ok(())
}

fn propose(work: &mut Work, intent: &Intent) -> Result<(), Problem> {
    work.batch
        .apply(intent)
        .map(drop)
        .map_err(|it| if it.kind == ProblemKind::NotFound { item_is_gone() } else { it })
}

/// Two edits of a note are merged. Of two titles, the later stays.
fn written(work: &mut Work, id: uuid::Uuid, typed: &str, seen: Option<String>) -> Result<String, Problem> {
    work.batch.guidelines().check("text", typed)?;
    let overtaken = work
        .layout
        .elements
        .get(&id)
        .zip(seen)
        .filter(|(now, seen)| ![seen.as_str(), typed.trim()].contains(&&*now.text));
    let Some((now, seen)) = overtaken else { return Ok(typed.to_owned()) };
    if now.kind != ElementKind::Note {
        work.losses.push(Loss { replaced_by: Some(typed.to_owned()), ..Loss::of_element(now) });
        return Ok(typed.to_owned());
    }
    let [seen, typed] = [&*seen, typed].map(|text| text::long("text", "note", text, NOTE_LIMIT));
    let merged = merging::keeping_both(&seen?, &typed?, &now.text);
    if merged.chars().count() > NOTE_LIMIT {
        return Err(Problem::conflict(format!(
            "Together with what someone has written meanwhile, the note would have more than {NOTE_LIMIT} characters."
        )));
    }
    Ok(merged)
}

fn set(
    work: &mut Work,
    intent: &Intent,
    item: ItemId,
    values: &Values,
    seen: &Values,
) -> Result<(), Problem> {
    let (was, authors) =
        (work.batch.planned_item(item), work.batch.entry(item.0).map(|entry| entry.authors.clone()));
    propose(work, intent)?;
    let (Some(was), Some(now)) = (was.map(|it| it.abridged(work.book).item), work.batch.planned_item(item))
    else {
        return Ok(());
    };
    for (key, text) in was.values.iter().filter(|(key, _)| values.contains_key(*key)) {
        let new = value(&now.item.values, key);
        if seen.get(key).is_some_and(|seen| seen != text) && new != text {
            let (place, writers) = (
                place_of(work.book, &was.shape, key, was.name()),
                Writers::Authors(authors.clone().unwrap_or_default()),
            );
            work.losses.push(Loss { place, text: text.clone(), replaced_by: Some(new.to_owned()), writers });
        }
    }
    Ok(())
}

/// `id` need not be an item's.
fn remove(work: &mut Work, id: ItemId, seen: Option<Values>) {
    let has_changed =
        |text: &str| seen.as_ref().and_then(|seen| seen.get(TEXT)).is_some_and(|seen| seen != text);
    let unseen = work.layout.elements.get(&id.0).filter(|it| !it.text.is_empty() && has_changed(&it.text));
    work.losses.extend(unseen.map(Loss::of_element));
    if work.batch.planned_item(id).is_some_and(|it| it.change == Some(ChangeKind::Create)) {
        note_unseen_fields(work, id, seen);
        work.batch.take_back(id.0);
    }
}

fn note_unseen_indicator(work: &mut Work, id: uuid::Uuid, seen: Option<Values>, replaced_by: Option<String>) {
    let Some((now, seen)) = work.layout.indicators.iter().find(|it| it.id == id).zip(seen) else { return };
    let text = now.in_words();
    if text != value(&seen, TEXT) && replaced_by.as_ref() != Some(&text) {
        work.losses.push(Loss {
            place: "the indicators".to_owned(),
            text,
            replaced_by,
            writers: Writers::Of(id),
        });
    }
}

/// For an item whose proposed values are about to go.
fn note_unseen_fields(work: &mut Work, id: ItemId, seen: Option<Values>) {
    let (Some(seen), Some(entry), Some(planned)) =
        (seen, work.batch.entry(id.0), work.batch.planned_item(id))
    else {
        return;
    };
    let shown = planned.abridged(work.book).item.values;
    let is_unseen = |(key, text): &(&String, &String)| shown.contains_key(*key) && value(&seen, key) != *text;
    let unseen = entry.proposal.values.iter().filter(is_unseen);
    work.losses.extend(unseen.map(|(key, text)| Loss::of_field(work.book, entry, key, text)));
}

/// The Explorer shows all of a new item, so the fields outside the Data Panel are copied only for those who may read them.
/// Whoever proposed the original's values is an author of the copy.
fn duplicate(work: &mut Work, actor: &Actor, original: ItemId, mut copy: Item) -> Result<(), Problem> {
    let entry = work.batch.entry(original.0).cloned();
    let planned =
        work.batch.planned_item(original).filter(|_| work.layout.elements.contains_key(&original.0));
    let is_current =
        |it: &PlannedItem| copy.values.iter().all(|(key, text)| value(&it.item.values, key) == text);
    if !planned.as_ref().is_some_and(is_current) {
        work.stale_copies.push((copy.id, original));
    }
    if let Some(planned) = planned.filter(|it| it.item.shape == copy.shape) {
        let may_read =
            planned.change == Some(ChangeKind::Create) || actor.may(Privilege::ViewItemDetails, &[]);
        let shape = work.book.shape(&copy.shape)?;
        for (key, text) in planned.item.values {
            let Some(field) = shape.field(&key).ok().filter(|field| key != NAME && !field.in_panel) else {
                continue;
            };
            match may_read && field.read(&text).is_ok() {
                true => _ = copy.values.entry(key).or_insert(text),
                false => work.is_partial = true,
            }
        }
    }
    let id = copy.id;
    let is_new = !work.has_item(id);
    propose(work, &Intent::Create(copy))?;
    entry.into_iter().filter(|_| is_new).for_each(|entry| work.batch.credit(id.0, &entry.authors));
    Ok(())
}

/// Nothing tells whose values a copy has if its original has moved on, so all who have had a hand in that are its authors.
pub(super) async fn credit_stale_copies(
    work: &mut Work<'_>,
    actor: &Actor,
    board: uuid::Uuid,
) -> crate::Result<()> {
    if work.stale_copies.is_empty() {
        return Ok(());
    }
    let (index, mut hands) = (actor.index().await?, BTreeMap::<_, BTreeSet<_>>::new());
    for (member, touched) in journal::after(actor, board, 0).await? {
        touched.ids.into_iter().for_each(|id| _ = hands.entry(id).or_default().insert(member));
    }
    for (copy, original) in std::mem::take(&mut work.stale_copies) {
        let members =
            hands.get(&original.0).into_iter().flatten().filter_map(|&id| index.people.members.with_id(id));
        work.batch.credit(copy.0, &Vec::from_iter(members.map(|member| Proposer::of(&member.row))));
    }
    Ok(())
}
