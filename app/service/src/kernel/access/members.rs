//! A set of members, narrowed step by step, and members' subjects.

use std::{collections::BTreeSet, sync::Arc};

use roaring::MultiOps;
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    access::{Permission, Subject, decide},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::Grantee,
};

use crate::{
    Result,
    kernel::{
        index::{Index, Member, MemberOrder, Set, SharesOf, Slot, classes, split},
        tenant::Tenant,
    },
    storage::{names::Search, tables::member},
};

#[derive(Clone)]
pub(crate) struct Members {
    pub index: Arc<Index>,
    pub slots: Set,
    now: Timestamp,
}

impl Members {
    pub async fn all(tenant: &Tenant) -> Result<Self> {
        Ok(Self::of(tenant.index().await?, tenant.now))
    }

    pub fn of(index: Arc<Index>, now: Timestamp) -> Self {
        Self { slots: index.people.members.all().clone(), index, now }
    }

    /// Judges the steps that follow at another moment than the request's.
    pub fn at(self, now: Timestamp) -> Self {
        Self { now, ..self }
    }

    fn only(mut self, set: impl FnOnce(&Index, Timestamp) -> Set) -> Self {
        self.slots &= set(&self.index, self.now);
        self
    }

    /// `other` must come from the same index.
    pub fn except(mut self, other: &Self) -> Self {
        self.slots -= &other.slots;
        self
    }

    pub fn with_ids(self, ids: impl IntoIterator<Item = Uuid>) -> Self {
        self.only(|index, _| index.people.members.slots(ids))
    }

    /// Those who are neither suspended nor past their last day.
    pub fn active(self) -> Self {
        self.only(|index, now| index.people.active(now))
    }

    pub fn in_group(self, group: Uuid) -> Self {
        self.only(|index, _| index.people.in_group(group).clone())
    }

    /// Those to whom a share with one of these grantees applies.
    pub fn covered_by(self, grantees: impl IntoIterator<Item = Grantee>) -> Self {
        self.only(|index, _| index.people.covered_by(grantees))
    }

    /// Those who have one of these roles, directly or through a group, whether they are suspended or not.
    pub fn holding(self, roles: impl Fn(&str) -> bool) -> Self {
        self.only(|index, now| index.people.holding(roles, now))
    }

    /// Those to whom the role is assigned directly, even if that has ended.
    pub fn ever_assigned(self, role: &str) -> Self {
        self.only(|index, _| index.people.assigned(|key| key == role, Timestamp(i64::MIN)))
    }

    /// Those for whom a role or a group waits, in sets of those who wait for the same.
    pub fn by_intention(&self) -> impl Iterator<Item = Self> {
        let parts = self.index.people.by_intention().map(|waiting| self.part(waiting & &self.slots));
        parts.filter(|part| !part.slots.is_empty())
    }

    /// Those for whom a role or a group waits.
    pub fn waiting(self) -> Self {
        self.only(|index, _| index.people.by_intention().union())
    }

    /// In sets of those who have the same privileges, and are in the same of these groups.
    pub fn alike(&self, groups: &[Uuid]) -> Vec<Self> {
        let mut classes = classes(&[&self.index], &self.slots, &Set::new());
        groups.iter().for_each(|&group| split(&mut classes, self.index.people.in_group(group)));
        classes.into_iter().map(|class| self.part(class)).collect()
    }

    /// The first `most` in this order, each alone.
    pub fn each(&self, order: MemberOrder, most: usize) -> impl Iterator<Item = Self> {
        let first = self.index.people.members.sorted(&self.slots, order).take(most);
        first.map(|(slot, _)| self.part(Set::from([slot])))
    }

    fn part(&self, slots: Set) -> Self {
        Self { index: self.index.clone(), slots, now: self.now }
    }

    /// Those with a role that gives the privilege. Suspension or strict separation may still withhold it.
    pub fn with_role_giving(self, privilege: Privilege) -> Self {
        self.only(|index, now| holding_privilege(index, privilege, now))
    }

    /// Those who have a share in force on the node or above it, or who manage all teamspaces. Their roles may still
    /// leave them without access.
    pub fn reaching(self, node: Uuid) -> Self {
        self.only(|index, now| {
            let path = index.tree.nodes.slot(node).into_iter().flat_map(|node| index.tree.upwards(node));
            let in_force =
                path.flat_map(|node| index.tree.shares(node)).filter(|(share, _)| now.is_before(share.ends));
            index.people.covered_by(in_force.map(|(share, _)| share.grantee))
                | holding_privilege(index, Privilege::ManageTeamspaces, now)
        })
    }

    /// Those who can view the node, or anything inside it.
    pub fn reaching_within(self, node: Slot) -> Self {
        let viewers = self.active().with_role_giving(Privilege::ViewBoards);
        viewers.only(|index, now| {
            let inside = index.tree.descendants(node) & index.tree.live();
            let shares = index.tree.upwards(node).chain(inside).flat_map(|node| index.tree.shares(node));
            let grantees =
                shares.filter(|(share, _)| now.is_before(share.ends)).map(|(share, _)| share.grantee);
            index.people.covered_by(BTreeSet::from_iter(grantees))
                | holding_privilege(index, Privilege::ManageTeamspaces, now)
        })
    }

    /// Those who have the permission on the node or, without one, in the organization. The decision function is asked
    /// once for each class of members.
    pub fn allowed(self, permission: Permission<'_>, node: Option<Uuid>) -> Self {
        let candidates = node.into_iter().fold(self, Self::reaching);
        let Self { index, slots, now } = &candidates;
        let node = index.tree.nodes.slots(node);
        let is_allowed = |class: &Set| {
            index.people.members.rows(class).next().is_some_and(|member| {
                let subject = index.subject(member);
                let path = node.min().map(|node| index.tree.path(node, SharesOf::Member(&subject)));
                decide(&subject, permission, &path.unwrap_or_default(), *now).is_allowed()
            })
        };
        Self { slots: classes(&[index], slots, &node).into_iter().filter(is_allowed).union(), ..candidates }
    }

    pub fn matching(self, search: &Search) -> Self {
        Self { slots: self.index.people.members.matching(search, &self.slots), ..self }
    }

    pub fn len(&self) -> u64 {
        self.slots.len()
    }

    /// In no particular order.
    pub fn ids(&self) -> Vec<Uuid> {
        self.index.people.members.rows(&self.slots).map(|member| member.row.id).collect()
    }

    pub fn any(&self) -> Option<&Member> {
        self.index.people.members.get(self.slots.min()?)
    }

    pub fn sorted(&self, order: MemberOrder) -> impl Iterator<Item = &Member> {
        self.index.people.members.sorted(&self.slots, order).map(|(_, member)| member)
    }

    pub fn by_name(&self) -> impl Iterator<Item = &Member> {
        self.sorted(MemberOrder::Name)
    }

    /// In the order of their ids, starting after `id`.
    pub fn after(&self, id: Option<Uuid>) -> impl Iterator<Item = &Member> {
        self.index.people.members.after(&self.slots, id).map(|(_, member)| member)
    }

    pub fn page(&self, order: MemberOrder, listing: &Listing) -> Page<&Member> {
        self.index.people.members.page(&self.slots, order, listing).map(|(_, member)| member)
    }

    /// Sorted by name.
    pub fn with_subjects(&self) -> impl Iterator<Item = (&member::Model, Subject)> {
        self.by_name().map(|member| (&member.row, self.index.subject(member)))
    }
}

fn holding_privilege(index: &Index, privilege: Privilege, now: Timestamp) -> Set {
    index.people.holding(|role| index.policy.roles.gives_privilege(role, privilege.key()), now)
}

pub(crate) async fn subject_of(tenant: &Tenant, member: &member::Model) -> Result<Subject> {
    Ok(subjects_of(tenant, std::slice::from_ref(member)).await?.pop().ok_or_else(Problem::not_found)?)
}

/// One subject for each member, in their order. One who has just joined or left has no role and no group.
pub(crate) async fn subjects_of(tenant: &Tenant, members: &[member::Model]) -> Result<Vec<Subject>> {
    let index = tenant.index().await?;
    Ok(members.iter().map(|member| index.subject_or_blank(member)).collect())
}
