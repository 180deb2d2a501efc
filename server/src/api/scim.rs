//! SCIM 2.0's URLs. Bodies are read as JSON whatever type they claim, and unknown parameters are ignored.

use axum::{
    Json,
    body::Bytes,
    extract::Path,
    http::{
        StatusCode, Uri,
        header::{CONTENT_TYPE, LOCATION},
    },
    response::{IntoResponse, Response},
    routing::{get, post},
};
use serde_json::Value;
use wardroom_domain::Problem;
use wardroom_service::scim::{self, Edit, Kind, Query, discovery};

use super::{caller::Caller, errors::ApiResult};
use crate::http::Route;

pub struct Resource(pub Value);

impl IntoResponse for Resource {
    fn into_response(self) -> Response {
        ([(CONTENT_TYPE, "application/scim+json")], Json(self.0)).into_response()
    }
}

pub fn routes() -> Vec<Route> {
    let mut routes = vec![
        (
            "ServiceProviderConfig".to_owned(),
            get(async |Caller(actor)| Resource(discovery::configuration(&actor))),
        ),
        (".search".to_owned(), post(|caller, body| search(&Kind::ALL, caller, body))),
    ];
    for (name, describe) in [
        ("ResourceTypes", discovery::resource_types as fn(&_, Option<&str>) -> _),
        ("Schemas", discovery::schemas),
    ] {
        let one = move |Caller(actor), Path(id): Path<String>| async move {
            ApiResult::Ok(Resource(describe(&actor, Some(&id))?))
        };
        routes.push((
            name.to_owned(),
            get(move |Caller(actor)| async move { ApiResult::Ok(Resource(describe(&actor, None)?)) }),
        ));
        routes.push((format!("{name}/{{id}}"), get(one)));
    }
    for kinds in [&[Kind::User], &[Kind::Group]] {
        let (kind, name) = (kinds[0], format!("{}s", kinds[0].name()));
        let one = get(move |caller, id, uri| read(kind, caller, id, uri))
            .put(move |caller, id, uri, body| replace(kind, caller, id, uri, body))
            .patch(move |caller, id, uri, body| patch(kind, caller, id, uri, body))
            .delete(move |caller, id| delete(kind, caller, id));
        routes.push((format!("{name}/{{id}}"), one));
        routes.push((format!("{name}/.search"), post(move |caller, body| search(kinds, caller, body))));
        routes.push((
            name,
            get(move |caller, uri| list(kind, caller, uri))
                .post(move |caller, uri, body| create(kind, caller, uri, body)),
        ));
    }
    routes.into_iter().map(|(name, route)| (format!("/scim/v2/{name}"), route)).collect()
}

async fn list(kind: Kind, Caller(actor): Caller, uri: Uri) -> ApiResult<Resource> {
    Ok(Resource(scim::list(&actor, &[kind], &url_query(&uri)?).await?))
}

async fn search(kinds: &'static [Kind], Caller(actor): Caller, body: Bytes) -> ApiResult<Resource> {
    let body = json(&body)?;
    let as_text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let parameters =
        body.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).map(|(name, value)| {
            match value {
                Value::Array(list) => (name.clone(), list.iter().map(as_text).collect::<Vec<_>>().join(",")),
                other => (name.clone(), as_text(other)),
            }
        });
    let query = query(parameters)?;
    Ok(Resource(scim::list(&actor, kinds, &query).await?))
}

async fn read(kind: Kind, Caller(actor): Caller, Path(id): Path<String>, uri: Uri) -> ApiResult<Resource> {
    Ok(Resource(scim::read(&actor, kind, &id, &url_query(&uri)?).await?))
}

async fn create(kind: Kind, Caller(actor): Caller, uri: Uri, body: Bytes) -> ApiResult<Response> {
    let (location, resource) = scim::create(&actor, kind, &json(&body)?, &url_query(&uri)?).await?;
    Ok((StatusCode::CREATED, [(LOCATION, location)], Resource(resource)).into_response())
}

async fn replace(
    kind: Kind,
    Caller(actor): Caller,
    Path(id): Path<String>,
    uri: Uri,
    body: Bytes,
) -> ApiResult<Resource> {
    Ok(Resource(scim::edit(&actor, kind, &id, &Edit::Replace(json(&body)?), &url_query(&uri)?).await?))
}

async fn patch(
    kind: Kind,
    Caller(actor): Caller,
    Path(id): Path<String>,
    uri: Uri,
    body: Bytes,
) -> ApiResult<Response> {
    let patched = scim::patch(&actor, kind, &id, json(&body)?, &url_query(&uri)?).await?;
    Ok(patched.map_or(StatusCode::NO_CONTENT.into_response(), |resource| Resource(resource).into_response()))
}

async fn delete(kind: Kind, Caller(actor): Caller, Path(id): Path<String>) -> ApiResult<StatusCode> {
    scim::delete(&actor, kind, &id).await?;
    Ok(StatusCode::NO_CONTENT)
}

fn json(body: &[u8]) -> Result<Value, Problem> {
    serde_json::from_slice(body)
        .map_err(|cause| Problem::invalid("invalidSyntax", format!("The body is not JSON: {cause}.")))
}

fn url_query(uri: &Uri) -> Result<Query, Problem> {
    query(form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned())
}

fn query(parameters: impl Iterator<Item = (String, String)>) -> Result<Query, Problem> {
    let mut query = Query::default();
    for (name, value) in parameters {
        let number = || {
            value
                .trim()
                .parse()
                .map(Some)
                .map_err(|_| Problem::invalid(&name, format!("{name} is a whole number.")))
        };
        let names = || {
            value
                .split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty())
                .take(100)
                .map(str::to_owned)
                .collect()
        };
        match name.to_ascii_lowercase().as_str() {
            "filter" => query.filter = Some(value),
            "startindex" => query.start_index = number()?,
            "count" => query.count = number()?,
            "attributes" => query.attributes = names(),
            "excludedattributes" => query.excluded_attributes = names(),
            _ => {}
        }
    }
    Ok(query)
}
