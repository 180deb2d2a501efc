//! Single sign-on with what real providers are documented to send.

use wardroom_service::sso::{self, Matching, Registration};
use wardroom_testbed::provider::{Provider, Signing};

use crate::{
    fixtures::browser::*,
    http::sso::{acme_with_provider, way_back},
};

struct Set {
    site: Served,
    provider: Provider,
}

impl Set {
    async fn new(backend: Backend) -> Self {
        let (site, provider) = acme_with_provider(backend).await;
        Self { site, provider }
    }

    /// It keeps the stored secret.
    async fn match_by(&self, address_claim: &str, trust_unverified: bool) {
        let registration = Registration { issuer: &self.provider.issuer, client_id: "wardroom", secret: "" };
        let matching = Some(Matching { address_claim, trust_unverified });
        sso::configure_with(&self.site.actor("admin").await, registration, matching).await.unwrap();
    }

    /// The lead's first sign-in with these claims. It must work if `refusal` is empty, and otherwise say that.
    async fn first_sign_in(&self, claims: Value, refusal: &str) {
        sso::forget_links(&self.site.actor("admin").await).await.unwrap();
        let browser = self.site.stranger();
        let reply =
            browser.get(&way_back(&browser, &self.provider, "acme", "lead", claims.clone()).await).await;
        assert!(reply.body.contains(refusal), "{claims}: {}", reply.body);
        assert_eq!(
            browser.get("/o/acme/me").await.status == 200,
            refusal.is_empty(),
            "{claims}: {}",
            reply.body
        );
    }
}

#[apply(on_both_databases!)]
async fn an_address_that_the_provider_doubts_in_any_way_counts_only_if_the_admin_says_so(backend: Backend) {
    let set = Set::new(backend).await;
    let at_okta = |verified: Value| json!({ "userinfo": { "sub": "lead", "email": "Lead@acme.example", "email_verified": verified } });
    let doubts = [
        json!({ "email_verified": false }),
        json!({ "email_verified": "False" }),
        json!({ "xms_edov": false }),
        json!({ "xms_edov": "0", "email_verified": true }),
        at_okta(json!(false)),
        json!({ "userinfo": { "sub": "lead", "email_verified": false } }),
    ];
    for claims in doubts.clone() {
        set.first_sign_in(claims, "has not verified").await;
    }
    for claims in [
        json!({ "email_verified": "true" }),
        json!({ "xms_edov": "1" }),
        at_okta(json!(true)),
        json!({ "userinfo": 401 }),
    ] {
        set.first_sign_in(claims, "").await;
    }
    set.first_sign_in(json!({ "userinfo": 503 }), "userinfo could not be read").await;
    set.first_sign_in(
        json!({ "userinfo": { "sub": "another", "email_verified": true } }),
        "about someone else",
    )
    .await;
    set.match_by("", true).await;
    for claims in doubts {
        set.first_sign_in(claims, "").await;
    }
}

#[apply(on_both_databases!)]
async fn the_address_comes_from_the_claim_that_the_admin_names_and_from_no_other(backend: Backend) {
    let set = Set::new(backend).await;
    let scope = async || set.site.stranger().get("/sso/acme").await.header("location").contains("profile");
    let entra = json!({ "email": null, "preferred_username": "lead@acme.example", "updated_at": "2026-01-02T03:04:05.678Z" });
    set.first_sign_in(entra.clone(), "sent no address").await;
    assert!(!scope().await);

    set.match_by("preferred_username", false).await;
    assert!(scope().await);
    set.first_sign_in(entra, "").await;
    set.first_sign_in(json!({ "preferred_username": "lead" }), "is no address").await;
    set.first_sign_in(
        json!({ "preferred_username": "lead@acme.example", "email_verified": false }),
        "has not verified",
    )
    .await;

    set.match_by("upn", false).await;
    set.first_sign_in(json!({ "email": "admin@acme.example", "upn": ["lead@acme.example"] }), "").await;
    assert_eq!(
        set.site.bed.query("SELECT m.email FROM members m JOIN sso_links l ON l.member_id = m.id").await,
        ["lead@acme.example"]
    );
    set.first_sign_in(json!({}), "sent no address").await;
}

#[apply(on_both_databases!)]
async fn the_form_of_a_token_may_vary_but_not_what_it_proves(backend: Backend) {
    let set = Set::new(backend).await;
    for (claims, refusal) in [
        (json!({ "aud": ["wardroom", "project"], "azp": "wardroom" }), ""),
        (
            json!({ "aud": ["wardroom"], "sub": 17, "exp": "4000000000", "address": "1 Main St", "auth_time": "now" }),
            "",
        ),
        (json!({ "aud": ["wardroom", "another"] }), "audience"),
        (json!({ "aud": ["wardroom", "another"], "azp": "another" }), "audience"),
        (json!({ "aud": ["project"], "azp": "wardroom" }), "audience"),
        (json!({ "aud": [] }), "audience"),
        (json!({ "exp": null }), "expired"),
        (json!({ "exp": "NaN" }), "expired"),
        (json!({ "nbf": 4_000_000_000_u32 }), "not valid yet"),
        (json!({ "nonce": null }), "nonce"),
        (json!({ "sub": "" }), "no subject"),
    ] {
        set.first_sign_in(claims, refusal).await;
    }
    for (signing, refusal) in [
        (Signing::PublishedKey, ""),
        (Signing::ApplicationKey, ""),
        (Signing::UnknownKey, "signature"),
        (Signing::WrongSecret, "signature"),
        (Signing::Unsigned, "algorithm"),
    ] {
        set.provider.behaviour().signing = signing;
        set.first_sign_in(Value::Null, refusal).await;
    }
}

#[apply(on_both_databases!)]
async fn a_client_may_be_registered_for_the_form_and_errors_keep_their_description(backend: Backend) {
    let set = Set::new(backend).await;
    set.provider.behaviour().wants_secret_in_form = true;
    set.first_sign_in(Value::Null, "").await;
    let pasted = format!("{}/.well-known/openid-configuration", set.provider.issuer);
    let registration = Registration { issuer: &pasted, client_id: "wardroom", secret: "an old one" };
    sso::configure(&set.site.actor("admin").await, registration).await.unwrap();
    set.first_sign_in(Value::Null, "invalid_client: The secret has expired").await;

    let browser = set.site.stranger();
    let back = way_back(&browser, &set.provider, "acme", "lead", Value::Null).await;
    let refused =
        browser.get(&format!("{back}&error=access_denied&error_description=Not+assigned+%3Cb%3E")).await.body;
    assert!(
        refused.contains("access_denied: Not assigned &lt;b&gt;")
            && refused.contains("/login?next=%2Fo%2Facme%2Fme")
    );
}

#[apply(on_both_databases!)]
async fn several_sign_ins_can_be_under_way_and_a_stray_answer_spoils_none(backend: Backend) {
    let (Set { site, provider }, mut ways) = (Set::new(backend).await, Vec::new());
    let browser = site.stranger();
    for _ in 0..3 {
        ways.push(way_back(&browser, &provider, "acme", "lead", Value::Null).await);
    }
    assert_eq!(browser.get("/sso/acme/callback?state=guess&code=x").await.status, 409);
    for way in [&ways[1], &ways[0], &ways[2]] {
        assert_eq!(browser.get(way).await.header("location"), "/o/acme/me");
    }
}

#[apply(on_both_databases!)]
async fn the_test_shows_the_claims_and_the_setting_to_change_and_links_nobody(backend: Backend) {
    let Set { site, provider } = Set::new(backend).await;
    let admin = site.member("admin").await;
    assert_eq!(site.stranger().get("/sso/acme?test=1").await.status, 401);
    assert_eq!(site.member("lead").await.get("/sso/acme?test=1").await.status, 403);
    for (claims, words) in [
        (json!({ "email": null, "upn": "lead@acme.example" }), "Set “Address claim” to “upn”"),
        (json!({ "email_verified": false }), "tick “Trust unverified addresses”"),
        (json!({ "email": "nobody@acme.example" }), "creates no members"),
        (json!({ "aud": "another" }), "the client id"),
        (json!({ "userinfo": { "sub": "lead", "team": "<b>Ops" } }), "&lt;b&gt;Ops"),
        (json!({ "email_verified": true }), "would sign in as Lead"),
    ] {
        let back = crate::http::sso::answer(&admin, &provider, "/sso/acme?test=1", "lead", claims).await;
        let report = admin.get(&format!("/sso/acme/callback?{back}")).await;
        assert!(report.status == 200 && report.body.contains(words), "{words}: {}", report.body);
    }
    assert_eq!(site.bed.query("SELECT subject FROM sso_links").await, [""; 0]);
    assert_eq!(admin.get("/o/acme/sso").await.status, 200, "they are still themselves");
}
