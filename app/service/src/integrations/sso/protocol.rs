//! OpenID Connect's authorization code flow with PKCE. Every request passes the outbound check for tenants' URLs,
//! including requests to the endpoints in the provider's discovery document.
//!
//! Replies are read as plain JSON. Providers stray from the standard's types in parts that prove nothing, such as
//! `updated_at` or `expires_in`, and a typed client refuses the whole reply for that.

use openidconnect::{CsrfToken, Nonce, PkceCodeChallenge};
use reqwest::{Method, RequestBuilder, header::ACCEPT};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::{Url, form_urlencoded::byte_serialize};
use wardroom_domain::{Problem, text};

use super::token::{Claims, Expected, Signed, text_of};
use crate::{
    Wardroom,
    storage::outbound::{self, NoReply, Reply},
};

pub(super) const DISCOVERY_PATH: &str = "/.well-known/openid-configuration";

/// The values that the provider's callback is checked against.
#[derive(Serialize, Deserialize)]
pub(super) struct Secrets {
    pub state: String,
    nonce: String,
    verifier: String,
}

/// A sign-in that the provider has confirmed.
pub(super) struct Grant {
    pub subject: String,
    /// Those of the ID token.
    pub claims: Claims,
    access_token: String,
}

/// Wardroom, as the provider has it registered.
pub(super) struct Client {
    pub id: String,
    pub secret: String,
    pub redirect_url: String,
}

pub(super) struct RelyingParty {
    app: Wardroom,
    client: Client,
    /// As the provider writes it.
    pub issuer: String,
    configuration: Value,
}

impl RelyingParty {
    pub async fn discover(app: &Wardroom, issuer: &str, client: Client) -> Result<Self, Problem> {
        let unreadable =
            |cause: &str| fault("The provider’s configuration could not be read", cause).at("issuer");
        let issuer = issuer.trim_end_matches('/');
        let configuration =
            fetch(app, &format!("{issuer}{DISCOVERY_PATH}")).await.map_err(|cause| unreadable(&cause))?;
        let named = configuration["issuer"].as_str().unwrap_or_default().to_owned();
        if named.trim_end_matches('/') != issuer {
            return Err(unreadable(&format!(
                "it names another issuer, “{named}”. Enter that one, for your own tenant"
            )));
        }
        let party = Self { app: app.clone(), client, issuer: named, configuration };
        for needed in ["authorization_endpoint", "token_endpoint"] {
            app.outbound().check(
                "issuer",
                party.endpoint(needed).ok_or_else(|| unreadable(&format!("it has no {needed}")))?,
            )?;
        }
        Ok(party)
    }

    fn endpoint(&self, name: &str) -> Option<&str> {
        self.configuration[name].as_str().filter(|url| !url.is_empty())
    }

    /// Whether one of the configuration's lists has this entry, or the list is left out.
    fn supports(&self, list: &str, entry: &str) -> bool {
        self.configuration[list].as_array().is_none_or(|entries| entries.iter().any(|it| it == entry))
    }

    /// Returns the provider's URL to send the browser to, and the secrets to keep for the callback.
    pub fn authorize(&self, scope: &str) -> Result<(String, Secrets), Problem> {
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let secrets = Secrets {
            state: CsrfToken::new_random().into_secret(),
            nonce: Nonce::new_random().secret().clone(),
            verifier: verifier.into_secret(),
        };
        let mut url = self
            .app
            .outbound()
            .check("issuer", self.endpoint("authorization_endpoint").unwrap_or_default())?;
        url.query_pairs_mut().extend_pairs([
            ("response_type", "code"),
            ("client_id", &self.client.id),
            ("redirect_uri", &self.client.redirect_url),
            ("scope", scope),
            ("state", &secrets.state),
            ("nonce", &secrets.nonce),
            ("code_challenge", challenge.as_str()),
            ("code_challenge_method", "S256"),
        ]);
        Ok((url.into(), secrets))
    }

    pub async fn redeem(&self, code: &str, secrets: Secrets) -> Result<Grant, Problem> {
        let refused = |cause: &str| fault("The provider did not confirm the sign-in", cause);
        // A client can be registered for the form although the provider takes Basic from others.
        let by_basic = self.supports("token_endpoint_auth_methods_supported", "client_secret_basic");
        let mut reply =
            self.exchange(code, &secrets.verifier, by_basic).await.map_err(|cause| refused(&cause.0))?;
        if by_basic && is_about_the_client(&reply) {
            let second = self.exchange(code, &secrets.verifier, false).await;
            reply = second.ok().filter(|second| second.status.is_success()).unwrap_or(reply);
        }
        let granted = json(&reply).map_err(|cause| refused(&cause))?;
        let token = granted["id_token"]
            .as_str()
            .ok_or_else(|| Problem::conflict("The provider sent no ID token."))?;

        let invalid = |cause: String| fault("The provider’s ID token is not valid", &cause);
        let claims = self.verified(token).await.map_err(invalid)?;
        let expected = Expected {
            issuer: &self.issuer,
            client: &self.client.id,
            nonce: &secrets.nonce,
            now: self.app.now(),
        };
        Ok(Grant {
            subject: expected.subject_of(&claims).map_err(invalid)?,
            claims,
            access_token: granted["access_token"].as_str().unwrap_or_default().to_owned(),
        })
    }

    async fn exchange(&self, code: &str, verifier: &str, by_basic: bool) -> Result<Reply, NoReply> {
        let Client { id, secret, redirect_url } = &self.client;
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", redirect_url),
            ("code_verifier", verifier),
        ];
        let mut request =
            self.app.outbound().request(Method::POST, self.endpoint("token_endpoint").unwrap_or_default())?;
        if by_basic {
            let [id, secret] = [id, secret].map(|text| byte_serialize(text.as_bytes()).collect::<String>());
            request = request.basic_auth(id, Some(secret));
        } else {
            form.extend([("client_id", id.as_str()), ("client_secret", secret)]);
        }
        send(request.form(&form)).await
    }

    /// The claims of a token that the provider has signed.
    async fn verified(&self, token: &str) -> Result<Claims, String> {
        let token = Signed::parse(token)?;
        if !self.supports("id_token_signing_alg_values_supported", &token.algorithm_name) {
            return Err(format!("the provider does not list its algorithm, {}", token.algorithm_name));
        }
        let is_signed = match token.uses_secret() {
            true => token.is_signed_with(&self.client.secret),
            false => {
                token.is_signed_by(&self.keys(false).await?)
                    || token.is_signed_by(&self.keys(true).await.unwrap_or_default())
            }
        };
        if is_signed {
            Ok(token.into_claims())
        } else {
            Err("its signature fits none of the provider’s keys".to_owned())
        }
    }

    /// Entra ID shows the key of an application that has one of its own only to those who name the application.
    async fn keys(&self, of_application: bool) -> Result<Value, String> {
        let Some(url) = self.endpoint("jwks_uri") else { return Ok(Value::Null) };
        let mut url = Url::parse(url).map_err(|_| "the address of its keys is no URL")?;
        if of_application {
            url.query_pairs_mut().append_pair("appid", &self.client.id);
        }
        fetch(&self.app, url.as_str()).await
    }

    /// Checks that the keys can be fetched. There may be none, if the provider signs with the client secret.
    pub async fn check_keys(&self) -> Result<(), Problem> {
        self.keys(false)
            .await
            .map(drop)
            .map_err(|cause| fault("The provider’s keys could not be read", &cause).at("issuer"))
    }

    /// What the provider says of the person beyond the ID token. Empty if it has no such service for this client, as AD FS
    /// often has not.
    pub async fn user_info(&self, grant: &Grant) -> Result<Claims, Problem> {
        let failed = |cause: &str| fault("The provider’s userinfo could not be read", cause);
        let Some(url) = self.endpoint("userinfo_endpoint") else { return Ok(Claims::new()) };
        let request = self.app.outbound().request(Method::GET, url).map_err(|cause| failed(&cause.0))?;
        let reply = send(request.bearer_auth(&grant.access_token)).await.map_err(|cause| failed(&cause.0))?;
        let claims = match json(&reply) {
            _ if [401, 403, 404].contains(&reply.status.as_u16()) => return Ok(Claims::new()),
            Ok(Value::Object(claims)) => claims,
            Err(cause) if !reply.status.is_success() => return Err(failed(&cause)),
            _ => self
                .verified(String::from_utf8_lossy(&reply.body).trim())
                .await
                .map_err(|cause| failed(&cause))?,
        };
        if text_of(&claims, "sub").as_ref() != Some(&grant.subject) {
            return Err(failed("it is about someone else than the ID token"));
        }
        Ok(claims)
    }
}

fn is_about_the_client(reply: &Reply) -> bool {
    let body: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
    reply.status == 401
        || matches!(
            body["error"].as_str(),
            Some("invalid_client" | "unauthorized_client" | "invalid_request")
        )
}

async fn send(request: RequestBuilder) -> Result<Reply, NoReply> {
    outbound::send_with_limit(request.header(ACCEPT, "application/json"), 1 << 20).await
}

async fn fetch(app: &Wardroom, url: &str) -> Result<Value, String> {
    let request = app.outbound().request(Method::GET, url).map_err(|cause| cause.0)?;
    json(&send(request).await.map_err(|cause| cause.0)?)
}

/// The reply's JSON, or what the provider gave as its error.
fn json(reply: &Reply) -> Result<Value, String> {
    let body: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
    let said: Vec<&str> =
        ["error", "error_description"].iter().filter_map(|name| body[name].as_str()).collect();
    match (reply.status.is_success(), said.is_empty()) {
        (true, true) if body.is_object() => Ok(body),
        (true, true) => Err("its reply is not a JSON object".to_owned()),
        (false, true) => Err(format!("it answered {}", reply.status)),
        (_, false) => Err(said.join(": ")),
    }
}

pub(super) fn fault(what: &str, cause: &str) -> Problem {
    Problem::conflict(format!("{what}: {}.", text::sanitized(cause, 600, false).trim_end_matches('.')))
}
