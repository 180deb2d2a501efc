//! Edits applied to a scene, so that the editor shows them before the server has answered, and can
//! show what undoing them will do.

use super::{Edit, Link, Scene};
use crate::{
    ItemId, Problem,
    change_sets::{ChangeKind, Intent, Proposal, plan_item, planned_item},
    items::{Dependency, PlannedItem, Values, value},
};

impl Scene {
    /// Applies all of the edits or none. Returns the edits that undo them; there are none if nothing changed.
    pub fn perform(&mut self, edits: &[Edit]) -> Result<Vec<Edit>, Problem> {
        let mut next = self.clone();
        let mut undo = edits.iter().map(|edit| next.apply(edit)).collect::<Result<Vec<_>, _>>()?;
        next.layout.check_size()?;
        *self = next;
        undo.reverse();
        Ok(undo.concat())
    }

    /// Like [`Self::perform`], for edits on which the server has the last word: it leaves out those that do not apply.
    pub(super) fn foreshadow(&mut self, edits: &[Edit]) -> Vec<Edit> {
        let frozen = self.frozen.take();
        let undo: Vec<_> = edits.iter().filter_map(|edit| self.apply(edit).ok()).collect();
        self.frozen = frozen;
        undo.into_iter().rev().flatten().collect()
    }

    pub(super) fn would_propose(&self, edits: &[Edit]) -> bool {
        edits.iter().any(|edit| match *edit {
            Edit::Remove(id) => self.change_of(ItemId(id)) == Some(ChangeKind::Create),
            _ => matches!(edit, Edit::Propose(_)),
        })
    }

    fn apply(&mut self, edit: &Edit) -> Result<Vec<Edit>, Problem> {
        let mut undo = match edit {
            &Edit::RemoveIndicator(id) => {
                // An indicator is added at the end, so those after it have to be added again too.
                let from_it: Vec<_> =
                    self.layout.indicators.iter().skip_while(|it| it.id != id).cloned().collect();
                self.layout.apply(&self.book, edit)?;
                let removals: Vec<_> =
                    from_it.iter().skip(1).map(|it| Edit::RemoveIndicator(it.id)).collect();
                return Ok(removals
                    .into_iter()
                    .rev()
                    .chain(from_it.into_iter().map(Edit::SetIndicator))
                    .collect());
            }
            Edit::Propose(intent) => self.propose(intent)?,
            &Edit::Remove(id) if self.change_of(ItemId(id)) == Some(ChangeKind::Create) => {
                self.propose(&Intent::Delete(ItemId(id)))?
            }
            _ => Vec::new(),
        };
        undo.extend(self.layout.apply(&self.book, edit)?);
        Ok(undo)
    }

    pub fn change_of(&self, id: ItemId) -> Option<ChangeKind> {
        self.items.get(&id)?.change
    }

    fn propose(&mut self, intent: &Intent) -> Result<Vec<Edit>, Problem> {
        if let Some(reason) = &self.frozen {
            return Err(Problem::conflict(reason));
        }
        let undo = match intent {
            Intent::Link(dependency) => self.set_dependency(dependency, true)?,
            Intent::Unlink(dependency) => self.set_dependency(dependency, false)?,
            _ => self.plan(intent.items()[0], intent)?,
        };
        Ok(undo.into_iter().map(Edit::Propose).collect())
    }

    fn plan(&mut self, id: ItemId, intent: &Intent) -> Result<Vec<Intent>, Problem> {
        let was = self.items.get(&id).cloned();
        let (current, pending) =
            (was.as_ref().and_then(PlannedItem::current), was.as_ref().and_then(pending));
        let next = plan_item(&self.book, current.as_ref(), pending.as_ref(), intent)?;
        let is = planned_item(id, current.as_ref(), next.as_ref());
        if is == was {
            return Ok(Vec::new());
        }
        match is {
            Some(is) => self.items.insert(id, is),
            None => self.items.remove(&id),
        };
        // Taking a new item off the board undoes its creation. Deleting it would be wrong once it is committed.
        let Some(was) = was else { return Ok(Vec::new()) };
        let restoring = |keys: &Values| Intent::Set {
            item: id,
            values: keys.keys().map(|key| (key.clone(), value(&was.item.values, key).to_owned())).collect(),
            seen: Values::new(),
        };
        let mut undo = match intent {
            Intent::Set { values, .. } => return Ok(vec![restoring(values)]),
            Intent::Keep(_) => return Ok(vec![Intent::Delete(id)]),
            _ if current.is_none() => vec![Intent::Create(was.item.clone())],
            _ => vec![Intent::Keep(id), restoring(&was.today)],
        };
        let goes = |link: &mut Link| {
            link.change == Some(ChangeKind::Link)
                && [link.dependency.source, link.dependency.target].contains(&id)
        };
        undo.extend(self.links.extract_if(.., goes).map(|link| Intent::Link(link.dependency)));
        Ok(undo)
    }

    fn set_dependency(&mut self, dependency: &Dependency, wanted: bool) -> Result<Vec<Intent>, Problem> {
        let found = self.links.binary_search_by(|link| link.dependency.cmp(dependency));
        match (found.map(|place| (place, self.links[place].change)), wanted) {
            (Err(place), true) => {
                let ends = [dependency.source, dependency.target].map(|end| self.items.get(&end));
                ends.into_iter().flatten().try_for_each(PlannedItem::check_linkable)?;
                self.links
                    .insert(place, Link { dependency: dependency.clone(), change: Some(ChangeKind::Link) });
            }
            (Ok((place, Some(ChangeKind::Link))), false) => drop(self.links.remove(place)),
            (Ok((place, Some(ChangeKind::Unlink))), true) => self.links[place].change = None,
            (Ok((place, None)), false) => self.links[place].change = Some(ChangeKind::Unlink),
            _ => return Ok(Vec::new()),
        }
        Ok(vec![if wanted { Intent::Unlink } else { Intent::Link }(dependency.clone())])
    }
}

/// Reconstructs the proposal that produced this planned item.
fn pending(planned: &PlannedItem) -> Option<Proposal> {
    let (kind, mut values) = (planned.change?, planned.item.values.clone());
    let base = match kind {
        ChangeKind::Create => Values::new(),
        ChangeKind::Delete => std::mem::take(&mut values),
        _ => {
            values = planned.today.keys().map(|key| (key.clone(), value(&values, key).to_owned())).collect();
            planned.today.clone()
        }
    };
    Some(Proposal { kind, shape: planned.item.shape.clone(), base, values })
}
