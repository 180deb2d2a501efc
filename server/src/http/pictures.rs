//! Boards as SVG files.

use std::sync::Arc;

use axum::{
    Extension,
    extract::Path,
    http::{
        HeaderMap, StatusCode, Uri,
        header::{CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_TYPE, ETAG, IF_NONE_MATCH},
    },
    response::{IntoResponse, Response},
    routing::get,
};
use wardroom_domain::boards::{Lens, Scene};
use wardroom_service::boards;
use wardroom_ui::{boards::picture, request::RequestContext};

use super::{Route, downloads};

/// In bytes: about what the largest scene and its drawing take.
const MEMORY: usize = 16 << 20;

pub fn routes() -> Vec<Route> {
    vec![
        route("picture.svg", "attachment; filename=\"board.svg\"", picture::export),
        route("thumbnail.svg", "inline", |scene, _| picture::thumbnail(scene)),
    ]
}

fn route(name: &str, disposition: &'static str, draw: fn(&Scene, &Lens) -> String) -> Route {
    let handler = async move |Extension(context): Extension<Arc<RequestContext>>,
                              Path((slug, id)): Path<(String, String)>,
                              uri: Uri,
                              headers: HeaderMap|
                -> Response {
        let query = downloads::listing(&uri);
        let lens =
            Lens::read(query.option("state").unwrap_or_default(), query.option("off").unwrap_or_default());
        let known = headers.get(IF_NONE_MATCH).and_then(|tag| tag.to_str().ok()).unwrap_or_default();
        let known = known.trim_start_matches("W/").trim_matches('"');
        let drawn = async {
            let actor = context.actor(&slug).await?;
            let _turn = actor.turn(MEMORY).await?;
            let scene = boards::changed_scene(&actor, id.parse()?, known).await?;
            Ok(scene.map(|scene| (draw(&scene, &lens), scene.stamp)))
        };
        // A browser asks each time, so that a picture goes with the access to it, but gets it only if it has changed.
        let caching =
            |stamp: &str| [(CACHE_CONTROL, "private, no-cache".to_owned()), (ETAG, format!("W/\"{stamp}\""))];
        match drawn.await {
            Ok(Some((picture, stamp))) => (
                caching(&stamp),
                [(CONTENT_TYPE, "image/svg+xml"), (CONTENT_DISPOSITION, disposition)],
                picture,
            )
                .into_response(),
            Ok(None) => (StatusCode::NOT_MODIFIED, caching(known)).into_response(),
            Err(failure) => downloads::error_response(&slug, failure),
        }
    };
    (format!("/o/{{slug}}/boards/{{id}}/{name}"), get(handler))
}
