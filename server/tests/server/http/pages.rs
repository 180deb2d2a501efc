//! Pages and forms without JavaScript, the assets, and the demo.

use axum::http::Request;
use wardroom::demo;
use wardroom_domain::roles::defaults;
use wardroom_service::{Actor, Settings, mail::Mailbox, members};
use wardroom_testbed::ACME;

use crate::fixtures::browser::*;

#[tokio::test]
async fn a_refused_form_comes_back_as_typed_but_without_the_password() {
    let site = Served::acme(Backend::Sqlite).await;
    let fields = json!({ "name": "Ann Lee", "email": "ann@nowhere", "password": PASSWORD, "organization": "Lee & Co" });
    let reply = site.stranger().submit("/signup", "sign-up", "/api/accounts/sign-up", &fields).await;
    assert_eq!(reply.status, 422);
    assert!(reply.body.contains(r#"value="Ann Lee""#) && reply.body.contains(r#"value="Lee &amp; Co""#));
    let beside_the_field =
        reply.body.split(r#"<div id="sign-up-email-notes">"#).nth(1).unwrap().split("</div>").next().unwrap();
    assert!(beside_the_field.contains("“ann@nowhere” is not an email address."));
    assert!(!reply.body.contains(PASSWORD));
}

#[tokio::test]
async fn a_successful_form_redirects_and_shows_its_notice_once() {
    let site = Served::acme(Backend::Sqlite).await;
    let admin = site.member("admin").await;
    let reply = admin
        .submit("/o/acme/plan", "plan", "/api/plans/change", &json!({ "slug": "acme", "plan": "express" }))
        .await;
    assert_eq!((reply.status, reply.header("location")), (303, "/o/acme/plan"));
    assert!(admin.get("/o/acme/plan").await.body.contains("You are on the Express plan."));
    assert!(!admin.get("/o/acme/plan").await.body.contains("You are on the Express plan."));
}

#[tokio::test]
async fn a_role_that_was_changed_meanwhile_is_not_overwritten_by_a_second_try() {
    let site = Served::acme(Backend::Sqlite).await;
    let fields = json!({ "slug": "acme", "role": "auditor", "version": "older", "name": "Mine" });
    let reply = site
        .member("admin")
        .await
        .submit("/o/acme/roles/auditor", "role", "/api/roles/update", &fields)
        .await;
    assert!(
        reply.status == 409
            && reply.body.contains(r#"name="version" value="older""#)
            && reply.body.contains(r#"value="Mine""#)
    );
}

#[tokio::test]
async fn assets_are_compressed_and_cached_under_the_hash_of_their_content() {
    let site = Served::acme(Backend::Sqlite).await;
    let browser = site.stranger();
    let page = browser.get("/login").await.body;
    let url = page.split('"').find(|part| part.starts_with("/assets/") && part.ends_with(".css")).unwrap();
    let plain = browser.get(url).await;
    assert!(plain.body.contains("--accent") && plain.header("cache-control").contains("immutable"));
    assert!(url.contains(&hex::encode(&<sha2::Sha256 as sha2::Digest>::digest(&plain.body)[..8])));
    for (accepted, encoding) in [("gzip, br", "br"), ("gzip, br;q=0", "gzip"), ("zstd", "")] {
        let reply = browser.send(Request::get(url).header("accept-encoding", accepted), "").await;
        assert_eq!(reply.header("content-encoding"), encoding);
    }
}

#[tokio::test]
async fn the_demos_routes_do_not_exist_under_serve() {
    let site = Served::acme(Backend::Sqlite).await;
    demo::populate(&site.app).await.unwrap();
    let browser = site.stranger();
    assert_eq!([browser.get("/demo").await.status, browser.get("/demo/mailbox").await.status], [404; 2]);
    let reply = browser.call("/demo/sign-in", &json!({ "email": demo::PERSONAS[0].email })).await;
    assert_eq!((reply.status, reply.header("set-cookie")), (404, ""));
}

#[tokio::test]
async fn the_demo_signs_in_as_each_role_and_as_nobody_else() {
    let site = Served::with(Backend::Sqlite, Settings::default(), Some(Mailbox::default()), ACME).await;
    demo::populate(&site.app).await.unwrap();
    let admin = Actor::impersonate_as_operator(&site.app, demo::SLUG, demo::PERSONAS[0].email).await.unwrap();
    let mut held = Vec::new();
    for persona in demo::PERSONAS {
        let browser = site.stranger();
        browser.call("/demo/sign-in", &json!({ "email": persona.email })).await;
        assert!(browser.get("/account").await.body.contains(persona.name));
        let id =
            Actor::impersonate_as_operator(&site.app, demo::SLUG, persona.email).await.unwrap().member_id();
        held.extend(
            members::page(&admin, id, &Default::default())
                .await
                .unwrap()
                .rights
                .row
                .roles
                .into_iter()
                .map(|held| held.role.key),
        );
    }
    assert!(defaults::roles().all(|role| held.contains(&role.key)));
    assert_eq!(
        site.stranger().call("/demo/sign-in", &json!({ "email": "admin@acme.example" })).await.status,
        404
    );
}
