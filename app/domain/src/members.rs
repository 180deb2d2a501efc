//! Members as the pages show them.

use serde::{Deserialize, Serialize};

pub use crate::person::Person;
use crate::{
    Timestamp,
    access::{Grant, GroupRef, Subject},
    invitations::InvitationForm,
    paging::Page,
    privileges::{Privilege, PrivilegeInfo},
    roles::{RoleBook, RoleChoice, RoleRef},
    teamspaces::Reach,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HeldRole {
    pub role: RoleRef,
    /// The group that carries the role; `None` if it is assigned to the member directly.
    pub group: Option<String>,
    pub ends: Option<Timestamp>,
}

impl From<&Grant> for HeldRole {
    fn from(grant: &Grant) -> Self {
        Self {
            role: RoleRef { key: grant.holding.role.clone(), name: grant.role_name.clone() },
            group: grant.holding.group.as_ref().map(|group| group.name.clone()),
            ends: grant.holding.ends,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemberRow {
    pub person: Person,
    pub roles: Vec<HeldRole>,
    /// Also true after the member's last day.
    pub suspended: bool,
    pub ends: Option<Timestamp>,
    pub joined: Timestamp,
    pub last_active: Option<Timestamp>,
    pub is_viewer: bool,
    #[serde(default)]
    pub groups: Vec<GroupRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemberList {
    pub members: Page<MemberRow>,
    pub invitation: InvitationForm,
    /// What the list can be filtered by.
    pub roles: Vec<RoleRef>,
    pub groups: Vec<GroupRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HeldPrivilege {
    pub info: PrivilegeInfo,
    /// One line for each role that gives the privilege.
    pub sources: Vec<String>,
    /// The member's roles give the privilege, but strict separation withholds it.
    pub withheld: bool,
}

impl HeldPrivilege {
    /// Every privilege that the member's roles give, each with its sources.
    pub fn all(subject: &Subject, book: &RoleBook, now: Timestamp) -> Vec<Self> {
        let source = |grant: &Grant, key: &str| {
            let (origin, implier) = book.origin(&grant.holding.role, key)?;
            let mut words = grant.role_name.clone();
            if let Some(group) = &grant.holding.group {
                words += &format!(" (group {})", group.name);
            }
            if origin.key != grant.holding.role {
                words += &format!(", which includes {}", origin.name);
            }
            if let Some(implier) = implier {
                words += &format!(", as part of “{}”", implier.label());
            }
            if let Some(ends) = grant.holding.ends {
                words += &format!(", until {ends}");
            }
            Some(words)
        };
        book.privilege_catalogue()
            .map(|info| Self {
                sources: subject.grants(now).filter_map(|grant| source(grant, &info.key)).collect(),
                withheld: Privilege::from_key(&info.key)
                    .is_some_and(|held| subject.is_separated_from(held, now)),
                info,
            })
            .filter(|held| !held.sources.is_empty())
            .collect()
    }
}

/// A member's rights, with the reason for each.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rights {
    pub row: MemberRow,
    pub groups: Vec<GroupRef>,
    pub privileges: Vec<HeldPrivilege>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    pub rights: Rights,
    pub reach: Reach,
    /// The people who can give the member more rights.
    pub ask: Vec<Person>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MemberPage {
    pub rights: Rights,
    pub roles: Vec<RoleChoice>,
    /// The role that the inviter intended for the member, until the member has it.
    pub intended_role: Option<RoleRef>,
    /// The task about the intended role, if the viewer can decide it.
    pub task: Option<crate::tasks::Task>,
    pub owned_nodes: u64,
    /// The nodes shared with the member that the viewer can see, and the number that the viewer cannot.
    pub shares: Page<crate::teamspaces::NodeRow>,
    pub hidden_shares: u64,
    /// The number of invitations that the member sent and that can still be accepted.
    pub pending_invitations: u64,
    pub has_second_factor: bool,
    /// Why the viewer cannot change this member, if they cannot.
    pub locked: Option<String>,
    /// What deleting the member would do to each kind of thing that they leave, as a label and a sentence.
    #[serde(default)]
    pub leaves: Vec<(String, String)>,
}
