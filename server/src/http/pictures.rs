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
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use wardroom_domain::{
    ItemId, Problem,
    boards::{Lens, Scene},
};
use wardroom_service::boards;
use wardroom_ui::{boards::picture, request::RequestContext};

use super::{Route, downloads};

/// In bytes: about what the largest scene and its drawing take.
const MEMORY: usize = 16 << 20;

pub fn routes() -> Vec<Route> {
    vec![
        route("picture.svg", true, picture::export),
        route("thumbnail.svg", false, |scene, _| picture::thumbnail(scene)),
    ]
}

/// Names the file after the board, and the frame if it is of one.
fn attachment(names: &[String]) -> String {
    let name = names.join(" – ");
    let plain: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() || c == ' ' { c } else { '-' }).collect();
    format!(
        "attachment; filename=\"{plain}.svg\"; filename*=UTF-8''{}.svg",
        utf8_percent_encode(&name, NON_ALPHANUMERIC)
    )
}

fn route(name: &str, is_saved: bool, draw: fn(&Scene, &Lens) -> String) -> Route {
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
            // A file that is saved is always sent, since its name may have changed.
            let scene = boards::changed_scene(&actor, id.parse()?, if is_saved { "" } else { known }).await?;
            let Some(mut scene) = scene else { return Ok(None) };
            if !is_saved {
                return Ok(Some((draw(&scene, &lens), scene.stamp, "inline".to_owned())));
            }
            let mut names = vec![boards::name(&actor, id.parse()?).await?];
            if let Some(frame) = query.option("frame") {
                let ItemId(frame) = frame.parse()?;
                scene = scene.within(frame).ok_or_else(Problem::not_found)?;
                names.push(scene.layout.elements[&frame].text.clone());
            }
            Ok(Some((draw(&scene, &lens), scene.stamp, attachment(&names))))
        };
        // A browser asks each time, so that a picture goes with the access to it, but gets it only if it has changed.
        let caching =
            |stamp: &str| [(CACHE_CONTROL, "private, no-cache".to_owned()), (ETAG, format!("W/\"{stamp}\""))];
        match drawn.await {
            Ok(Some((picture, stamp, disposition))) => (
                caching(&stamp),
                [(CONTENT_TYPE, "image/svg+xml"), (CONTENT_DISPOSITION, &disposition)],
                picture,
            )
                .into_response(),
            Ok(None) => (StatusCode::NOT_MODIFIED, caching(known)).into_response(),
            Err(failure) => downloads::error_response(&slug, failure),
        }
    };
    (format!("/o/{{slug}}/boards/{{id}}/{name}"), get(handler))
}
