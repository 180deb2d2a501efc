//! OpenID Connect's authorization code flow with PKCE. Every request passes the outbound check for tenants' URLs,
//! including requests to the endpoints in the provider's discovery document.

use std::{error::Error, pin::Pin};

use openidconnect::{
    AsyncHttpClient, AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet,
    EndpointNotSet, EndpointSet, HttpRequest, HttpResponse, IssuerUrl, Nonce, OAuth2TokenResponse,
    PkceCodeChallenge, PkceCodeVerifier, RedirectUrl, Scope, TokenResponse,
    core::{
        CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreProviderMetadata, CoreUserInfoClaims,
    },
};
use serde::{Deserialize, Serialize};
use wardroom_domain::{Problem, text};

use crate::{
    Wardroom,
    storage::outbound::{self, NoReply},
};

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// The values that the provider's callback is checked against.
#[derive(Serialize, Deserialize)]
pub(super) struct Secrets {
    pub state: String,
    nonce: String,
    verifier: String,
}

/// Who the provider says has signed in.
pub(super) struct Asserted {
    pub subject: String,
    pub email: Option<String>,
    /// Some providers do not say.
    pub email_verified: Option<bool>,
}

pub(super) struct RelyingParty {
    client: Client,
    http: Http,
}

impl RelyingParty {
    pub async fn discover(
        app: &Wardroom,
        issuer: &str,
        client_id: &str,
        secret: String,
        redirect_url: String,
    ) -> Result<Self, Problem> {
        let http = Http(app.clone());
        let unreadable =
            |cause: &dyn Error| fault("The provider’s configuration could not be read", cause).at("issuer");
        let issuer = IssuerUrl::new(issuer.to_owned()).map_err(|cause| unreadable(&cause))?;
        let metadata =
            CoreProviderMetadata::discover_async(issuer, &http).await.map_err(|cause| unreadable(&cause))?;
        app.outbound().check("issuer", metadata.authorization_endpoint())?;
        let methods = metadata.token_endpoint_auth_methods_supported();
        let takes_basic =
            methods.is_none_or(|methods| methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let client = CoreClient::from_provider_metadata(
            metadata,
            ClientId::new(client_id.to_owned()),
            Some(ClientSecret::new(secret)),
        )
        .set_auth_type(if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody })
        .set_redirect_uri(RedirectUrl::new(redirect_url).map_err(|cause| unreadable(&cause))?);
        Ok(Self { client, http })
    }

    /// Returns the provider's URL to send the browser to, and the secrets to keep for the callback.
    pub fn authorize(&self) -> (String, Secrets) {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (url, state, nonce) = (self.client)
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scope(Scope::new("email".to_owned()))
            .set_pkce_challenge(challenge)
            .url();
        (
            url.into(),
            Secrets {
                state: state.into_secret(),
                nonce: nonce.secret().clone(),
                verifier: verifier.into_secret(),
            },
        )
    }

    pub async fn redeem(&self, code: &str, secrets: Secrets) -> Result<Asserted, Problem> {
        let refused = |cause: &dyn Error| fault("The provider did not confirm the sign-in", cause);
        let request = self
            .client
            .exchange_code(AuthorizationCode::new(code.to_owned()))
            .map_err(|cause| refused(&cause))?;
        let request = request.set_pkce_verifier(PkceCodeVerifier::new(secrets.verifier));
        let granted = request.request_async(&self.http).await.map_err(|cause| refused(&cause))?;
        let token = granted.id_token().ok_or_else(|| Problem::conflict("The provider sent no ID token."))?;
        let claims = (token.claims(&self.client.id_token_verifier(), &Nonce::new(secrets.nonce)))
            .map_err(|cause| fault("The provider’s ID token is not valid", &cause))?;
        let mut asserted = Asserted {
            subject: claims.subject().to_string(),
            email: claims.email().map(|email| email.to_string()),
            email_verified: claims.email_verified(),
        };
        if asserted.email.is_none()
            && let Ok(request) =
                self.client.user_info(granted.access_token().clone(), Some(claims.subject().clone()))
        {
            let details: CoreUserInfoClaims =
                request.request_async(&self.http).await.map_err(|cause| refused(&cause))?;
            asserted.email = details.email().map(|email| email.to_string());
            asserted.email_verified = details.email_verified();
        }
        Ok(asserted)
    }
}

fn fault(what: &str, cause: &dyn Error) -> Problem {
    let last = std::iter::successors(cause.source(), |&cause| cause.source()).last().unwrap_or(cause);
    Problem::conflict(format!(
        "{what}: {}.",
        text::sanitized(&last.to_string(), 400, false).trim_end_matches('.')
    ))
}

struct Http(Wardroom);

impl<'c> AsyncHttpClient<'c> for Http {
    type Error = NoReply;
    type Future = Pin<Box<dyn Future<Output = Result<HttpResponse, NoReply>> + Send + Sync + 'c>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        Box::pin(async move {
            let (parts, body) = request.into_parts();
            let request = self.0.outbound().request(parts.method, &parts.uri.to_string())?;
            let reply = outbound::send_with_limit(request.headers(parts.headers).body(body), 1 << 20).await?;
            let mut response = HttpResponse::new(reply.body);
            (*response.status_mut(), *response.headers_mut()) = (reply.status, reply.headers);
            Ok(response)
        })
    }
}
