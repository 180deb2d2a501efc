//! The endpoints of connections to other systems.

use wardroom_domain::{connections::servicenow::Method, items::Values};
use wardroom_service::{changes, items, servicenow};
use wardroom_testbed::servicenow::SECRET;

use crate::{
    browser::*,
    endpoints::{Endpoint, Needs::*, form, load, page},
};

pub async fn all(site: &Served) -> Vec<Endpoint> {
    let (admin, url) = (site.actor("admin").await, &site.cmdb.url);
    {
        let mut instance = site.cmdb.instance();
        let (user, role) = (
            instance.add("sys_user", &[("email", "lead@acme.example")]),
            instance.add("sys_user_role", &[("name", "x_inpi_yd.publish")]),
        );
        instance.add("sys_user_has_role", &[("user", &user), ("role", &role)]);
    }
    servicenow::connect(
        &admin,
        servicenow::Credentials { url, method: Method::Basic, user: "integration", secret: SECRET },
    )
    .await
    .unwrap();
    let committer = site.actor("admin.committer").await;
    items::create(&committer, "server", Values::from([("name".to_owned(), "db-09".to_owned())]))
        .await
        .unwrap();
    let commit = changes::commit_draft(&committer).await.unwrap().unwrap().id;

    vec![
        page("/o/{slug}/connections", MoreThanViewing, ""),
        page("/o/{slug}/me/servicenow", MoreThanViewing, ""),
        page("/o/{slug}/commits/{id}", Responsibility, &commit.to_string()),
        load("/api/commits/page", Responsibility, json!({ "commit": commit, "listing": {} })),
        form("/api/commits/retry", Responsibility, json!({ "commit": commit })),
        form("/api/commits/give-up", Responsibility, json!({ "commit": commit })),
        load("/api/servicenow/page", MoreThanViewing, json!({})),
        load("/api/servicenow/own-account", MoreThanViewing, json!({})),
        form(
            "/api/servicenow/connect",
            MoreThanViewing,
            json!({ "url": url, "method": "oauth", "user": "wardroom", "secret": SECRET }),
        ),
        form("/api/servicenow/test", MoreThanViewing, json!({})),
        form("/api/servicenow/sync", MoreThanViewing, json!({})),
        form("/api/servicenow/forget", MoreThanViewing, json!({ "shown": "0" })),
        form("/api/servicenow/roles", MoreThanViewing, json!({})),
        form(
            "/api/servicenow/link",
            MoreThanViewing,
            json!({ "url": url, "user": "ann", "password": SECRET }),
        ),
        form("/api/servicenow/unlink", MoreThanViewing, json!({})),
        form("/api/servicenow/disconnect", MoreThanViewing, json!({})),
    ]
}
