//! The way from a form to a page of Stripe's. The content security policy forbids a form to end on another site, even
//! through redirects, so it ends here and the browser goes on by itself.

use std::sync::Arc;

use axum::{
    Extension,
    http::header::REFRESH,
    response::{Html, IntoResponse, Redirect, Response},
    routing::get,
};
use wardroom_domain::paths;
use wardroom_ui::{plain, request::RequestContext};

use super::{Route, assets};

pub fn routes() -> [Route; 1] {
    [(paths::TO_STRIPE.to_owned(), get(onward))]
}

async fn onward(Extension(context): Extension<Arc<RequestContext>>) -> Response {
    match context.way_to_stripe().await {
        Ok(Some((url, back))) => {
            ([(REFRESH, format!("0; url={url}"))], Html(plain::to_stripe(assets::urls(), url, &back)))
                .into_response()
        }
        _ => Redirect::to("/").into_response(),
    }
}
