//! Classes of members for whom every decision comes out the same, so that one of them can stand for all.

use std::collections::{BTreeMap, BTreeSet};

use roaring::MultiOps;
use wardroom_domain::sharing::{Grantee, NodeKind};

use super::{Index, Set};

/// Up to this many members, finding their classes costs more than it saves.
const FEW: u64 = 8;

/// Splits `members` into classes. In each of `indexes`, the members of a class have the same privileges with the
/// same ends, and the same access to each of `nodes`. The reasons may differ. The indexes must be derived from one
/// another.
pub(crate) fn classes(indexes: &[&Index], members: &Set, nodes: &Set) -> Vec<Set> {
    let alone = |member| Set::from([member]);
    if members.len() <= FEW {
        return members.iter().map(alone).collect();
    }
    let (mut named, mut groups) = (Set::new(), BTreeSet::new());
    for Index { people, tree, .. } in indexes {
        let on_paths: Set = nodes.iter().flat_map(|node| tree.upwards(node)).collect();
        for (share, _) in on_paths.iter().flat_map(|node| tree.shares(node)) {
            match share.grantee {
                Grantee::Member(member) => named.extend(people.members.slot(member.0)),
                Grantee::Group(group) => _ = groups.insert(group.0),
            }
        }
        let with_owner_rights = &on_paths & tree.of_kind(NodeKind::Folder) | nodes;
        named |= people.members.slots(tree.nodes.rows(&with_owner_rights).map(|node| node.owner));
    }

    let mut classes = Vec::from_iter(Some(members - &named).filter(|others| !others.is_empty()));
    let mut seen = BTreeSet::new();
    for Index { people, .. } in indexes {
        // A set that two indexes share need not split the classes twice.
        let mut is_new = |set: &&Set| seen.insert(std::ptr::from_ref(*set));
        let standings = people.standings.iter().map(|(_, members)| members);
        let with_shares = groups.iter().map(|&group| people.in_group(group));
        standings.chain(with_shares).filter(&mut is_new).for_each(|set| split(&mut classes, set));

        let (carriers, mut by_roles) = (people.carrying(|_| true), BTreeMap::<_, Vec<&Set>>::new());
        for group in people.groups.rows(&carriers) {
            by_roles.entry(&group.roles).or_default().push(people.in_group(group.row.id));
        }
        by_roles.into_values().for_each(|groups| split(&mut classes, &groups.union()));
    }
    classes.extend((named & members).iter().map(alone));
    classes
}

/// Divides each class into those who are in `by` and those who are not.
pub(crate) fn split(classes: &mut Vec<Set>, by: &Set) {
    for place in 0..classes.len() {
        let class = &mut classes[place];
        if !class.is_disjoint(by) && !class.is_subset(by) {
            let inside = &*class & by;
            *class -= &inside;
            classes.push(inside);
        }
    }
}
