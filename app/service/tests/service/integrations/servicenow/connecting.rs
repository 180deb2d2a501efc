use wardroom_domain::servicenow::Method;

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
async fn the_connection_test_notices_a_time_zone_and_linking_names_the_password_grant(backend: Backend) {
    let site = Connected::new(backend).await;
    for zone in [-5 * 3_600, 1_800, 13 * 3_600] {
        site.cmdb.instance().zone = zone;
        assert!(
            servicenow::test(&site.actor("admin").await).await.unwrap()[0].contains("time zone to UTC"),
            "{zone}"
        );
    }
    site.cmdb.instance().refuses_password_grant = true;
    let committer = site.actor("committer").await;
    site.refuses(servicenow::link(&committer, &site.cmdb.url, "cora", SECRET), Conflict, "password grant")
        .await;
}
