//! A program with a token.

use axum::http::Request;
pub use wardroom_domain::api_tokens::Scope;
use wardroom_service::api_tokens::{self, NewToken};

use crate::browser::*;

pub struct Program {
    client: Browser,
    token: String,
}

impl Served {
    /// With the rights of `name` at Acme.
    pub async fn program(&self, name: &str, scope: Scope) -> Program {
        self.holding(&api_tokens::create(&self.actor(name).await, wanted(scope)).await.unwrap())
    }

    pub async fn operators_program(&self, slug: &str, scope: Scope) -> Program {
        self.holding(&api_tokens::create_as_operator(&self.app, slug, wanted(scope)).await.unwrap())
    }

    pub fn holding(&self, token: &str) -> Program {
        Program { client: self.stranger(), token: token.to_owned() }
    }

    /// A second organization, `other`, with the same people and keys as Acme but for its own admin, Olga.
    pub async fn add_other(&self) {
        let file = wardroom_testbed::ACME
            .replace("\"slug\": \"acme\"", "\"slug\": \"other\"")
            .replace("admin@acme.example", "olga@other.example");
        wardroom_service::exchange::import_as_operator(&self.app, file.as_bytes()).await.unwrap();
    }

    pub async fn member_id(&self, name: &str) -> String {
        self.actor(name).await.member_id().to_string()
    }
}

fn wanted(scope: Scope) -> NewToken<'static> {
    NewToken { name: "Test", scope, days: 30 }
}

impl Program {
    /// `request` is a method and a URL.
    pub async fn send(&self, request: &str, body: &Value) -> Reply {
        let (method, url) = request.split_once(' ').unwrap();
        let request = Request::builder()
            .method(method)
            .uri(url)
            .header("authorization", format!("Bearer {}", self.token));
        let request = request.header("content-type", "application/json").header("x-request-id", "r-17");
        self.client.send(request, if body.is_null() { String::new() } else { body.to_string() }).await
    }

    /// The reply's JSON, if its status is `status`.
    pub async fn expect(&self, status: u16, request: &str, body: Value) -> Value {
        let reply = self.send(request, &body).await;
        assert_eq!(reply.status, status, "{request} {body}: {}", reply.body);
        serde_json::from_str(&reply.body).unwrap_or(Value::String(reply.body))
    }

    pub async fn get(&self, url: &str) -> Value {
        self.expect(200, &format!("GET {url}"), Value::Null).await
    }

    /// Whether the member `name` may do `action` to the resource `type:id`.
    pub async fn allows(&self, name: &str, action: &str, resource: &str) -> bool {
        self.expect(200, "POST /access/v1/evaluation", question(name, action, resource)).await["decision"]
            .as_bool()
            .unwrap()
    }
}

pub fn question(name: &str, action: &str, resource: &str) -> Value {
    let (kind, id) = resource.split_once(':').unwrap();
    let subject = if name.contains('@') { name.to_owned() } else { format!("{name}@acme.example") };
    json!({ "subject": { "type": "user", "id": subject }, "action": { "name": action }, "resource": { "type": kind, "id": id } })
}

/// One member of each entry of a list, as text.
pub fn each(list: &Value, name: &str) -> Vec<String> {
    list.as_array().into_iter().flatten().map(|entry| entry[name].as_str().unwrap().to_owned()).collect()
}
