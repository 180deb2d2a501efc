//! No request gets more than the rules allow.

use std::collections::BTreeSet;

use wardroom_service::operating::{self, Operator};

use crate::{
    endpoints::{
        apis,
        pages::{self, Call, Endpoint, Needs},
    },
    fixtures::{
        browser::*,
        program::{Scope, question},
    },
};

/// Forms that only prepare or abandon a change, or set a member's own preference, and so are not audited.
const LEAVES_NO_TRACE: &[&str] = &[
    "/api/accounts/begin-passkey",
    "/api/accounts/cancel-authenticator",
    "/api/members/choose-mail",
    "/api/uploads/match",
    "/api/servicenow/test",
];

/// Forms whose request in the list asks for what is so already, which is no event.
const CHANGES_NOTHING: &[&str] = &["/api/organizations/require-second-factor", "/api/roles/reset"];

/// Makes the request in every way in which a browser can.
pub async fn attempt(browser: &Browser, endpoint: &Endpoint) -> Vec<Reply> {
    match &endpoint.call {
        Call::Page(url) => vec![browser.get(url).await],
        Call::Load(arguments) | Call::Save(arguments) => vec![browser.load(endpoint.route, arguments).await],
        Call::Upload(fields, file) => vec![browser.upload(endpoint.route, fields, file).await],
        Call::Form(fields) => {
            vec![
                browser.call(endpoint.route, fields).await,
                browser.submit("/login", "sign-in", endpoint.route, fields).await,
            ]
        }
    }
}

/// The same request made in the organization `other`, if it names something of Acme's by id.
fn transplanted(endpoint: &Endpoint) -> Option<Endpoint> {
    let is_id = |text: &str| text.parse::<wardroom_domain::NodeId>().is_ok();
    let moved = |fields: &Value| {
        let mut fields = fields.clone();
        fields["slug"] = json!("other");
        fields.to_string().split('"').any(is_id).then_some(fields)
    };
    let call = match &endpoint.call {
        Call::Page(url) => url.split('/').any(is_id).then(|| Call::Page(url.replace("/o/acme", "/o/other"))),
        Call::Load(arguments) => moved(arguments).map(Call::Load),
        Call::Save(arguments) => moved(arguments).map(Call::Save),
        Call::Form(fields) => moved(fields).map(Call::Form),
        Call::Upload(..) => None,
    };
    Some(Endpoint { call: call?, ..endpoint.clone() })
}

#[tokio::test]
async fn every_route_and_server_function_is_listed() {
    let site = Served::acme(Backend::Sqlite).await;
    let mut listed: BTreeSet<&str> = pages::all(&site).await.iter().map(|endpoint| endpoint.route).collect();
    let operations = apis::all(&Served::acme(Backend::Sqlite).await).await;
    listed.extend(operations.iter().map(|it| it.route).chain(apis::PUBLIC).chain(apis::UNKNOWN));
    // It takes a signature. See `cli::hosting`.
    listed.insert("/stripe/webhook");
    let served: BTreeSet<&str> = site.paths.iter().map(String::as_str).collect();
    let differing: Vec<_> = served.symmetric_difference(&listed).collect();
    assert!(differing.is_empty(), "add these to endpoints/pages.rs, or remove them from it: {differing:?}");
}

#[apply(on_both_databases!)]
async fn each_endpoint_is_refused_to_those_without_the_right_and_changes_nothing(backend: Backend) {
    let site = Served::acme(backend).await;
    let endpoints = pages::all(&site).await;
    let (stranger, foreigner) = (site.stranger(), site.stranger());
    let sign_up = json!({ "name": "Olga", "email": "olga@other.example", "password": PASSWORD, "organization": "Other" });
    foreigner.call("/api/accounts/sign-up", &sign_up).await;
    assert_eq!(foreigner.get("/o/other/members").await.status, 200);
    let everything = "UPDATE roles SET privileges = privileges || ' audit.items copy.items' WHERE key = 'admin' \
        AND organization_id IN (SELECT id FROM organizations WHERE slug = 'other')";
    site.bed.execute(everything).await;
    let (powerless, viewer, suspended) =
        (site.member("shapes").await, site.member("viewer").await, site.member("suspended").await);

    let mut before = site.state().await;
    for endpoint in &endpoints {
        let expect = async |who: &str, browser: &Browser, endpoint: &Endpoint, statuses: &[u16]| {
            for reply in attempt(browser, endpoint).await {
                assert!(statuses.contains(&reply.status), "{who} got {} from {endpoint:?}", reply.status);
                assert!(
                    !reply.body.contains("Roadmap") && !reply.body.contains("outsider@"),
                    "{who} saw data in {endpoint:?}"
                );
            }
        };
        match endpoint.needs {
            Needs::Nothing => expect("a stranger", &stranger, endpoint, &[200, 303, 404]).await,
            Needs::NothingToBegin => {
                expect("a stranger", &site.stranger(), endpoint, &[200, 303]).await;
                let added: Vec<String> =
                    site.state().await.into_iter().filter(|row| !before.contains(row)).collect();
                assert!(
                    added.iter().all(|row| row.starts_with("mails: ") || row.starts_with("sign_ins: ")),
                    "{added:?}"
                );
                before = site.state().await;
            }
            Needs::Secret(status) => {
                for browser in [&stranger, &powerless, &foreigner] {
                    expect("someone without the secret", browser, endpoint, &[status]).await;
                }
            }
            _ if matches!(endpoint.call, Call::Page(_)) && !endpoint.route.ends_with("/live") => {
                assert!(
                    attempt(&stranger, endpoint).await[0].header("location").starts_with("/login?next="),
                    "{endpoint:?}"
                );
            }
            _ => expect("a stranger", &stranger, endpoint, &[401]).await,
        }
        if matches!(
            endpoint.needs,
            Needs::Membership | Needs::Responsibility | Needs::Right | Needs::MoreThanViewing | Needs::Shapes
        ) {
            expect("another organization's admin", &foreigner, endpoint, &[404]).await;
            if let Some(at_home) = transplanted(endpoint) {
                expect("another organization's admin, at home", &foreigner, &at_home, &[404]).await;
            }
        }
        if matches!(endpoint.needs, Needs::Right | Needs::MoreThanViewing) {
            expect("a member without the right", &powerless, endpoint, &[403, 404]).await;
            expect("a suspended admin", &suspended, endpoint, &[403, 404]).await;
        }
        if endpoint.needs == Needs::Shapes {
            expect("a suspended admin", &suspended, endpoint, &[403]).await;
        }
        if matches!(endpoint.needs, Needs::MoreThanViewing | Needs::Shapes) {
            expect("a viewer", &viewer, endpoint, &[403]).await;
        }
        if matches!(endpoint.needs, Needs::Ownership | Needs::Responsibility) {
            for browser in [&foreigner, &powerless, &viewer, &suspended] {
                expect("someone else", browser, endpoint, &[404]).await;
            }
        }
        if let Needs::SignInAnd(status) = endpoint.needs {
            expect("someone who is only signed in", &viewer, endpoint, &[status]).await;
        }
        assert_eq!(site.state().await, before, "{endpoint:?} changed something");
    }
}

/// Without this, the refusals above could be down to requests that are merely malformed.
#[apply(on_both_databases!)]
async fn each_endpoint_succeeds_for_an_admin_and_each_change_is_audited(backend: Backend) {
    let site = Served::acme(backend).await;
    let (endpoints, admin) = (pages::all(&site).await, site.member("admin").await);
    let events = async || {
        site.state()
            .await
            .into_iter()
            .filter(|row| row.starts_with("audit_events: ") || row.starts_with("account_events: "))
            .collect::<Vec<_>>()
    };
    let mut wrongly_audited = Vec::new();
    for endpoint in endpoints.iter().filter(|endpoint| {
        !matches!(
            endpoint.needs,
            Needs::Nothing | Needs::NothingToBegin | Needs::Secret(_) | Needs::SignInAnd(_)
        )
    }) {
        let before = events().await;
        let reply = match &endpoint.call {
            Call::Form(fields) => admin.confirm(endpoint.route, fields).await,
            _ => attempt(&admin, endpoint).await.remove(0),
        };
        assert_eq!(reply.status, 200, "{endpoint:?}: {}", reply.body);
        assert!(!reply.body.contains("Unconfirmed"), "{endpoint:?}");
        let is_change = matches!(endpoint.call, Call::Form(_) | Call::Save(_))
            && ![LEAVES_NO_TRACE, CHANGES_NOTHING].concat().contains(&endpoint.route);
        let is_audited = events().await.iter().any(|event| !before.contains(event));
        wrongly_audited.extend((is_audited != is_change).then_some(endpoint.route));
    }
    assert_eq!(wrongly_audited, [""; 0]);
}

#[apply(on_both_databases!)]
async fn while_viewing_as_someone_no_page_or_form_changes_the_organization(backend: Backend) {
    let site = Served::acme(backend).await;
    let (endpoints, admin) = (pages::all(&site).await, site.member("admin").await);
    let begin = json!({ "slug": "acme", "member": site.actor("admin.committer").await.member_id() });
    assert_eq!(admin.call("/api/access/begin-view-as", &begin).await.status, 200);
    let before = site.state().await;
    // These endpoints act on the impersonator's own account, whoever they are viewing as.
    let own = [
        "/api/accounts/",
        "/api/organizations/create",
        "/api/organizations/restore",
        "/api/operator/",
        "/api/members/leave",
        "/api/access/end-view-as",
        "/api/invitations/accept",
    ];
    for endpoint in
        endpoints.iter().filter(|endpoint| !own.iter().any(|route| endpoint.route.starts_with(route)))
    {
        for reply in attempt(&admin, endpoint).await {
            assert!(
                matches!(endpoint.call, Call::Page(_) | Call::Load(_)) || reply.status == 403,
                "{endpoint:?}: {}",
                reply.status
            );
        }
    }
    assert_eq!(site.state().await, before);
}

#[tokio::test]
async fn no_server_function_answers_get_or_another_site() {
    let site = Served::acme(Backend::Sqlite).await;
    let (endpoints, admin) = (pages::all(&site).await, site.member("admin").await);
    let before = site.state().await;
    for endpoint in endpoints {
        let Call::Form(fields) = &endpoint.call else { continue };
        let body = format!("_action={}&{}", endpoint.route, urlencoded(fields));
        assert_eq!(admin.get(&format!("{}?{body}", endpoint.route)).await.status, 405, "{endpoint:?}");
        let foreign = [
            ("sec-fetch-site", "cross-site"),
            ("sec-fetch-site", "same-site"),
            ("origin", "http://127.0.0.1:4000"),
            ("origin", "null"),
        ];
        for (name, value) in foreign {
            for path in [endpoint.route, "/o/acme/members"] {
                assert_eq!(
                    admin.send(form_post(path).header(name, value), body.clone()).await.status,
                    403,
                    "{endpoint:?}"
                );
            }
        }
    }
    assert_eq!(site.state().await, before);
}

#[apply(on_both_databases!)]
async fn while_it_is_suspended_no_request_reads_or_changes_the_organization(backend: Backend) {
    let site = Served::acme(backend).await;
    let (endpoints, admin) = (pages::all(&site).await, site.member("admin").await);
    let scim = site.operators_program("acme", Scope::Scim).await;
    let (decisions, rest) =
        (site.program("admin", Scope::Decisions).await, site.program("admin", Scope::Write).await);
    operating::suspend(&Operator::as_operator(&site.app), "acme", "Ask the front desk").await.unwrap();
    let before = site.state().await;
    let is_inside = |endpoint: &&Endpoint| {
        use Needs::*;
        matches!(endpoint.needs, Membership | Responsibility | Right | MoreThanViewing | Shapes)
    };
    for endpoint in endpoints.iter().filter(is_inside) {
        for reply in attempt(&admin, endpoint).await {
            assert_eq!(reply.status, 403, "{endpoint:?}");
            assert!(!reply.body.contains("Roadmap") && !reply.body.contains("outsider@"), "{endpoint:?}");
        }
    }
    assert!(admin.get("/o/acme/members").await.body.contains("They write: “Ask the front desk”"));
    scim.expect(403, "GET /scim/v2/Users", Value::Null).await;
    rest.expect(403, "GET /api/v1/members", Value::Null).await;
    decisions
        .expect(403, "POST /access/v1/evaluation", question("admin", "view.boards", "organization:acme"))
        .await;
    assert_eq!(site.state().await, before);
}
