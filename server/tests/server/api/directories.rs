//! What a directory does to the people whom it names: consent, and addresses that change hands.

use wardroom_service::{Settings, accounts, exchange};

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

fn replace(values: Value) -> Value {
    json!([{ "op": "replace", "value": values }])
}

/// The status of Acme's pages for whoever reads the mail to this address, once they have accepted what is offered.
async fn opens_by_reset(site: &Served, email: &str) -> u16 {
    let browser = site.stranger();
    site.deliver_mail().await;
    browser.call("/api/accounts/request-reset", &json!({ "email": email })).await;
    let reset = json!({ "token": site.token(email).await, "password": PASSWORD });
    assert_eq!(browser.call("/api/accounts/reset-password", &reset).await.status, 200);
    browser.call("/api/accounts/answer-offer", &json!({ "slug": "acme" })).await;
    browser.get("/o/acme/me").await.status
}

#[apply(on_both_databases!)]
async fn a_membership_follows_its_address_and_the_old_one_can_pass_to_someone_else(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (site, decisions) =
        (&directory.site, directory.site.operators_program("acme", Scope::Decisions).await);
    let signed_in = site.member("lead").await;
    for (name, user) in [
        ("eve", directory.user("eve").await),
        ("lead", format!("/scim/v2/Users/{}", site.member_id("lead").await)),
    ] {
        let (old, new) = (format!("{name}@acme.example"), format!("{name}.new@acme.example"));
        directory.patch(&user, replace(json!({ "userName": new, "emails": [{ "value": new }] }))).await;
        let may = async |email: &str| decisions.allows(email, "view.boards", "organization:acme").await;
        assert_eq!((may(&old).await, may(&new).await), (false, true));
        assert_eq!((opens_by_reset(site, &old).await, opens_by_reset(site, &new).await), (404, 200));
        assert_eq!(site.member_id(&format!("{name}.new")).await, id(&user));
        assert_ne!(directory.user(name).await, user);
    }
    assert_ne!(signed_in.get("/o/acme/me").await.status, 200);
    assert_eq!(
        site.bed.query("SELECT recipient FROM mails WHERE letter LIKE '%moved%'").await,
        ["lead@acme.example"]
    );

    let clash = json!({ "Operations": replace(json!({ "emails": [{ "value": "editor@acme.example" }] })) });
    directory
        .refuses(409, Some("uniqueness"), &format!("PATCH {}", directory.user("zed").await), clash)
        .await;
}

#[apply(on_both_databases!)]
async fn entra_deletes_a_user_through_any_token_and_the_new_name_opens_nothing(backend: Backend) {
    let (site, provider) = crate::http::sso::acme_with_provider(backend).await;
    let managing = "privileges = 'view.usermanagement view.communicationchannels', includes = 'editor'";
    site.bed.execute(&format!("UPDATE roles SET {managing} WHERE key = 'auditor'")).await;
    let directory = Directory { program: site.program("auditor", Scope::Scim).await, site };
    let site = &directory.site;
    let eve = json!({ "userName": "eve@acme.example", "emails": [{ "value": "eve@acme.example" }] });
    let (leaver, browser) = (directory.create("Users", eve.clone()).await, site.member("eve").await);
    let renamed = "5f2c1d9e8b7a46c3a0d4e6f708192a3beve";
    let deletion = json!([
        { "op": "Replace", "path": "active", "value": "False" },
        { "op": "Replace", "path": "userName", "value": format!("{renamed}@acme.example") },
    ]);
    assert_eq!(directory.patch(&leaver, deletion.clone()).await["active"], false);
    assert_eq!(browser.get("/o/acme/me").await.status, 403);

    directory.patch(&leaver, replace(json!({ "active": true }))).await;
    let signs_in = async |name| {
        let browser = site.stranger();
        browser
            .get(&crate::http::sso::way_back(&browser, &provider, "acme", name, Value::Null).await)
            .await
            .status
            == 303
    };
    assert!(!signs_in(renamed).await);
    assert_eq!(site.member_id("eve").await, id(&leaver));
    directory.patch(&leaver, replace(json!({ "userName": "eve@acme.example" }))).await;

    directory.patch(&leaver, deletion).await;
    let successor = directory.create("Users", eve).await;
    assert_eq!(site.member_id("eve").await, id(&successor));
    assert!(successor != leaver && signs_in("eve").await);
}

#[apply(on_both_databases!)]
async fn a_membership_that_is_moved_to_a_strangers_address_borrows_nothing_of_their_account(
    backend: Backend,
) {
    let settings = Settings { verify_addresses: true, ..Settings::default() };
    let site = Served::with(backend, settings, None, wardroom_testbed::ACME).await;
    let own = format!("/scim/v2/Users/{}", site.member_id("admin").await);
    let api = site.program("admin", Scope::Write).await;
    let directory = Directory { program: site.program("admin", Scope::Scim).await, site };
    let (site, olga) = (&directory.site, directory.site.stranger());
    let form = json!({ "name": "Olga", "email": OLGA, "password": PASSWORD, "organization": "Other" });
    olga.call("/api/accounts/sign-up", &form).await;
    let link = json!({ "token": site.token(OLGA).await });
    assert_eq!(olga.call("/api/accounts/confirm-address", &link).await.status, 200);

    for address in [OLGA, "nobody@other.example"] {
        directory
            .patch(&own, replace(json!({ "userName": address, "emails": [{ "value": address }] })))
            .await;
        let refusal =
            api.expect(403, "POST /api/v1/invitations", json!({ "emails": ["new@acme.example"] })).await;
        assert!(refusal.to_string().contains("has to accept their membership"), "{refusal}");
    }
}

#[apply(on_both_databases!)]
async fn an_account_can_move_to_an_address_that_a_directory_has_added(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (site, olga) = (&directory.site, directory.site.stranger());
    let form = json!({ "name": "Olga", "email": OLGA, "password": PASSWORD, "organization": "Other" });
    olga.call("/api/accounts/sign-up", &form).await;
    directory.user("new").await;
    directory.user("newer").await;
    let move_to = async |email: &str| {
        let asked =
            olga.call("/api/accounts/request-address", &json!({ "email": email, "current": PASSWORD })).await;
        assert_eq!(asked.status, 200, "{}", asked.body);
        olga.call("/api/accounts/confirm-address", &json!({ "token": site.token(email).await })).await.status
    };
    let before = all_of_acme(site).await;
    assert_eq!(move_to("new@acme.example").await, 200);
    assert_eq!(all_of_acme(site).await, before);
    assert!(olga.get("/join/acme").await.body.contains("Accept and join"));

    assert_eq!(move_to("newer@acme.example").await, 409, "Acme has added both");
    olga.call("/api/accounts/answer-offer", &json!({ "slug": "acme", "act": "decline" })).await;
    assert_eq!(move_to("newer@acme.example").await, 200);
}

#[apply(on_both_databases!)]
async fn the_log_names_the_operator_who_accepted_for_someone(backend: Backend) {
    let directory = Directory::new(backend).await;
    directory.user("new").await;
    let set = accounts::recover_as_operator(&directory.site.app, "new@acme.example", PASSWORD, false).await;
    assert_eq!(set.unwrap().joined.unwrap().slug, "acme");
    assert!(all_of_acme(&directory.site).await.contains("The operator accepted the membership for"));
}
