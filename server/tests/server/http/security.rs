use axum::http::Request;
use wardroom_service::{Settings, members};
use wardroom_testbed::ACME;

use crate::fixtures::browser::*;

fn credentials() -> Value {
    json!({ "email": "admin@acme.example", "password": PASSWORD })
}

#[tokio::test]
async fn every_response_has_the_security_headers() {
    let browser = Served::acme(Backend::Sqlite).await;
    for path in ["/login", "/healthz", "/nowhere", "/api/accounts/sign-in"] {
        let reply = browser.stranger().get(path).await;
        let policy = reply.header("content-security-policy");
        assert!(policy.contains("default-src 'none'") && policy.contains("frame-ancestors 'none'"), "{path}");
        assert!(!policy.contains("unsafe-inline"), "{path}");
        let values =
            ["x-content-type-options", "referrer-policy", "cache-control"].map(|name| reply.header(name));
        assert_eq!(values, ["nosniff", "same-origin", "no-store"], "{path}");
    }
}

#[tokio::test]
async fn every_script_carries_the_nonce_of_its_own_response() {
    let site = Served::acme(Backend::Sqlite).await;
    let nonce = async || {
        let reply = site.stranger().get("/login").await;
        let nonce = reply
            .header("content-security-policy")
            .split("'nonce-")
            .nth(1)
            .unwrap()
            .split('\'')
            .next()
            .unwrap();
        assert_eq!(
            reply.body.matches("<script").count(),
            reply.body.matches(&format!("nonce=\"{nonce}\"")).count()
        );
        nonce.to_owned()
    };
    assert_ne!(nonce().await, nonce().await);
}

#[tokio::test]
async fn the_cookie_is_hidden_from_scripts_and_secure_under_https() {
    for (public_url, secure) in [("http://127.0.0.1:3000", false), ("https://wardroom.example", true)] {
        let site = Served::with(
            Backend::Sqlite,
            Settings { public_url: public_url.to_owned(), ..Settings::default() },
            None,
            ACME,
        )
        .await;
        let browser = site.member("admin").await;
        let reply = browser.call("/api/accounts/sign-in", &credentials()).await;
        let cookie = reply.header("set-cookie");
        assert!(cookie.contains("HttpOnly") && cookie.contains("SameSite=Lax"), "{cookie}");
        let marks = [
            cookie.contains("Secure"),
            cookie.starts_with("__Host-"),
            !reply.header("strict-transport-security").is_empty(),
        ];
        assert_eq!(marks, [secure; 3], "{cookie}");
        let signed_out = browser.call("/api/accounts/sign-out", &json!({})).await;
        let removal = signed_out.header("set-cookie");
        assert!(removal.contains("Max-Age=0") && removal.contains("Path=/"), "{removal}");
        assert_eq!(removal.contains("Secure"), secure, "{removal}");
    }
}

#[apply(on_both_databases!)]
async fn signing_in_again_or_out_voids_the_earlier_cookie(backend: Backend) {
    let site = Served::acme(backend).await;
    let admin = site.member("admin").await;
    for (action, fields) in [("/api/accounts/sign-in", credentials()), ("/api/accounts/sign-out", json!({}))]
    {
        let copy = site.stranger();
        *copy.cookie.lock().unwrap() = admin.cookie.lock().unwrap().clone();
        assert_eq!(copy.get("/account").await.status, 200);
        admin.call(action, &fields).await;
        assert_eq!(copy.get("/account").await.status, 303, "{action}");
    }
}

#[apply(on_both_databases!)]
async fn a_revocation_holds_at_the_very_next_request(backend: Backend) {
    let site = Served::acme(backend).await;
    let (browser, admin, id) =
        (site.member("viewer").await, site.actor("admin").await, site.actor("viewer").await.member_id());
    assert_eq!(browser.get("/o/acme/teamspaces").await.status, 200);
    members::take_role(&admin, &[id], "viewer").await.unwrap();
    assert_eq!(browser.get("/o/acme/teamspaces").await.status, 403);
    members::remove(&admin, id, members::Removal::default()).await.unwrap();
    assert_eq!(browser.get("/o/acme").await.status, 404);
    assert_eq!(browser.get("/").await.header("location"), "/account");
}

#[tokio::test]
async fn signing_in_redirects_only_within_the_site() {
    let site = Served::acme(Backend::Sqlite).await;
    let browser = site.member("admin").await;
    for (next, expected) in
        [("/o/acme/roles?q=a", "/o/acme/roles?q=a"), ("//a.example", "/o/acme"), ("/a\r\nx: y", "/o/acme")]
    {
        let mut fields = credentials();
        fields["next"] = json!(next);
        assert_eq!(
            browser.submit("/login", "sign-in", "/api/accounts/sign-in", &fields).await.header("location"),
            expected
        );
    }
}

#[tokio::test]
async fn user_text_is_escaped_on_a_board_and_in_its_export() {
    const MARKUP: &str = "\"><i>&\u{ffff}";
    let site = Served::acme(Backend::Sqlite).await;
    let (editor, board) = (site.member("editor").await, site.node("roadmap").await);
    let id = |number: u8| format!("{number:032}");
    let area = json!({ "x": 0, "y": 0, "width": 400, "height": 100 });
    let add =
        |number, kind| json!({ "Add": { "id": id(number), "kind": kind, "area": area, "text": MARKUP } });
    let rules = json!([{ "test": "contains", "value": MARKUP, "colour": "red", "symbol": "flag" }]);
    let edits = json!([
        { "Propose": { "Create": { "id": id(1), "shape": "service", "values": { "name": MARKUP, "owner": MARKUP } } } },
        add(1, "item"), add(2, "note"), add(3, "frame"),
        { "SetIndicator": { "id": id(4), "name": MARKUP, "field": "owner", "kind": "text", "effect": "label", "rules": rules } },
    ]);
    let step =
        json!({ "slug": "acme", "board": board, "step": { "editor": id(5), "number": 1, "edits": edits } });
    assert_eq!(editor.load("/api/boards/save", &step).await.status, 200);
    for rest in
        [String::new(), format!("?mode=present&item={}&x=%22%3E%3Ci%3E", id(1)), "/picture.svg".to_owned()]
    {
        let body = editor.get(&format!("/o/acme/boards/{board}{rest}")).await.body;
        assert!(!body.contains("<i>") && body.matches("&lt;i&gt;&amp;").count() >= 7, "{rest}");
        assert!(!rest.ends_with(".svg") || !body.contains('\u{ffff}'));
    }
}

#[tokio::test]
async fn user_text_is_escaped_on_every_page() {
    const MARKUP: &str = "</title></textarea></script><i>\\\"'x";
    let names = ["Acme", "Admin", "Auditor", "Outsider", "Platform", "Migrations", "Roadmap", "Controlling"];
    let hostile = |file: String, name: &str| {
        let description = if matches!(name, "Auditor" | "Acme" | "Admin" | "Outsider" | "Controlling") {
            String::new()
        } else {
            format!(r#", "description": "{MARKUP}""#)
        };
        file.replace(&format!(r#""name": "{name}""#), &format!(r#""name": "{name}{MARKUP}"{description}"#))
    };
    let site = Served::with(
        Backend::Sqlite,
        Settings::default(),
        None,
        &names.into_iter().fold(ACME.to_owned(), hostile),
    )
    .await;
    let (endpoints, admin) = (crate::endpoints::pages::all(&site).await, site.member("admin").await);
    let query = urlencoded(&json!({ "q": MARKUP, "next": MARKUP }));
    let mut urls = vec![format!("/invite/{}", site.token("one@acme.example").await)];
    for endpoint in endpoints {
        if let crate::endpoints::pages::Call::Page(url) = endpoint.call {
            urls.extend([format!("{url}?{query}"), url]);
        }
    }
    let mut shown = 0;
    for url in urls {
        let reply = admin.get(&url).await;
        let body =
            if reply.header("content-type").starts_with("text/html") { reply.body } else { String::new() };
        assert!(!body.contains("<i>"), "{url}");
        shown += usize::from(body.contains("&lt;i&gt;"));
    }
    assert!(shown > 30, "the text appeared on only {shown} pages");

    let returned = admin
        .submit(
            "/o/acme/members",
            "invite",
            "/api/invitations/send",
            &json!({ "slug": "acme", "emails": MARKUP }),
        )
        .await;
    assert!(returned.status == 422 && !returned.body.contains("<i>"));
}

#[apply(on_both_databases!)]
async fn odd_and_oversized_requests_are_refused_and_none_breaks_the_server(backend: Backend) {
    let site = Served::acme(backend).await;
    let admin = site.member("admin").await;
    let pages = [
        ("/o/%00/members", 404),
        ("/o/%FF%", 404),
        ("/o/acme/members/not-an-id", 404),
        ("/o/acme/roles/%00", 404),
        ("/invite/%00", 404),
        ("//o/acme", 404),
        ("/o/acme/members?q=%00", 422),
        ("/o/acme/members?q=%FF%&page=-1", 200),
        ("/o/acme/members?page=18446744073709551615", 200),
    ];
    for (url, status) in pages {
        assert_eq!(admin.get(url).await.status, status, "{url}");
    }
    let bodies = [
        (b"x".repeat(1 << 21), 413),
        (b"\xff".to_vec(), 422),
        (b"slug[a][b]=1".to_vec(), 422),
        (Vec::new(), 422),
    ];
    for (body, status) in bodies {
        for path in ["/api/plans/change", "/api/plans/page", "/o/acme/plan"] {
            assert_eq!(admin.send(form_post(path), body.clone()).await.status, status, "{path}");
        }
    }
    assert_eq!(admin.send(Request::options("*"), "").await.status, 400);
}

#[apply(on_both_databases!)]
async fn a_suspended_members_open_tab_stops_working_and_leads_into_no_sign_in_loop(backend: Backend) {
    let site = Served::acme(backend).await;
    let (tab, id) = (site.member("lead").await, site.actor("lead").await.member_id());
    let edit = json!({ "slug": "acme", "node": site.node("roadmap").await, "name": "Renamed" });
    members::set_suspended(&site.actor("admin").await, id, true).await.unwrap();
    assert_eq!(tab.call("/api/teamspaces/update", &edit).await.status, 404);
    let credentials = json!({ "email": "lead@acme.example", "password": PASSWORD });
    let landing = tab.submit("/login", "sign-in", "/api/accounts/sign-in", &credentials).await;
    let page = tab.get(landing.header("location")).await;
    assert!(
        page.status == 200
            && page.body.contains("Your membership is suspended")
            && page.body.contains("admin@acme.example")
    );
}

#[tokio::test]
async fn a_file_beyond_the_limit_is_refused_and_a_stranger_can_send_none() {
    let site = Served::acme(Backend::Sqlite).await;
    let (fields, large) = (json!({ "slug": "acme" }), "x".repeat((20 << 20) + 1));
    let reply = site.member("admin").await.upload("/api/uploads/members", &fields, &large).await;
    assert!(reply.status == 422 && reply.body.contains("larger than 20 MB"));
    assert_eq!(site.stranger().upload("/api/accounts/sign-in", &credentials(), "x").await.status, 401);
}

#[tokio::test]
async fn the_page_for_an_unseen_board_is_the_page_for_one_that_does_not_exist() {
    let site = Served::acme(Backend::Sqlite).await;
    let outsider = site.member("outsider").await;
    let page = async |id: String| {
        let reply = outsider.get(&format!("/o/acme/boards/{id}")).await;
        let main = reply.body.split("<main").nth(1).unwrap().split("</main>").next().unwrap();
        (reply.status, main.replace(&id, "ID"))
    };
    let unseen = page(site.node("ledger").await).await;
    assert!(unseen.1.contains("Request access"));
    assert_eq!(unseen, page("0".repeat(32)).await);
}
