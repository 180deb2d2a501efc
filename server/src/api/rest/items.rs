//! Items. As on the screens, every edit is future state in the member's draft until that is committed.

use std::collections::BTreeMap;

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
    response::Response,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use uuid::Uuid;
use wardroom_domain::Problem;
use wardroom_service::{
    change_sets,
    items::{self, Targets},
    rest::{self, Item, ItemDetails, Slice, Window},
};

use super::{Created, Handlers, Search, created, done};
use crate::api::{caller::Caller, errors::ApiResult};

pub fn handlers() -> Handlers {
    vec![
        routes!(list_items, create_item),
        routes!(read_item, change_item, delete_item),
        routes!(commit_draft),
    ]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewItem {
    #[schema(example = "application")]
    shape: String,
    /// By the key of their field; `name` is required.
    #[schema(example = json!({ "name": "Billing" }))]
    values: BTreeMap<String, String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ItemChange {
    /// Only those to change. An empty one clears its field.
    values: BTreeMap<String, String>,
}

#[derive(Serialize, ToSchema)]
struct Commit {
    id: Uuid,
    /// `done`; or `running`, if the repository is ServiceNow.
    state: &'static str,
    changes: u64,
}

/// List the repository’s items
///
/// With the fields that lists show, and without anything that is only planned.
#[utoipa::path(get, path = "/api/v1/items", tag = "Items", params(Search, Window), responses((status = OK, body = Slice<Item>)))]
async fn list_items(
    Caller(actor): Caller,
    Query(search): Query<Search>,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Item>>> {
    Ok(Json(rest::items(&actor, &search.q, &window).await?))
}

/// Plan a new item, in the member’s draft
#[utoipa::path(post, path = "/api/v1/items", tag = "Items", request_body = NewItem, responses((status = CREATED, body = Created)))]
async fn create_item(Caller(actor): Caller, Json(wanted): Json<NewItem>) -> ApiResult<Response> {
    Ok(created("items", items::create(&actor, &wanted.shape, wanted.values).await?))
}

/// Read an item, as the member’s draft would leave it
#[utoipa::path(get, path = "/api/v1/items/{id}", tag = "Items", params(("id" = Uuid, Path)), responses((status = OK, body = ItemDetails)))]
async fn read_item(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<Json<ItemDetails>> {
    Ok(Json(rest::item(&actor, id.parse()?).await?))
}

/// Plan a change to an item
#[utoipa::path(patch, path = "/api/v1/items/{id}", tag = "Items", params(("id" = Uuid, Path)), request_body = ItemChange, responses((status = NO_CONTENT)))]
async fn change_item(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(change): Json<ItemChange>,
) -> ApiResult<StatusCode> {
    done(items::update(&actor, id.parse()?, change.values, BTreeMap::new()).await)
}

/// Plan to delete an item
#[utoipa::path(delete, path = "/api/v1/items/{id}", tag = "Items", params(("id" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn delete_item(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<StatusCode> {
    done(items::delete(&actor, Targets::Ticked(vec![id.parse()?])).await)
}

/// Commit all of the member’s draft
#[utoipa::path(post, path = "/api/v1/draft/commit", tag = "Items", responses((status = OK, body = Commit)))]
async fn commit_draft(Caller(actor): Caller) -> ApiResult<Json<Commit>> {
    let commit =
        change_sets::commit_draft(&actor).await?.ok_or_else(|| Problem::conflict("The draft is empty."))?;
    Ok(Json(Commit { id: commit.id.0, state: commit.state.key(), changes: commit.total }))
}
