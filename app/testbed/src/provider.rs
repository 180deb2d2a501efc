//! A stand-in for an OpenID provider that says whatever a test wants: the authorization code is the JSON of the ID
//! token's claims, and its entry `userinfo`, if any, is the answer at that endpoint.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard},
};

use axum::{
    Form, Json, Router,
    extract::{Query, State},
    http::{HeaderMap, StatusCode},
    routing::{get, post},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use openidconnect::{
    PrivateSigningKey,
    core::{CoreHmacKey, CoreJwsSigningAlgorithm},
};
use rcgen::{KeyPair, PKCS_ED25519, SigningKey};
use serde_json::{Value, json};
use tokio::{net::TcpListener, task::JoinHandle};

pub const SECRET: &str = "a secret of thirty-two characters";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Signing {
    /// With the client secret, and `{}` as its key set.
    #[default]
    Secret,
    PublishedKey,
    /// With a key that it shows only under `?appid=wardroom`.
    ApplicationKey,
    UnknownKey,
    WrongSecret,
    Unsigned,
}

#[derive(Default)]
pub struct Behaviour {
    pub signing: Signing,
    /// It refuses a client that authenticates by Basic.
    pub wants_secret_in_form: bool,
}

struct Shared {
    behaviour: Mutex<Behaviour>,
    /// Those of [`Signing::PublishedKey`], [`Signing::ApplicationKey`] and [`Signing::UnknownKey`].
    keys: [KeyPair; 3],
}

pub struct Provider {
    pub issuer: String,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
}

type Parameters = HashMap<String, String>;

impl Provider {
    /// `changed` replaces entries of its configuration.
    pub async fn start(changed: Value) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port is free");
        let issuer = format!("http://{}", listener.local_addr().expect("it has an address"));
        let mut configuration = json!({
            "issuer": issuer,
            "authorization_endpoint": format!("{issuer}/authorize"),
            "token_endpoint": format!("{issuer}/token"),
            "userinfo_endpoint": format!("{issuer}/userinfo"),
            "jwks_uri": format!("{issuer}/keys"),
            "id_token_signing_alg_values_supported": ["HS256", "EdDSA", "none"],
            "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post"],
        });
        for (name, value) in changed.as_object().into_iter().flatten() {
            configuration[name] = value.clone();
        }
        let key_pairs = [(); 3].map(|()| KeyPair::generate_for(&PKCS_ED25519).expect("a key"));
        let shared = Arc::new(Shared { behaviour: Mutex::default(), keys: key_pairs });
        let routes = Router::new()
            .route("/.well-known/openid-configuration", get(async move || Json(configuration)))
            .route("/keys", get(keys))
            .route("/token", post(token))
            .route("/userinfo", get(user_info))
            .with_state(shared.clone());
        Self {
            issuer,
            shared,
            server: tokio::spawn(async { axum::serve(listener, routes).await.expect("it serves") }),
        }
    }

    pub fn behaviour(&self) -> MutexGuard<'_, Behaviour> {
        self.shared.behaviour()
    }
}

impl Shared {
    fn behaviour(&self) -> MutexGuard<'_, Behaviour> {
        self.behaviour.lock().expect("no handler has panicked")
    }

    fn sign(&self, claims: &Value) -> String {
        let signing = self.behaviour().signing;
        let key = [Signing::PublishedKey, Signing::ApplicationKey, Signing::UnknownKey]
            .iter()
            .position(|it| *it == signing);
        let header = match key {
            Some(key) => json!({ "alg": "EdDSA", "kid": (key % 2).to_string() }),
            None => json!({ "alg": if signing == Signing::Unsigned { "none" } else { "HS256" } }),
        };
        let content = [&header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
        let by_secret =
            |secret| CoreHmacKey::new(secret).sign(&CoreJwsSigningAlgorithm::HmacSha256, content.as_bytes());
        let signature = match (key, signing) {
            (Some(key), _) => self.keys[key].sign(content.as_bytes()).expect("it signs"),
            (_, Signing::Unsigned) => Vec::new(),
            _ => by_secret(if signing == Signing::Secret { SECRET } else { "another" }).expect("it signs"),
        };
        format!("{content}.{}", URL_SAFE_NO_PAD.encode(signature))
    }
}

impl Drop for Provider {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn keys(State(shared): State<Arc<Shared>>, Query(query): Query<Parameters>) -> Json<Value> {
    if shared.behaviour().signing == Signing::Secret {
        return Json(json!({}));
    }
    let shown = usize::from(query.get("appid").is_some_and(|id| id == "wardroom"));
    let x = URL_SAFE_NO_PAD.encode(shared.keys[shown].public_key_raw());
    Json(
        json!({ "keys": [{ "kty": "novel" }, { "kty": "OKP", "crv": "Ed25519", "kid": shown.to_string(), "x": x }] }),
    )
}

async fn token(
    State(shared): State<Arc<Shared>>,
    headers: HeaderMap,
    Form(form): Form<Parameters>,
) -> (StatusCode, Json<Value>) {
    if shared.behaviour().wants_secret_in_form
        && (headers.contains_key("authorization") || form.get("client_secret").is_none_or(|it| it != SECRET))
    {
        let error = json!({ "error": "invalid_client", "error_description": "The secret has expired" });
        return (StatusCode::UNAUTHORIZED, Json(error));
    }
    let mut claims: Value = serde_json::from_str(&form["code"]).expect("claims for a code");
    let user_info = claims.as_object_mut().and_then(|claims| claims.remove("userinfo"));
    let user_info = user_info.unwrap_or_else(|| json!({ "sub": claims["sub"] }));
    let access_token = URL_SAFE_NO_PAD.encode(user_info.to_string());
    (
        StatusCode::OK,
        Json(json!({ "access_token": access_token, "expires_in": "3599", "id_token": shared.sign(&claims) })),
    )
}

/// A number in place of the claims is a status to fail with.
async fn user_info(headers: HeaderMap) -> (StatusCode, Json<Value>) {
    let token = URL_SAFE_NO_PAD
        .decode(&headers["authorization"].as_bytes()["Bearer ".len()..])
        .expect("one of its tokens");
    let claims: Value = serde_json::from_slice(&token).expect("one of its tokens");
    (StatusCode::from_u16(claims.as_u64().unwrap_or(200) as u16).expect("a status"), Json(claims))
}
