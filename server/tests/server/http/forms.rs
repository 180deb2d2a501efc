//! Forms that are sent twice, from an old tab, or with a question in between.

use wardroom_domain::paging::Listing;
use wardroom_service::{change_sets, items, organizations, shapes};

use crate::fixtures::browser::*;

fn with(mut fields: Value, more: Value) -> Value {
    fields.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    fields
}

fn in_acme(fields: Value) -> Value {
    with(fields, json!({ "slug": "acme" }))
}

fn read(reply: &Reply) -> Value {
    serde_json::from_str(&reply.body).unwrap()
}

async fn drafted(site: &Served) -> Vec<String> {
    let rows = items::list(&site.actor("editor").await, &Listing::default()).await.unwrap().items.rows;
    rows.iter().map(|row| row.item.name().to_owned()).collect()
}

fn new_item(name: &str, nonce: &str) -> Value {
    in_acme(json!({ "shape": "server", "values": { "name": name }, "_once": nonce }))
}

#[apply(on_both_databases!)]
async fn a_form_that_is_sent_again_or_twice_at_once_acts_once(backend: Backend) {
    let site = Served::acme(backend).await;
    let editor = site.member("editor").await;
    let create = async |name, nonce| editor.call("/api/items/create", &new_item(name, nonce)).await;
    let (first, twin) = tokio::join!(create("db", "a"), create("db", "a"));
    let later = create("db", "a").await;
    assert_eq!((first.status, read(&twin), read(&later)), (200, read(&first), read(&first)));
    assert_eq!(drafted(&site).await, ["db"]);

    assert_eq!(create("", "b").await.status, 422);
    for (name, nonce) in [("web", "b"), ("db", "c"), ("mail", "a")] {
        assert_eq!(create(name, nonce).await.status, 200);
    }
    assert_eq!(drafted(&site).await, ["db", "db", "mail", "web"]);

    let found = json!({ "organization": "Second", "_once": "d" });
    let first = editor.call("/api/organizations/create", &found).await;
    assert_eq!(read(&editor.call("/api/organizations/create", &found).await), read(&first));
    assert_eq!(site.bed.query("SELECT slug FROM organizations ORDER BY slug").await, ["acme", "second"]);

    site.app.settings().clock.advance(wardroom_domain::Timestamp::DAY);
    site.app.sweep().await.unwrap();
    assert_eq!(site.bed.query("SELECT key_hash FROM form_answers").await, [""; 0]);
}

#[apply(on_both_databases!)]
async fn a_repeat_never_shows_a_token_and_says_if_the_first_answer_is_missing(backend: Backend) {
    let site = Served::acme(backend).await;
    let admin = site.member("admin").await;
    let wanted = in_acme(json!({ "name": "Reports", "scope": "read", "days": "7", "_once": "a" }));
    let token = read(&admin.call("/api/tokens/create", &wanted).await)["token"].as_str().unwrap().to_owned();
    assert!(admin.call("/api/tokens/create", &wanted).await.body.contains("cannot be shown again"));
    assert!(!site.state().await.concat().contains(&token));

    site.bed.query("UPDATE form_answers SET answer = NULL RETURNING key_hash").await;
    let unanswered = admin.call("/api/tokens/create", &wanted).await;
    assert_eq!((unanswered.status, unanswered.body.contains("its answer was lost")), (409, true));
    assert_eq!(site.bed.query("SELECT name FROM api_tokens").await, ["Reports"]);
}

#[apply(on_both_databases!)]
async fn an_old_tab_saves_only_what_was_changed_in_it(backend: Backend) {
    let site = Served::acme(backend).await;
    let (admin, actor) = (site.member("admin").await, site.actor("admin").await);
    organizations::edit_data(&actor, "Acme", "Theirs\nin two lines", "").await.unwrap();
    let opened =
        in_acme(json!({ "name": "Acme", "description": "", "_was.name": "Acme", "_was.description": "" }));
    let save = async |typed| admin.call("/api/organizations/edit", &with(opened.clone(), typed)).await;
    assert_eq!(save(json!({ "name": "Acme Ltd" })).await.status, 200);
    let stored = "SELECT name || ': ' || description FROM organizations";
    assert_eq!(site.bed.query(stored).await, ["Acme Ltd: Theirs\nin two lines"]);

    let clash = save(json!({ "description": "Mine" })).await;
    assert_eq!((clash.status, &read(&clash)["field"]), (409, &json!("description")));
    organizations::edit_data(&actor, "Acme Ltd", "Later\nin two lines", "").await.unwrap();
    let again = async |clash: &Reply| {
        save(json!({ "description": "Mine", "_was.description": read(clash)["message"] })).await
    };
    let later = again(&clash).await;
    assert_eq!((later.status, again(&later).await.status), (409, 200));
    organizations::edit_data(&actor, "Acme Ltd", "Theirs\nin two lines", "").await.unwrap();
    let seen = json!({ "description": "Mine", "_was.description": "Theirs\r\nin two lines" });
    assert_eq!(save(seen).await.status, 200);
    assert_eq!(site.bed.query(stored).await, ["Acme Ltd: Mine"]);
}

#[apply(on_both_databases!)]
async fn every_edit_form_refuses_to_overwrite_a_change_that_it_has_not_shown(backend: Backend) {
    let site = Served::acme(backend).await;
    let admin = site.member("admin").await;
    crate::http::sso::configure(&site.actor("admin").await, &site.provider).await.unwrap();
    let connection =
        json!({ "url": site.cmdb.url, "method": "oauth", "user": "wardroom", "secret": "correct horse" });
    assert_eq!(admin.call("/api/servicenow/connect", &in_acme(connection.clone())).await.status, 200);
    let privilege = json!({ "key": "old.tab", "label": "Old tab" });
    admin.call("/api/privileges/create", &in_acme(privilege.clone())).await;
    let teamspace =
        admin.call("/api/teamspaces/create", &in_acme(json!({ "kind": "teamspace", "name": "T" }))).await;
    let group = admin.call("/api/groups/create", &in_acme(json!({ "name": "G" }))).await;
    let [node, group] = [teamspace, group]
        .map(|it| read(&it)["go_to"].as_str().unwrap().rsplit('/').next().unwrap().to_owned());
    let share = json!({ "node": node, "who": "guest@acme.example", "level": "viewer" });
    let stale_share = in_acme(with(share.clone(), json!({ "_was.level": "viewer" })));
    assert!(admin.call("/api/sharing/share", &stale_share).await.body.contains("has removed this share"));
    admin.call("/api/sharing/share", &in_acme(share.clone())).await;

    let provider = json!({ "issuer": site.provider.issuer, "client_id": "wardroom", "secret": "s" });
    let before = site.state().await;
    for (action, fields, field, typed) in [
        ("teamspaces/update", json!({ "node": node }), "name", "Mine"),
        ("teamspaces/guidelines", json!({ "node": node }), "text", "Mine"),
        ("groups/update", json!({ "group": group }), "name", "Mine"),
        ("privileges/update", privilege, "label", "Mine"),
        ("members/last-day", json!({ "member": site.member_id("guest").await }), "ends", "2099-01-01"),
        ("scim/starting-role", json!({}), "role", "viewer"),
        ("sharing/share", share, "level", "editor"),
        ("sso/configure", provider, "client_id", "mine"),
        ("servicenow/connect", connection, "user", "mine"),
    ] {
        let fields = in_acme(with(fields, json!({ field: typed, format!("_was.{field}"): "Earlier" })));
        let reply = admin.call(&format!("/api/{action}"), &fields).await;
        assert_eq!((reply.status, &read(&reply)["field"]), (409, &json!(field)), "{action}: {}", reply.body);
    }
    assert_eq!(site.state().await, before);
}

#[apply(on_both_databases!)]
async fn a_field_can_have_any_label(backend: Backend) {
    let site = Served::acme(backend).await;
    let (admin, actor) = (site.member("admin").await, site.actor("admin").await);
    let server = async || shapes::page(&actor, "server").await.unwrap();
    let labels = ["24x7 support", "2024", "[x] = y & z", "名前", "_", "Name 2", "values"];
    for label in labels {
        let version = server().await.version.to_string();
        let field = in_acme(
            json!({ "shape": "server", "key": "", "version": version, "name": label, "kind": "text" }),
        );
        let saved = admin.call("/api/shapes/field", &field).await;
        assert_eq!(saved.status, 200, "{}", saved.body);
    }
    let book = items::list(&actor, &Listing::default()).await.unwrap().book;
    let fields = book.shape("server").unwrap().fields.iter().filter(|field| labels.contains(&&*field.label));
    let typed: Value = fields.map(|field| (field.key.clone(), format!("1 & {}", field.label))).collect();
    let item = in_acme(json!({ "shape": "server", "values": with(typed.clone(), json!({ "name": "db" })) }));
    assert_eq!(admin.call("/api/items/create", &item).await.status, 200);
    let id = items::list(&actor, &Listing::default()).await.unwrap().items.rows[0].item.id;
    let change = in_acme(json!({ "item": id, "values": { "2024": "New" }, "shown": { "2024": "1 & 2024" } }));
    assert_eq!(admin.call("/api/items/update", &change).await.status, 200);
    let values = json!(items::page(&actor, id, &Listing::default()).await.unwrap().item.item.values);
    assert_eq!(values, with(typed, json!({ "name": "db", "2024": "New" })));
}

#[apply(on_both_databases!)]
async fn deleting_new_items_asks_first_and_says_that_they_are_gone(backend: Backend) {
    let site = Served::acme(backend).await;
    let admin = site.member("admin").await;
    for name in ["db", "web"] {
        admin.call("/api/items/create", &new_item(name, "")).await;
    }
    let all = in_acme(json!({ "matching": "?" }));
    let asked = read(&admin.call("/api/items/act", &with(all.clone(), json!({ "act": "delete" }))).await);
    assert!(
        asked["message"].as_str().unwrap().starts_with("This discards 2 new items for good: "),
        "{asked}"
    );
    let confirmed = with(all, json!({ "_confirmed": asked["impact"]["digest"], "_confirmed_act": "delete" }));
    let done = read(&admin.call("/api/items/act", &confirmed).await);
    assert_eq!(done["notice"]["message"], "Discarded 2 new items.");
}

#[apply(on_both_databases!)]
async fn a_commit_first_shows_the_dependency_that_a_deletion_has_gained(backend: Backend) {
    let site = Served::acme(backend).await;
    let (deleter, linker) = (site.actor("admin.committer").await, site.actor("committer").await);
    let create = async |name: &str| {
        items::create(&linker, "server", [("name".into(), name.into())].into()).await.unwrap()
    };
    let (db, web) = (create("db").await, create("web").await);
    change_sets::commit_draft(&linker).await.unwrap();
    items::delete(&deleter, items::Targets::Ticked(vec![db])).await.unwrap();
    let set = wardroom_domain::ChangeSetId(deleter.member_id().0);
    let page = change_sets::page(&deleter, set, &Listing::default()).await.unwrap();
    items::link(&linker, web, "runs_on", false, "db").await.unwrap();
    change_sets::commit_draft(&linker).await.unwrap();

    let browser = site.member("admin.committer").await;
    let form = in_acme(
        json!({ "set": set, "revision": page.revision.to_string(), "act": "commit-all", "shown_at": page.shown_at }),
    );
    let asked = read(&browser.call("/api/changes/act", &form).await);
    assert!(asked["message"].as_str().unwrap().contains("They would go with it: web"), "{asked}");
    assert!(browser.confirm("/api/changes/act", &form).await.body.contains("Committed 1 change"));
}
