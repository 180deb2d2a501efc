//! Single sign-on, with a provider that says whatever a test wants.

use std::collections::HashMap;

use wardroom_service::{
    Actor, members,
    operating::{self, Operator},
    sso,
};
use wardroom_testbed::provider::{Provider, SECRET};

use crate::fixtures::{browser::*, program::*};

pub async fn configure(admin: &Actor, provider: &Provider) -> wardroom_service::Result<()> {
    sso::configure(
        admin,
        sso::Registration { issuer: &provider.issuer, client_id: "wardroom", secret: SECRET },
    )
    .await
}

pub async fn acme_with_provider(backend: Backend) -> (Served, Provider) {
    let (site, provider) = (Served::acme(backend).await, Provider::start(Value::Null).await);
    configure(&site.actor("admin").await, &provider).await.unwrap();
    (site, provider)
}

/// The URL to which the provider would send the browser back, asserting `name` with these claims changed.
pub async fn way_back(
    browser: &Browser,
    provider: &Provider,
    slug: &str,
    name: &str,
    changed: Value,
) -> String {
    let start = format!("/sso/{slug}?next=/o/{slug}/me");
    format!("/sso/{slug}/callback?{}", answer(browser, provider, &start, name, changed).await)
}

/// The query of that URL, for a sign-in that begins at `start`.
pub async fn answer(
    browser: &Browser,
    provider: &Provider,
    start: &str,
    name: &str,
    changed: Value,
) -> String {
    let begun = browser.get(start).await;
    let query = begun.header("location").strip_prefix(&format!("{}/authorize?", provider.issuer)).unwrap();
    let asked: HashMap<String, String> = form_urlencoded::parse(query.as_bytes()).into_owned().collect();
    assert_eq!(asked["code_challenge_method"], "S256");
    let mut claims = json!({
        "iss": provider.issuer, "aud": "wardroom", "iat": 1, "exp": 4_000_000_000_u32, "nonce": asked["nonce"],
        "sub": name, "email": format!("{name}@acme.example"),
    });
    claims.as_object_mut().unwrap().extend(changed.as_object().cloned().unwrap_or_default());
    urlencoded(&json!({ "state": asked["state"], "code": claims.to_string() }))
}

async fn signed_in(site: &Served, provider: &Provider, slug: &str, name: &str) -> Browser {
    let browser = site.stranger();
    let back = browser.get(&way_back(&browser, provider, slug, name, Value::Null).await).await;
    assert_eq!(back.header("location"), format!("/o/{slug}/me"), "{}", back.body);
    browser
}

#[apply(on_both_databases!)]
async fn another_tenants_provider_asserting_the_same_address_opens_that_tenant_alone(backend: Backend) {
    let ((site, _acmes), others) = (acme_with_provider(backend).await, Provider::start(Value::Null).await);
    site.add_other().await;
    configure(
        &Actor::impersonate_as_operator(&site.app, "other", "olga@other.example").await.unwrap(),
        &others,
    )
    .await
    .unwrap();
    site.member("admin.committer").await;
    let (impostor, endpoints) = (
        signed_in(&site, &others, "other", "admin.committer").await,
        crate::endpoints::pages::all(&site).await,
    );
    let there = impostor.get("/o/other/members").await;
    assert!(there.status == 200 && !there.body.contains("/o/acme"));
    assert_eq!(impostor.get("/").await.header("location"), "/o/other");

    let before = site.state().await;
    for endpoint in endpoints.iter().filter(|endpoint| endpoint.needs.sign_in()) {
        for reply in crate::endpoints::refusals::attempt(&impostor, endpoint).await {
            assert!(
                reply.status == 401 || reply.header("location").starts_with("/login"),
                "{endpoint:?}: {}",
                reply.status
            );
        }
    }
    assert_eq!(site.state().await, before);
    let misdirected =
        way_back(&impostor, &others, "other", "admin", Value::Null).await.replace("/sso/other", "/sso/acme");
    assert_eq!(impostor.get(&misdirected).await.status, 409);
}

#[tokio::test]
async fn an_answer_that_is_forged_replayed_or_about_someone_else_signs_nobody_in() {
    let (site, provider) = acme_with_provider(Backend::Sqlite).await;
    signed_in(&site, &provider, "acme", "lead").await;
    for (changed, cause) in [
        (json!({ "nonce": "old" }), "nonce"),
        (json!({ "aud": "another-client" }), "audience"),
        (json!({ "iss": "https://elsewhere.example" }), "issuer"),
        (json!({ "exp": 2 }), "expired"),
        (json!({ "email_verified": false }), "not verified"),
        (json!({ "email": null }), "no address"),
        (json!({ "email": "stranger@acme.example" }), "is not a member"),
        (json!({ "email": "lead@acme.example" }), "Someone else at the provider"),
    ] {
        let browser = site.stranger();
        let reply = browser.get(&way_back(&browser, &provider, "acme", "editor", changed).await).await;
        assert!(
            reply.status >= 400 && reply.body.to_lowercase().contains(&cause.to_lowercase()),
            "{cause}: {}",
            reply.body
        );
        assert_eq!(browser.get("/o/acme/me").await.status, 303);
    }
    let (browser, victim) = (site.stranger(), site.stranger());
    let back = way_back(&browser, &provider, "acme", "editor", Value::Null).await;
    way_back(&victim, &provider, "acme", "viewer", Value::Null).await;
    assert_eq!(victim.get(&back).await.status, 409, "it was begun in another browser");
    let planted = browser.cookie.lock().unwrap().clone();
    assert_eq!((browser.get(&back).await.status, browser.get(&back).await.status), (303, 409));
    assert_ne!(*browser.cookie.lock().unwrap(), planted);
}

#[apply(on_both_databases!)]
async fn when_sso_is_required_only_admins_get_in_without_it_and_an_sso_sign_in_can_be_ended(
    backend: Backend,
) {
    let (site, provider) = acme_with_provider(backend).await;
    let (admin, lead, actor) =
        (site.member("admin").await, site.member("lead").await, site.actor("admin").await);
    let status = async |browser: &Browser| browser.get("/o/acme/teamspaces").await.status;
    sso::set_required(&actor, true).await.unwrap();
    assert_eq!((status(&admin).await, status(&lead).await), (200, 403));
    lead.get(&way_back(&lead, &provider, "acme", "lead", Value::Null).await).await;
    assert_eq!((status(&lead).await, lead.get("/account").await.status), (200, 200));
    site.app.settings().clock.advance(12 * 3_600);
    assert_eq!(status(&lead).await, 403);

    let (editor, id) =
        (signed_in(&site, &provider, "acme", "editor").await, site.actor("editor").await.member_id());
    members::set_suspended(&actor, id, true).await.unwrap();
    assert_eq!(status(&editor).await, 403);
    members::set_suspended(&actor, id, false).await.unwrap();
    assert_eq!(status(&editor).await, 200);
    sso::forget_links(&actor).await.unwrap();
    assert_eq!(status(&editor).await, 303);
    sso::remove(&actor).await.unwrap();
    assert_eq!(status(&lead).await, 200);
}

#[apply(on_both_databases!)]
async fn a_suspension_stops_sign_ins_at_every_stage_and_tells_only_members_why(backend: Backend) {
    let (site, provider) = acme_with_provider(backend).await;
    let (inside, halfway) = (signed_in(&site, &provider, "acme", "lead").await, site.stranger());
    let back = way_back(&halfway, &provider, "acme", "editor", Value::Null).await;
    let operator = Operator::as_operator(&site.app);
    operating::suspend(&operator, "acme", "Ask the front desk").await.unwrap();

    for reply in [site.stranger().get("/sso/acme").await, halfway.get(&back).await] {
        assert_eq!(reply.status, 403);
        assert!(reply.body.contains("suspended") && !reply.body.contains("front desk"), "{}", reply.body);
    }
    let reply = inside.get("/o/acme/me").await;
    assert!(reply.status == 403 && reply.body.contains("Ask the front desk"), "{}", reply.body);

    operating::resume(&operator, "acme").await.unwrap();
    assert_eq!((inside.get("/o/acme/me").await.status, halfway.get("/o/acme/me").await.status), (200, 303));
}

#[tokio::test]
async fn only_an_admin_chooses_the_provider_and_its_urls_follow_the_rule_for_tenants() {
    let (site, provider) = acme_with_provider(Backend::Sqlite).await;
    let (admin, rest) = (site.actor("admin").await, site.program("admin", Scope::Write).await);
    let mut role = rest.get("/api/v1/roles/auditor").await;
    role["privileges"] = json!(["view.communicationchannels", "view.usermanagement"]);
    rest.expect(204, "PUT /api/v1/roles/auditor", role).await;
    assert!(
        configure(&site.actor("auditor").await, &provider)
            .await
            .unwrap_err()
            .to_string()
            .contains("Only an admin")
    );

    // The test's own provider, under a name that the operator has not allowed.
    let unallowed = provider.issuer.replace("http://127.0.0.1", "https://localhost");
    let registration = sso::Registration { issuer: &unallowed, client_id: "wardroom", secret: SECRET };
    assert!(sso::configure(&admin, registration).await.unwrap_err().to_string().contains("loopback"));
    let leading_inside = Provider::start(json!({ "jwks_uri": format!("{unallowed}/keys") })).await;
    assert!(configure(&admin, &leading_inside).await.unwrap_err().to_string().contains("loopback"));
    let scripted = Provider::start(json!({ "authorization_endpoint": "javascript:alert(1)" })).await;
    assert!(configure(&admin, &scripted).await.unwrap_err().to_string().contains("https://"));
    assert!(!site.state().await.concat().contains(SECRET));
}

#[tokio::test]
async fn sso_no_longer_accepts_an_address_that_scim_has_replaced() {
    let (site, provider) = acme_with_provider(Backend::Sqlite).await;
    let (directory, browser) = (site.operators_program("acme", Scope::Scim).await, site.stranger());
    let renamed = json!({ "userName": "new@acme.example", "displayName": "Lead" });
    directory.expect(200, &format!("PUT /scim/v2/Users/{}", site.member_id("lead").await), renamed).await;
    assert_eq!(
        browser.get(&way_back(&browser, &provider, "acme", "lead", Value::Null).await).await.status,
        403
    );
    assert!(signed_in(&site, &provider, "acme", "new").await.get("/o/acme/me").await.body.contains("Lead"));
}

#[tokio::test]
async fn a_token_made_in_an_sso_sign_in_spares_the_accounts_quota_and_ends_with_the_provider() {
    let settings = wardroom_service::Settings { invitations_per_day: Some(1), ..Default::default() };
    let site = Served::with(Backend::Sqlite, settings, None, wardroom_testbed::ACME).await;
    site.add_other().await;
    let olga = Actor::impersonate_as_operator(&site.app, "other", "olga@other.example").await.unwrap();
    configure(&olga, &site.provider).await.unwrap();
    let impostor = signed_in(&site, &site.provider, "other", "admin.committer").await;
    let made = impostor
        .call(
            "/api/tokens/create",
            &json!({ "slug": "other", "name": "Spam", "scope": "write", "days": "7" }),
        )
        .await;
    let (token, invitation) = (
        site.holding(made.body.parse::<Value>().unwrap()["token"].as_str().unwrap()),
        json!({ "emails": ["x@x.example"] }),
    );
    token.expect(200, "POST /api/v1/invitations", invitation.clone()).await;
    site.program("admin.committer", Scope::Write)
        .await
        .expect(200, "POST /api/v1/invitations", invitation)
        .await;
    sso::remove(&olga).await.unwrap();
    token.expect(401, "GET /api/v1/members", Value::Null).await;
}
