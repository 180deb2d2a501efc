//! Query helpers for all features: counting, paging and searching.

use sea_orm::QueryFilter;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{Asterisk, Expr, Func, LikeExpr},
};
use wardroom_domain::{
    accounts::Email,
    paging::{Listing, PAGE_SIZE, Page, Position},
    text,
};

use crate::{
    Result,
    storage::{connection::Reader, names::Search},
};

/// The most rows or ids in one statement, well within both databases' limits on parameters.
pub(crate) const BATCH: usize = 1_000;

pub(crate) async fn count<E: EntityTrait>(db: &Reader, select: Select<E>) -> Result<u64> {
    let mut query = select.select_only().expr(Func::count(Expr::col(Asterisk))).into_query();
    query.clear_order_by();
    let row = db.query_one(&query).await?;
    Ok(row.map_or(Ok(0), |row| row.try_get_by_index::<i64>(0))?.cast_unsigned())
}

/// `select` must be ordered; `tie_break` makes that order total, so no row is on two pages.
pub(crate) async fn page<E: EntityTrait>(
    db: &Reader,
    select: Select<E>,
    tie_break: E::Column,
    listing: &Listing,
) -> Result<Page<E::Model>> {
    if listing.page_within(u64::MAX) == 1 {
        let rows = page_of(db, select.clone(), tie_break, listing, PAGE_SIZE).await?.rows;
        // A first page that is not full has all the rows, which saves a search its second scan.
        let total =
            if (rows.len() as u64) < PAGE_SIZE { rows.len() as u64 } else { count(db, select).await? };
        return Ok(Page { rows, position: Position { page: 1, total } });
    }
    let total = count(db, select.clone()).await?;
    page_of(db, select, tie_break, listing, total).await
}

/// [`page`], for when the number of rows is known.
pub(crate) async fn page_of<E: EntityTrait>(
    db: &Reader,
    select: Select<E>,
    tie_break: E::Column,
    listing: &Listing,
    total: u64,
) -> Result<Page<E::Model>> {
    let page = listing.page_within(total);
    let rows = select.order_by_asc(tie_break).offset((page - 1) * PAGE_SIZE).limit(PAGE_SIZE).all(db).await?;
    Ok(Page { rows, position: Position { page, total } })
}

/// Rows whose searchable `column` contains every word of the search, taken literally.
pub(crate) fn matching(column: impl ColumnTrait, search: &str) -> Result<Condition> {
    Ok(containing(column, Search::new(search)?.words().iter().cloned()))
}

/// Like [`matching`], for a column that holds a plain email address.
pub(crate) fn matching_address(column: impl ColumnTrait, search: &str) -> Result<Condition> {
    let stored =
        |word: &str| Email::parse("q", word).map_or_else(|_| text::plain(word), |email| email.to_string());
    Ok(containing(column, text::search("q", search)?.split_whitespace().map(stored)))
}

fn containing(column: impl ColumnTrait, words: impl Iterator<Item = String>) -> Condition {
    words.fold(Condition::all(), |all, word| {
        all.add(column.like(LikeExpr::new(like_pattern(&word)).escape('!')))
    })
}

/// Matches text that contains `word`. The escape character is `!`.
pub(crate) fn like_pattern(word: &str) -> String {
    format!("%{}%", word.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
}

/// For queries across organizations: `organization` is not being imported or erased.
pub(crate) fn is_open(organization: impl ColumnTrait) -> Expr {
    use super::organization::{Column, Entity};
    let closed = Entity::find().select_only().column(Column::Id).filter(Column::ClosedAt.is_not_null());
    organization.not_in_subquery(sea_orm::QueryTrait::into_query(closed))
}

/// For workers: `organization` is open, and neither suspended nor deleted.
pub(crate) fn is_running(organization: impl ColumnTrait) -> Expr {
    use super::organization::{Column, Entity};
    let shut = [Column::ClosedAt, Column::SuspendedAt, Column::DeletedAt]
        .into_iter()
        .fold(Condition::any(), |any, column| any.add(column.is_not_null()));
    organization.not_in_subquery(Entity::find().select_only().column(Column::Id).filter(shut).into_query())
}
