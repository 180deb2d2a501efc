//! Everyday signing in, as a browser does it.

use crate::{
    endpoints::pages::{self, Call},
    fixtures::browser::*,
};

/// The value of the page's first hidden field of this name.
fn hidden(page: &str, name: &str) -> String {
    let after =
        page.split_once(&format!("name=\"{name}\" value=\"")).unwrap_or_else(|| panic!("no {name}")).1;
    after.split('"').next().unwrap().replace("&amp;", "&")
}

#[apply(on_both_databases!)]
async fn no_form_acts_as_someone_who_signed_in_after_it_was_opened(backend: Backend) {
    let site = Served::acme(backend).await;
    let (endpoints, earlier, later) =
        (pages::all(&site).await, site.member("admin.committer").await, site.member("admin").await);
    let opened_as = hidden(&earlier.get("/account").await.body, "_as");
    let before = site.state().await;
    for endpoint in endpoints.iter().filter(|endpoint| endpoint.needs.sign_in()) {
        let with = |fields: &Value, name: &str| {
            let mut fields = fields.clone();
            fields[name] = json!(opened_as);
            fields
        };
        let reply = match &endpoint.call {
            Call::Form(fields) => later.call(endpoint.route, &with(fields, "_as")).await,
            Call::Upload(fields, file) => later.upload(endpoint.route, &with(fields, "_as"), file).await,
            Call::Save(arguments) => later.load(endpoint.route, &with(arguments, "opened_as")).await,
            Call::Page(_) | Call::Load(_) => continue,
        };
        assert!(
            reply.status == 409 && reply.body.contains("signed in as someone else"),
            "{endpoint:?}: {reply:?}"
        );
    }
    assert_eq!(site.state().await, before);
    let own = json!({ "name": "Same Person", "_as": opened_as });
    assert_eq!(earlier.call("/api/accounts/rename", &own).await.status, 200);
}

#[apply(on_both_databases!)]
async fn the_link_that_someone_came_by_survives_a_reset_in_another_browser_and_is_not_stored(
    backend: Backend,
) {
    let site = Served::acme(backend).await;
    for (next, lands_on) in
        [("/invite/0123abcd?a=1&b=2", "/invite/0123abcd?a=1&b=2"), ("//a.example", "/o/acme")]
    {
        let (laptop, phone, query) = (site.stranger(), site.stranger(), urlencoded(&json!({ "next": next })));
        let login = laptop.get(&format!("/login?{query}")).await.body;
        for way in ["/forgot-password", "/login/sso", "/signup"] {
            assert!(login.contains(&format!("{way}?{query}")), "{way}");
            assert_eq!(hidden(&laptop.get(&format!("{way}?{query}")).await.body, "next"), next);
        }
        laptop
            .call("/api/accounts/request-reset", &json!({ "email": "lead@acme.example", "next": next }))
            .await;
        let token = site.token("lead@acme.example").await;
        assert!(!site.state().await.concat().contains("0123abcd"));

        let page = format!("/confirm/{token}");
        let next = hidden(&phone.get(&page).await.body, "next");
        let fields = json!({ "token": token, "password": PASSWORD, "next": next });
        let reset = phone.submit(&page, "reset", "/api/accounts/reset-password", &fields).await;
        assert_eq!(reset.header("location"), lands_on);
    }
}

#[tokio::test]
async fn a_refusal_that_asks_for_another_way_in_leads_back_to_its_page() {
    let site = Served::acme(Backend::Sqlite).await;
    let lead = site.member("lead").await;
    for (setting, way) in [("require_second_factor", "/account/security"), ("require_sso", "/sso/acme")] {
        site.bed.execute(&format!("UPDATE organizations SET {setting} = true")).await;
        assert!(lead.get("/o/acme/me").await.body.contains(&format!("{way}?next=%2Fo%2Facme%2Fme")), "{way}");
    }
    let late = json!({ "code": "000000", "next": "/o/acme/me" });
    let page = "/login/second-step?next=/o/acme/me";
    let reply = site.stranger().submit(page, "second-step", "/api/accounts/second-step", &late).await;
    assert!(reply.body.contains("/login?next=%2Fo%2Facme%2Fme"));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_admin_ends_sign_ins_to_their_organization_and_to_nothing_else() {
    let site = Served::acme(Backend::Sqlite).await;
    let (admin, lead) = (site.member("admin").await, site.member("lead").await);
    let credentials = json!({ "email": "lead@acme.example", "password": PASSWORD });
    let unused = site.stranger();
    assert_eq!(unused.call("/api/accounts/sign-in", &credentials).await.status, 200);
    assert_eq!(lead.call("/api/organizations/create", &json!({ "organization": "Own" })).await.status, 200);

    let fields = json!({ "slug": "acme", "member": site.actor("lead").await.member_id() });
    assert_eq!(admin.call("/api/members/end-sign-ins", &fields).await.status, 200);
    for (browser, path, status) in [
        (&lead, "/o/acme", 403),
        (&unused, "/o/acme/teamspaces", 403),
        (&lead, "/o/own", 200),
        (&lead, "/account", 200),
    ] {
        assert_eq!(browser.get(path).await.status, status, "{path}");
    }
    assert_eq!(lead.call("/api/members/leave", &json!({ "slug": "acme" })).await.status, 403);
    assert_eq!(lead.call("/api/accounts/sign-in", &credentials).await.status, 200);
    assert_eq!(lead.get("/o/acme").await.status, 200);
    let change = json!({ "current": PASSWORD, "password": "quite another long passphrase" });
    assert_eq!(lead.call("/api/accounts/change-password", &change).await.status, 200);
    assert_eq!(lead.get("/o/acme").await.status, 200);
    let log = admin.get("/o/acme/audit.csv?area=sign_in&q=lead").await.body;
    assert_eq!((log.matches("sign_in.began").count(), log.matches("sign_in.ended").count()), (2, 1), "{log}");
}
