//! Works out the next proposal from a user's intent and the pending proposal.

use serde::{Deserialize, Serialize};

use super::{ChangeKind, Proposal};
use crate::{
    ItemId, Problem,
    items::{Dependency, Item, Values, value},
    shapes::{NAME, ShapeBook},
};

/// What a user wants to change. An intent describes the result, so applying it twice is the same as once.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Intent {
    Create(Item),
    /// `seen` is what the person was looking at. If the repository has moved on since, that shows as a conflict.
    Set {
        item: ItemId,
        values: Values,
        seen: Values,
    },
    Delete(ItemId),
    /// Takes back a deletion.
    Keep(ItemId),
    Link(Dependency),
    Unlink(Dependency),
}

impl Intent {
    pub fn items(&self) -> Vec<ItemId> {
        match self {
            Self::Create(Item { id, .. })
            | Self::Set { item: id, .. }
            | Self::Delete(id)
            | Self::Keep(id) => vec![*id],
            Self::Link(dependency) | Self::Unlink(dependency) => vec![dependency.source, dependency.target],
        }
    }
}

/// The proposal for an item after `intent`. `None` leaves the item as the repository has it.
pub fn plan_item(
    book: &ShapeBook,
    current: Option<&Item>,
    pending: Option<&Proposal>,
    intent: &Intent,
) -> Result<Option<Proposal>, Problem> {
    let is = |kind| pending.is_some_and(|pending| pending.kind == kind);
    let create = |shape: &str, mut values: Values| {
        values.retain(|_, value| !value.is_empty());
        Some(Proposal { kind: ChangeKind::Create, shape: shape.to_owned(), base: Values::new(), values })
    };
    match (intent, current, pending) {
        (Intent::Create(new), None, None) => {
            let mut typed = new.values.clone();
            typed.entry(NAME.to_owned()).or_default();
            Ok(create(&new.shape, book.shape(&new.shape)?.read(&typed)?))
        }
        (Intent::Set { values, .. }, None, Some(new)) if is(ChangeKind::Create) => {
            let mut all = new.values.clone();
            all.extend(book.shape(&new.shape)?.read(values)?);
            Ok(create(&new.shape, all))
        }
        (Intent::Set { .. }, Some(item), _) if is(ChangeKind::Delete) => Err(Problem::conflict(format!(
            "{} is to be deleted. Take that back before you change it.",
            item.name()
        ))),
        (Intent::Set { values, seen, .. }, Some(item), _) => {
            for (key, seen) in seen {
                crate::text::long(key, "text", seen, crate::shapes::VALUE_LIMIT)?;
            }
            Ok(update(item, pending, book.shape(&item.shape)?.read(values)?, seen))
        }
        (Intent::Set { .. }, None, _) | (Intent::Delete(_), None, None) => Err(Problem::not_found()),
        (Intent::Delete(_), None, Some(_)) => Ok(None),
        (Intent::Delete(_), Some(item), _) if !is(ChangeKind::Delete) => Ok(Some(Proposal {
            kind: ChangeKind::Delete,
            shape: item.shape.clone(),
            base: item.values.clone(),
            values: Values::new(),
        })),
        (Intent::Keep(_), ..) if is(ChangeKind::Delete) => Ok(None),
        _ => Ok(pending.cloned()),
    }
}

fn update(item: &Item, pending: Option<&Proposal>, wanted: Values, seen: &Values) -> Option<Proposal> {
    let (mut base, mut values) =
        pending.map(|pending| (pending.base.clone(), pending.values.clone())).unwrap_or_default();
    for (key, to) in wanted {
        let current = value(&item.values, &key);
        if to == current {
            values.remove(&key);
            continue;
        }
        // An earlier proposal keeps its base: editing it again must not hide a conflict.
        if !values.contains_key(&key) {
            base.insert(key.clone(), seen.get(&key).map_or(current, String::as_str).to_owned());
        }
        values.insert(key, to);
    }
    base.retain(|key, _| values.contains_key(key));
    base.entry(NAME.to_owned()).or_insert_with(|| item.name().to_owned());
    (!values.is_empty()).then(|| Proposal {
        kind: ChangeKind::Update,
        shape: item.shape.clone(),
        base,
        values,
    })
}

/// The proposal that makes a dependency exist, or not. `title` is the dependency in words.
pub fn plan_dependency(kind: &str, title: String, exists: bool, wanted: bool) -> Option<Proposal> {
    (exists != wanted).then(|| Proposal {
        kind: if wanted { ChangeKind::Link } else { ChangeKind::Unlink },
        shape: kind.to_owned(),
        base: Values::from([(NAME.to_owned(), title)]),
        values: Values::new(),
    })
}

#[cfg(test)]
mod tests {
    use uuid::Uuid;

    use super::*;

    fn values(pairs: &[(&str, &str)]) -> Values {
        pairs.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect()
    }

    fn ledger(owner: &str) -> Item {
        Item {
            id: ItemId(Uuid::nil()),
            shape: "application".to_owned(),
            values: values(&[(NAME, "Ledger"), ("owner", owner)]),
        }
    }

    fn set_owner(
        item: &Item,
        pending: Option<&Proposal>,
        to: &str,
        seen: &[(&str, &str)],
    ) -> Option<Proposal> {
        let intent = Intent::Set { item: item.id, values: values(&[("owner", to)]), seen: values(seen) };
        plan_item(&ShapeBook::default(), Some(item), pending, &intent).unwrap()
    }

    #[test]
    fn setting_a_field_back_leaves_nothing_proposed() {
        let proposal = set_owner(&ledger("Ann"), None, "Bo", &[]).unwrap();
        assert_eq!(set_owner(&ledger("Ann"), Some(&proposal), "Ann", &[]), None);
    }

    #[test]
    fn a_conflict_outlives_further_edits_until_it_is_resolved() {
        let (proposal, moved) = (set_owner(&ledger("Ann"), None, "Bo", &[]).unwrap(), ledger("Cy"));
        assert!(
            proposal.conflicts(&ledger("Ann").values).is_empty()
                && proposal.conflicts(&ledger("Bo").values).is_empty()
        );
        let again = set_owner(&moved, Some(&proposal), "Di", &[]).unwrap();
        assert_eq!(again.conflicts(&moved.values), ["owner"]);
        assert!(
            again.clone().resolve("owner", &moved.values, true).unwrap().conflicts(&moved.values).is_empty()
        );
        assert_eq!(again.resolve("owner", &moved.values, false), None);
    }

    #[test]
    fn an_edit_from_a_stale_form_is_a_conflict() {
        let proposal = set_owner(&ledger("Cy"), None, "Bo", &[("owner", "Ann")]).unwrap();
        assert_eq!(proposal.conflicts(&ledger("Cy").values), ["owner"]);
    }
}
