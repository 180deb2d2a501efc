//! What an ID token proves (OpenID Connect Core, 3.1.3.7). `openidconnect` checks the signatures.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use openidconnect::{
    JsonWebKey, JwsSigningAlgorithm,
    core::{CoreJsonWebKey, CoreJwsSigningAlgorithm},
};
use serde::Deserialize;
use serde_json::{Map, Value};
use wardroom_domain::Timestamp;

pub(super) type Claims = Map<String, Value>;

pub(super) const GOOGLE: &str = "https://accounts.google.com";
/// In seconds: how far the provider's clock may be off.
const LEEWAY: f64 = 60.0;
/// The most keys that are tried for one token.
const KEY_LIMIT: usize = 20;

/// A claim as text. A number counts, and so does a list of one.
pub(super) fn text_of(claims: &Claims, name: &str) -> Option<String> {
    let value = claims.get(name)?;
    match value.as_array().filter(|list| list.len() == 1).map_or(value, |list| &list[0]) {
        Value::String(text) if !text.trim().is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// A token whose signature has not been checked yet.
pub(super) struct Signed<'a> {
    pub algorithm_name: String,
    algorithm: CoreJwsSigningAlgorithm,
    key_id: Option<String>,
    content: &'a str,
    signature: Vec<u8>,
    claims: Claims,
}

impl<'a> Signed<'a> {
    pub fn parse(token: &'a str) -> Result<Self, String> {
        let bytes = |part: &str| BASE64_URL_SAFE_NO_PAD.decode(part.trim_end_matches('=')).ok();
        let object = |part: &str| serde_json::from_slice::<Claims>(&bytes(part)?).ok();
        let parts = || {
            let (content, signature) = token.rsplit_once('.')?;
            let (header, claims) = content.split_once('.')?;
            Some((content, object(header)?, object(claims)?, bytes(signature)?))
        };
        let (content, header, claims, signature) =
            parts().ok_or("it is not a signed JWT. If the provider encrypts it, turn that off")?;
        let algorithm_name = text_of(&header, "alg").unwrap_or_default();
        match serde_json::from_value(Value::from(algorithm_name.as_str())) {
            _ if header.contains_key("crit") => Err("its header has critical extensions".to_owned()),
            Ok(CoreJwsSigningAlgorithm::None) | Err(_) => {
                Err(format!("its algorithm, “{algorithm_name}”, is not accepted"))
            }
            Ok(algorithm) => Ok(Self {
                algorithm_name,
                algorithm,
                key_id: text_of(&header, "kid"),
                content,
                signature,
                claims,
            }),
        }
    }

    pub fn uses_secret(&self) -> bool {
        self.algorithm.uses_shared_secret()
    }

    pub fn is_signed_with(&self, secret: &str) -> bool {
        self.fits(&CoreJsonWebKey::new_symmetric(secret.as_bytes().to_vec()))
    }

    /// Keys of a kind that is not known are passed over.
    pub fn is_signed_by(&self, key_set: &Value) -> bool {
        let is_named = |key: &&Value| {
            key["kid"].as_str().zip(self.key_id.as_deref()).is_none_or(|(its, ours)| its == ours)
        };
        let keys = key_set["keys"].as_array().into_iter().flatten().filter(is_named);
        keys.filter_map(|key| CoreJsonWebKey::deserialize(key).ok())
            .take(KEY_LIMIT)
            .any(|key| self.fits(&key))
    }

    fn fits(&self, key: &CoreJsonWebKey) -> bool {
        key.verify_signature(&self.algorithm, self.content.as_bytes(), &self.signature).is_ok()
    }

    pub fn into_claims(self) -> Claims {
        self.claims
    }
}

pub(super) struct Expected<'a> {
    pub issuer: &'a str,
    pub client: &'a str,
    pub nonce: &'a str,
    pub now: Timestamp,
}

impl Expected<'_> {
    /// Whom the claims are about, if they were made for this very sign-in.
    pub fn subject_of(&self, claims: &Claims) -> Result<String, String> {
        let issuer = text_of(claims, "iss").unwrap_or_default();
        if issuer != self.issuer && (self.issuer, issuer.as_str()) != (GOOGLE, "accounts.google.com") {
            return Err(format!("its issuer is “{issuer}”, not “{}”", self.issuer));
        }
        let audience = claims.get("aud").unwrap_or(&Value::Null);
        let audiences = audience.as_array().map_or(std::slice::from_ref(audience), Vec::as_slice);
        // Zitadel adds the project to the audiences, and then names the client as the authorized party.
        let is_ours = match text_of(claims, "azp") {
            Some(party) => party == self.client && audiences.iter().any(|it| it == self.client),
            None => !audiences.is_empty() && audiences.iter().all(|it| it == self.client),
        };
        if !is_ours {
            return Err(format!("it was not made for this client alone; its audience is {audience}"));
        }
        let (time, now) = (|name| text_of(claims, name)?.parse::<f64>().ok(), self.now.0 as f64);
        if !time("exp").is_some_and(|ends| now < ends + LEEWAY) {
            return Err("it has expired".to_owned());
        }
        if time("nbf").is_some_and(|begins| now + LEEWAY < begins) {
            return Err("it is not valid yet. Check the clocks".to_owned());
        }
        if text_of(claims, "nonce").as_deref() != Some(self.nonce) {
            return Err("its nonce is not that of this sign-in".to_owned());
        }
        text_of(claims, "sub").ok_or_else(|| "it has no subject".to_owned())
    }
}
