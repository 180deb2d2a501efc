//! A member, as far as access is concerned.

use serde::{Deserialize, Serialize};

use crate::{
    GroupId, MemberId, Timestamp,
    privileges::{Privilege, PrivilegeSet},
    roles::RoleBook,
    sharing::Grantee,
};

/// An organization's rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Policy {
    pub roles: RoleBook,
    /// Whoever manages all teamspaces can neither commit nor approve.
    pub strict_separation: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupRef {
    pub id: GroupId,
    pub name: String,
}

/// A role that a member has: assigned to them, or carried by one of their groups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holding {
    pub role: String,
    pub group: Option<GroupRef>,
    pub ends: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemberFacts {
    pub id: MemberId,
    pub suspended: bool,
    pub holdings: Vec<Holding>,
    pub groups: Vec<GroupRef>,
}

/// A holding, with its role resolved to privileges.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub holding: Holding,
    pub role_name: String,
    pub privileges: PrivilegeSet,
    pub is_admin: bool,
}

/// A member's facts under a policy. It is valid for any moment, since end times are applied in each query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    pub id: MemberId,
    /// Whether the member was suspended by hand. [`Self::is_suspended`] also takes their last day into account.
    pub suspended: bool,
    /// When the membership ends.
    pub ends: Option<Timestamp>,
    pub groups: Vec<GroupRef>,
    grants: Vec<Grant>,
    strict_separation: bool,
}

const SEPARATED: [Privilege; 2] = [Privilege::PublishItems, Privilege::ApproveBoards];

impl Subject {
    pub fn new(facts: MemberFacts, policy: &Policy) -> Self {
        let grant = |holding: Holding| {
            Some(Grant {
                role_name: policy.roles.get(&holding.role)?.name.clone(),
                privileges: policy.roles.privileges(&holding.role),
                is_admin: policy.roles.gives_admin(&holding.role),
                holding,
            })
        };
        Self {
            id: facts.id,
            suspended: facts.suspended,
            ends: None,
            groups: facts.groups,
            grants: facts.holdings.into_iter().filter_map(grant).collect(),
            strict_separation: policy.strict_separation,
        }
    }

    pub fn until(self, ends: Option<Timestamp>) -> Self {
        Self { ends, ..self }
    }

    /// After their last day, a member counts as suspended.
    pub fn is_suspended(&self, now: Timestamp) -> bool {
        self.suspended || !now.is_before(self.ends)
    }

    /// The grants that have not ended. Suspension leaves them on record, without effect.
    pub fn grants(&self, now: Timestamp) -> impl Iterator<Item = &Grant> {
        self.grants.iter().filter(move |grant| now.is_before(grant.holding.ends))
    }

    /// Whether the role is assigned directly, rather than carried by a group or included in another role.
    pub fn is_assigned(&self, role: &str, now: Timestamp) -> bool {
        self.grants(now).any(|grant| grant.holding.group.is_none() && grant.holding.role == role)
    }

    /// The grant that gives a privilege, if the member has it.
    pub(super) fn grant_of(&self, privilege: Privilege, now: Timestamp) -> Option<&Grant> {
        if self.is_suspended(now) || self.is_separated_from(privilege, now) {
            return None;
        }
        self.grants(now).find(|grant| grant.privileges.contains(privilege))
    }

    /// Whether strict separation withholds the privilege, whatever the member's roles say.
    pub fn is_separated_from(&self, privilege: Privilege, now: Timestamp) -> bool {
        self.strict_separation
            && SEPARATED.contains(&privilege)
            && self.grants(now).any(|grant| grant.privileges.contains(Privilege::ManageTeamspaces))
    }

    /// The privileges of all the member's roles, before suspension and strict separation take any away.
    pub fn assigned_privileges(&self, now: Timestamp) -> PrivilegeSet {
        let mut all = PrivilegeSet::default();
        for grant in self.grants(now) {
            all.add(&grant.privileges);
        }
        all
    }

    /// The privileges in effect.
    pub fn privileges(&self, now: Timestamp) -> PrivilegeSet {
        if self.is_suspended(now) {
            return PrivilegeSet::default();
        }
        let withheld = SEPARATED.into_iter().filter(|&privilege| self.is_separated_from(privilege, now));
        self.assigned_privileges(now).without(&withheld.collect())
    }

    pub(crate) fn restored(&self) -> Self {
        Self { suspended: false, ends: None, ..self.clone() }
    }

    pub fn is_admin(&self, now: Timestamp) -> bool {
        !self.is_suspended(now) && self.is_assigned_admin(now)
    }

    /// Whether they are an admin, or would be one if they were not suspended.
    pub fn is_assigned_admin(&self, now: Timestamp) -> bool {
        self.grants(now).any(|grant| grant.is_admin)
    }

    pub fn is_admin_without_end(&self) -> bool {
        !self.suspended
            && self.ends.is_none()
            && self.grants.iter().any(|grant| grant.is_admin && grant.holding.ends.is_none())
    }

    /// Whether the two hold different rights at any moment from `now` on.
    pub fn differs_from(&self, other: &Self, now: Timestamp) -> bool {
        let rights = |subject: &Self, at| {
            (subject.assigned_privileges(at), subject.privileges(at), subject.is_assigned_admin(at))
        };
        let later = self.end_times().chain(other.end_times()).filter(|&moment| moment > now);
        later.chain([now]).any(|moment| rights(self, moment) != rights(other, moment))
    }

    /// The moments at which the membership or one of the member's roles ends.
    pub fn end_times(&self) -> impl Iterator<Item = Timestamp> + '_ {
        self.grants.iter().filter_map(|grant| grant.holding.ends).chain(self.ends)
    }

    /// Whether a share to `grantee` applies to this member.
    pub fn is(&self, grantee: Grantee) -> bool {
        match grantee {
            Grantee::Member(member) => member == self.id,
            Grantee::Group(group) => self.group(group).is_some(),
        }
    }

    pub fn group(&self, id: GroupId) -> Option<&GroupRef> {
        self.groups.iter().find(|group| group.id == id)
    }
}
