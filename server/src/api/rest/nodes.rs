//! Teamspaces, folders and boards, and their shares.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
    response::Response,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use wardroom_domain::{NodeId, sharing::NodeKind};
use wardroom_service::{
    rest::{self, Node, Share, Slice, Window},
    sharing, teamspaces,
};

use super::{Created, Handlers, Search, created, done};
use crate::api::{caller::Caller, errors::ApiResult};

pub fn handlers() -> Handlers {
    vec![
        routes!(list_nodes, create_node),
        routes!(read_node, change_node, delete_node),
        routes!(move_node),
        routes!(list_shares, share),
        routes!(unshare),
    ]
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Within {
    /// Only what is directly in this teamspace or folder.
    #[param(nullable = false)]
    parent: Option<Uuid>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewNode {
    #[schema(pattern = "^(teamspace|folder|board)$")]
    kind: String,
    /// For all but a teamspace.
    parent: Option<Uuid>,
    name: String,
    description: Option<String>,
}

/// What is left out stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NodeChange {
    name: Option<String>,
    description: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Destination {
    parent: Uuid,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewShare {
    /// A member’s address, or `group:` and a group’s key.
    #[schema(example = "group:viewers")]
    with: String,
    #[schema(pattern = "^(viewer|editor|admin)$")]
    level: String,
    /// The last day on which it holds, in UTC.
    #[schema(format = Date)]
    ends: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Shared {
    /// Why their roles leave them with less than they were given, if they do.
    cap: Option<String>,
    /// For an address that is no member's: what was done instead of sharing at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    instead: Option<String>,
}

/// List the nodes that the member can see
#[utoipa::path(get, path = "/api/v1/nodes", tag = "Nodes", params(Within, Search, Window), responses((status = OK, body = Slice<Node>)))]
async fn list_nodes(
    Caller(actor): Caller,
    Query(within): Query<Within>,
    Query(search): Query<Search>,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Node>>> {
    Ok(Json(rest::nodes(&actor, &search.q, within.parent.map(NodeId), &window).await?))
}

/// Create a teamspace, folder or board
#[utoipa::path(post, path = "/api/v1/nodes", tag = "Nodes", request_body = NewNode, responses((status = CREATED, body = Created)))]
async fn create_node(
    Caller(actor): Caller,
    Json(NewNode { kind, parent, name, description }): Json<NewNode>,
) -> ApiResult<Response> {
    let node = teamspaces::create(
        &actor,
        NodeKind::parse(&kind)?,
        parent.map(NodeId),
        &name,
        &description.unwrap_or_default(),
    )
    .await?;
    Ok(created("nodes", node.id))
}

/// Read a node
#[utoipa::path(get, path = "/api/v1/nodes/{id}", tag = "Nodes", params(("id" = Uuid, Path)), responses((status = OK, body = Node)))]
async fn read_node(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<Json<Node>> {
    Ok(Json(rest::node(&actor, id.parse()?).await?))
}

/// Change a node’s name or description
#[utoipa::path(patch, path = "/api/v1/nodes/{id}", tag = "Nodes", params(("id" = Uuid, Path)), request_body = NodeChange, responses((status = NO_CONTENT)))]
async fn change_node(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(change): Json<NodeChange>,
) -> ApiResult<StatusCode> {
    let current = rest::node(&actor, id.parse()?).await?;
    let (name, description) =
        (change.name.unwrap_or(current.name), change.description.unwrap_or(current.description));
    done(teamspaces::update(&actor, id.parse()?, &name, &description).await)
}

/// Move a node to the trash
#[utoipa::path(delete, path = "/api/v1/nodes/{id}", tag = "Nodes", params(("id" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn delete_node(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<StatusCode> {
    done(teamspaces::trash::delete(&actor, id.parse()?).await)
}

/// Move a folder or board
#[utoipa::path(post, path = "/api/v1/nodes/{id}/move", tag = "Nodes", params(("id" = Uuid, Path)), request_body = Destination, responses((status = NO_CONTENT)))]
async fn move_node(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(destination): Json<Destination>,
) -> ApiResult<StatusCode> {
    done(teamspaces::move_to(&actor, id.parse()?, NodeId(destination.parent)).await)
}

/// List the shares on a node itself
#[utoipa::path(get, path = "/api/v1/nodes/{id}/shares", tag = "Shares", params(("id" = Uuid, Path), Window), responses((status = OK, body = Slice<Share>)))]
async fn list_shares(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Share>>> {
    Ok(Json(rest::shares(&actor, id.parse()?, &window).await?))
}

/// Share a node
///
/// It replaces any share that they had on it. An address that is no member's is invited with the share or, if the
/// token's member may not invite, that is asked for.
#[utoipa::path(post, path = "/api/v1/nodes/{id}/shares", tag = "Shares", params(("id" = Uuid, Path)), request_body = NewShare, responses((status = OK, body = Shared)))]
async fn share(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(wanted): Json<NewShare>,
) -> ApiResult<Json<Shared>> {
    let shared =
        sharing::share(&actor, id.parse()?, &wanted.with, &wanted.level, &wanted.ends.unwrap_or_default())
            .await?;
    Ok(Json(Shared { cap: shared.cap, instead: shared.instead }))
}

/// Take a share away
#[utoipa::path(delete, path = "/api/v1/nodes/{id}/shares/{share}", tag = "Shares", params(("id" = Uuid, Path), ("share" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn unshare(Caller(actor): Caller, Path((id, share)): Path<(String, String)>) -> ApiResult<StatusCode> {
    done(sharing::unshare(&actor, id.parse()?, share.parse()?).await)
}
