//! What a directory does to the people whom it names: consent, and addresses that change hands.

use wardroom_service::{Settings, exchange};

use crate::fixtures::{browser::*, directory::*, program::*};

const OLGA: &str = "olga@other.example";

/// Olga has an account and an organization of her own, and Acme's directory has added her.
async fn olga_added(directory: &Directory) -> Browser {
    let olga = directory.site.stranger();
    let form = json!({ "name": "Olga", "email": OLGA, "password": PASSWORD, "organization": "Other" });
    assert_eq!(olga.call("/api/accounts/sign-up", &form).await.status, 200);
    directory.create("Users", json!({ "userName": OLGA })).await;
    olga
}

async fn all_of_acme(site: &Served) -> String {
    exchange::export_as_operator(&site.app, "acme").await.unwrap()
}

#[apply(on_both_databases!)]
async fn nothing_is_learnt_or_limited_before_the_person_accepts(backend: Backend) {
    let settings = Settings { verify_addresses: true, ..Settings::default() };
    let site = Served::with(backend, settings, None, wardroom_testbed::ACME).await;
    let directory = Directory { program: site.operators_program("acme", Scope::Scim).await, site };
    let (site, olga) = (&directory.site, olga_added(&directory).await);
    let before = all_of_acme(site).await;
    assert_eq!(olga.get("/").await.header("location"), "/o/other");
    assert_eq!(olga.call("/api/accounts/rename", &json!({ "name": "Olga Secret" })).await.status, 200);

    let change = json!({ "email": "secret@other.example", "current": PASSWORD });
    assert_eq!(olga.call("/api/accounts/request-address", &change).await.status, 200);
    let link = json!({ "token": site.token("secret@other.example").await });
    assert_eq!(olga.call("/api/accounts/confirm-address", &link).await.status, 200);
    assert_eq!(olga.get("/join/acme").await.status, 404, "the membership stays with the address");
    directory.create("Users", json!({ "userName": "secret@other.example" })).await;
    let added_again = all_of_acme(site).await;
    assert_eq!(olga.call("/api/accounts/delete", &json!({ "current": PASSWORD })).await.status, 200);
    assert_eq!(all_of_acme(site).await, added_again);
    let events = |export: &str| export.matches("\"actor_name\"").count();
    assert_eq!(events(&added_again), events(&before) + 1);
    assert!(!added_again.contains("Olga Secret"));
}

#[apply(on_both_databases!)]
async fn only_a_submit_accepts_a_membership(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (site, olga) = (&directory.site, olga_added(&directory).await);
    let before = all_of_acme(site).await;
    let asked = olga.get("/o/acme/teamspaces").await;
    assert_eq!(asked.header("location"), "/join/acme?next=%2Fo%2Facme%2Fteamspaces");
    assert!(olga.get(asked.header("location")).await.body.contains("Accept and join"));
    assert!(olga.get("/account").await.body.contains("/join/acme"));
    assert_eq!(olga.load("/api/organizations/shell", &json!({ "slug": "acme" })).await.status, 403);
    assert_eq!(all_of_acme(site).await, before);

    for _ in 0..2 {
        let answer = json!({ "slug": "acme", "next": "/o/acme/teamspaces" });
        let accepted = olga.submit("/join/acme", "offer", "/api/accounts/answer-offer", &answer).await;
        assert_eq!(accepted.header("location"), "/o/acme/teamspaces");
    }
    assert_eq!(olga.get("/o/acme/teamspaces").await.status, 200);
    assert_eq!(all_of_acme(site).await.matches("member.claimed").count(), 1);
    let late = json!({ "slug": "acme", "act": "decline" });
    assert_eq!(olga.call("/api/accounts/answer-offer", &late).await.status, 409);
    olga.call("/api/accounts/rename", &json!({ "name": "Olga Known" })).await;
    assert!(all_of_acme(site).await.contains("Olga Known"));
}

#[apply(on_both_databases!)]
async fn declining_ends_the_membership(backend: Backend) {
    let directory = Directory::new(backend).await;
    let olga = olga_added(&directory).await;
    let declined =
        olga.call("/api/accounts/answer-offer", &json!({ "slug": "acme", "act": "decline" })).await;
    assert_eq!((declined.status, olga.get("/o/acme").await.status), (200, 404));
    assert_eq!(directory.find("Users", &format!("userName eq \"{OLGA}\"")).await, [""; 0]);
}
