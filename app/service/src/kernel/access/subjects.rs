//! Members' roles and groups.

use std::{collections::HashMap, sync::Arc};

use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem, Timestamp,
    access::{GroupRef, Holding, MemberFacts, Subject},
    paging::PAGE_SIZE,
    roles::defaults,
};

use crate::{
    Result,
    kernel::{cache::Cacheable, tenant::Tenant},
    storage::{
        names,
        tables::{group, group_member, group_role, member, member_role},
    },
};

impl Cacheable for Subject {
    fn weight(&self) -> usize {
        let grants = self.grants(Timestamp(0)).map(|grant| 250 + 50 * grant.privileges.custom().count());
        size_of::<Self>() + grants.sum::<usize>() + 80 * self.groups.len()
    }
}

pub(crate) async fn query_subjects(tenant: &Tenant, members: &[member::Model]) -> Result<Vec<Subject>> {
    let ids: Vec<Uuid> = members.iter().map(|member| member.id).collect();
    let assigned = tenant.find_among(member_role::Entity, member_role::Column::MemberId, ids.clone()).await?;
    let memberships = tenant.find_among(group_member::Entity, group_member::Column::MemberId, ids).await?;
    let group_ids: Vec<Uuid> = memberships.iter().map(|membership| membership.group_id).collect();
    let mut groups: HashMap<Uuid, (GroupRef, Vec<String>)> = HashMap::new();
    for group in tenant.find_among(group::Entity, group::Column::Id, group_ids.clone()).await? {
        groups.insert(group.id, (GroupRef { id: GroupId(group.id), name: group.name }, Vec::new()));
    }
    for carried in tenant.find_among(group_role::Entity, group_role::Column::GroupId, group_ids).await? {
        groups.entry(carried.group_id).and_modify(|(_, roles)| roles.push(carried.role_key));
    }

    let mut found: HashMap<Uuid, (Vec<Holding>, Vec<GroupRef>)> = HashMap::new();
    for row in assigned {
        let holding = Holding { role: row.role_key, group: None, ends: row.ends_at.map(Timestamp) };
        found.entry(row.member_id).or_default().0.push(holding);
    }
    for membership in memberships {
        let Some((group, roles)) = groups.get(&membership.group_id) else { continue };
        let (holdings, own_groups) = found.entry(membership.member_id).or_default();
        let carried = |role: &String| Holding { role: role.clone(), group: Some(group.clone()), ends: None };
        holdings.extend(roles.iter().map(carried));
        own_groups.push(group.clone());
    }

    let subject = |member: &member::Model| {
        let (mut holdings, mut groups) = found.get(&member.id).cloned().unwrap_or_default();
        holdings.sort_by_cached_key(|holding| {
            let group = holding.group.as_ref().map(|group| group.id);
            (defaults::rank(&holding.role).unwrap_or(usize::MAX), holding.role.clone(), group)
        });
        groups.sort_by_cached_key(|group| names::sort_key(&group.name));
        let facts = MemberFacts { id: MemberId(member.id), suspended: member.suspended, holdings, groups };
        Subject::new(facts, &tenant.policy).until(member.ends_at.map(Timestamp))
    };
    Ok(members.iter().map(subject).collect())
}

pub(crate) async fn subject_of(tenant: &Tenant, member: &member::Model) -> Result<Subject> {
    Ok(subjects_of(tenant, std::slice::from_ref(member)).await?.pop().ok_or_else(Problem::not_found)?)
}

/// One subject for each member, in their order.
pub(crate) async fn subjects_of(tenant: &Tenant, members: &[member::Model]) -> Result<Vec<Subject>> {
    let key = |id: Uuid| ("subject", id.to_string());
    let cached = members.iter().map(|member| tenant.cache_get::<Subject>(&key(member.id)));
    if let Some(known) = cached.map(|subject| subject.map(Arc::unwrap_or_clone)).collect() {
        return Ok(known);
    }
    let subjects = query_subjects(tenant, members).await?;
    if members.len() <= PAGE_SIZE as usize {
        subjects.iter().for_each(|subject| tenant.cache_insert(key(subject.id.0), Arc::new(subject.clone())));
    }
    Ok(subjects)
}
