//! Every API operation with a valid request, and tests that unauthorized callers are refused.

use std::collections::BTreeSet;

use crate::fixtures::{browser::*, program::*};

/// Routes that reveal nothing about any organization, and need no token.
pub const PUBLIC: [&str; 3] =
    ["/.well-known/authzen-configuration", "/api/v1/openapi.json", "/api/v1/reference"];
pub const UNKNOWN: [&str; 3] = ["/access/v1/{*unknown}", "/api/v1/{*unknown}", "/scim/v2/{*unknown}"];

pub struct Operation {
    pub method: &'static str,
    pub route: &'static str,
    pub request: String,
    pub body: Value,
}

impl Operation {
    fn scope(&self) -> Scope {
        match (self.route.split('/').nth(1), self.method) {
            (Some("access"), _) => Scope::Decisions,
            (Some("scim"), _) => Scope::Scim,
            (_, "GET") => Scope::Read,
            _ => Scope::Write,
        }
    }

    fn changes(&self) -> bool {
        self.method != "GET" && self.scope() != Scope::Decisions && !self.route.ends_with(".search")
    }

    fn is_discovery(&self) -> bool {
        ["Config", "ResourceTypes", "Schemas"].iter().any(|name| self.route.contains(name))
    }
}

/// All operations, ordered so that Acme's `admin.committer` can run them one after another.
pub async fn all(site: &Served) -> Vec<Operation> {
    let own = site.program("admin.committer", Scope::Write).await;
    own.expect(200, "POST /api/v1/invitations", json!({ "emails": ["new@acme.example"] })).await;
    let item = own
        .expect(201, "POST /api/v1/items", json!({ "shape": "server", "values": { "name": "db-01" } }))
        .await;
    own.expect(200, "POST /api/v1/draft/commit", Value::Null).await;
    let first = async |url: &str| each(&own.get(url).await["data"], "id").remove(0);
    let (item, invitation) = (item["id"].as_str().unwrap(), first("/api/v1/invitations").await);
    let (member, user) = (site.member_id("outsider").await, site.member_id("reviewer").await);
    let (board, folder) = (site.node("roadmap").await, site.node("migrations").await);
    let share = first(&format!("/api/v1/nodes/{board}/shares")).await;
    let group = site.bed.id("groups", "acme", "key", "controlling").await;
    let other_group = own.expect(201, "POST /api/v1/groups", json!({ "name": "Spare" })).await["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let mut role = own.get("/api/v1/roles/auditor").await;
    role["name"] = json!("Inspector");
    let (ask, none) = (|| question("lead", "view", "board:roadmap"), || Value::Null);
    let rename = || json!({ "Operations": [{ "op": "replace", "path": "displayName", "value": "Patched" }] });

    let listed: Vec<(&'static str, &[&str], Value)> = vec![
        ("POST /access/v1/evaluation", &[], ask()),
        ("POST /access/v1/evaluations", &[], ask()),
        ("POST /access/v1/search/subject", &[], ask()),
        ("POST /access/v1/search/resource", &[], ask()),
        ("POST /access/v1/search/action", &[], ask()),
        ("GET /scim/v2/ServiceProviderConfig", &[], none()),
        ("GET /scim/v2/ResourceTypes", &[], none()),
        ("GET /scim/v2/ResourceTypes/{id}", &["User"], none()),
        ("GET /scim/v2/Schemas", &[], none()),
        ("GET /scim/v2/Schemas/{id}", &["urn:ietf:params:scim:schemas:core:2.0:User"], none()),
        ("POST /scim/v2/.search", &[], json!({})),
        ("POST /scim/v2/Users/.search", &[], json!({})),
        ("POST /scim/v2/Groups/.search", &[], json!({})),
        ("GET /scim/v2/Users", &[], none()),
        ("GET /scim/v2/Groups", &[], none()),
        ("POST /scim/v2/Users", &[], json!({ "userName": "ada@acme.example" })),
        ("POST /scim/v2/Groups", &[], json!({ "displayName": "Sales" })),
        ("GET /api/v1/members", &[], none()),
        ("GET /api/v1/invitations", &[], none()),
        ("POST /api/v1/invitations", &[], json!({ "emails": ["two@acme.example"] })),
        ("GET /api/v1/groups", &[], none()),
        ("POST /api/v1/groups", &[], json!({ "name": "Legal" })),
        ("GET /api/v1/roles", &[], none()),
        ("POST /api/v1/roles", &[], json!({ "name": "Planner" })),
        ("GET /api/v1/roles/{key}", &["auditor"], none()),
        ("PUT /api/v1/roles/{key}", &["auditor"], role),
        ("DELETE /api/v1/roles/{key}", &["auditor"], none()),
        ("GET /api/v1/audit-events", &[], none()),
        ("GET /api/v1/nodes", &[], none()),
        ("POST /api/v1/nodes", &[], json!({ "kind": "teamspace", "name": "Sales" })),
        ("GET /api/v1/items", &[], none()),
        ("POST /api/v1/items", &[], json!({ "shape": "server", "values": { "name": "db-02" } })),
        ("POST /api/v1/draft/commit", &[], none()),
    ];
    let by_id: Vec<(&'static str, Vec<&str>, Value)> = vec![
        ("GET /scim/v2/Users/{id}", vec![&user], none()),
        ("PUT /scim/v2/Users/{id}", vec![&user], json!({ "userName": "rae" })),
        ("PATCH /scim/v2/Users/{id}", vec![&user], rename()),
        ("DELETE /scim/v2/Users/{id}", vec![&user], none()),
        ("GET /scim/v2/Groups/{id}", vec![&other_group], none()),
        ("PUT /scim/v2/Groups/{id}", vec![&other_group], json!({ "displayName": "Put" })),
        ("PATCH /scim/v2/Groups/{id}", vec![&other_group], rename()),
        ("DELETE /scim/v2/Groups/{id}", vec![&other_group], none()),
        ("DELETE /api/v1/invitations/{id}", vec![&invitation], none()),
        ("GET /api/v1/groups/{id}", vec![&group], none()),
        ("PATCH /api/v1/groups/{id}", vec![&group], json!({ "roles": ["viewer"] })),
        ("GET /api/v1/groups/{id}/members", vec![&group], none()),
        ("PUT /api/v1/groups/{id}/members/{member}", vec![&group, &member], none()),
        ("DELETE /api/v1/groups/{id}/members/{member}", vec![&group, &member], none()),
        ("DELETE /api/v1/groups/{id}", vec![&group], none()),
        ("GET /api/v1/members/{id}", vec![&member], none()),
        ("PUT /api/v1/members/{id}/roles/{key}", vec![&member, "viewer"], json!({})),
        ("DELETE /api/v1/members/{id}/roles/{key}", vec![&member, "viewer"], none()),
        ("PATCH /api/v1/members/{id}", vec![&member], json!({ "suspended": true })),
        ("DELETE /api/v1/members/{id}", vec![&member], none()),
        ("GET /api/v1/nodes/{id}", vec![&board], none()),
        ("PATCH /api/v1/nodes/{id}", vec![&board], json!({ "name": "Renamed" })),
        ("GET /api/v1/nodes/{id}/shares", vec![&board], none()),
        (
            "POST /api/v1/nodes/{id}/shares",
            vec![&board],
            json!({ "with": "group:viewers", "level": "viewer" }),
        ),
        ("DELETE /api/v1/nodes/{id}/shares/{share}", vec![&board, &share], none()),
        ("POST /api/v1/nodes/{id}/move", vec![&board], json!({ "parent": folder })),
        ("DELETE /api/v1/nodes/{id}", vec![&board], none()),
        ("GET /api/v1/items/{id}", vec![item], none()),
        ("DELETE /api/v1/items/{id}", vec![item], none()),
    ];
    let mut listed: Vec<_> =
        listed.into_iter().map(|(request, ids, body)| (request, ids.to_vec(), body)).collect();
    listed.insert(
        listed.len() - 1,
        ("PATCH /api/v1/items/{id}", vec![item], json!({ "values": { "name": "db-03" } })),
    );
    let operation = |(written, ids, body): (&'static str, Vec<&str>, Value)| {
        let (method, route) = written.split_once(' ').unwrap();
        let mut ids = ids.into_iter();
        let request = written
            .split('/')
            .map(|part| if part.starts_with('{') { ids.next().unwrap() } else { part })
            .collect::<Vec<_>>()
            .join("/");
        Operation { method, route, request, body }
    };
    listed.into_iter().chain(by_id).map(operation).collect()
}

#[tokio::test]
async fn every_api_operation_is_listed_and_openapi_describes_all_of_rest() {
    let site = Served::acme(Backend::Sqlite).await;
    let (operations, nobody) = (all(&site).await, site.holding(""));
    let listed: BTreeSet<String> =
        operations.iter().map(|it| format!("{} {}", it.method, it.route)).collect();
    let mut served = BTreeSet::new();
    for operation in &operations {
        let reply =
            nobody.send(&operation.request.replacen(operation.method, "TRACE", 1), &Value::Null).await;
        served.extend(
            reply
                .header("allow")
                .split(',')
                .filter(|method| *method != "HEAD")
                .map(|method| format!("{method} {}", operation.route)),
        );
    }
    assert_eq!(served, listed);

    let document = nobody.get("/api/v1/openapi.json").await;
    let methods = |(path, item): (&String, &Value)| {
        item.as_object()
            .unwrap()
            .keys()
            .map(|method| format!("{} {path}", method.to_uppercase()))
            .collect::<Vec<_>>()
    };
    let described: BTreeSet<String> =
        document["paths"].as_object().unwrap().iter().flat_map(methods).collect();
    assert_eq!(described, listed.into_iter().filter(|it| it.contains(" /api/v1/")).collect());
    for url in PUBLIC {
        nobody.get(url).await;
    }
    for url in UNKNOWN {
        nobody.expect(404, &format!("GET {}", url.replace("{*unknown}", "nothing")), Value::Null).await;
    }
}

#[apply(on_both_databases!)]
async fn each_api_operation_is_refused_without_the_token_scope_or_right_and_changes_nothing(
    backend: Backend,
) {
    let site = Served::acme(backend).await;
    site.add_other().await;
    let (operations, signed_in) = (all(&site).await, site.member("admin").await);
    let olga = wardroom_service::Actor::impersonate_as_operator(&site.app, "other", "olga@other.example")
        .await
        .unwrap();
    let (mut scoped, mut demoted, mut foreign) = (Vec::new(), Vec::new(), Vec::new());
    for &scope in Scope::ALL {
        scoped.push(site.program("admin.committer", scope).await);
        demoted.push(site.program("admin", scope).await);
        let wanted = wardroom_service::api_tokens::NewToken { name: "Foreign", scope, days: 1 };
        foreign.push(site.holding(&wardroom_service::api_tokens::create(&olga, wanted).await.unwrap()));
    }
    let admin = site.member_id("admin").await;
    scoped[Scope::Write as usize]
        .expect(204, &format!("DELETE /api/v1/members/{admin}/roles/admin"), Value::Null)
        .await;

    let state = async || site.bed.dump(&["throttles", "api_tokens"]).await;
    let before = state().await;
    for operation @ Operation { request, body, .. } in &operations {
        let needed = operation.scope();
        site.holding("wr_guess").expect(401, request, body.clone()).await;
        let (method, url) = request.split_once(' ').unwrap();
        let with_cookie =
            signed_in.send(axum::http::Request::builder().method(method).uri(url), body.to_string()).await;
        assert_eq!(
            (with_cookie.status, with_cookie.header("www-authenticate")),
            (401, "Bearer"),
            "{request}"
        );
        for scope in Scope::ALL.iter().filter(|scope| !scope.covers(needed)) {
            scoped[*scope as usize].expect(403, request, body.clone()).await;
        }
        if !operation.is_discovery() {
            let reply = demoted[needed as usize].send(request, body).await;
            assert!([403, 404].contains(&reply.status), "a former admin got {} from {request}", reply.status);
        }
        if request.split('/').any(|part| part.parse::<wardroom_domain::NodeId>().is_ok()) {
            foreign[needed as usize].expect(404, request, body.clone()).await;
        }
    }
    assert_eq!(state().await, before);
}

#[apply(on_both_databases!)]
async fn each_api_operation_succeeds_with_its_scope_and_each_change_is_audited_with_the_token(
    backend: Backend,
) {
    let site = Served::acme(backend).await;
    let (operations, mut programs) = (all(&site).await, Vec::new());
    for &scope in Scope::ALL {
        programs.push(site.program("admin.committer", scope).await);
    }
    let actors =
        async || each(&programs[Scope::Read as usize].get("/api/v1/audit-events").await["data"], "actor");
    for operation in &operations {
        let before = actors().await.len();
        let reply = programs[operation.scope() as usize].send(&operation.request, &operation.body).await;
        assert!((200..300).contains(&reply.status), "{}: {}", operation.request, reply.body);
        let expected = Vec::from_iter(operation.changes().then_some("Admin Committer (token Test)"));
        assert_eq!(actors().await[before..], expected, "{}", operation.request);
    }
}
