//! Measuring what an organization stores: the lengths of its values, without the database's indexes and free space.

use sea_orm::{
    ColumnTrait, ColumnType, ConnectionTrait, EntityTrait, IdenStatic, Iterable, QueryFilter, QuerySelect,
    QueryTrait, Select,
    sea_query::{Expr, SelectStatement},
};
use uuid::Uuid;

use super::{
    connection::Reader,
    tables,
    tally::{ID_BYTES, NUMBER_BYTES},
};
use crate::Result;

/// Both databases know a value's length without reading it.
fn summing<E: EntityTrait>(rows: Select<E>) -> SelectStatement {
    let size = |column: E::Column| match column.def().get_column_type() {
        ColumnType::Uuid => ID_BYTES.to_string(),
        ColumnType::BigInteger | ColumnType::Boolean => NUMBER_BYTES.to_string(),
        _ => format!("coalesce(octet_length(\"{}\"), 0)", column.as_str()),
    };
    let row = E::Column::iter().map(size).collect::<Vec<_>>().join(" + ");
    let mut query =
        rows.select_only().expr(Expr::cust(format!("CAST(coalesce(sum({row}), 0) AS bigint)"))).into_query();
    query.clear_order_by();
    query
}

async fn sum(db: &Reader, query: &SelectStatement) -> Result<u64> {
    let row = db.query_one(query).await?;
    Ok(row.map_or(Ok(0), |row| row.try_get_by_index::<i64>(0))?.cast_unsigned())
}

pub(crate) async fn of_rows<E: EntityTrait>(db: &Reader, rows: Select<E>) -> Result<u64> {
    sum(db, &summing(rows)).await
}

macro_rules! parts {
    ($($part:literal: $($table:ident),*;)*) => {
        /// Each table that an organization can fill, under the part that people know it by.
        fn parts(organization: Uuid) -> Vec<(&'static str, Vec<SelectStatement>)> {
            vec![$(($part, vec![$(
                summing(tables::$table::Entity::find().filter(tables::$table::Column::OrganizationId.eq(organization)))
            ),*])),*]
        }
    };
}

parts! {
    "Boards": node, share, board, board_element, board_step, board_notice, board_version, board_visit;
    "Items": shape_book, item, dependency, item_alias, column_set, servicenow_record;
    "Changes": change_set, proposal, submission, submission_approver, submission_comment;
    "Uploads": upload, upload_match;
    "People": member, member_role, role, custom_privilege, group, group_role, group_member, invitation, access_request,
        api_token, scim_user, scim_address, scim_group, sso_link, servicenow_role;
    "History": audit_event, audit_feature, access_change, item_event, item_export, commit, commit_step, review, review_item,
        seat_entry, mail;
}

pub(crate) async fn of_organization(db: &Reader, organization: Uuid) -> Result<Vec<(String, u64)>> {
    let mut measured = Vec::new();
    for (part, queries) in parts(organization) {
        let mut bytes = 0;
        for query in &queries {
            bytes += sum(db, query).await?;
        }
        measured.push((part.to_owned(), bytes));
    }
    Ok(measured)
}
