//! Finding a member or a group from what someone typed. The picker's suggestions and the plain
//! form without JavaScript both end here.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use wardroom_domain::{
    GroupId, MemberId, Problem,
    accounts::Email,
    privileges::Privilege,
    sharing::{Candidate, Grantee},
    text,
};

use crate::{
    Actor, Result,
    kernel::{load, tenant::Tenant},
    storage::{
        names::Search,
        tables::{group, matching, member},
    },
};

const SUGGESTIONS: u64 = 8;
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

    pub fn search_text(&self) -> &str {
        match self {
            Self::Member(member) => &member.search_text,
            Self::Group(group) => &group.search_text,
        }
    }

    pub fn sort_key(&self) -> &[u8] {
        match self {
            Self::Member(member) => &member.sort_key,
            Self::Group(group) => &group.sort_key,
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
    let members = (tenant.find(member::Entity).filter(load::is_active(tenant.now)))
        .filter(matching(member::Column::SearchText, typed)?)
        .order_by_asc(member::Column::SortKey)
        .limit(SUGGESTIONS);
    let mut found: Vec<Chosen> = members.all(&tenant.db).await?.into_iter().map(Chosen::Member).collect();
    if wanted == Wanted::MembersAndGroups {
        let groups = tenant.find(group::Entity).filter(matching(group::Column::SearchText, typed)?);
        let groups = groups.order_by_asc(group::Column::SortKey).limit(SUGGESTIONS / 2);
        found.extend(groups.all(&tenant.db).await?.into_iter().map(Chosen::Group));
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
    let named = exact_matches(tenant, typed, &words, wanted).await?;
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
async fn exact_matches(tenant: &Tenant, typed: &str, words: &Search, wanted: Wanted) -> Result<Vec<Chosen>> {
    let members = tenant.find(member::Entity).filter(matching(member::Column::SearchText, typed)?);
    let members = members.order_by_asc(member::Column::Email).all(&tenant.db).await?;
    let mut found: Vec<Chosen> = members.into_iter().map(Chosen::Member).collect();
    if wanted == Wanted::MembersAndGroups {
        let groups = tenant.find(group::Entity).filter(matching(group::Column::SearchText, typed)?);
        found.extend(groups.all(&tenant.db).await?.into_iter().map(Chosen::Group));
    }
    found.retain(|chosen| words.is_all_of(chosen.name()));
    Ok(found)
}
