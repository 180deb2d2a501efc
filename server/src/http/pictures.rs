//! Boards as SVG files.

use std::sync::Arc;

use axum::{
    Extension,
    extract::Path,
    http::{
        Uri,
        header::{CONTENT_DISPOSITION, CONTENT_TYPE},
    },
    response::{IntoResponse, Response},
    routing::get,
};
use wardroom_domain::boards::{Lens, Scene};
use wardroom_service::boards;
use wardroom_ui::{boards::picture, request::RequestContext};

use super::{Route, downloads};

pub fn routes() -> Vec<Route> {
    vec![
        route("picture.svg", "attachment; filename=\"board.svg\"", picture::export),
        route("thumbnail.svg", "inline", |scene, _| picture::thumbnail(scene)),
    ]
}

fn route(name: &str, disposition: &'static str, draw: fn(&Scene, &Lens) -> String) -> Route {
    let handler = async move |Extension(context): Extension<Arc<RequestContext>>,
                              Path((slug, id)): Path<(String, String)>,
                              uri: Uri|
                -> Response {
        let query = downloads::listing(&uri);
        let lens =
            Lens::read(query.option("state").unwrap_or_default(), query.option("off").unwrap_or_default());
        match async { Ok(boards::scene(&*context.actor(&slug).await?, id.parse()?).await?) }.await {
            Ok(scene) => {
                ([(CONTENT_TYPE, "image/svg+xml"), (CONTENT_DISPOSITION, disposition)], draw(&scene, &lens))
                    .into_response()
            }
            Err(failure) => downloads::error_response(&slug, failure),
        }
    };
    (format!("/o/{{slug}}/boards/{{id}}/{name}"), get(handler))
}
