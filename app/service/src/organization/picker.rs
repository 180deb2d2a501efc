//! Finding a member or a group from what someone typed. The picker's suggestions and the plain
//! form without JavaScript both end here.

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    GroupId, MemberId, Problem,
    accounts::Email,
    privileges::Privilege,
    sharing::{Candidate, Grantee},
    text,
};

use crate::{
    Actor, Result,
    kernel::{
        access::Members,
        index::{MemberOrder, People},
        load,
        tenant::Tenant,
    },
    storage::{
        names::Search,
        tables::{group, member},
    },
};

const SUGGESTIONS: usize = 8;
const GROUP_PREFIX: &str = "group:";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Members,
    MembersAndGroups,
}

#[derive(Clone)]
pub(crate) enum Chosen {
    Member(member::Model),
    Group(group::Model),
}

impl Chosen {
    pub fn of(people: &People, grantee: Grantee) -> Option<Self> {
        match grantee {
            Grantee::Member(id) => {
                people.members.with_id(id.0).map(|member| Self::Member(member.row.clone()))
            }
            Grantee::Group(id) => people.groups.with_id(id.0).map(|group| Self::Group(group.row.clone())),
        }
    }

    pub fn grantee(&self) -> Grantee {
        match self {
            Self::Member(member) => Grantee::Member(MemberId(member.id)),
            Self::Group(group) => Grantee::Group(GroupId(group.id)),
        }
    }

    pub fn candidate(&self) -> Candidate {
        let (value, name, detail) = match self {
            Self::Member(member) => (member.email.clone(), member.name.clone(), member.email.clone()),
            Self::Group(group) => {
                (format!("{GROUP_PREFIX}{}", group.key), group.name.clone(), "Group".to_owned())
            }
        };
        Candidate { value, name, detail, is_group: matches!(self, Self::Group(_)) }
    }

    pub fn in_words(&self) -> String {
        match self {
            Self::Member(member) => member.in_words(),
            Self::Group(group) => format!("the group {}", group.name),
        }
    }

    pub fn member(&self) -> Option<&member::Model> {
        match self {
            Self::Member(member) => Some(member),
            Self::Group(_) => None,
        }
    }

    fn name(&self) -> &str {
        match self {
            Self::Member(member) => &member.name,
            Self::Group(group) => &group.name,
        }
    }
}

/// Suggestions for a user manager who is choosing a member.
pub async fn candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::ViewUserManagement).await?;
    Ok(search(actor, typed, Wanted::Members).await?.iter().map(Chosen::candidate).collect())
}

/// A few groups and active members that match.
pub(crate) async fn search(tenant: &Tenant, typed: &str, wanted: Wanted) -> Result<Vec<Chosen>> {
    let search = Search::new(typed)?;
    let members = Members::all(tenant).await?.active().matching(&search);
    let mut found: Vec<Chosen> =
        members.by_name().take(SUGGESTIONS).map(|member| Chosen::Member(member.row.clone())).collect();
    if wanted == Wanted::MembersAndGroups {
        found.extend(
            members
                .index
                .people
                .groups_matching(&search, SUGGESTIONS / 2)
                .map(|group| Chosen::Group(group.row.clone())),
        );
    }
    Ok(found)
}

/// The one member or group that `typed` names: by address, by `group:` and key, or by whole name.
/// A part of a name only brings suggestions, since a guess could give access to the wrong person.
pub(crate) async fn choose(tenant: &Tenant, field: &str, typed: &str, wanted: Wanted) -> Result<Chosen> {
    let (words, typed) = (Search::new(typed).map_err(|problem| problem.at(field))?, typed.trim());
    let refuse = |message: String| Err(Problem::invalid(field, message).into());
    if typed.is_empty() {
        return refuse("Enter a name or an address.".to_owned());
    }
    if let Some(key) = typed.strip_prefix(GROUP_PREFIX).filter(|_| wanted == Wanted::MembersAndGroups) {
        return match tenant.find(group::Entity).filter(group::Column::Key.eq(key)).one(&tenant.db).await? {
            Some(group) => Ok(Chosen::Group(group)),
            None => refuse(format!("There is no group {}.", text::quoted(key))),
        };
    }
    if Email::parse(field, typed).is_ok() {
        return Ok(Chosen::Member(load::member_by_address(tenant, field, typed).await?));
    }
    let named = exact_matches(tenant, &words, wanted).await?;
    let found = if named.is_empty() { search(tenant, typed, wanted).await? } else { named.clone() };
    match named.as_slice() {
        [only] if only.member().is_none_or(|member| !member.is_suspended(tenant.now)) => Ok(only.clone()),
        _ if found.is_empty() => {
            refuse(format!("Nobody in {} matches {}.", tenant.organization.name, text::quoted(typed)))
        }
        _ => {
            let offer = |chosen: &Chosen| format!("{} ({})", chosen.name(), chosen.candidate().value);
            let offers: Vec<String> = found.iter().map(offer).collect();
            refuse(format!("Do you mean {}? Enter what stands in brackets.", text::some_of(&offers, 5, "or")))
        }
    }
}

/// Everyone whose full name is `typed`, however many others match it in part. Suspended members are included, since
/// one of them may be meant.
async fn exact_matches(tenant: &Tenant, words: &Search, wanted: Wanted) -> Result<Vec<Chosen>> {
    let members = Members::all(tenant).await?.matching(words);
    let named = members.sorted(MemberOrder::Email).filter(|member| words.is_all_of(&member.row.name));
    let mut found: Vec<Chosen> = named.map(|member| Chosen::Member(member.row.clone())).collect();
    if wanted == Wanted::MembersAndGroups {
        let groups = members.index.people.groups_matching(words, usize::MAX);
        found.extend(
            groups
                .filter(|group| words.is_all_of(&group.row.name))
                .map(|group| Chosen::Group(group.row.clone())),
        );
    }
    Ok(found)
}
