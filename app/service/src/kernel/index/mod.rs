//! The access index: one organization's members, groups, roles, nodes and shares, in memory.
//!
//! An [`Index`] is immutable, and true for one revision of its organization. The next one shares all that did not
//! change. It supplies the facts for decisions and the candidates for lists, and judges nothing itself.

mod classes;
mod edits;
mod hints;
pub(crate) mod history;
mod log;
mod people;
mod registry;
mod rows;
mod sets;
mod table;
mod texts;
mod touched;
mod tree;
mod view;

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, Mutex, PoisonError},
};

pub(crate) use classes::{classes, split};
pub(crate) use edits::{BulkEdit, Edit};
pub(crate) use people::{Group, GroupOrder, Member, MemberOrder, People};
pub use registry::IndexUsage;
pub(crate) use registry::Indexes;
use rows::Rows;
pub(crate) use sets::{Set, Slot};
pub(crate) use touched::Touched;
pub(crate) use tree::{Node, NodeOrder, SharesOf, Tree};
pub(crate) use view::IndexView;
use wardroom_domain::{
    Timestamp,
    access::{Policy, Subject},
    roles::RoleBook,
};

use crate::storage::tables::{member, organization};

#[derive(Clone)]
pub(crate) struct Index {
    pub organization: organization::Model,
    pub policy: Arc<Policy>,
    pub people: Arc<People>,
    pub tree: Arc<Tree>,
    /// How many unanswered invitations expire at each moment.
    pub invitations: Arc<BTreeMap<Timestamp, u64>>,
    /// Counts of other tables, by name. Each revision starts with none.
    counts: Arc<Mutex<HashMap<&'static str, u64>>>,
}

impl Index {
    fn empty(organization: organization::Model) -> Self {
        let policy = Arc::new(Policy { roles: RoleBook::default(), strict_separation: false });
        let (people, tree, invitations, counts) = Default::default();
        Self { organization, policy, people, tree, invitations, counts }
    }

    fn with(&self, organization: organization::Model, rows: Rows) -> Self {
        let mut next = Self { organization, counts: Arc::default(), ..self.clone() };
        let strict_separation = next.organization.strict_separation;
        if rows.roles.is_some() || strict_separation != self.policy.strict_separation {
            let roles = rows.roles.unwrap_or_else(|| self.policy.roles.clone());
            next.policy = Arc::new(Policy { roles, strict_separation });
        }
        next.invitations = rows.invitations.map_or(next.invitations, Arc::new);

        let gone_grantees = rows.people.gone_grantees();
        if !rows.people.is_empty() {
            Arc::make_mut(&mut next.people).apply(rows.people);
        }
        if !(rows.tree.is_empty() && gone_grantees.is_empty()) {
            Arc::make_mut(&mut next.tree).apply(rows.tree, &gone_grantees);
        }
        next.edited(&rows.edits)
    }

    fn edited(mut self, edits: &[BulkEdit]) -> Self {
        for BulkEdit { edit, members } in edits {
            match edit {
                &Edit::DeleteGroup { group } => {
                    let mut rows = Rows::default();
                    rows.people.gone_groups.push(group);
                    self = self.with(self.organization.clone(), rows);
                }
                Edit::DeleteRole { role } => Arc::make_mut(&mut self.policy).roles.remove(role, None),
                _ if self.can_make(edit) => {
                    let people = Arc::make_mut(&mut self.people);
                    people.edit(edit, &people.members.slots(members.iter().copied()));
                }
                _ => {}
            }
        }
        self
    }

    /// False if the edit gives a role or a group that has been deleted since.
    pub fn can_make(&self, edit: &Edit) -> bool {
        match edit {
            Edit::Join { group } => self.people.groups.slot(*group).is_some(),
            Edit::Assign { role, .. } => self.policy.roles.get(role).is_some(),
            _ => true,
        }
    }

    pub fn subject(&self, member: &Member) -> Subject {
        Subject::new(self.people.facts(member), &self.policy).until(member.row.ends_at.map(Timestamp))
    }

    /// A member who is not in this index has no role and no group.
    pub fn subject_or_blank(&self, row: &member::Model) -> Subject {
        match self.people.members.with_id(row.id) {
            Some(member) => self.subject(member),
            None => self.subject(&Member::new(row.clone(), Vec::new(), Vec::new())),
        }
    }

    pub fn known_count(&self, name: &'static str) -> Option<u64> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).get(name).copied()
    }

    /// The count must have been made after this index was obtained.
    pub fn remember_count(&self, name: &'static str, count: u64) {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).insert(name, count);
    }

    /// An estimate of its size in bytes.
    pub fn weight(&self) -> usize {
        const EMPTY: usize = 16 << 10;
        EMPTY
            + self.policy.roles.weight()
            + self.people.weight()
            + self.tree.weight()
            + 32 * self.invitations.len()
    }
}
