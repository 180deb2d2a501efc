//! A stand-in for an OpenID provider that says whatever a test wants: the authorization code is the JSON
//! of the ID token's claims, which it signs with the client secret.

use std::collections::HashMap;

use axum::{
    Form, Json, Router,
    routing::{get, post},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use openidconnect::{
    PrivateSigningKey,
    core::{CoreHmacKey, CoreJwsSigningAlgorithm},
};
use serde_json::{Value, json};
use tokio::{net::TcpListener, task::JoinHandle};

pub const SECRET: &str = "a secret of thirty-two characters";

pub struct Provider {
    pub issuer: String,
    server: JoinHandle<()>,
}

impl Provider {
    /// `changed` replaces entries of its configuration.
    pub async fn start(changed: Value) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.expect("a port is free");
        let issuer = format!("http://{}", listener.local_addr().expect("it has an address"));
        let mut configuration = json!({
            "issuer": issuer,
            "authorization_endpoint": format!("{issuer}/authorize"),
            "token_endpoint": format!("{issuer}/token"),
            "jwks_uri": format!("{issuer}/keys"),
            "response_types_supported": ["code"],
            "subject_types_supported": ["public"],
            "id_token_signing_alg_values_supported": ["HS256"],
        });
        for (name, value) in changed.as_object().into_iter().flatten() {
            configuration[name] = value.clone();
        }
        let routes = Router::new()
            .route("/.well-known/openid-configuration", get(async move || Json(configuration)))
            .route("/keys", get(async || Json(json!({ "keys": [] }))))
            .route("/token", post(token));
        Self {
            issuer,
            server: tokio::spawn(async { axum::serve(listener, routes).await.expect("it serves") }),
        }
    }
}

impl Drop for Provider {
    fn drop(&mut self) {
        self.server.abort();
    }
}

async fn token(Form(form): Form<HashMap<String, String>>) -> Json<Value> {
    let signed = [r#"{"alg":"HS256"}"#, &form["code"]].map(|part| URL_SAFE_NO_PAD.encode(part)).join(".");
    let signature = CoreHmacKey::new(SECRET).sign(&CoreJwsSigningAlgorithm::HmacSha256, signed.as_bytes());
    let id_token = format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature.expect("it signs")));
    Json(json!({ "access_token": "unused", "token_type": "Bearer", "id_token": id_token }))
}
