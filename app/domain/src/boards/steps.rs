//! A step together with what it was based on, so that the server can tell an edit from an accident.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{BoardStep, Edit, Indicator, Link, Scene};
use crate::{
    ItemId,
    change_sets::Intent,
    items::{Dependency, Item, Values, value},
};

/// The key in [`Seen`] for a note's text, a frame's title, or an indicator in words.
pub const TEXT: &str = "text";

/// The texts that an editor showed for what a step writes or removes, by the element's id.
pub type Seen = BTreeMap<Uuid, Values>;

/// The key in [`Seen`] for a proposed dependency of an item that is removed.
pub fn link_key(Dependency { source, kind, target }: &Dependency) -> String {
    format!("{source} {kind} {target}")
}

/// A step's editor and number.
pub type StepId = (Uuid, u64);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Basis {
    /// The step is its edits. `originals` has, for each new item that is a duplicate, the item that it was made from.
    Edits { seen: Seen, originals: BTreeMap<ItemId, ItemId> },
    /// The server takes that step back, from its own record of it. The edits only show meanwhile what will come of that.
    Undoes(StepId),
    /// The server brings back the version with this id.
    Restores(Uuid),
}

impl Basis {
    pub fn seen(seen: Seen) -> Self {
        Self::Edits { seen, originals: BTreeMap::new() }
    }
}

/// Browsers keep these across an upgrade, so what was released must stay readable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BasedStep {
    pub step: BoardStep,
    pub basis: Basis,
    /// The person has been asked, and wants it done although it removes a colleague's work.
    pub insists: bool,
}

impl BasedStep {
    pub fn id(&self) -> StepId {
        (self.step.editor, self.step.number)
    }

    /// Without the edits that the server has no use for.
    pub fn to_send(&self) -> Self {
        let edits =
            if matches!(self.basis, Basis::Edits { .. }) { self.step.edits.clone() } else { Vec::new() };
        Self { step: BoardStep { edits, ..self.step }, basis: self.basis.clone(), insists: self.insists }
    }

    /// Quotes the text that was typed in it, so that a refusal does not lose that.
    pub(super) fn typed(&self) -> String {
        let texts: Vec<&String> = match (&self.basis, self.step.edits.as_slice()) {
            (Basis::Undoes(_), _) => Vec::new(),
            (_, [Edit::Write(_, text)]) => vec![text],
            (_, [Edit::SetIndicator(indicator)]) => return format!(" You wrote: {}", indicator.in_words()),
            (_, [Edit::Propose(Intent::Set { values, .. } | Intent::Create(Item { values, .. })), ..]) => {
                values.values().collect()
            }
            _ => Vec::new(),
        };
        texts.into_iter().filter(|text| !text.is_empty()).map(|text| format!(" You wrote: {text}")).collect()
    }
}

/// What became of a step that was not refused. A `version` is the board's, as in [`Scene::version`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// `remark` says what was left out.
    Saved { version: i64, remark: Option<String> },
    /// Nothing was done, since the change set is frozen. The step can be sent again later.
    Frozen { version: i64 },
    /// Nothing was done, since that would remove a colleague's work. The question says whose.
    Asks(String),
}

impl Scene {
    pub fn seen_for(&self, edits: &[Edit]) -> Seen {
        let (mut seen, mut going) = (Seen::new(), BTreeSet::new());
        for edit in edits {
            let (id, keys) = match edit {
                &(Edit::Write(id, _) | Edit::Remove(id) | Edit::Propose(Intent::Delete(ItemId(id)))) => {
                    (id, None)
                }
                Edit::Propose(Intent::Set { item, values, .. }) => (item.0, Some(values)),
                &(Edit::SetIndicator(Indicator { id, .. }) | Edit::RemoveIndicator(id)) => {
                    let shown = self.layout.indicators.iter().find(|it| it.id == id);
                    seen.extend(shown.map(|it| (id, Values::from([(TEXT.to_owned(), it.in_words())]))));
                    continue;
                }
                _ => continue,
            };
            let texts = match (
                self.items.get(&ItemId(id)).map(|it| &it.item.values),
                keys,
                self.layout.elements.get(&id),
            ) {
                (Some(all), Some(set), _) => {
                    set.keys().map(|key| (key.clone(), value(all, key).to_owned())).collect()
                }
                (Some(all), None, _) => all.clone(),
                (None, _, Some(element)) => Values::from([(TEXT.to_owned(), element.text.clone())]),
                (None, _, None) => continue,
            };
            seen.entry(id).or_default().extend(texts);
            going.extend(keys.is_none().then_some(id));
        }
        for Link { dependency, .. } in self.links.iter().filter(|link| link.change.is_some()) {
            for end in
                [dependency.source.0, dependency.target.0].into_iter().filter(|end| going.contains(end))
            {
                seen.entry(end).or_default().insert(link_key(dependency), String::new());
            }
        }
        seen
    }
}
