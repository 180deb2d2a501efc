//! The files that the build script embedded. Their names carry a hash of their content, so
//! browsers may cache them forever.

use async_compression::tokio::bufread::GzipDecoder;
use axum::{
    body::Body,
    http::{
        HeaderMap, HeaderValue, StatusCode, Uri,
        header::{ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, VARY},
    },
    response::{IntoResponse, Response},
};
use tokio_util::io::ReaderStream;
use wardroom_ui::document::Assets;

struct Asset {
    url: &'static str,
    media_type: &'static str,
    /// The smallest first. Only a file that was not compressed has `identity`.
    encodings: &'static [(&'static str, &'static [u8])],
}

impl Asset {
    /// For the rare client that takes no compression. A plain copy of the wasm would add 5 MB to the binary.
    fn decompressed(&self) -> Body {
        let gzip = self.encodings.iter().find(|(encoding, _)| *encoding == "gzip");
        Body::from_stream(ReaderStream::new(GzipDecoder::new(gzip.map_or(&[][..], |(_, bytes)| bytes))))
    }
}

include!(concat!(env!("OUT_DIR"), "/assets.rs"));

pub fn urls() -> Assets {
    let url = |name: &str| FRONT_END.iter().map(|asset| asset.url).find(|url| url.ends_with(name));
    let front_end = url("/app.js").zip(url("/app_bg.wasm"));
    Assets { stylesheet: STYLESHEET.url, icon: ICON.url, front_end }
}

pub async fn serve(uri: Uri, headers: HeaderMap) -> Response {
    let mut all = [&STYLESHEET, &ICON].into_iter().chain(FRONT_END);
    let accepted = headers.get(ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let Some(asset) = all.find(|asset| asset.url == uri.path()) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let stored =
        asset.encodings.iter().find(|(encoding, _)| *encoding == "identity" || accepts(accepted, encoding));
    let (encoding, bytes) = match stored {
        Some(&(encoding, bytes)) => (encoding, Body::from(bytes)),
        None => ("identity", asset.decompressed()),
    };
    let headers = [
        (CONTENT_TYPE, asset.media_type),
        (CACHE_CONTROL, "public, max-age=31536000, immutable"),
        (VARY, "accept-encoding"),
    ];
    let mut response = (headers, bytes).into_response();
    if encoding != "identity" {
        response.headers_mut().insert(CONTENT_ENCODING, HeaderValue::from_static(encoding));
    }
    response
}

fn accepts(header: &str, encoding: &str) -> bool {
    header.split(',').any(|entry| {
        let (name, weight) = entry.split_once(';').unwrap_or((entry, ""));
        let refused = weight.trim().strip_prefix("q=").is_some_and(|weight| weight.parse() == Ok(0.0));
        name.trim().eq_ignore_ascii_case(encoding) && !refused
    })
}
