//! Files that members download.

use std::sync::Arc;

use axum::{
    Extension,
    extract::Path,
    http::{
        Uri,
        header::{CONTENT_DISPOSITION, CONTENT_TYPE},
    },
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use wardroom_domain::{ProblemKind, paging::Listing};
use wardroom_service::{Actor, Result, access, audit, data_model, items, members, reviews};
use wardroom_ui::{reply::Failure, request::RequestContext};

use super::{Route, functions};

pub fn routes() -> Vec<Route> {
    vec![
        route("members.csv", |actor, listing| async move { members::export_csv(&actor, &listing).await }),
        route("members.xlsx", |actor, listing| async move { members::export_xlsx(&actor, &listing).await }),
        route(
            "items.xlsx",
            |actor, listing| async move { items::exports::export_xlsx(&actor, &listing).await },
        ),
        route("items.csv", |actor, listing| async move { items::exports::export(&actor, &listing).await }),
        route("who-can.csv", |actor, listing| async move { access::export_who_can(&actor, &listing).await }),
        route("audit.csv", |actor, listing| async move { audit::export(&actor, &listing).await }),
        route("review.csv", |actor, listing| async move {
            reviews::export(&actor, listing.option("review").unwrap_or_default().parse()?).await
        }),
        route("data-model.json", |actor, _| async move {
            data_model::download(&actor).await.map(String::into_bytes)
        }),
    ]
}

/// `/o/{slug}/NAME`, saved as `SLUG-NAME`. `write` gets the query as a listing.
fn route<Fut>(name: &'static str, write: fn(Arc<Actor>, Listing) -> Fut) -> Route
where
    Fut: Future<Output = Result<Vec<u8>>> + Send + 'static,
{
    let handler = async move |Extension(context): Extension<Arc<RequestContext>>,
                              Path(slug): Path<String>,
                              uri: Uri|
                -> Response {
        match async { Ok(write(context.actor(&slug).await?, listing(&uri)).await?) }.await {
            Ok(content) => {
                let media_type = match name.rsplit('.').next() {
                    Some("csv") => "text/csv; charset=utf-8",
                    Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
                    _ => "application/json",
                };
                // The slug belongs to an existing organization, so it is safe in a header.
                let disposition = format!("attachment; filename=\"{slug}-{name}\"");
                ([(CONTENT_TYPE, media_type), (CONTENT_DISPOSITION, &disposition)], content).into_response()
            }
            Err(failure) => error_response(&slug, failure),
        }
    };
    (format!("/o/{{slug}}/{name}"), get(handler))
}

pub fn listing(uri: &Uri) -> Listing {
    let options = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned().collect();
    let listing = Listing { options, ..Listing::default() };
    Listing { search: listing.option("q").unwrap_or_default().to_owned(), ..listing }
}

pub fn error_response(slug: &str, Failure(problem): Failure) -> Response {
    if problem.kind != ProblemKind::SignedOut {
        return (functions::status(&problem), problem.message).into_response();
    }
    let home: String = form_urlencoded::byte_serialize(format!("/o/{slug}").as_bytes()).collect();
    Redirect::to(&format!("/login?next={home}")).into_response()
}
