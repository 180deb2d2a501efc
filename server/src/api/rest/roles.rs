//! Roles, and the audit log.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
    response::Response,
};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use wardroom_service::{
    rest::{self, AuditEvent, Role, Slice, Window},
    roles::{self, RoleEdit},
};

use super::{Created, Handlers, created, done};
use crate::api::{caller::Caller, errors::ApiResult};

pub fn handlers() -> Handlers {
    vec![
        routes!(list_roles, create_role),
        routes!(read_role, redefine_role, delete_role),
        routes!(list_audit_events),
    ]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewRole {
    name: String,
    description: Option<String>,
    /// The key of a role to copy. Without one, the role starts empty.
    template: Option<String>,
}

/// A role as it was read, edited.
#[derive(Deserialize, ToSchema)]
struct RoleDefinition {
    version: String,
    name: String,
    description: String,
    includes: Vec<String>,
    privileges: Vec<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Replacement {
    /// The key of the role that its holders get instead.
    #[param(nullable = false)]
    replacement: Option<String>,
}

/// List the roles
#[utoipa::path(get, path = "/api/v1/roles", tag = "Roles", params(Window), responses((status = OK, body = Slice<Role>)))]
async fn list_roles(Caller(actor): Caller, Query(window): Query<Window>) -> ApiResult<Json<Slice<Role>>> {
    Ok(Json(rest::roles(&actor, &window).await?))
}

/// Create a role
#[utoipa::path(post, path = "/api/v1/roles", tag = "Roles", request_body = NewRole, responses((status = CREATED, body = Created)))]
async fn create_role(Caller(actor): Caller, Json(wanted): Json<NewRole>) -> ApiResult<Response> {
    let role = roles::create(
        &actor,
        &wanted.name,
        &wanted.description.unwrap_or_default(),
        wanted.template.as_deref(),
    )
    .await?;
    Ok(created("roles", role.key))
}

/// Read a role
#[utoipa::path(get, path = "/api/v1/roles/{key}", tag = "Roles", params(("key" = String, Path, example = "viewer")), responses((status = OK, body = Role)))]
async fn read_role(Caller(actor): Caller, Path(key): Path<String>) -> ApiResult<Json<Role>> {
    Ok(Json(rest::role(&actor, &key).await?))
}

/// Redefine a role
#[utoipa::path(put, path = "/api/v1/roles/{key}", tag = "Roles", params(("key" = String, Path, example = "viewer")), request_body = RoleDefinition, responses((status = NO_CONTENT)))]
async fn redefine_role(
    Caller(actor): Caller,
    Path(key): Path<String>,
    Json(wanted): Json<RoleDefinition>,
) -> ApiResult<StatusCode> {
    let RoleDefinition { version, name, description, includes, privileges } = &wanted;
    done(roles::update(&actor, &key, RoleEdit { version, name, description, includes, privileges }).await)
}

/// Delete a role
#[utoipa::path(delete, path = "/api/v1/roles/{key}", tag = "Roles", params(("key" = String, Path), Replacement), responses((status = NO_CONTENT)))]
async fn delete_role(
    Caller(actor): Caller,
    Path(key): Path<String>,
    Query(wanted): Query<Replacement>,
) -> ApiResult<StatusCode> {
    done(roles::delete(&actor, &key, wanted.replacement.as_deref()).await)
}

/// Read the audit log, oldest first
///
/// The last `sequence` that you have seen is a cursor to what has happened since.
#[utoipa::path(get, path = "/api/v1/audit-events", tag = "Audit log", params(Window), responses((status = OK, body = Slice<AuditEvent>)))]
async fn list_audit_events(
    Caller(actor): Caller,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<AuditEvent>>> {
    Ok(Json(rest::audit_events(&actor, &window).await?))
}
