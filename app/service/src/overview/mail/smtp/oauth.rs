//! Access tokens for XOAUTH2, by OAuth's client credentials grant.

use std::time::Duration;

use reqwest::Method;
use serde_json::Value;
use tokio::{sync::Mutex, time::Instant};

use super::{Blame, STEP_TIMEOUT, Undelivered};
use crate::storage::outbound::{self, Outbound};

/// The application as which Wardroom gets its tokens.
pub struct OAuthClient {
    pub token_url: String,
    pub id: String,
    pub secret: String,
    pub scope: String,
}

pub(super) struct Tokens {
    client: OAuthClient,
    outbound: Outbound,
    /// With the time until which it is used.
    kept: Mutex<Option<(String, Instant)>>,
}

impl Tokens {
    pub fn new(client: OAuthClient) -> Self {
        // The URL is the operator's, so its host need not be public.
        let host = url::Url::parse(&client.token_url).ok().and_then(|url| Some(url.host_str()?.to_owned()));
        Self { client, outbound: Outbound::new(host.as_slice(), STEP_TIMEOUT), kept: Mutex::default() }
    }

    pub async fn current(&self) -> Result<String, Undelivered> {
        let mut kept = self.kept.lock().await;
        if let Some((token, _)) = kept.as_ref().filter(|(_, until)| Instant::now() < *until) {
            return Ok(token.clone());
        }
        let (token, seconds) = self.fetch().await.map_err(|cause| Undelivered {
            advice: "Check --smtp-oauth-url, --smtp-oauth-client, --smtp-oauth-secret and --smtp-oauth-scope.",
            ..Undelivered::new(format!("No OAuth token for the mail server: {cause}"), Blame::Credentials)
        })?;
        *kept = Some((token.clone(), Instant::now() + Duration::from_secs(seconds.min(86_400) * 9 / 10)));
        Ok(token)
    }

    pub async fn forget(&self) {
        *self.kept.lock().await = None;
    }

    /// A token, and the seconds that it lasts.
    async fn fetch(&self) -> Result<(String, u64), String> {
        let OAuthClient { token_url, id, secret, scope } = &self.client;
        let form = [
            ("grant_type", "client_credentials"),
            ("client_id", id),
            ("client_secret", secret),
            ("scope", scope),
        ];
        let request = self.outbound.request(Method::POST, token_url).map_err(|cause| cause.0)?.form(&form);
        let reply = outbound::send_with_limit(request, 1 << 20).await.map_err(|cause| cause.0)?;
        let json: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        let Some(token) = json["access_token"].as_str() else {
            let said = ["error", "error_description"].map(|name| json[name].as_str().unwrap_or_default());
            return Err(format!("{} {}", reply.status.as_u16(), said.join(" ")));
        };
        let lifetime = &json["expires_in"];
        Ok((token.to_owned(), lifetime.as_u64().or_else(|| lifetime.as_str()?.parse().ok()).unwrap_or(300)))
    }
}
