//! SCIM, in each form that Entra ID and Okta are documented to send.

use wardroom_domain::Timestamp;
use wardroom_service::{
    invitations::{self, Offer},
    roles, scim,
};

use crate::fixtures::{browser::*, directory::*, program::*};

const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

#[apply(on_both_databases!)]
async fn each_form_of_deactivation_suspends_at_once_and_is_reversible(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (lead, browser) = (
        format!("/scim/v2/Users/{}", directory.site.member_id("lead").await),
        directory.site.member("lead").await,
    );
    let opens = async || browser.get("/o/acme/teamspaces").await.status == 200;
    for form in [
        r#"{"op":"Replace","path":"active","value":"False"}"#,
        r#"{"op":"Replace","path":"active","value":false}"#,
        r#"{"op":"replace","path":"active","value":false}"#,
        r#"{"op":"replace","value":{"active":false}}"#,
    ] {
        for (form, active) in
            [(form.to_owned(), false), (form.replace("false", "true").replace("False", "True"), true)]
        {
            assert_eq!(
                directory.patch(&lead, json!([form.parse::<Value>().unwrap()])).await["active"],
                active,
                "{form}"
            );
            assert_eq!(opens().await, active, "{form}");
            assert_eq!(directory.find("Users", r#"userName eq "lead@acme.example""#).await, [id(&lead)]);
        }
    }
    // Okta's custom apps PUT back the whole resource that they read.
    let mut whole = directory.program.get(&lead).await;
    (whole["active"], whole["groups"]) = (json!(false), json!([]));
    directory.program.expect(200, &format!("PUT {lead}"), whole).await;
    assert!(!opens().await);
    let unclear = json!({ "Operations": [{ "op": "replace", "path": "title", "value": "x" }, { "op": "replace", "path": "active", "value": "yes" }] });
    directory.refuses(400, Some("invalidValue"), &format!("PATCH {lead}"), unclear).await;
}

#[apply(on_both_databases!)]
async fn each_form_of_patching_a_user_sets_what_it_names(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (ada, manager) = (directory.user("ada").await, format!("/{ENTERPRISE}/manager/value"));
    for (operation, pointer, expected) in [
        (json!({ "op": "Add", "path": "title", "value": "Architect" }), "/title", "Architect"),
        (
            json!({ "op": "Replace", "path": "name.familyName", "value": "Byron" }),
            "/name/familyName",
            "Byron",
        ),
        (
            json!({ "op": "Add", "path": "emails[type eq \"work\"].value", "value": "a@example.com" }),
            "/emails/0/type",
            "work",
        ),
        (
            json!({ "op": "Replace", "path": "emails[type eq \"work\"].value", "value": "Ada@Example.com" }),
            "/emails/0/value",
            "Ada@Example.com",
        ),
        (
            json!({ "op": "Replace", "path": "emails[type eq \"home\"].value", "value": "h@example.com" }),
            "/emails/1/value",
            "h@example.com",
        ),
        (
            json!({ "op": "Replace", "path": "userName", "value": "ada2@example.com" }),
            "/userName",
            "ada2@example.com",
        ),
        (
            json!({ "op": "Add", "path": format!("{ENTERPRISE}:employeeNumber"), "value": "7" }),
            &format!("/{ENTERPRISE}/employeeNumber"),
            "7",
        ),
        (
            json!({ "op": "replace", "value": { "name.givenName": "Ada", format!("{ENTERPRISE}:department"): "IT" } }),
            &format!("/{ENTERPRISE}/department"),
            "IT",
        ),
        (
            json!({ "op": "Add", "path": "manager", "value": [{ "$ref": "https://example.com/Users/u2", "value": "u2" }] }),
            &manager,
            "u2",
        ),
        (json!({ "op": "Add", "path": format!("{ENTERPRISE}:manager"), "value": "u3" }), &manager, "u3"),
        (
            json!({ "op": "Add", "path": "roles[primary eq \"True\"].value", "value": "not stored" }),
            "/name/givenName",
            "Ada",
        ),
    ] {
        assert_eq!(
            directory.patch(&ada, json!([operation])).await.pointer(pointer),
            Some(&json!(expected)),
            "{operation}"
        );
    }
    assert_eq!(
        directory.patch(&ada, json!([])).await["name"],
        json!({ "givenName": "Ada", "familyName": "Byron" })
    );
    assert_eq!(
        directory.site.bed.query("SELECT name FROM members WHERE email = 'ada@example.com'").await,
        ["Ada Byron"]
    );

    for (filter, found) in [
        (r#"userName eq "ADA2@example.com""#.to_owned(), true),
        (r#"userName eq "ada@acme.example""#.to_owned(), false),
        (r#"emails[type eq "work"].value eq "ada@example.com""#.to_owned(), true),
        (r#"emails[type eq "work"].value eq "h@example.com""#.to_owned(), false),
        (format!(r#"id eq "{}" and manager eq "u3""#, id(&ada)), true),
        (format!(r#"manager eq "u3" and id eq "{}""#, id(&ada)), true),
        (format!(r#"id eq "{}" and manager eq "u2""#, id(&ada)), false),
        (r#"userName eq "0b7e6a52-5c1d-4a0e-9f57-1f0d3c2b8a11""#.to_owned(), false),
    ] {
        assert_eq!(
            directory.find("Users", &filter).await,
            Vec::from_iter(found.then(|| id(&ada))),
            "{filter}"
        );
    }
    for (kind, operation) in [
        ("noTarget", json!({ "op": "remove" })),
        ("mutability", json!({ "op": "replace", "value": { "id": "x" } })),
        ("invalidPath", json!({ "op": "remove", "path": "emails[type" })),
    ] {
        directory
            .refuses(400, Some(kind), &format!("PATCH {ada}"), json!({ "Operations": [operation] }))
            .await;
    }
    for filter in [
        "userName+co+%22a%22",
        "title+pr",
        "shoeSize+eq+9",
        "title+eq+%22a%22+or+title+eq+%22b%22",
        "title+eq+%22a",
        "title+eq+%00",
        "",
    ] {
        directory
            .refuses(400, Some("invalidFilter"), &format!("GET /scim/v2/Users?filter={filter}"), Value::Null)
            .await;
    }
}

#[apply(on_both_databases!)]
async fn each_form_of_patching_a_group_changes_only_whom_it_names(backend: Backend) {
    let directory = Directory::new(backend).await;
    let group = directory
        .create("Groups", json!({ "displayName": "Sales", "externalId": "g-1", "members": [] }))
        .await;
    let (a, b, c) = (directory.user("a").await, directory.user("b").await, directory.user("c").await);
    let (a, b, c) = (id(&a), id(&b), id(&c));
    let by_filter = |member| json!({ "op": "remove", "path": format!("members[value eq \"{member}\"]") });
    for (operations, expected) in [
        (json!([{ "op": "Add", "path": "members", "value": [{ "$ref": null, "value": a }] }]), vec![a]),
        (
            json!([{ "op": "add", "path": "members", "value": [{ "value": b, "display": "b" }, { "value": a }, { "value": "gone" }] }]),
            vec![a, b],
        ),
        (json!([{ "op": "Remove", "path": "members", "value": [{ "value": a }] }]), vec![b]),
        (json!([{ "op": "Remove", "path": "members", "value": [] }, by_filter(a)]), vec![b]),
        (json!([by_filter(b), { "op": "add", "path": "members", "value": [{ "value": c }] }]), vec![c]),
        (json!([{ "op": "remove", "path": "members" }]), vec![]),
        (
            json!([{ "op": "replace", "path": "members", "value": [{ "value": a }, { "value": c }] }]),
            vec![a, c],
        ),
        (json!([{ "op": "Replace", "path": "displayName", "value": "Field" }]), vec![a, c]),
        (
            json!([{ "op": "replace", "value": { "id": id(&group), "displayName": "Field Sales" } }]),
            vec![a, c],
        ),
        (json!([]), vec![a, c]),
    ] {
        assert_eq!(
            each(&directory.patch(&group, operations.clone()).await["members"], "value"),
            expected,
            "{operations}"
        );
    }
    for (filter, found) in [
        (r#"displayName eq "field sales""#.to_owned(), true),
        ("externalId eq g-1".to_owned(), true),
        (format!(r#"id eq "{}" and members eq "{a}""#, id(&group)), true),
        (format!(r#"id eq "{}" and members[value eq "{c}"]"#, id(&group)), true),
        (format!(r#"id eq "{}" and members[value eq "{b}"]"#, id(&group)), false),
    ] {
        assert_eq!(
            directory.find("Groups", &filter).await,
            Vec::from_iter(found.then(|| id(&group))),
            "{filter}"
        );
    }
    let lean = directory
        .program
        .get("/scim/v2/Groups?excludedAttributes=members&filter=displayName%20eq%20%22Editors%22")
        .await;
    assert!(
        lean["Resources"][0]["displayName"] == "Editors" && lean["Resources"][0].get("members").is_none()
    );
    let put = directory
        .program
        .expect(200, &format!("PUT {group}"), json!({ "displayName": "Sales", "members": [{ "value": b }] }))
        .await;
    assert_eq!(each(&put["members"], "value"), [b]);
    directory
        .refuses(409, Some("uniqueness"), "POST /scim/v2/Groups", json!({ "displayName": "SALES" }))
        .await;
    directory.program.expect(204, &format!("DELETE {group}"), Value::Null).await;
    directory.refuses(404, None, &format!("GET {group}"), Value::Null).await;
}

#[apply(on_both_databases!)]
async fn creating_and_listing_pass_oktas_acceptance_test_and_take_entras_bodies(backend: Backend) {
    let directory = Directory::new(backend).await;
    let first = directory.program.get("/scim/v2/Users?count=1&startIndex=1").await;
    assert_eq!(
        (&first["totalResults"], &first["itemsPerPage"], &first["startIndex"]),
        (&json!(17), &json!(1), &json!(1))
    );
    for pointer in ["/id", "/userName", "/active", "/name/givenName", "/name/familyName", "/emails/0/value"] {
        assert!(first["Resources"][0].pointer(pointer).is_some(), "{pointer}");
    }
    let all = each(&directory.program.get("/scim/v2/Users?startIndex=-4").await["Resources"], "id");
    assert_eq!(
        each(&directory.program.get("/scim/v2/Users?startIndex=16&count=100").await["Resources"], "id"),
        all[15..]
    );
    assert_eq!(directory.program.get("/scim/v2/Users?count=-1").await["Resources"], json!([]));
    directory.refuses(404, None, "GET /scim/v2/Users/010101001010101011001010101011", Value::Null).await;
    assert_eq!(
        directory.site.holding("x").expect(401, "GET /scim/v2/Users", Value::Null).await["status"],
        "401"
    );

    let okta = json!({ "userName": "Ada@acme.example", "password": "hunter2 hunter2", "groups": [], "active": true });
    let ada = directory.create("Users", okta.clone()).await;
    directory.refuses(409, Some("uniqueness"), "POST /scim/v2/Users", okta).await;
    assert_eq!(directory.program.get(&ada).await["userName"], "Ada@acme.example");
    assert!(!directory.site.state().await.concat().contains("hunter2"));

    let entra = json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User", "http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/User"],
        "externalId": "lead", "userName": "l.ead@acme.onmicrosoft.example", "title": null, "roles": [], "meta": { "resourceType": "User" }, "shoeSize": 9,
        "emails": [{ "primary": true, "type": "work", "value": "Lead@acme.example" }],
    });
    let lead = directory.create("Users", entra).await;
    assert_eq!(
        id(&lead),
        directory.site.member_id("lead").await,
        "the member with that address is taken over"
    );
    for filter in ["externalId eq lead", r#"externalId eq "lead""#] {
        assert_eq!(directory.find("Users", filter).await, [id(&lead)]);
    }
    assert!(directory.find("Users", "externalId eq LEAD").await.is_empty());
    directory.program.expect(204, &format!("DELETE {lead}"), Value::Null).await;
    directory.refuses(404, None, &format!("GET {lead}"), Value::Null).await;
}

#[apply(on_both_databases!)]
async fn scim_never_changes_an_account_or_another_organization(backend: Backend) {
    let directory = Directory::new(backend).await;
    let site = &directory.site;
    site.add_other().await;
    let (browser, lead) =
        (site.member("lead").await, format!("/scim/v2/Users/{}", site.member_id("lead").await));
    let accounts = async || {
        site.state().await.into_iter().filter(|row| row.starts_with("accounts: ")).collect::<Vec<_>>()
    };
    let before = accounts().await;
    let takeover = json!({ "userName": "eve@evil.example", "password": "amber kettle meadow", "displayName": "Eve", "emails": [{ "value": "eve@evil.example" }] });
    directory.program.expect(200, &format!("PUT {lead}"), takeover).await;
    directory
        .create(
            "Users",
            json!({ "userName": "olga@other.example", "displayName": "Eve", "password": PASSWORD }),
        )
        .await;
    directory.program.expect(204, &format!("DELETE {lead}"), Value::Null).await;
    let after = accounts().await;
    assert!(before.iter().all(|account| after.contains(account)));
    let elsewhere = browser.get("/o/other/me").await;
    assert!(elsewhere.status == 200 && !elsewhere.body.contains("Eve<"));

    let nameless = directory.create("Users", json!({ "userName": "kiosk" })).await;
    directory
        .patch(
            &nameless,
            json!([{ "op": "add", "path": "emails", "value": [{ "value": "kiosk@acme.example" }] }]),
        )
        .await;
    assert_eq!(site.member_id("kiosk").await, id(&nameless), "someone without an address gets their first");
}

#[apply(on_both_databases!)]
async fn scim_obeys_the_guards_the_seat_limit_and_the_starting_role(backend: Backend) {
    let directory = Directory::new(backend).await;
    let (site, off) = (&directory.site, json!([{ "op": "replace", "value": { "active": false } }]));
    let (admin, rest) = (site.actor("admin").await, site.program("admin", Scope::Read).await);
    let roles_of =
        async |path: &str| each(&rest.get(&format!("/api/v1/members/{}", id(path))).await["roles"], "role");
    assert_eq!(roles_of(&directory.user("ada").await).await, ["editor"]);
    for administrative in ["admin", "auditor"] {
        assert!(
            scim::set_starting_role(&admin, administrative)
                .await
                .unwrap_err()
                .to_string()
                .contains("administrative")
        );
    }
    scim::set_starting_role(&admin, "viewer").await.unwrap();
    assert_eq!(roles_of(&directory.user("bob").await).await, ["viewer"]);
    let newcomer = roles::create(&admin, "Newcomer", "", None).await.unwrap().key;
    scim::set_starting_role(&admin, &newcomer).await.unwrap();
    let version = roles::editor(&site.actor("admin").await, &newcomer).await.unwrap().version;
    let widened = roles::RoleEdit {
        version: &version,
        name: "Newcomer",
        description: "",
        includes: &[],
        privileges: &["view.billing".to_owned()],
    };
    roles::update(&admin, &newcomer, widened).await.unwrap();
    directory.refuses(409, None, "POST /scim/v2/Users", json!({ "userName": "cy@acme.example" })).await;

    directory
        .patch(&format!("/scim/v2/Users/{}", site.member_id("admin.committer").await), off.clone())
        .await;
    let last = format!("/scim/v2/Users/{}", admin.member_id());
    directory.refuses(409, None, &format!("PATCH {last}"), json!({ "Operations": off })).await;
    directory.refuses(409, None, &format!("DELETE {last}"), Value::Null).await;

    let sign_up =
        json!({ "name": "Fay", "email": "fay@free.example", "password": PASSWORD, "organization": "Free" });
    site.stranger().call("/api/accounts/sign-up", &sign_up).await;
    let full = site.operators_program("free", Scope::Scim).await;
    assert!(
        full.expect(409, "POST /scim/v2/Users", json!({ "userName": "two@free.example" })).await["detail"]
            .as_str()
            .unwrap()
            .contains("seat")
    );
}

#[tokio::test]
async fn a_patch_that_is_ambiguous_too_costly_or_an_identity_takeover_is_refused() {
    let directory = Directory::new(Backend::Sqlite).await;
    let (site, group) =
        (&directory.site, directory.create("Groups", json!({ "displayName": "Sales" })).await);
    let lead = format!("PATCH /scim/v2/Users/{}", site.member_id("lead").await);
    let mut heavy = vec![json!({ "op": "replace", "path": "members", "value": vec!["a"; 20_000] })];
    heavy.extend(vec![json!({ "op": "remove", "path": "members[value sw \"b\"]" }); 60]);
    directory
        .refuses(400, Some("invalidValue"), &format!("PATCH {group}"), json!({ "Operations": heavy }))
        .await;
    directory
        .refuses(
            400,
            Some("invalidSyntax"),
            &format!("PATCH {group}"),
            json!({ "Operations": [{ "op": "replace", "path": "members" }] }),
        )
        .await;
    directory
        .refuses(
            400,
            Some("invalidValue"),
            &lead,
            json!({ "Operations": [{ "op": "replace", "path": "active", "value": [] }] }),
        )
        .await;

    let suspended = directory
        .create("Users", json!({ "userName": "upn", "emails": [{ "value": "suspended@acme.example" }] }))
        .await;
    assert_eq!(directory.program.get(&suspended).await["active"], false);

    let managing = "privileges = 'view.usermanagement view.communicationchannels', includes = 'editor'";
    site.bed.execute(&format!("UPDATE roles SET {managing} WHERE key = 'auditor'")).await;
    let manager = site.program("auditor", Scope::Scim).await;
    for (status, value) in [
        (403, json!({ "userName": "alt@acme.example" })),
        (403, json!({ "emails": ["alt@acme.example"] })),
        (200, json!({ "title": "Lead" })),
    ] {
        manager.expect(status, &lead, json!({ "Operations": [{ "op": "replace", "value": value }] })).await;
    }

    let clashing = directory
        .create(
            "Users",
            json!({ "userName": "upn@acme.example", "emails": [{ "value": "mail@acme.example" }] }),
        )
        .await;
    site.bed
        .execute("UPDATE members SET email = 'upn@acme.example' WHERE email = 'guest@acme.example'")
        .await;
    assert_eq!(
        directory.patch(&clashing, json!([{ "op": "replace", "value": { "active": false } }])).await["active"],
        false
    );
}

/// Tokens of the filter grammar in any order get a result or a refusal, never a server error.
#[tokio::test]
async fn random_scim_filters_and_paths_never_cause_a_server_error() {
    let directory = Directory::new(Backend::Sqlite).await;
    let (ada, mut random) = (directory.user("ada").await, fastrand::Rng::with_seed(8));
    let pieces = [
        "emails", "name", "manager", "active", "value", "type", ENTERPRISE, ":", ".", "[", "]", " eq ",
        " and ", "\"", "\\", "é", "\0", " ", "\"work\"", "(", ")", " or ", "not", " pr", "members",
    ];
    let values = [
        json!("x"),
        json!(true),
        json!([]),
        json!([{ "value": "v" }]),
        json!({ "type": 1 }),
        json!([[]]),
        Value::Null,
    ];
    let mut accepted = 0;
    for _ in 0..600 {
        let text: String = (0..random.usize(1..6)).map(|_| *random.choice(&pieces).unwrap()).collect();
        let operation = json!({ "op": random.choice(["add", "replace", "remove"]), "path": text, "value": random.choice(&values) });
        for (request, body) in [
            (format!("PATCH {ada}"), json!({ "Operations": [operation] })),
            ("POST /scim/v2/.search".to_owned(), json!({ "filter": text })),
        ] {
            let reply = directory.program.send(&request, &body).await;
            assert!([200, 400].contains(&reply.status), "{body}: {}", reply.body);
            accepted += usize::from(reply.status == 200);
        }
    }
    assert!(accepted > 100);
}

#[apply(on_both_databases!)]
async fn provisioning_keeps_an_invitations_limited_role_and_last_day(backend: Backend) {
    let directory = Directory::new(backend).await;
    let site = &directory.site;
    let ends = site.app.now().plus(7 * Timestamp::DAY).iso_date();
    let offer =
        Offer { role: "viewer", limited: Some(true), ends: &ends, place: "roadmap", ..Offer::default() };
    invitations::invite_with(&site.actor("admin").await, "ada@acme.example", offer).await.unwrap();
    let ada = directory.user("ada").await;
    assert_eq!(site.bed.query("SELECT email FROM invitations WHERE state = 'pending'").await, [""; 0]);

    let (browser, board) =
        (site.member("ada").await, format!("/o/acme/boards/{}", site.node("roadmap").await));
    assert_eq!(browser.get(&board).await.status, 200);
    assert_eq!(browser.get("/o/acme/items").await.status, 403);

    site.app.settings().clock.advance(8 * Timestamp::DAY);
    let restored = directory.patch(&ada, json!([{ "op": "replace", "path": "active", "value": true }])).await;
    assert_eq!(restored["active"], false);
}

#[tokio::test]
async fn a_patch_of_a_large_group_keeps_the_others_and_lists_them_only_if_asked() {
    let mut file: Value = serde_json::from_str(wardroom_testbed::ACME).unwrap();
    let many: Vec<String> = (0..1_002).map(|number| format!("m{number}@acme.example")).collect();
    file["members"]
        .as_array_mut()
        .unwrap()
        .extend(many.iter().map(|email| json!({ "email": email, "name": email })));
    file["groups"].as_array_mut().unwrap().push(json!({ "key": "all", "name": "All", "members": many }));
    let site = Served::with(Backend::Sqlite, Default::default(), None, &file.to_string()).await;
    let directory = site.operators_program("acme", Scope::Scim).await;
    let found = directory.get("/scim/v2/Groups?filter=displayName+eq+%22All%22").await;
    let one_by_one = |op: &str| {
        let members = found["Resources"][0]["members"].as_array().unwrap().iter();
        let operations =
            members.map(|it| json!({ "op": op, "path": "members", "value": [{ "value": it["value"] }] }));
        json!({ "Operations": operations.collect::<Vec<_>>() })
    };
    // authentik sends an operation for each member.
    let whole =
        format!("PATCH /scim/v2/Groups/{}?attributes=members", found["Resources"][0]["id"].as_str().unwrap());
    assert!(each(&directory.expect(200, &whole, one_by_one("remove")).await["members"], "value").is_empty());
    assert_eq!(
        directory.expect(200, &whole, one_by_one("add")).await["members"],
        found["Resources"][0]["members"]
    );

    let (group, leaver) =
        (found["Resources"][0]["id"].as_str().unwrap(), &found["Resources"][0]["members"][7]["value"]);
    let patch = |operation: Value| json!({ "Operations": [operation] });

    let leave = patch(json!({ "op": "remove", "path": format!("members[value eq {leaver}]") }));
    assert_eq!(directory.send(&format!("PATCH /scim/v2/Groups/{group}"), &leave).await.status, 204);
    let left = each(&directory.get(&format!("/scim/v2/Groups/{group}")).await["members"], "value");
    assert!(left.len() == 1_001 && left.iter().all(|id| id != leaver));

    let join = patch(json!({ "op": "add", "path": "members", "value": [{ "value": leaver }] }));
    let joined =
        directory.expect(200, &format!("PATCH /scim/v2/Groups/{group}?attributes=members"), join).await;
    assert_eq!(joined["members"], found["Resources"][0]["members"]);
}

#[apply(on_both_databases!)]
async fn a_removal_in_any_form_removes_whom_it_names_or_is_refused(backend: Backend) {
    let directory = Directory::new(backend).await;
    let group = directory.create("Groups", json!({ "displayName": "Sales" })).await;
    let (a, b, c) = (directory.user("a").await, directory.user("b").await, directory.user("c").await);
    let (a, b, c) = (id(&a), id(&b), id(&c));
    let everyone = json!({ "op": "replace", "path": "members", "value": [a, b, c] });
    let by_path = |path: String| json!({ "op": "remove", "path": path });
    let by_value = |value: Value| json!({ "op": "remove", "path": "members", "value": value });
    for (removal, left) in [
        (by_path(format!(r#"members[value eq "{a}" or value eq "{b}"]"#)), vec![c]),
        (by_path(format!(r#"members[value eq "{a}" and type eq "User"]"#)), vec![b, c]),
        (by_path(format!(r#"members[value eq "{a}" and type eq "Group"]"#)), vec![a, b, c]),
        (by_path(format!(r#"members[(value eq "{}")]"#, a.to_uppercase())), vec![b, c]),
        (
            by_path(format!(r#"members[not (value eq "{a}") and value ne "{}"]"#, b.to_uppercase())),
            vec![a, b],
        ),
        (by_path(format!("members[value eq '{a}']")), vec![b, c]),
        (by_path(format!(r#"members[value eq "{a}"].value"#)), vec![b, c]),
        (
            by_path(format!(r#"urn:ietf:params:scim:schemas:core:2.0:Group:members[$ref ew "{a}"]"#)),
            vec![b, c],
        ),
        (by_path(r#"members[display sw "B@"]"#.to_owned()), vec![a, c]),
        (by_path("members[value pr]".to_owned()), vec![]),
        (by_value(json!([{ "Value": a.to_uppercase() }, b])), vec![c]),
        (by_value(json!({ "$ref": format!("https://x.example/Users/{a}") })), vec![b, c]),
    ] {
        directory.patch(&group, json!([everyone])).await;
        assert_eq!(
            each(&directory.patch(&group, json!([removal])).await["members"], "value"),
            left,
            "{removal}"
        );
    }
    for (kind, operation) in [
        ("invalidPath", by_path(format!(r#"members[id eq "{b}"]"#))),
        ("invalidPath", by_path(format!(r#"member[value eq "{b}"]"#))),
        ("invalidValue", by_path(r#"members[value eq "b@acme.example"]"#.to_owned())),
        ("invalidValue", by_value(json!([{ "id": b }]))),
        ("invalidValue", json!({ "op": "add", "path": "members", "value": [{ "value": id(&group) }] })),
        ("noTarget", json!({ "op": "replace", "path": r#"members[display co "z"].value"#, "value": a })),
    ] {
        directory
            .refuses(400, Some(kind), &format!("PATCH {group}"), json!({ "Operations": [operation] }))
            .await;
    }
}
