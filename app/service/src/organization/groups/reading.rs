//! The list of groups, and a group's page.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{
    GroupId, Problem,
    groups::{GroupPage, GroupRow},
    paging::{Listing, Page},
    privileges::Privilege,
    sharing::Candidate,
};

use crate::{
    Actor, Result,
    kernel::{load, tenant::Tenant},
    organization::memberships,
    storage::tables::{self, count, group, group_member, group_role, matching, member, share},
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<GroupRow>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found = actor.find(group::Entity).filter(matching(group::Column::SearchText, &listing.search)?);
    let page =
        tables::page(&actor.db, found.order_by_asc(group::Column::SortKey), group::Column::Id, listing)
            .await?;
    Ok(Page { rows: rows(actor, &page.rows).await?, position: page.position })
}

/// Suggestions for a user manager who is choosing a group.
pub async fn candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let found = actor.find(group::Entity).filter(matching(group::Column::SearchText, typed)?);
    let found = found.order_by_asc(group::Column::SortKey).limit(8).all(&actor.db).await?;
    let candidate = |group: group::Model| Candidate {
        value: group.name.clone(),
        name: group.name,
        detail: "Group".to_owned(),
        is_group: true,
    };
    Ok(found.into_iter().map(candidate).collect())
}

/// `listing` is for its members.
pub async fn page(actor: &Actor, id: GroupId, listing: &Listing) -> Result<GroupPage> {
    actor.require(Privilege::ViewUserManagement).await?;
    let group = load::group(actor, id).await?;
    let row = rows(actor, std::slice::from_ref(&group)).await?.pop().ok_or_else(Problem::not_found)?;
    let found =
        load::members_of(actor, vec![id.0]).filter(matching(member::Column::SearchText, &listing.search)?);
    let found =
        tables::page(&actor.db, found.order_by_asc(member::Column::SortKey), member::Column::Id, listing)
            .await?;
    Ok(GroupPage {
        roles: memberships::role_choices(actor, |key| row.roles.iter().any(|role| role.key == key)),
        members: found.map(|member| member.person()),
        shares: count(&actor.db, actor.find(share::Entity).filter(share::Column::GroupId.eq(id.0))).await?,
        can_delete: !group.is_default(),
        row,
    })
}

async fn rows(tenant: &Tenant, groups: &[group::Model]) -> Result<Vec<GroupRow>> {
    let ids: Vec<Uuid> = groups.iter().map(|group| group.id).collect();
    let mut carried = tenant.find_among(group_role::Entity, group_role::Column::GroupId, ids.clone()).await?;
    carried.sort_by(|a, b| a.role_key.cmp(&b.role_key));
    let sizes = (tenant.find(group_member::Entity).filter(group_member::Column::GroupId.is_in(ids)))
        .select_only()
        .column(group_member::Column::GroupId)
        .expr(Expr::cust("count(*)"))
        .group_by(group_member::Column::GroupId);
    let sizes: HashMap<Uuid, i64> =
        sizes.into_tuple::<(Uuid, i64)>().all(&tenant.db).await?.into_iter().collect();
    let row = |group: &group::Model| GroupRow {
        group: group.reference(),
        roles: carried
            .iter()
            .filter(|row| row.group_id == group.id)
            .map(|row| tenant.book().reference(&row.role_key))
            .collect(),
        members: sizes.get(&group.id).map_or(0, |size| size.cast_unsigned()),
    };
    Ok(groups.iter().map(row).collect())
}
