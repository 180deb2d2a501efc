//! Giving a newcomer what their invitation carries, as far as that may still be given.

use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    MemberId, Timestamp,
    access::{Action, Subject, access, access_ends, decide},
    privileges::Privilege,
    sharing::{Grantee, Share},
};

use super::{PromisedShare, Terms, terms::privileges_of};
use crate::{
    Result,
    kernel::{
        access::{self, FullPath},
        load,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    organization::{
        groups::Catalogue,
        memberships::{self, Intention},
    },
    storage::tables::{REVOKED, account, group_member, invitation, member},
};

/// Makes the account a member. Returns what they got and did not get, for the audit log.
pub(super) async fn admit(
    tenant: &Transaction<Tenant>,
    account: &account::Model,
    invitation: &invitation::Model,
) -> Result<(MemberId, Value)> {
    let terms = Terms::of(invitation)?;
    let (held, roles) = terms.roles(tenant.book());
    let (groups, at_once, waiting) = sorted_groups(tenant, invitation, &terms).await?;
    let (intended_role, intention) =
        Intention { roles, groups: waiting, keeps_editor: terms.intention.keeps_editor }.columns()?;
    let member = member::Model {
        intended_role,
        intention,
        ends_at: terms.ends.map(|ends| ends.0),
        ..memberships::new_member(tenant, account, &account.name)
    };
    memberships::add(tenant, &member, &held).await?;
    let joined = |&group_id: &Uuid| group_member::Model {
        organization_id: tenant.id(),
        group_id,
        member_id: member.id,
    };
    tenant.insert_rights(&at_once.iter().map(joined).collect::<Vec<_>>()).await?;

    let mut details = json!({ "roles": held.iter().map(|role| &role.key).collect::<Vec<_>>() });
    let (given, missed) = give_shares(tenant, member.id, &terms.shares).await?;
    let ends = Vec::from_iter(terms.ends.map(Timestamp::to_rfc3339));
    for (name, list) in [
        ("groups", groups.in_words(&at_once)),
        ("shares", given),
        ("shares_not_given", missed),
        ("ends", ends),
    ] {
        if !list.is_empty() {
            details[name] = json!(list);
        }
    }
    Ok((MemberId(member.id), details))
}

/// The invitation's groups that the newcomer joins at once, and those that wait for a user manager.
pub(super) async fn sorted_groups(
    tenant: &Tenant,
    invitation: &invitation::Model,
    terms: &Terms,
) -> Result<(Catalogue, Vec<Uuid>, Vec<Uuid>)> {
    let groups = if terms.intention.groups.is_empty() {
        Catalogue::default()
    } else {
        Catalogue::load(tenant).await?
    };
    // A group can give access to teamspaces, so it is joined at once only if the inviter still manages members.
    let is_vouched_for = match subject(tenant, invitation.inviter_id).await? {
        Some(inviter) => decide(&inviter, Privilege::ViewUserManagement, &[], tenant.now).is_allowed(),
        None => false,
    };
    let privileges = privileges_of(&terms.roles(tenant.book()).0, tenant.book());
    let (at_once, waiting) = (terms.intention.groups.iter().filter(|&&id| groups.get(id).is_some()))
        .partition(|&&id| is_vouched_for && groups.adds_nothing(id, &privileges, tenant.book()));
    Ok((groups, at_once, waiting))
}

/// The terms of the invitation that this address could accept now.
pub(crate) async fn terms_for(tenant: &Tenant, email: &str) -> Result<Option<Terms>> {
    load::open_invitations(tenant)
        .filter(invitation::Column::Email.eq(email))
        .one(&tenant.db)
        .await?
        .as_ref()
        .map(Terms::of)
        .transpose()
}

/// Revokes the invitation of an address that a member has acquired in another way, so that they do not take two
/// seats. The member gets the invitation's shares. Returns what they got and did not get, if there was an invitation.
pub(crate) async fn end_for_member(
    tenant: &LockedTenant,
    member: Uuid,
    email: &str,
) -> Result<Option<Value>> {
    let theirs = load::unanswered_invitations(tenant)
        .filter(invitation::Column::Email.eq(email))
        .one(&tenant.db)
        .await?;
    let Some(row) = theirs else { return Ok(None) };
    tenant.set_invitation_state(&[row.id], REVOKED).await?;
    let shares = if tenant.now.0 < row.expires_at { Terms::of(&row)?.shares } else { Vec::new() };
    let (given, missed) = give_shares(tenant, member, &shares).await?;
    Ok(Some(json!({ "shares": given, "shares_not_given": missed })))
}

/// Gives the promised shares. Each is limited to its giver's current access, and none replaces an existing share.
/// Returns, in words, the shares that were given and those that were not.
pub(crate) async fn give_shares(
    tenant: &LockedTenant,
    member: Uuid,
    promised: &[PromisedShare],
) -> Result<(Vec<String>, Vec<String>)> {
    let (mut given, mut missed) = (Vec::new(), Vec::new());
    for promise in promised {
        let Some(path) = access::full_paths_by_id(tenant, vec![promise.node]).await?.pop() else {
            missed.push("something that has been deleted".to_owned());
            continue;
        };
        let share = within_reach(tenant, &path, promise, member).await?;
        let is_given = match share {
            Some(share) => {
                tenant.insert_share_if_none(access::new_share(tenant, promise.node, share)).await?
            }
            None => false,
        };
        match share {
            Some(share) if is_given => {
                let until = share.ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
                given.push(format!("{} as {}{until}", path.in_words(), share.level.label()));
            }
            _ => missed.push(path.in_words()),
        }
    }
    Ok((given, missed))
}

/// The share for `member` as far as its giver may still give it.
pub(super) async fn within_reach(
    tenant: &Tenant,
    path: &FullPath,
    promise: &PromisedShare,
    member: Uuid,
) -> Result<Option<Share>> {
    let may_share = |giver: &Subject| {
        giver.id.0 != member && decide(giver, Action::share(path.kind), &path.facts, tenant.now).is_allowed()
    };
    let limited = |giver: Subject| {
        let level = access(&giver, &path.facts, tenant.now)?.level?.min(promise.level);
        let ends = promise.ends.into_iter().chain(access_ends(&giver, &path.facts, level, tenant.now)).min();
        tenant.now.is_before(ends).then_some(Share {
            grantee: Grantee::Member(MemberId(member)),
            level,
            ends,
        })
    };
    Ok(subject(tenant, Some(promise.giver)).await?.filter(may_share).and_then(limited))
}

async fn subject(tenant: &Tenant, member: Option<Uuid>) -> Result<Option<Subject>> {
    let rows = tenant.find_among(member::Entity, member::Column::Id, member).await?;
    Ok(access::subjects_of(tenant, &rows).await?.pop())
}
