//! Members, invitations and groups.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
    response::Response,
};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use wardroom_domain::{Problem, invitations::Invited};
use wardroom_service::{
    groups, invitations,
    members::{self, Removal},
    rest::{self, Group, Invitation, Member, Slice, Window},
};

use super::{Created, Handlers, Search, created, done};
use crate::api::{caller::Caller, errors::ApiResult};

pub fn handlers() -> Handlers {
    vec![
        routes!(list_members),
        routes!(read_member, change_member, remove_member),
        routes!(give_role, take_role),
        routes!(list_invitations, invite),
        routes!(revoke_invitation),
        routes!(list_groups, create_group),
        routes!(read_group, change_group, delete_group),
        routes!(list_group_members),
        routes!(add_to_group, remove_from_group),
    ]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct MemberChange {
    suspended: bool,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Heir {
    /// The address of the member who takes over what they own. Needed if they own anything.
    #[serde(default)]
    #[param(required = false)]
    heir: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Assignment {
    /// The last day on which it holds, in UTC.
    #[schema(format = Date)]
    ends: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewInvitations {
    #[schema(min_items = 1, max_items = 200, example = json!(["ada@example.com"]))]
    emails: Vec<String>,
    /// They join as editors; giving them this role becomes a task.
    intended_role: Option<String>,
    /// Whether they join with that role at once, if it gives less than `editor`. Without it, the organization's default.
    limited: Option<bool>,
    /// The names or keys of groups.
    groups: Option<Vec<String>>,
    /// The last day of their membership.
    #[schema(example = "2031-03-27")]
    ends: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct InvitationResult {
    email: String,
    /// Why nothing was sent; null if the invitation was.
    skipped: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewGroup {
    name: String,
}

/// What is left out stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GroupChange {
    name: Option<String>,
    /// The keys of all the roles that it is to carry.
    roles: Option<Vec<String>>,
}

/// List the members
#[utoipa::path(get, path = "/api/v1/members", tag = "Members", params(Search, Window), responses((status = OK, body = Slice<Member>)))]
async fn list_members(
    Caller(actor): Caller,
    Query(search): Query<Search>,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Member>>> {
    Ok(Json(rest::members(&actor, &search.q, None, &window).await?))
}

/// Read a member
#[utoipa::path(get, path = "/api/v1/members/{id}", tag = "Members", params(("id" = Uuid, Path)), responses((status = OK, body = Member)))]
async fn read_member(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<Json<Member>> {
    Ok(Json(rest::member(&actor, id.parse()?).await?))
}

/// Suspend or restore a member
#[utoipa::path(patch, path = "/api/v1/members/{id}", tag = "Members", params(("id" = Uuid, Path)), request_body = MemberChange, responses((status = NO_CONTENT)))]
async fn change_member(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(change): Json<MemberChange>,
) -> ApiResult<StatusCode> {
    done(members::set_suspended(&actor, id.parse()?, change.suspended).await)
}

/// Remove a member
#[utoipa::path(delete, path = "/api/v1/members/{id}", tag = "Members", params(("id" = Uuid, Path), Heir), responses((status = NO_CONTENT)))]
async fn remove_member(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Query(Heir { heir }): Query<Heir>,
) -> ApiResult<StatusCode> {
    done(members::remove(&actor, id.parse()?, Removal { heir: &heir, revoke_invitations: false }).await)
}

/// Give a member a role
#[utoipa::path(put, path = "/api/v1/members/{id}/roles/{key}", tag = "Members", params(("id" = Uuid, Path), ("key" = String, Path, example = "viewer")), request_body = Assignment, responses((status = NO_CONTENT)))]
async fn give_role(
    Caller(actor): Caller,
    Path((id, key)): Path<(String, String)>,
    Json(Assignment { ends }): Json<Assignment>,
) -> ApiResult<StatusCode> {
    done(members::give_role(&actor, &[id.parse()?], &key, &ends.unwrap_or_default()).await)
}

/// Take a role from a member
#[utoipa::path(delete, path = "/api/v1/members/{id}/roles/{key}", tag = "Members", params(("id" = Uuid, Path), ("key" = String, Path, example = "viewer")), responses((status = NO_CONTENT)))]
async fn take_role(Caller(actor): Caller, Path((id, key)): Path<(String, String)>) -> ApiResult<StatusCode> {
    done(members::take_role(&actor, &[id.parse()?], &key).await)
}

/// List the invitations that are unanswered
#[utoipa::path(get, path = "/api/v1/invitations", tag = "Invitations", params(Window), responses((status = OK, body = Slice<Invitation>)))]
async fn list_invitations(
    Caller(actor): Caller,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Invitation>>> {
    Ok(Json(rest::invitations(&actor, &window).await?))
}

/// Invite people, or invite them again
#[utoipa::path(post, path = "/api/v1/invitations", tag = "Invitations", request_body = NewInvitations, responses((status = OK, body = Vec<InvitationResult>)))]
async fn invite(
    Caller(actor): Caller,
    Json(wanted): Json<NewInvitations>,
) -> ApiResult<Json<Vec<InvitationResult>>> {
    let (role, ends) = (wanted.intended_role.unwrap_or_default(), wanted.ends.unwrap_or_default());
    let groups = wanted.groups.unwrap_or_default().join("\n");
    let offer = invitations::Offer {
        role: &role,
        limited: wanted.limited,
        groups: &groups,
        ends: &ends,
        ..Default::default()
    };
    let invited = invitations::invite_with(&actor, &wanted.emails.join("\n"), offer).await?;
    let result = |Invited { address, outcome }| InvitationResult {
        email: address,
        skipped: outcome.skipped().map(str::to_owned),
    };
    Ok(Json(invited.into_iter().map(result).collect()))
}

/// Revoke an invitation
#[utoipa::path(delete, path = "/api/v1/invitations/{id}", tag = "Invitations", params(("id" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn revoke_invitation(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<StatusCode> {
    done(invitations::revoke(&actor, id.parse()?).await)
}

/// List the groups
#[utoipa::path(get, path = "/api/v1/groups", tag = "Groups", params(Window), responses((status = OK, body = Slice<Group>)))]
async fn list_groups(Caller(actor): Caller, Query(window): Query<Window>) -> ApiResult<Json<Slice<Group>>> {
    Ok(Json(rest::groups(&actor, None, &window).await?))
}

/// Create a group
#[utoipa::path(post, path = "/api/v1/groups", tag = "Groups", request_body = NewGroup, responses((status = CREATED, body = Created)))]
async fn create_group(Caller(actor): Caller, Json(wanted): Json<NewGroup>) -> ApiResult<Response> {
    Ok(created("groups", groups::create(&actor, &wanted.name).await?.id))
}

/// Read a group
#[utoipa::path(get, path = "/api/v1/groups/{id}", tag = "Groups", params(("id" = Uuid, Path)), responses((status = OK, body = Group)))]
async fn read_group(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<Json<Group>> {
    Ok(Json(rest::group(&actor, id.parse()?).await?))
}

/// Rename a group, or set its roles
#[utoipa::path(patch, path = "/api/v1/groups/{id}", tag = "Groups", params(("id" = Uuid, Path)), request_body = GroupChange, responses((status = NO_CONTENT)))]
async fn change_group(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Json(change): Json<GroupChange>,
) -> ApiResult<StatusCode> {
    let current = rest::group(&actor, id.parse()?).await?;
    let (name, roles) =
        (change.name.as_ref().unwrap_or(&current.name), change.roles.as_ref().unwrap_or(&current.roles));
    done(groups::update(&actor, id.parse()?, name, &current.roles, roles).await)
}

/// Delete a group
#[utoipa::path(delete, path = "/api/v1/groups/{id}", tag = "Groups", params(("id" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn delete_group(Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<StatusCode> {
    done(groups::delete(&actor, id.parse()?).await)
}

/// List a group’s members
#[utoipa::path(get, path = "/api/v1/groups/{id}/members", tag = "Groups", params(("id" = Uuid, Path), Window), responses((status = OK, body = Slice<Member>)))]
async fn list_group_members(
    Caller(actor): Caller,
    Path(id): Path<String>,
    Query(window): Query<Window>,
) -> ApiResult<Json<Slice<Member>>> {
    Ok(Json(rest::members(&actor, "", Some(id.parse()?), &window).await?))
}

/// Add a member to a group
#[utoipa::path(put, path = "/api/v1/groups/{id}/members/{member}", tag = "Groups", params(("id" = Uuid, Path), ("member" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn add_to_group(
    Caller(actor): Caller,
    Path((id, member)): Path<(String, String)>,
) -> ApiResult<StatusCode> {
    let member = rest::member(&actor, member.parse()?).await?;
    if member.groups.contains(&id.parse().map_err(|_| Problem::not_found())?) {
        return Ok(StatusCode::NO_CONTENT);
    }
    done(groups::add_member(&actor, id.parse()?, &member.email).await)
}

/// Remove a member from a group
#[utoipa::path(delete, path = "/api/v1/groups/{id}/members/{member}", tag = "Groups", params(("id" = Uuid, Path), ("member" = Uuid, Path)), responses((status = NO_CONTENT)))]
async fn remove_from_group(
    Caller(actor): Caller,
    Path((id, member)): Path<(String, String)>,
) -> ApiResult<StatusCode> {
    done(groups::remove_member(&actor, id.parse()?, member.parse()?).await)
}
