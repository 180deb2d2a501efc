//! The endpoints of shapes, items and changes.

use wardroom_domain::{
    ChangeSetId, ItemId,
    items::{Matching, Values},
    paging::Listing,
    uploads::UploadKind,
};
use wardroom_service::{Actor, change_sets, items, uploads};

use crate::{
    endpoints::pages::{Endpoint, Needs::*, file, form, list, load, page},
    fixtures::browser::*,
};

fn values(key: &str, value: &str) -> Values {
    Values::from([(key.to_owned(), value.to_owned())])
}

async fn create(actor: &Actor, name: &str) -> ItemId {
    items::create(actor, "application", values("name", name)).await.unwrap()
}

async fn draft(actor: &Actor) -> (ChangeSetId, i64) {
    let id = ChangeSetId(actor.member_id().0);
    (id, change_sets::page(actor, id, &Listing::default()).await.unwrap().revision)
}

pub async fn all(site: &Served) -> Vec<Endpoint> {
    site.bed
        .execute("UPDATE roles SET privileges = privileges || ' audit.items' WHERE key = 'copy_items'")
        .await;
    for role in ["publisher", "approver", "copy_items"] {
        let sql = format!(
            "INSERT INTO member_roles (organization_id, member_id, role_key) \
             SELECT organization_id, id, '{role}' FROM members WHERE email = 'admin@acme.example'"
        );
        site.bed.execute(&sql).await;
    }
    let admin = site.actor("admin").await;
    let (item, other) = (create(&admin, "Billing").await, create(&admin, "Payroll").await);
    change_sets::commit_draft(&admin).await.unwrap();

    let mut submissions = Vec::new();
    for name in ["lead", "editor", "guest"] {
        let author = site.actor(name).await;
        create(&author, name).await;
        let (id, revision) = draft(&author).await;
        submissions.push(
            change_sets::approval::submit(&author, id, revision, &["admin@acme.example".to_owned()], "")
                .await
                .unwrap(),
        );
    }
    let (torn, ready) = (site.actor("grouped").await, site.actor("committer").await);
    items::update(&torn, item, values("owner", "Bo"), values("owner", "Ann")).await.unwrap();
    create(&ready, "Ready").await;
    let ((torn, revision), (ready, _)) = (draft(&torn).await, draft(&ready).await);
    let step = |set: ChangeSetId, revision: i64, act: &str| json!({ "set": set, "revision": revision.to_string(), "act": act });
    let waiting = site.actor("folder.owner").await;
    create(&waiting, "Waiting").await;
    let waiting = draft(&waiting).await.0;

    items::exports::save_set(&admin, "Names", "", &["name".to_owned()]).await.unwrap();
    let column_set = site.bed.id("column_sets", "acme", "name", "Names").await;
    let upload =
        uploads::try_out(&admin, UploadKind::Items, "items.csv", "name,shape\nWiki,Application".into())
            .await
            .unwrap();
    uploads::match_columns(&admin, upload, Matching::default()).await.unwrap();
    let board = site.node("roadmap").await;
    let (id, submission) = (item.to_string(), submissions[0].to_string());

    vec![
        page("/o/{slug}/shapes", Shapes, ""),
        page("/o/{slug}/shapes/{id}", Shapes, "server"),
        page("/o/{slug}/items", MoreThanViewing, ""),
        page("/o/{slug}/items/new", MoreThanViewing, "?shape=server"),
        page("/o/{slug}/items/{id}", MoreThanViewing, &id),
        page("/o/{slug}/items/{id}/edit", MoreThanViewing, &id),
        page("/o/{slug}/items/{id}/history", MoreThanViewing, &id),
        page("/o/{slug}/items.csv", MoreThanViewing, ""),
        page("/o/{slug}/items.xlsx", MoreThanViewing, ""),
        page("/o/{slug}/catalog", MoreThanViewing, ""),
        page("/o/{slug}/upload", MoreThanViewing, ""),
        page("/o/{slug}/exports", MoreThanViewing, ""),
        page("/o/{slug}/changes", MoreThanViewing, ""),
        page("/o/{slug}/changes/{id}", MoreThanViewing, &board),
        page("/o/{slug}/changes/{id}", Responsibility, &torn.to_string()),
        page("/o/{slug}/submissions/{id}", Responsibility, &submission),
        page("/o/{slug}/commits", MoreThanViewing, ""),
        load("/api/shapes/list", Shapes, json!({})),
        load("/api/shapes/page", Shapes, json!({ "shape": "server" })),
        form("/api/shapes/create", Shapes, json!({ "name": "Printer", "category": "technology" })),
        form("/api/shapes/category", Shapes, json!({ "key": "", "version": "0", "name": "Places" })),
        form(
            "/api/shapes/relationship",
            Shapes,
            json!({ "key": "", "version": "0", "name": "Hosts", "reverse": "Hosted on", "line": "solid" }),
        ),
        form(
            "/api/shapes/field",
            Shapes,
            json!({ "shape": "printer", "key": "", "version": "0", "name": "Floor", "kind": "number" }),
        ),
        form(
            "/api/shapes/update",
            Shapes,
            json!({
                "shape": "printer", "version": "5", "name": "Plotter", "category": "places", "table": "",
                "look": { "icon": "box", "colour": "red", "outline": "pill" },
            }),
        ),
        form("/api/shapes/delete", Shapes, json!({ "shape": "printer", "version": "6" })),
        load("/api/items/list", MoreThanViewing, list()),
        load("/api/items/catalog", MoreThanViewing, list()),
        load("/api/items/page", MoreThanViewing, json!({ "item": item, "listing": {} })),
        load("/api/items/form", MoreThanViewing, json!({ "item": item, "listing": {} })),
        load("/api/items/history", MoreThanViewing, json!({ "item": item, "listing": {} })),
        load("/api/items/candidates", MoreThanViewing, json!({ "typed": "b" })),
        load("/api/items/upload-page", MoreThanViewing, json!({})),
        form(
            "/api/items/create",
            MoreThanViewing,
            json!({ "shape": "server", "values": { "name": "db-01" } }),
        ),
        form("/api/items/update", MoreThanViewing, json!({ "item": item, "values": { "owner": "Cy" } })),
        form(
            "/api/items/link",
            MoreThanViewing,
            json!({ "item": item, "relationship": "uses", "other": "Payroll" }),
        ),
        form(
            "/api/items/unlink",
            MoreThanViewing,
            json!({ "source": item, "kind": "uses", "target": other, "undo": "false" }),
        ),
        form("/api/items/act", MoreThanViewing, json!({ "act": "copy", "items": [item] })),
        form(
            "/api/items/act",
            MoreThanViewing,
            json!({ "act": "update", "items": [item], "field": "owner", "value": "Di" }),
        ),
        form("/api/items/act", MoreThanViewing, json!({ "act": "delete", "items": [other] })),
        form("/api/items/keep", MoreThanViewing, json!({ "item": other })),
        form(
            "/api/uploads/match",
            Ownership,
            json!({ "upload": upload, "columns": { "c0": "name" }, "shape": "server" }),
        ),
        file("/api/uploads/items", "name,shape\nWiki,Application"),
        load("/api/exports/page", MoreThanViewing, list()),
        form("/api/exports/save", MoreThanViewing, json!({ "name": "Owners", "columns": ["name", "owner"] })),
        form("/api/exports/delete", MoreThanViewing, json!({ "set": column_set })),
        load("/api/commits/list", MoreThanViewing, list()),
        load("/api/changes/overview", MoreThanViewing, list()),
        load("/api/changes/page", MoreThanViewing, json!({ "set": "draft", "listing": {} })),
        load("/api/changes/page", MoreThanViewing, json!({ "set": board, "listing": {} })),
        load("/api/changes/approvers", MoreThanViewing, json!({ "set": board, "typed": "a" })),
        form(
            "/api/changes/resolve",
            Responsibility,
            json!({ "set": torn, "revision": revision.to_string(), "subject": item, "field": "owner", "act": "keep" }),
        ),
        form("/api/changes/act", Responsibility, step(torn, revision + 1, "discard-all")),
        form("/api/changes/act", Responsibility, step(ready, 1, "commit-all")),
        form(
            "/api/changes/submit",
            Responsibility,
            json!({ "set": waiting, "revision": "1", "approvers": ["approver@acme.example"] }),
        ),
        load("/api/submissions/page", Responsibility, json!({ "submission": submission, "listing": {} })),
        form(
            "/api/submissions/comment",
            Responsibility,
            json!({ "submission": submission, "comment": "Why?" }),
        ),
        form("/api/submissions/approve", Responsibility, json!({ "submission": submission })),
        form(
            "/api/submissions/reject",
            Responsibility,
            json!({ "submission": submissions[1], "reason": "Not now" }),
        ),
        form("/api/submissions/withdraw", Responsibility, json!({ "submission": submissions[2] })),
    ]
}
