//! Members and groups, and who holds which role.

use std::{cmp::Ordering, collections::BTreeMap, ops::RangeInclusive, sync::Arc};

use roaring::MultiOps;
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Timestamp,
    access::{Holding, MemberFacts},
    roles::defaults,
    sharing::Grantee,
};

use super::{
    Edit,
    sets::{Set, Sets},
    table::{Change, Row, Table},
};
use crate::storage::{
    names::Search,
    tables::{group, member},
};

#[derive(Clone)]
pub(crate) struct Member {
    pub row: member::Model,
    standing: Arc<Standing>,
    /// May still list a group that has been deleted.
    groups: Vec<Uuid>,
}

/// All that bears on a member's privileges, but for their groups. Most members share theirs with many others.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Standing {
    suspended: bool,
    ends: Option<Timestamp>,
    /// The roles that are assigned to them, by key, each with its end.
    roles: Vec<(String, Option<Timestamp>)>,
}

pub(crate) struct Group {
    pub row: group::Model,
    /// Sorted keys.
    pub roles: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MemberOrder {
    Id,
    Name,
    Email,
    Account,
    FirstJoined,
    LastJoined,
    LastActive,
    LongestIdle,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GroupOrder {
    Id,
    Name,
}

#[derive(Clone, Default)]
pub(crate) struct People {
    pub members: Table<Member>,
    pub groups: Table<Group>,
    pub(super) standings: Sets<Arc<Standing>>,
    members_by_group: Sets<Uuid>,
    groups_by_role: Sets<String>,
    /// The members for whom something waits, by their columns `intended_role` and `intention`.
    intentions: Sets<(String, String)>,
}

/// Members and groups as they are stored now, and the ids of those that no longer are.
#[derive(Default)]
pub(super) struct PeopleRows {
    pub members: Vec<Member>,
    pub groups: Vec<Group>,
    pub gone_members: Vec<Uuid>,
    pub gone_groups: Vec<Uuid>,
}

impl PeopleRows {
    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.groups.is_empty() && self.gone_grantees().is_empty()
    }

    pub fn gone_grantees(&self) -> Vec<Grantee> {
        let members = self.gone_members.iter().map(|&id| Grantee::Member(MemberId(id)));
        members.chain(self.gone_groups.iter().map(|&id| Grantee::Group(GroupId(id)))).collect()
    }
}

impl Standing {
    fn end_times(&self) -> impl Iterator<Item = Timestamp> {
        self.roles.iter().filter_map(|&(_, ends)| ends).chain(self.ends)
    }
}

impl Member {
    pub(super) fn new(
        row: member::Model,
        mut roles: Vec<(String, Option<Timestamp>)>,
        groups: Vec<Uuid>,
    ) -> Self {
        roles.sort();
        let standing =
            Arc::new(Standing { suspended: row.suspended, ends: row.ends_at.map(Timestamp), roles });
        Self { row, standing, groups }
    }

    /// The roles that are assigned to them, each with its end, which may have passed.
    pub fn assignments(&self) -> &[(String, Option<Timestamp>)] {
        &self.standing.roles
    }

    fn intention(&self) -> Option<(String, String)> {
        Some((self.row.intended_role.clone()?, self.row.intention.clone()))
    }
}

impl People {
    pub fn member_with_account(&self, account: Uuid) -> Option<&Member> {
        self.members.get(self.members.find(MemberOrder::Account, &account, |member| &member.row.account_id)?)
    }

    pub fn member_with_email(&self, email: &str) -> Option<&Member> {
        self.members.get(self.members.find(MemberOrder::Email, email, |member| member.row.email.as_str())?)
    }

    /// With their address if a colleague has the same name.
    pub fn distinct_name(&self, member: &Member) -> String {
        match self.members.equals(member, MemberOrder::Name).next().is_some() {
            true => member.row.in_words(),
            false => member.row.name.clone(),
        }
    }

    /// Up to `most` groups, by name.
    pub fn groups_matching(&self, search: &Search, most: usize) -> impl Iterator<Item = &Group> {
        let found = self.groups.matching(search, self.groups.all());
        let first: Vec<_> =
            self.groups.sorted(&found, GroupOrder::Name).take(most).map(|(slot, _)| slot).collect();
        first.into_iter().filter_map(|slot| self.groups.get(slot))
    }

    pub fn groups_of<'a>(&'a self, member: &'a Member) -> impl Iterator<Item = &'a Group> {
        member.groups.iter().filter_map(|&id| self.groups.with_id(id))
    }

    /// The first moment after this one at which a membership or a role ends.
    pub fn next_end(&self, after: Timestamp) -> Option<Timestamp> {
        self.standings
            .iter()
            .flat_map(|(standing, _)| standing.end_times())
            .filter(|&ends| ends > after)
            .min()
    }

    /// The members whose membership, or one of whose roles, ends within the period.
    pub fn ending(&self, period: &RangeInclusive<Timestamp>) -> Set {
        self.standings.union_where(|standing| standing.end_times().any(|ends| period.contains(&ends)))
    }

    pub fn in_group(&self, group: Uuid) -> &Set {
        self.members_by_group.get(&group)
    }

    /// The members who are neither suspended nor past their last day at `moment`.
    pub fn active(&self, moment: Timestamp) -> Set {
        self.standings.union_where(|standing| !standing.suspended && moment.is_before(standing.ends))
    }

    /// The members to whom one of these roles is assigned directly, until after `moment`.
    pub fn assigned(&self, roles: impl Fn(&str) -> bool, moment: Timestamp) -> Set {
        let has_one = |standing: &Arc<Standing>| {
            standing.roles.iter().any(|(key, ends)| moment.is_before(*ends) && roles(key))
        };
        self.standings.union_where(has_one)
    }

    /// The members to whom the role is assigned directly, by the end of that, which may have passed.
    pub fn assignments(&self, role: &str) -> BTreeMap<Option<Timestamp>, Set> {
        let mut by_end = BTreeMap::<_, Set>::new();
        for (standing, members) in self.standings.iter() {
            if let Some((_, ends)) = standing.roles.iter().find(|(key, _)| key == role) {
                *by_end.entry(*ends).or_default() |= members;
            }
        }
        by_end
    }

    /// The members for whom a role or a group waits, in sets of those who wait for the same.
    pub fn by_intention(&self) -> impl Iterator<Item = &Set> {
        self.intentions.iter().map(|(_, members)| members)
    }

    /// The groups that carry one of these roles.
    pub fn carrying(&self, roles: impl Fn(&str) -> bool) -> Set {
        self.groups_by_role.union_where(|key| roles(key))
    }

    /// The members, suspended or not, who have one of these roles at `moment`, directly or through a group.
    pub fn holding(&self, roles: impl Fn(&str) -> bool, moment: Timestamp) -> Set {
        let carriers = self.carrying(&roles);
        self.groups.rows(&carriers).map(|group| self.in_group(group.row.id)).union()
            | self.assigned(roles, moment)
    }

    /// The members to whom a share with one of these grantees applies.
    pub fn covered_by(&self, grantees: impl IntoIterator<Item = Grantee>) -> Set {
        let (mut members, mut groups) = (Set::new(), Vec::new());
        for grantee in grantees {
            match grantee {
                Grantee::Member(member) => members.extend(self.members.slot(member.0)),
                Grantee::Group(group) => groups.push(self.in_group(group.0)),
            }
        }
        members | groups.union()
    }

    /// Of the members who are not suspended by hand, how many have each last day, and how many have none.
    pub fn last_days(&self) -> BTreeMap<Option<Timestamp>, u64> {
        let mut counts = BTreeMap::new();
        for (standing, members) in self.standings.iter().filter(|(standing, _)| !standing.suspended) {
            *counts.entry(standing.ends).or_default() += members.len();
        }
        counts
    }

    pub(super) fn facts(&self, member: &Member) -> MemberFacts {
        let mut groups: Vec<&Group> = self.groups_of(member).collect();
        groups.sort_by_key(|group| (&group.row.sort_key, group.row.id));
        let own = member.standing.roles.iter().map(|(role, ends)| Holding {
            role: role.clone(),
            group: None,
            ends: *ends,
        });
        let carried = groups.iter().flat_map(|group| {
            group.roles.iter().map(|role| Holding {
                role: role.clone(),
                group: Some(group.row.reference()),
                ends: None,
            })
        });
        let mut holdings: Vec<Holding> = own.chain(carried).collect();
        fn place(holding: &Holding) -> (usize, &str, Option<GroupId>) {
            let rank = defaults::rank(&holding.role).unwrap_or(usize::MAX);
            (rank, &holding.role, holding.group.as_ref().map(|group| group.id))
        }
        holdings.sort_by(|one, other| place(one).cmp(&place(other)));
        let groups = groups.iter().map(|group| group.row.reference()).collect();
        MemberFacts { id: MemberId(member.row.id), suspended: member.row.suspended, holdings, groups }
    }

    pub(super) fn apply(&mut self, rows: PeopleRows) {
        let members = rows.members.into_iter().map(|mut member| {
            let text = member.row.search_text.clone();
            member.groups.shrink_to_fit();
            (member, text)
        });
        for Change { slot, old, new } in
            self.members.apply(members.collect::<Vec<_>>(), &self.members.slots(rows.gone_members))
        {
            if let Some(old) = old {
                self.standings.remove(old.standing.clone(), slot);
                old.intention().into_iter().for_each(|key| self.intentions.remove(key, slot));
                old.groups.iter().for_each(|&group| self.members_by_group.remove(group, slot));
            }
            if let Some(new) = new {
                self.standings.insert(new.standing.clone(), slot);
                new.intention().into_iter().for_each(|key| self.intentions.insert(key, slot));
                new.groups.iter().for_each(|&group| self.members_by_group.insert(group, slot));
            }
        }

        rows.gone_groups.iter().for_each(|group| self.members_by_group.clear(group));
        let groups = rows.groups.into_iter().map(|group| {
            let text = group.row.search_text.clone();
            (group, text)
        });
        for Change { slot, old, new } in
            self.groups.apply(groups.collect::<Vec<_>>(), &self.groups.slots(rows.gone_groups))
        {
            old.iter()
                .flat_map(|old| &old.roles)
                .for_each(|role| self.groups_by_role.remove(role.clone(), slot));
            new.iter()
                .flat_map(|new| &new.roles)
                .for_each(|role| self.groups_by_role.insert(role.clone(), slot));
        }
    }

    pub(super) fn edit(&mut self, edit: &Edit, members: &Set) {
        match edit {
            &Edit::Join { group } => {
                self.members.edit(&(members - self.in_group(group)), |member| member.groups.push(group));
                self.members_by_group.edit(group, |inside| *inside |= members);
            }
            &Edit::Leave { group } => {
                self.members.edit(members, |member| member.groups.retain(|&id| id != group));
                self.members_by_group.edit(group, |inside| *inside -= members);
            }
            Edit::Assign { role, ends } => self.set_assignment(members, role, Some(*ends)),
            Edit::Unassign { role } => self.set_assignment(members, role, None),
            Edit::DeleteGroup { .. } | Edit::DeleteRole { .. } => {}
            Edit::Intend { role, intention } => {
                self.intentions.take(members);
                if let Some(role) = role {
                    self.intentions.edit((role.clone(), intention.clone()), |waiting| *waiting |= members);
                }
                self.members.edit(members, |Member { row, .. }| {
                    (row.intended_role, row.intention) = (role.clone(), intention.clone());
                });
            }
        }
    }

    /// `assigned` has the assignment's end, or is `None` to take the role away.
    fn set_assignment(&mut self, members: &Set, role: &str, assigned: Option<Option<Timestamp>>) {
        for (old, alike) in self.standings.take(members) {
            let mut roles: Vec<_> = old.roles.iter().filter(|(key, _)| key != role).cloned().collect();
            roles.extend(assigned.map(|ends| (role.to_owned(), ends)));
            roles.sort();
            let new = Arc::new(Standing { roles, suspended: old.suspended, ends: old.ends });
            self.members.edit(&alike, |member| member.standing = new.clone());
            self.standings.edit(new, |holders| *holders |= alike);
        }
    }

    pub(super) fn weight(&self) -> usize {
        self.members.weight() + self.groups.weight()
    }
}

impl Row for Member {
    type Order = MemberOrder;
    const ORDERS: &[MemberOrder] = {
        use MemberOrder::*;
        &[Id, Name, Email, Account, FirstJoined, LastJoined, LastActive, LongestIdle]
    };

    fn id(&self) -> &Uuid {
        &self.row.id
    }

    fn compare(&self, other: &Self, order: MemberOrder) -> Ordering {
        let (one, other) = (&self.row, &other.row);
        let by_name = || one.sort_key.cmp(&other.sort_key);
        match order {
            MemberOrder::Id => Ordering::Equal,
            MemberOrder::Name => by_name(),
            MemberOrder::Email => one.email.cmp(&other.email),
            MemberOrder::Account => one.account_id.cmp(&other.account_id),
            MemberOrder::FirstJoined => one.joined_at.cmp(&other.joined_at),
            MemberOrder::LastJoined => other.joined_at.cmp(&one.joined_at).then_with(by_name),
            MemberOrder::LastActive => other.last_active_at.cmp(&one.last_active_at).then_with(by_name),
            MemberOrder::LongestIdle => one.last_active_at.cmp(&other.last_active_at).then_with(by_name),
        }
    }

    fn weight(&self) -> usize {
        let texts = 3 * self.row.search_text.len() + self.row.sort_key.len() + self.row.intention.len();
        size_of::<Self>() + 200 + texts + 64 * self.standing.roles.len() + 20 * self.groups.len()
    }
}

impl Row for Group {
    type Order = GroupOrder;
    const ORDERS: &[GroupOrder] = &[GroupOrder::Id, GroupOrder::Name];

    fn id(&self) -> &Uuid {
        &self.row.id
    }

    fn compare(&self, other: &Self, order: GroupOrder) -> Ordering {
        match order {
            GroupOrder::Id => Ordering::Equal,
            GroupOrder::Name => self.row.sort_key.cmp(&other.row.sort_key),
        }
    }

    fn weight(&self) -> usize {
        size_of::<Self>() + 300 + 5 * self.row.name.len() + 48 * self.roles.len()
    }
}
