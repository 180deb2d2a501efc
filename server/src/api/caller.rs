//! Who is calling. As the first extractor of a handler, it refuses before the body is read.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{header::AUTHORIZATION, request::Parts},
};
use wardroom_domain::{Problem, ProblemKind, api_tokens::Scope};
use wardroom_service::{Actor, api_tokens};

use super::errors::ApiError;
use crate::http::Site;

pub struct Caller(pub Actor);

impl FromRequestParts<Arc<Site>> for Caller {
    type Rejection = ApiError;

    /// The scope follows from the URL and the method, so no handler can forget to ask for it.
    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, ApiError> {
        let needed = match parts.uri.path().split('/').nth(1) {
            Some("access") => Scope::Decisions,
            Some("scim") => Scope::Scim,
            _ if parts.method.is_safe() => Scope::Read,
            _ => Scope::Write,
        };
        let header = parts.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let missing =
            || Problem::new(ProblemKind::SignedOut, "Send a token in the header “Authorization: Bearer …”.");
        let (_, token) =
            header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).ok_or_else(missing)?;
        Ok(Self(api_tokens::authenticate(&site.app, token.trim(), needed).await?))
    }
}
