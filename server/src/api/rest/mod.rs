//! The REST API. Its routes and its OpenAPI document are made from the same handlers.

mod items;
mod members;
mod nodes;
mod roles;

use std::sync::{Arc, LazyLock};

use axum::{
    Json,
    http::{StatusCode, header::LOCATION},
    response::{Html, IntoResponse, Response},
    routing::get,
};
use serde::{Deserialize, Serialize};
use utoipa::{
    IntoParams, PartialSchema, ToSchema,
    openapi::{
        Components, Content, Info, OpenApi, Paths, Ref, ResponseBuilder,
        security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme},
    },
};
use utoipa_axum::router::UtoipaMethodRouter;

use super::errors::{PROBLEM_TYPE, ProblemDetails};
use crate::http::{Route, Site, assets};

const ABOUT: &str = "Send a token with the scope read or write as “Authorization: Bearer …”. A request may do what the token’s \
    member may do at that moment. Lists are paged by cursor. Errors follow RFC 9457; 429 comes with Retry-After. \
    Changes are saved without the preview that the screens show.";

type Handlers = Vec<UtoipaMethodRouter<Arc<Site>>>;

fn handlers() -> Handlers {
    [members::handlers(), roles::handlers(), nodes::handlers(), items::handlers()]
        .into_iter()
        .flatten()
        .collect()
}

static DOCUMENT: LazyLock<serde_json::Value> = LazyLock::new(|| serde_json::json!(document()));

pub fn routes() -> Vec<Route> {
    let described =
        handlers().into_iter().filter_map(|(_, paths, route)| Some((paths.paths.into_keys().next()?, route)));
    let about = [
        ("/api/v1/openapi.json".to_owned(), get(async || Json(&*DOCUMENT))),
        (
            "/api/v1/reference".to_owned(),
            get(async || Html(wardroom_ui::reference::page(assets::urls(), &DOCUMENT))),
        ),
    ];
    described.chain(about).collect()
}

fn document() -> OpenApi {
    let (mut paths, mut components) = (Paths::new(), Components::new());
    for (schemas, described, _) in handlers() {
        components.schemas.extend(schemas);
        paths.merge(described);
    }
    components.schemas.insert(ProblemDetails::name().into_owned(), ProblemDetails::schema());
    components.add_security_scheme("token", SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    let refusal = ResponseBuilder::new()
        .description("Refused")
        .content(PROBLEM_TYPE, Content::new(Some(Ref::from_schema_name(ProblemDetails::name()))))
        .build();
    for item in paths.paths.values_mut() {
        for operation in [&mut item.get, &mut item.post, &mut item.put, &mut item.patch, &mut item.delete]
            .into_iter()
            .flatten()
        {
            operation
                .responses
                .responses
                .extend(["4XX", "503"].map(|status| (status.to_owned(), refusal.clone().into())));
        }
    }
    let mut document = OpenApi::new(Info::new("Wardroom REST API", "1"), paths);
    document.info.description = Some(ABOUT.to_owned());
    document.components = Some(components);
    document.security = Some(vec![SecurityRequirement::new::<_, [&str; 0], _>("token", [])]);
    document
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Search {
    /// Words that each record must contain.
    #[serde(default)]
    #[param(max_length = 254, required = false)]
    q: String,
}

/// The answer to a POST. The header `Location` leads to the new record.
#[derive(Serialize, ToSchema)]
struct Created {
    /// For a role, its key.
    id: String,
}

fn created(collection: &str, id: impl ToString) -> Response {
    let id = id.to_string();
    (StatusCode::CREATED, [(LOCATION, format!("/api/v1/{collection}/{id}"))], Json(Created { id }))
        .into_response()
}

/// Maps a successful change to 204 No Content.
fn done<T>(outcome: wardroom_service::Result<T>) -> super::errors::ApiResult<StatusCode> {
    Ok(outcome.map(|_| StatusCode::NO_CONTENT)?)
}
