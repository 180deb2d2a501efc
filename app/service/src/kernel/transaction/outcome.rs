//! Members' rights before and after a transaction. Judging the outcome rather than the steps makes one guard, and one
//! preview, serve for assignments, groups, role edits and imports alike.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use sha2::{Digest, Sha256};
use wardroom_domain::{
    Timestamp,
    access::{Action, Subject, decide},
    guards,
    impact::{self, Difference, Effect, Impact},
};

use super::watch::Watch;
use crate::{
    Result,
    kernel::index::{Index, Member, MemberOrder, Set, SharesOf, Slot, classes},
};

/// It needs neither the database nor the lock.
pub(super) struct Outcome {
    pub watch: Watch,
    pub before: Arc<Index>,
    pub after: Arc<Index>,
    pub now: Timestamp,
}

/// One member, who stands for their class.
struct Case<'a> {
    slot: Slot,
    member: &'a Member,
    before: Subject,
    /// `None` if they are gone.
    after: Option<Subject>,
}

impl Outcome {
    pub fn check(&self, actor: &Subject) -> Result<()> {
        let own = self.before.people.members.slot(actor.id.0).filter(|&own| self.watch.members.contains(own));
        let (own_alone, Watch { members, targeted, nodes, guards_own_access }) =
            (Set::from_iter(own), &self.watch);
        // The actor is judged by rules of their own, and so stands for nobody else.
        let parts = [targeted - &own_alone, members - targeted - &own_alone, own_alone];
        for class in parts.iter().flat_map(|part| self.classes(part, &Set::new())) {
            let Some(Case { slot, member, before, after }) = self.case(&class) else { continue };
            if targeted.contains(slot)
                || after.as_ref().is_none_or(|after| before.differs_from(after, self.now))
            {
                guards::may_change_member(actor, &member.row.name, &before, after.as_ref(), self.now)?;
            }
        }
        if let Some(now_is) =
            own.filter(|_| *guards_own_access).and_then(|own| self.after.people.members.get(own))
        {
            let now_is = self.after.subject(now_is);
            for node in nodes & self.before.tree.nodes.all() & self.after.tree.nodes.all() {
                let before = self.before.tree.path(node, SharesOf::Member(actor));
                let after = self.after.tree.path(node, SharesOf::Member(&now_is));
                guards::keep_own_access((actor, &before), (&now_is, &after), self.now)?;
            }
        }
        Ok(())
    }

    /// Whether nobody's rights change, or `digest` is that of just these changes.
    pub fn is_confirmed_by(&self, digest: &str, viewer: &Subject) -> bool {
        self.differences(viewer).next().is_none()
            || (!digest.is_empty() && self.impact(viewer).digest == digest)
    }

    /// The effects in words that `viewer` may read, and a digest that also covers the people whom they do not name.
    pub fn impact(&self, viewer: &Subject) -> Impact {
        let mut alike: BTreeMap<Difference, Set> = BTreeMap::new();
        self.differences(viewer)
            .for_each(|(difference, class)| *alike.entry(difference).or_default() |= class);

        let (mut digest, mut effects) = (Sha256::new(), Vec::new());
        for (difference, members) in alike {
            // Slots differ between instances, and so does their order. A sum of ids does not.
            let ids =
                members.iter().filter_map(|slot| self.member(slot)).map(|member| member.row.id.as_u128());
            digest.update(format!("{difference:?}{} {}", members.len(), ids.fold(0, u128::wrapping_add)));
            let joined = &members - self.before.people.members.all();
            let known = self.before.people.members.sorted(&members, MemberOrder::Name);
            let people = known.chain(self.after.people.members.sorted(&joined, MemberOrder::Name));
            let people = people
                .take(Effect::NAMED)
                .map(|(_, member)| self.before.people.distinct_name(member))
                .collect();
            effects.push(Effect { difference, people, count: members.len() });
        }
        effects.sort_by_key(|effect| std::cmp::Reverse(effect.count));
        Impact { effects, digest: hex::encode(&digest.finalize()[..12]) }
    }

    /// The classes of watched members for whom anything differs.
    fn differences(&self, viewer: &Subject) -> impl Iterator<Item = (Difference, Set)> {
        let places = self.places(viewer);
        self.classes(&self.watch.members, &self.watch.nodes).into_iter().filter_map(move |class| {
            let Case { before: was, after: is, .. } = self.case(&class)?;
            let books = [&self.after.policy.roles, &self.before.policy.roles];
            let mut difference = impact::of_privileges_in(&books, &was, is.as_ref(), self.now);
            // A node is left out if it has the same difference as one of its ancestors.
            let mut above: HashMap<Slot, Difference> = HashMap::new();
            for &(node, ref place) in &places {
                let before = self.before.tree.path(node, SharesOf::Member(&was));
                let after = is.as_ref().map(|is| self.after.tree.path(node, SharesOf::Member(is)));
                let here = impact::of_level((&was, &before), is.as_ref().zip(after.as_deref()), self.now);
                if here.is_empty() {
                    continue;
                }
                if self.before.tree.upwards(node).all(|ancestor| above.get(&ancestor) != Some(&here)) {
                    difference.add_at(&here, place);
                }
                above.insert(node, here);
            }
            (!difference.is_empty()).then_some((difference, class))
        })
    }

    /// The watched nodes from the top down, each with what `viewer` may be told of it.
    fn places(&self, viewer: &Subject) -> Vec<(Slot, String)> {
        let tree = &self.before.tree;
        let mut nodes: Vec<_> = tree.nodes.after(&self.watch.nodes, None).collect();
        nodes.sort_by_cached_key(|&(slot, _)| tree.upwards(slot).count());
        let is_visible = |slot| {
            decide(viewer, Action::View, &tree.path(slot, SharesOf::Member(viewer)), self.now).is_allowed()
        };
        (nodes.into_iter())
            .map(|(slot, node)| match is_visible(slot) {
                true => (slot, format!("the {} {}", node.kind, node.name)),
                false => (slot, "a place that you cannot see".to_owned()),
            })
            .collect()
    }

    fn classes(&self, members: &Set, nodes: &Set) -> Vec<Set> {
        classes(&[&self.before, &self.after], members, nodes)
    }

    fn member(&self, slot: Slot) -> Option<&Member> {
        self.before.people.members.get(slot).or_else(|| self.after.people.members.get(slot))
    }

    fn case(&self, class: &Set) -> Option<Case<'_>> {
        let slot = class.min()?;
        let member = self.member(slot)?;
        let after = self.after.people.members.get(slot).map(|member| self.after.subject(member));
        Some(Case { slot, member, before: self.before.subject_or_blank(&member.row), after })
    }
}
