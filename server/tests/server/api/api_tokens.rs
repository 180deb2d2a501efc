//! The life cycle of an API token, and the REST API's paging and errors.

use wardroom_service::{Settings, api_tokens, members};

use crate::fixtures::{browser::*, program::*};

#[apply(on_both_databases!)]
async fn a_token_is_shown_once_stored_hashed_and_ends_when_revoked_expired_or_orphaned(backend: Backend) {
    let site = Served::acme(backend).await;
    let (admin, actor) = (site.member("admin").await, site.actor("admin").await);
    let fields = json!({ "slug": "acme", "name": "Reports", "scope": "read", "days": "7" });
    let shown = admin.submit("/o/acme/tokens", "new-token", "/api/tokens/create", &fields).await.body;
    let token = &shown[shown.find("wr_").unwrap()..][..51];
    assert!(!admin.get("/o/acme/tokens").await.body.contains(token));
    assert!(!site.state().await.concat().contains(&token[3..]));

    let listed = async || api_tokens::page(&actor, &Default::default()).await.unwrap().tokens.rows.remove(0);
    assert_eq!(listed().await.last_used, None);
    site.holding(token).get("/api/v1/members").await;
    assert!(listed().await.last_used.is_some());
    api_tokens::revoke(&actor, listed().await.id).await.unwrap();
    site.holding(token).expect(401, "GET /api/v1/members", Value::Null).await;

    let (orphan, aging) =
        (site.program("admin.committer", Scope::Read).await, site.program("admin", Scope::Read).await);
    let leaver = site.actor("admin.committer").await.member_id();
    orphan.get("/api/v1/members").await;
    members::set_suspended(&actor, leaver, true).await.unwrap();
    orphan.expect(403, "GET /api/v1/members", Value::Null).await;
    members::remove(&actor, leaver, Default::default()).await.unwrap();
    orphan.expect(401, "GET /api/v1/members", Value::Null).await;
    aging.get("/api/v1/members").await;
    site.app.settings().clock.advance(30 * 86_400);
    assert!(
        aging.expect(401, "GET /api/v1/members", Value::Null).await["detail"]
            .as_str()
            .unwrap()
            .contains("expired")
    );
}

#[tokio::test]
async fn requests_beyond_the_rate_limit_get_429_until_retry_after() {
    let settings = Settings { requests_per_minute: 3, ..Settings::default() };
    let site = Served::with(Backend::Sqlite, settings, None, wardroom_testbed::ACME).await;
    let (busy, calm) = (site.program("admin", Scope::Read).await, site.program("admin", Scope::Read).await);
    site.app.settings().clock.advance(60 - site.app.now().0 % 60);
    for _ in 0..3 {
        busy.get("/api/v1/groups").await;
    }
    let reply = busy.send("GET /api/v1/groups", &Value::Null).await;
    assert_eq!(reply.status, 429);
    calm.get("/api/v1/groups").await;
    site.app.settings().clock.advance(reply.header("retry-after").parse().unwrap());
    busy.get("/api/v1/groups").await;
}

#[apply(on_both_databases!)]
async fn paging_by_cursor_neither_skips_nor_repeats_while_records_go(backend: Backend) {
    let site = Served::acme(backend).await;
    let program = site.program("admin", Scope::Write).await;
    for (list, key) in
        [("members", "id"), ("groups", "id"), ("roles", "key"), ("nodes", "id"), ("audit-events", "hash")]
    {
        let whole = each(&program.get(&format!("/api/v1/{list}")).await["data"], key);
        let (mut paged, mut cursor) = (Vec::new(), Some(String::new()));
        while let Some(after) = cursor {
            let page = program.get(&format!("/api/v1/{list}?limit=2&cursor={after}")).await;
            paged.extend(each(&page["data"], key));
            cursor = page["next_cursor"].as_str().map(str::to_owned);
            if list == "members" && paged.len() == 2 {
                program.expect(204, &format!("DELETE /api/v1/members/{}", paged[1]), Value::Null).await;
            }
        }
        assert!(whole.len() > 2 && paged == whole, "{list}");
    }
}

#[apply(on_both_databases!)]
async fn every_error_is_a_problem_document_that_names_its_cause(backend: Backend) {
    let site = Served::acme(backend).await;
    let (program, only_admin) = (site.program("admin", Scope::Write).await, site.member_id("admin").await);
    program
        .expect(
            204,
            &format!("DELETE /api/v1/members/{}", site.member_id("admin.committer").await),
            Value::Null,
        )
        .await;
    for (status, request, body, cause) in [
        (422, "GET /api/v1/members?limit=0", Value::Null, "from 1 to 1000"),
        (400, "GET /api/v1/members?limit=many", Value::Null, "limit"),
        (422, "GET /api/v1/members?cursor=x", Value::Null, "cursor"),
        (422, "GET /api/v1/members?q=%00", Value::Null, "control"),
        (404, "GET /api/v1/members/x", Value::Null, "does not exist"),
        (405, "PUT /api/v1/members", Value::Null, "method"),
        (400, "POST /api/v1/groups", Value::Null, "JSON"),
        (422, "POST /api/v1/groups", json!({ "nam": "x" }), "unknown field `nam`"),
        (413, "POST /api/v1/groups", json!({ "name": "x".repeat(5 << 20) }), "4 MB"),
        (403, "POST /api/v1/draft/commit", Value::Null, "publish.items"),
        (
            409,
            &format!("DELETE /api/v1/members/{only_admin}/roles/admin"),
            Value::Null,
            "keep an active admin",
        ),
    ] {
        let reply = program.send(request, &body).await;
        let problem: Value = serde_json::from_str(&reply.body).unwrap();
        assert_eq!(
            (reply.status, reply.header("content-type"), &problem["status"]),
            (status, "application/problem+json", &json!(status)),
            "{request}"
        );
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}
