//! Reading about members.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    MemberId, Timestamp,
    access::Subject,
    guards,
    members::{HeldPrivilege, HeldRole, MemberList, MemberPage, MemberRow, Profile, Rights},
    paging::{Listing, Page},
    privileges::Privilege,
    roles::{Role, RoleChoice},
};

use super::{person, with_id};
use crate::{
    Actor, Result, invitations,
    tables::{self, count, matching, member, node},
    teamspaces,
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<MemberList> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found = actor.find(member::Entity).filter(matching(member::Column::SearchText, &listing.search)?);
    let found = found.order_by_asc(member::Column::SearchText);
    let Page { rows, position } = tables::page(&actor.db, found, member::Column::Id, listing).await?;
    let subjects = actor.subjects(&rows).await?;
    let rows = rows.iter().zip(&subjects).map(|(member, subject)| row(actor, member, subject)).collect();
    Ok(MemberList { members: Page { rows, position }, invitation: invitations::form(actor).await? })
}

pub async fn page(actor: &Actor, id: MemberId) -> Result<MemberPage> {
    actor.require(Privilege::ViewUserManagement).await?;
    let member = with_id(actor, id).await?;
    let subject = actor.subject(&member).await?;
    let assigned = |key: &str| {
        subject.grants(actor.now).any(|grant| grant.holding.group.is_none() && grant.holding.role == key)
    };
    let choice = |role: &Role| RoleChoice {
        key: role.key.clone(),
        name: role.name.clone(),
        description: role.description.clone(),
        chosen: assigned(&role.key),
        available: guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now).is_ok(),
    };
    let locked = guards::may_touch_member(&actor.subject, &subject, &member.name, actor.now).err();
    Ok(MemberPage {
        roles: actor.book().roles().into_iter().map(choice).collect(),
        intended_role: member.intended_role.as_deref().map(|key| actor.book().reference(key)),
        owned_nodes: count(&actor.db, actor.find(node::Entity).filter(node::Column::OwnerId.eq(member.id)))
            .await?,
        locked: locked.map(|problem| problem.message),
        rights: rights(actor, &member, &subject),
    })
}

/// The actor's own rights, and what they reach; `listing` is for the latter.
pub async fn profile(actor: &Actor, listing: &Listing) -> Result<Profile> {
    actor.require(Privilege::ViewUserDetails).await?;
    Ok(Profile {
        rights: rights(actor, &actor.member, &actor.subject),
        reach: teamspaces::reach(actor, listing).await?,
        ask: actor.some_admins().await?.into_iter().filter(|admin| admin.id != actor.member_id()).collect(),
    })
}

fn rights(actor: &Actor, member: &member::Model, subject: &Subject) -> Rights {
    Rights {
        row: row(actor, member, subject),
        groups: subject.groups.clone(),
        privileges: HeldPrivilege::all(subject, actor.book(), actor.now),
    }
}

fn row(actor: &Actor, member: &member::Model, subject: &Subject) -> MemberRow {
    MemberRow {
        person: person(member),
        roles: subject.grants(actor.now).map(HeldRole::from).collect(),
        suspended: member.suspended,
        joined: Timestamp(member.joined_at),
        is_viewer: member.id == actor.member.id,
    }
}
