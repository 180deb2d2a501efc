use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, NodeId, Timestamp,
    access::{GroupRef, Holding, MemberFacts, Policy, Subject},
    privileges::PrivilegeSet,
    roles::{Role, RoleBook},
    sharing::{Grantee, Level, NodeFacts, NodeKind, Share},
};

/// 1 March 2031, at midnight.
pub const NOW: Timestamp = Timestamp(1_930_089_600);
pub const ME: MemberId = MemberId(Uuid::from_u128(1));
pub const OTHER: MemberId = MemberId(Uuid::from_u128(2));
/// A group that every test member belongs to.
pub const CONTROLLING: GroupId = GroupId(Uuid::from_u128(3));

pub fn in_days(days: i64) -> Timestamp {
    NOW.plus(days * Timestamp::DAY - 1)
}

pub fn role(key: &str, includes: &[&str], privileges: &[&str]) -> Role {
    Role {
        key: key.to_owned(),
        name: key.to_owned(),
        description: String::new(),
        includes: includes.iter().map(|&key| key.to_owned()).collect(),
        privileges: PrivilegeSet::from_keys(privileges),
    }
}

/// The default roles, plus `hr`: a user manager and role editor who is not an admin.
pub fn policy() -> Policy {
    let mut roles = RoleBook::with_defaults();
    roles.put(role("hr", &["editor"], &["view.usermanagement", "view.datamodelcustomization"]));
    Policy { roles, strict_separation: false }
}

pub fn facts(id: MemberId, roles: &[(&str, Option<Timestamp>)]) -> MemberFacts {
    MemberFacts {
        id,
        suspended: false,
        holdings: roles
            .iter()
            .map(|&(role, ends)| Holding { role: role.to_owned(), group: None, ends })
            .collect(),
        groups: vec![GroupRef { id: CONTROLLING, name: "Controlling".to_owned() }],
    }
}

pub fn member(id: MemberId, roles: &[&str]) -> Subject {
    Subject::new(facts(id, &roles.iter().map(|&role| (role, None)).collect::<Vec<_>>()), &policy())
}

pub fn me(roles: &[&str]) -> Subject {
    member(ME, roles)
}

pub fn to_me(level: Level) -> Share {
    Share { grantee: Grantee::Member(ME), level, ends: None }
}

/// The teamspace Finance, the folder Closing and the board Ledger, owned by someone else, with
/// shares on the nodes at the given depths.
pub fn path(shares: &[(usize, Share)]) -> Vec<NodeFacts> {
    let nodes =
        [(NodeKind::Teamspace, "Finance"), (NodeKind::Folder, "Closing"), (NodeKind::Board, "Ledger")];
    let node = |(depth, (kind, name)): (usize, (NodeKind, &str))| NodeFacts {
        id: NodeId(Uuid::from_u128(10 + depth as u128)),
        kind,
        name: name.to_owned(),
        owner: OTHER,
        enforcement: Default::default(),
        shares: shares.iter().filter(|(at, _)| *at == depth).map(|(_, share)| *share).collect(),
    };
    nodes.into_iter().enumerate().map(node).collect()
}
