//! From a denial to the people who can give what is missing.

use wardroom_domain::{
    access::{Action, Decision, Permission, Reason},
    members::Person,
    privileges::Privilege,
    sharing::{Grantee, Level},
};

use super::{Members, NodePath, some_admins, with_all_shares};
use crate::{Result, kernel::tenant::Tenant};

const NAMED: usize = 3;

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
    let all = Members::all(tenant).await?;
    let permission = Permission::from(action);
    let node = facts.last().map(|node| node.id.0);
    let managers = all.clone().with_role_giving(Privilege::ManageTeamspaces).allowed(permission, node);
    let others = all.covered_by(nearest).except(&managers).allowed(permission, node);
    Ok(others.by_name().chain(managers.by_name()).take(NAMED).map(|member| member.row.person()).collect())
}
