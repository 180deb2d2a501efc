//! What a commit wrote into Wardroom's own repository, from the items' history.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QueryTrait, Select};
use wardroom_domain::{
    change_sets::{ChangeRow, Proposal},
    paging::{Listing, Page},
};

use super::field_diffs;
use crate::{
    Result,
    kernel::tenant::Tenant,
    landscape::shapes,
    storage::tables::{commit, item_event, page, readable},
};

pub(super) async fn changes(
    tenant: &Tenant,
    commit: &commit::Model,
    listing: &Listing,
) -> Result<Page<ChangeRow>> {
    let marked = tenant.find(item_event::Entity).filter(item_event::Column::CommitId.eq(commit.id));
    let mut events = page(&tenant.db, marked, item_event::Column::Id, listing).await?;
    if events.rows.is_empty() {
        events = page(&tenant.db, unmarked(tenant, commit).await?, item_event::Column::Id, listing).await?;
        let listed = events.rows.len();
        events.rows.dedup_by(|one, other| {
            one.item_id != other.item_id && one.change == other.change && is_dependency(one)
        });
        if events.position.total == listed as u64 {
            events.position.total = events.rows.len() as u64;
        }
    }
    let book = shapes::load_book(tenant).await?;
    let row = |event: item_event::Model| {
        let change = change_of(&event)?;
        let shape = book.shape(&change.shape).ok().filter(|_| !change.kind.is_about_dependency());
        Some(ChangeRow {
            subject: event.item_id,
            kind: change.kind,
            title: change.name().to_owned(),
            shape: shape.map(|shape| shape.name.clone()).unwrap_or_default(),
            look: shape.map(|shape| shape.look),
            fields: field_diffs(&book, &change, None),
            authors: vec![event.proposed_by],
            obstacle: None,
            warnings: Vec::new(),
        })
    };
    Ok(Page { rows: events.rows.into_iter().filter_map(row).collect(), position: events.position })
}

/// The events of a commit that is older than `item_events.commit_id`. Ids sort by time, and an organization makes one
/// commit at a time, so they lie between its id and the next commit's. A dependency has two of them.
async fn unmarked(tenant: &Tenant, commit: &commit::Model) -> Result<Select<item_event::Entity>> {
    let later = tenant.find(commit::Entity).filter(commit::Column::Id.gt(commit.id));
    let next = later.order_by_asc(commit::Column::Id).one(&tenant.db).await?;
    Ok((tenant.find(item_event::Entity).filter(item_event::Column::CommitId.is_null()))
        .filter(item_event::Column::CommittedBy.eq(&commit.committed_by))
        .filter(item_event::Column::Id.gt(commit.id))
        .apply_if(next, |events, next| events.filter(item_event::Column::Id.lt(next.id))))
}

fn is_dependency(event: &item_event::Model) -> bool {
    change_of(event).is_some_and(|change| change.kind.is_about_dependency())
}

pub(crate) fn change_of(event: &item_event::Model) -> Option<Proposal> {
    readable("item_events.change", event.id, &event.change)
}
