//! The endpoints of connections to other systems.

use wardroom_domain::{items::Values, servicenow::Method};
use wardroom_service::{change_sets, items, servicenow};
use wardroom_testbed::servicenow::SECRET;

use crate::{
    endpoints::pages::{Call, Endpoint, Needs::*, form, list, load, page},
    fixtures::browser::*,
};

pub async fn all(site: &Served) -> Vec<Endpoint> {
    [about_servicenow(site).await, about_programs(site).await].concat()
}

async fn about_programs(site: &Served) -> Vec<Endpoint> {
    site.program("admin", crate::fixtures::program::Scope::Read).await;
    let token = site.bed.id("api_tokens", "acme", "name", "Test").await;
    let provider = json!({ "issuer": site.provider.issuer, "client_id": "wardroom", "secret": SECRET });
    vec![
        page("/o/{slug}/tokens", MoreThanViewing, ""),
        page("/o/{slug}/scim", MoreThanViewing, ""),
        page("/o/{slug}/sso", MoreThanViewing, ""),
        page("/login/sso", Nothing, ""),
        // `http::sso` tests the next three endpoints with a provider configured.
        Endpoint { route: "/sso/{slug}", needs: Nothing, call: Call::Page("/sso/other".to_owned()) },
        Endpoint {
            route: "/sso/{slug}/callback",
            needs: Nothing,
            call: Call::Page("/sso/other/callback".to_owned()),
        },
        form("/api/accounts/find-provider", Secret(422), json!({ "organization": "other" })),
        load("/api/tokens/page", MoreThanViewing, list()),
        form(
            "/api/tokens/create",
            MoreThanViewing,
            json!({ "name": "Reports", "scope": "read", "days": "7" }),
        ),
        form("/api/tokens/revoke", MoreThanViewing, json!({ "token": token })),
        load("/api/scim/page", MoreThanViewing, json!({})),
        form("/api/scim/starting-role", MoreThanViewing, json!({ "role": "viewer" })),
        load("/api/sso/page", MoreThanViewing, json!({})),
        form("/api/sso/configure", MoreThanViewing, provider),
        form("/api/sso/require", MoreThanViewing, json!({ "on": "true" })),
        form("/api/sso/reset", MoreThanViewing, json!({})),
        form("/api/sso/remove", MoreThanViewing, json!({})),
    ]
}

async fn about_servicenow(site: &Served) -> Vec<Endpoint> {
    let (admin, url) = (site.actor("admin").await, &site.cmdb.url);
    {
        let mut instance = site.cmdb.instance();
        let (user, role) = (
            instance.add("sys_user", &[("email", "lead@acme.example"), ("active", "true")]),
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
    let commit = change_sets::commit_draft(&committer).await.unwrap().unwrap().id;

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
        form("/api/servicenow/follow-roles", MoreThanViewing, json!({ "on": "true" })),
        form(
            "/api/servicenow/link",
            MoreThanViewing,
            json!({ "url": url, "user": "ann", "password": SECRET }),
        ),
        form("/api/servicenow/unlink", MoreThanViewing, json!({})),
        form("/api/servicenow/disconnect", MoreThanViewing, json!({})),
    ]
}
