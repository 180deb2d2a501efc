use wardroom_domain::servicenow::Method;
use wardroom_service::members;

use crate::fixtures::connected::*;

#[tokio::test]
async fn a_loopback_instance_gets_no_request_unless_the_operator_allows_it_and_a_redirect_is_not_followed() {
    let (cast, site) = (Cast::new(Backend::Sqlite).await, Connected::not_yet(Backend::Sqlite).await);
    let (admin, url) = (cast.actor("admin").await, site.cmdb.url.replace("http:", "https:"));
    cast.refuses(servicenow::connect(&admin, oauth(&url)), Invalid, "loopback, private or link-local").await;
    cast.refuses(
        servicenow::connect(&admin, oauth(&url.replace("127.0.0.1", "localhost"))),
        Conflict,
        "localhost is a loopback",
    )
    .await;
    assert!(site.cmdb.instance().requests.is_empty());
    site.cmdb.instance().outage = Some(Fault::Redirects);
    site.refuses(
        servicenow::connect(&site.actor("admin").await, oauth(&site.cmdb.url)),
        Conflict,
        "redirects",
    )
    .await;
    assert_eq!(site.cmdb.instance().requests, ["POST /oauth_token.do"]);
}

#[tokio::test]
async fn the_connection_test_names_each_problem() {
    let site = Connected::new(Backend::Sqlite).await;
    let admin = site.actor("admin").await;
    assert_eq!(servicenow::test(&admin).await.unwrap(), keys(&[]));
    for (method, words) in
        [(Method::OAuth, "no token for this client"), (Method::Basic, "does not accept the credentials")]
    {
        site.refuses(
            servicenow::connect(&admin, Credentials { method, secret: "wrong", ..oauth(&site.cmdb.url) }),
            Conflict,
            words,
        )
        .await;
    }
    site.add("cmdb_ci_server", "db-01");
    let uses = site.cmdb.instance().named("Uses::Used by")["sys_id"].clone();
    site.restrict("integration", |acl| {
        (acl.closed, acl.unreadable, acl.hidden) =
            ([APPLICATIONS.into()].into(), ["ip_address".into()].into(), [uses].into());
    });
    let findings = [
        "Application: the table cmdb_ci_business_app cannot be read. User Not Authorized: Failed API level ACL Validation.",
        "Server: cmdb_ci_server has no readable column ip_address.",
        "ServiceNow has no relationship type Uses::Used by.",
    ];
    assert_eq!(servicenow::test(&admin).await.unwrap(), findings);
    site.cmdb.instance().outage = Some(Fault::Hibernating);
    site.refuses(servicenow::test(&admin), Conflict, "hibernating").await;
}

#[apply(on_both_databases!)]
async fn secrets_are_stored_encrypted_and_never_go_to_another_instance(backend: Backend) {
    let (site, other) = (Connected::new(backend).await, StandIn::start().await);
    let (admin, committer) = (site.actor("admin").await, site.actor("committer").await);
    servicenow::link(&committer, &site.cmdb.url, "cora", SECRET).await.unwrap();
    servicenow::connect(&admin, Credentials { secret: "", ..oauth(&site.cmdb.url) }).await.unwrap();
    let everything =
        format!("{:?} {} {:?}", site.state().await, site.export("acme").await, site.connection().await);
    assert!(!everything.contains(SECRET) && !everything.contains(&hex::encode(SECRET)));

    site.refuses(
        servicenow::connect(&admin, Credentials { secret: "", ..oauth(&other.url) }),
        Invalid,
        "Enter the password",
    )
    .await;
    assert!(other.instance().requests.is_empty());
    servicenow::connect(&admin, oauth(&other.url)).await.unwrap();
    assert_eq!(servicenow::own_account(&committer).await.unwrap().user, None);
    site.refuses(servicenow::link(&committer, &site.cmdb.url, "cora", SECRET), Conflict, "another instance")
        .await;
}

#[apply(on_both_databases!)]
async fn roles_follow_servicenow_while_local_roles_and_the_guards_hold(backend: Backend) {
    let site = Connected::new(backend).await;
    let admin = site.actor("admin").await;
    site.refuses(servicenow::take_roles(&admin), Conflict, "names nobody").await;
    let grant = |name: &str, role: &str, inherited: &str| {
        let mut instance = site.cmdb.instance();
        let user = instance.add("sys_user", &[("email", &address(name).to_uppercase()), ("active", "true")]);
        let role = instance.add("sys_user_role", &[("name", role)]);
        instance.add(
            "sys_user_has_role",
            &[("user", &user), ("role", &role), ("inherited", inherited), ("state", "active")],
        )
    };
    let (publish, local) =
        (grant("viewer", "x_inpi_yd.publish", "true"), grant("editor", "x_inpi_yd.editor", "false"));
    let boss = grant("outsider", "x_inpi_yd.admin", "false");
    grant("guest", "admin", "false");
    grant("nobody", "x_inpi_yd.viewer", "false");
    site.restrict("integration", |acl| acl.unreadable = ["user.active".into(), "active".into()].into());
    servicenow::take_roles(&admin).await.unwrap();
    assert_eq!(site.roles("outsider").await, ["editor"], "they may have been deactivated");
    site.restrict("integration", |acl| acl.unreadable.clear());
    let shown = site.preview(servicenow::take_roles(&site.asking("admin", "").await)).await;
    assert!(
        effects(&shown.effects).contains(&"Viewer: +Commit changes".to_owned()) && shown.effects.len() == 2
    );
    servicenow::take_roles(&site.asking("admin", &shown.digest).await).await.unwrap();
    assert_eq!(
        (site.roles("viewer").await, site.roles("guest").await),
        (keys(&["viewer", "publisher"]), keys(&["editor"]))
    );

    site.restrict("integration", |acl| acl.hidden = [publish.clone()].into());
    assert!(servicenow::take_roles(&admin).await.unwrap().1[0].contains("no role was taken away"));
    servicenow::disconnect(&admin).await.unwrap();
    servicenow::connect(&admin, oauth(&site.cmdb.url)).await.unwrap();
    for row in [publish, local] {
        site.cmdb.instance().remove(&row);
    }
    servicenow::take_roles(&admin).await.unwrap();
    assert_eq!(
        (site.roles("viewer").await, site.roles("editor").await),
        (keys(&["viewer"]), keys(&["editor"]))
    );

    let last = site.actor("outsider").await;
    members::take_role(&last, &[admin.member_id(), site.id("admin.committer").await], "admin").await.unwrap();
    site.cmdb.instance().remove(&boss);
    site.refuses(servicenow::take_roles(&last), Conflict, "must keep an active admin").await;
}
