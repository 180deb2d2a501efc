//! A site with Acme in it, and a minimal browser that talks to its router.

use std::{net::SocketAddr, sync::Mutex};

use axum::{
    Router,
    body::{Body, to_bytes},
    extract::ConnectInfo,
    http::{HeaderMap, Request, request::Builder},
};
pub use macro_rules_attribute::apply;
pub use serde_json::{Value, json};
use tower::ServiceExt;
use wardroom::http::{self, Site};
use wardroom_service::{
    Actor, Location, SecretKey, Settings, Wardroom, accounts, exchange,
    mail::{self, Mailbox, Mailer},
};
use wardroom_testbed::{ACME, Testbed, provider::Provider, servicenow::StandIn};
pub use wardroom_testbed::{Backend, on_both_databases};

pub const PASSWORD: &str = "violet tractor umbrella";

pub struct Served {
    pub app: Wardroom,
    pub bed: Testbed,
    pub paths: Vec<String>,
    pub cmdb: StandIn,
    pub provider: Provider,
    router: Router,
    mailbox: Mailbox,
}

impl Served {
    pub async fn acme(backend: Backend) -> Self {
        Self::with(backend, Settings::default(), None, ACME).await
    }

    pub async fn with(backend: Backend, settings: Settings, demo: Option<Mailbox>, file: &str) -> Self {
        let (bed, secret_key) = (Testbed::new(backend).await, Some(SecretKey::generate().unwrap()));
        let settings = Settings { secret_key, allowed_hosts: vec!["127.0.0.1".to_owned()], ..settings };
        let app = Wardroom::open(&Location::from_url(&bed.url).unwrap(), settings).await.unwrap();
        exchange::import_as_operator(&app, file.as_bytes()).await.unwrap();
        let site = Site::new(app.clone(), Vec::new(), demo);
        Self {
            app,
            bed,
            paths: http::paths(&site),
            cmdb: StandIn::start().await,
            provider: Provider::start(Value::Null).await,
            router: http::router(site).unwrap(),
            mailbox: Mailbox::default(),
        }
    }

    pub fn stranger(&self) -> Browser {
        Browser { router: self.router.clone(), cookie: Mutex::default() }
    }

    /// Signed in as `name` at Acme.
    pub async fn member(&self, name: &str) -> Browser {
        let email = format!("{name}@acme.example");
        accounts::set_password_as_operator(&self.app, &email, PASSWORD).await.unwrap();
        let browser = self.stranger();
        assert_eq!(
            browser
                .call("/api/accounts/sign-in", &json!({ "email": email, "password": PASSWORD }))
                .await
                .status,
            200
        );
        // The first page notes that they were active, which is not a change that tests look for.
        browser.get("/o/acme").await;
        browser
    }

    pub async fn actor(&self, name: &str) -> Actor {
        Actor::impersonate_as_operator(&self.app, "acme", &format!("{name}@acme.example")).await.unwrap()
    }

    pub async fn node(&self, key: &str) -> String {
        self.bed.id("nodes", "acme", "key", key).await
    }

    /// The token in the latest mail to this address.
    pub async fn token(&self, email: &str) -> String {
        mail::deliver_due(
            &self.app,
            &Mailer::memory("wardroom@localhost".parse().unwrap(), self.mailbox.clone()),
        )
        .await
        .unwrap();
        let mail = self.mailbox.all().into_iter().rfind(|mail| mail.to == email).unwrap();
        mail.link.href.rsplit('/').next().unwrap().to_owned()
    }

    /// Everything but the counts of attempts.
    pub async fn state(&self) -> Vec<String> {
        self.bed.dump(&["throttles"]).await
    }
}

pub struct Browser {
    router: Router,
    pub cookie: Mutex<String>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

/// An object's entries as form fields; a list becomes `name[]`.
pub fn urlencoded(fields: &Value) -> String {
    let mut form = form_urlencoded::Serializer::new(String::new());
    for (name, value) in fields.as_object().unwrap() {
        match value {
            Value::Array(list) => {
                form.extend_pairs(list.iter().map(|item| (format!("{name}[]"), item.as_str().unwrap())))
            }
            Value::Object(map) => form.extend_pairs(
                map.iter().map(|(key, item)| (format!("{name}[{key}]"), item.as_str().unwrap())),
            ),
            other => form.append_pair(name, other.as_str().unwrap()),
        };
    }
    form.finish()
}

pub fn form_post(path: &str) -> Builder {
    Request::post(path).header("content-type", "application/x-www-form-urlencoded")
}

impl Browser {
    pub async fn get(&self, path: &str) -> Reply {
        self.send(Request::get(path), "").await
    }

    /// Calls a loader, as the wasm does.
    pub async fn load(&self, path: &str, arguments: &Value) -> Reply {
        self.send(Request::post(path).header("content-type", "application/json"), arguments.to_string()).await
    }

    /// Submits a form, as the wasm does.
    pub async fn call(&self, path: &str, fields: &Value) -> Reply {
        self.send(form_post(path), urlencoded(fields)).await
    }

    /// Submits a form and, if a preview comes back, confirms it.
    pub async fn confirm(&self, path: &str, fields: &Value) -> Reply {
        let (reply, mut fields) = (self.call(path, fields).await, fields.clone());
        fields["_confirmed"] =
            serde_json::from_str::<Value>(&reply.body).unwrap()["impact"]["digest"].clone();
        if fields["_confirmed"].is_null() { reply } else { self.call(path, &fields).await }
    }

    /// Submits a form with a file.
    pub async fn upload(&self, path: &str, fields: &Value, file: &str) -> Reply {
        let part = |name: &str, more: &str, value: &str| {
            format!("--BOUNDARY\r\nContent-Disposition: form-data; name=\"{name}\"{more}\r\n\r\n{value}\r\n")
        };
        let fields: String = fields
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| part(name, "", value.as_str().unwrap()))
            .collect();
        let body = format!("{fields}{}--BOUNDARY--\r\n", part("file", "; filename=\"file.txt\"", file));
        self.send(Request::post(path).header("content-type", "multipart/form-data; boundary=BOUNDARY"), body)
            .await
    }

    /// Submits the form `id` on `page`, as a browser without JavaScript does.
    pub async fn submit(&self, page: &str, id: &str, action: &str, fields: &Value) -> Reply {
        let body =
            format!("{}&{}", urlencoded(&json!({ "_action": action, "_form": id })), urlencoded(fields));
        self.send(form_post(page).header("accept", "text/html"), body).await
    }

    pub async fn send(&self, request: Builder, body: impl Into<Body>) -> Reply {
        let cookie = self.cookie.lock().unwrap().clone();
        let request = request.header("host", "127.0.0.1:3000").header("cookie", cookie);
        let request =
            request.extension(ConnectInfo(SocketAddr::from(([127, 0, 0, 1], 1)))).body(body.into()).unwrap();
        let (parts, body) = self.router.clone().oneshot(request).await.unwrap().into_parts();
        let body = String::from_utf8_lossy(&to_bytes(body, usize::MAX).await.unwrap()).into_owned();
        let reply = Reply { status: parts.status.as_u16(), headers: parts.headers, body };
        if let Some((pair, _)) = reply.header("set-cookie").split_once(';') {
            *self.cookie.lock().unwrap() = pair.to_owned();
        }
        reply
    }
}
