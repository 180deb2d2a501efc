//! From a node to the people who have access to it, and those who can give it.

use std::collections::BTreeMap;

use sea_orm::{QueryFilter, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{
    access::{Action, Decision, Reason, Source, access, decide},
    members::Person,
    privileges::Privilege,
    sharing::{Grantee, Level},
};

use super::{FullPath, NodePath, holders, roles_with, some_admins, subjects_of, with_all_shares};
use crate::{
    Result,
    kernel::{load, tenant::Tenant},
    storage::tables::{BATCH, member},
};

const NAMED: usize = 3;

fn by_name(members: Vec<member::Model>) -> Vec<member::Model> {
    members
        .into_iter()
        .map(|member| ((member.sort_key.clone(), member.id), member))
        .collect::<BTreeMap<_, _>>()
        .into_values()
        .collect()
}

/// The members who have a share in force on the path, directly or through a group, or who manage all teamspaces,
/// sorted by name. Their roles may still leave them without access.
pub(crate) async fn members_reaching(tenant: &Tenant, path: &FullPath) -> Result<Vec<member::Model>> {
    let shares =
        path.facts.iter().flat_map(|node| &node.shares).filter(|share| tenant.now.is_before(share.ends));
    let mut found = members_of_grantees(tenant, shares.map(|share| share.grantee).collect()).await?;
    found.extend(
        holders(tenant, &roles_with(tenant, Privilege::ManageTeamspaces), tenant.now).all(&tenant.db).await?,
    );
    Ok(by_name(found))
}

/// The grantees who are members, and the members of the grantees that are groups.
pub(crate) async fn members_of_grantees(
    tenant: &Tenant,
    grantees: Vec<Grantee>,
) -> Result<Vec<member::Model>> {
    let (mut members, mut groups) = (Vec::<Uuid>::new(), Vec::<Uuid>::new());
    for grantee in grantees {
        match grantee {
            Grantee::Member(member) => members.push(member.0),
            Grantee::Group(group) => groups.push(group.0),
        }
    }
    let mut found = tenant.find_among(member::Entity, member::Column::Id, members).await?;
    for batch in groups.chunks(BATCH) {
        found.extend(load::members_of(tenant, batch.to_vec()).all(&tenant.db).await?);
    }
    Ok(by_name(found))
}

/// A few people who can give what a denial says is missing.
pub(crate) async fn grantors(
    tenant: &Tenant,
    denial: &Decision<'_>,
    path: Option<&NodePath>,
) -> Result<Vec<Person>> {
    let needs = match denial.reason {
        Reason::Holds(..) | Reason::Reaches { .. } | Reason::WrongTarget(..) | Reason::IntoItself => {
            return Ok(Vec::new());
        }
        // If the share is high enough, the member's roles are what is lacking, and the last arm names the admins.
        Reason::Below { needs, access } if access.is_none_or(|access| access.given < needs) => needs,
        Reason::CannotDelete(..) | Reason::Guideline(_) => Level::Admin,
        _ => return some_admins(tenant).await,
    };
    let Some(path) = path else { return some_admins(tenant).await };
    let mut facts = with_all_shares(tenant, path).await?.into_path().facts;
    // Admin is given on the teamspace only.
    facts.truncate(if needs == Level::Admin { 1 } else { facts.len() });
    let Some(action) = facts.last().map(|node| Action::share(node.kind)) else { return Ok(Vec::new()) };

    // The owners and the Teamspace Admins are asked before the organization's admins.
    let admins = facts.iter().flat_map(|node| &node.shares).filter(|share| share.level == Level::Admin);
    let nearest =
        facts.iter().rev().map(|node| Grantee::Member(node.owner)).chain(admins.map(|share| share.grantee));
    let mut members = members_of_grantees(tenant, nearest.take(BATCH).collect()).await?;
    let managers = holders(tenant, &roles_with(tenant, Privilege::ManageTeamspaces), tenant.now)
        .filter(load::is_active(tenant.now));
    members.extend(managers.limit(NAMED as u64).all(&tenant.db).await?);
    let members = by_name(members);
    let subjects = subjects_of(tenant, &members).await?;
    let mut able: Vec<_> = members
        .iter()
        .zip(&subjects)
        .filter(|(_, subject)| decide(subject, action, &facts, tenant.now).is_allowed())
        .collect();
    able.sort_by_key(|(_, subject)| {
        access(subject, &facts, tenant.now).is_some_and(|access| matches!(access.source, Source::Manager(_)))
    });
    Ok(able.into_iter().take(NAMED).map(|(member, _)| member.person()).collect())
}
