//! What a commit wrote into Wardroom's own repository, from the items' history.

use sea_orm::{
    ColumnTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{Expr, Query},
};
use serde_json::json;
use wardroom_domain::{
    change_sets::{ChangeKind, ChangeRow, Proposal},
    paging::{Listing, Page},
};

use super::field_diffs;
use crate::{
    Result,
    kernel::tenant::Tenant,
    landscape::shapes,
    storage::tables::{commit, item_event, page, readable},
};

/// Without `with_values`, it names the changes and leaves out their fields.
pub(super) async fn changes(
    tenant: &Tenant,
    commit: &commit::Model,
    with_values: bool,
    listing: &Listing,
) -> Result<Page<ChangeRow>> {
    let marked = tenant.find(item_event::Entity).filter(item_event::Column::CommitId.eq(commit.id));
    let mut events = page(&tenant.db, marked, item_event::Column::Id, listing).await?;
    if events.rows.is_empty() {
        let once = without_repeats(unmarked(tenant, commit).await?);
        events = page(&tenant.db, once, item_event::Column::Id, listing).await?;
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
            fields: if with_values { field_diffs(&book, &change, None) } else { Vec::new() },
            authors: vec![event.proposed_by],
            obstacle: None,
            warnings: Vec::new(),
        })
    };
    Ok(Page { rows: events.rows.into_iter().filter_map(row).collect(), position: events.position })
}

/// The events of a commit that is older than `item_events.commit_id`. Ids sort by time, and an organization makes one
/// commit at a time, so they lie between its id and the next commit's.
async fn unmarked(tenant: &Tenant, commit: &commit::Model) -> Result<Select<item_event::Entity>> {
    let later = tenant.find(commit::Entity).filter(commit::Column::Id.gt(commit.id));
    let next = later.order_by_asc(commit::Column::Id).one(&tenant.db).await?;
    Ok((tenant.find(item_event::Entity).filter(item_event::Column::CommitId.is_null()))
        .filter(item_event::Column::CommittedBy.eq(&commit.committed_by))
        .filter(item_event::Column::Id.gt(commit.id))
        .apply_if(next, |events, next| events.filter(item_event::Column::Id.lt(next.id))))
}

/// A dependency has an equal event at each of its two ends, so every second one is left out.
fn without_repeats(events: Select<item_event::Entity>) -> Select<item_event::Entity> {
    let is = |kind: ChangeKind| item_event::Column::Change.starts_with(format!("{{\"kind\":{}", json!(kind)));
    let numbered = (events.clone().filter(is(ChangeKind::Link).or(is(ChangeKind::Unlink))))
        .select_only()
        .column(item_event::Column::Id)
        .expr_as(Expr::cust("ROW_NUMBER() OVER (PARTITION BY change ORDER BY id)"), "place");
    let mut repeats = Query::select();
    repeats
        .column("id")
        .from_subquery(numbered.into_query(), "numbered")
        .and_where(Expr::cust("place % 2 = 0"));
    events.filter(item_event::Column::Id.not_in_subquery(repeats))
}

pub(crate) fn change_of(event: &item_event::Model) -> Option<Proposal> {
    readable("item_events.change", event.id, &event.change)
}
