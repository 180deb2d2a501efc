//! AuthZEN.

use std::collections::{BTreeMap, BTreeSet};

use wardroom_testbed::{ACME, DECISIONS};

use crate::fixtures::{browser::*, program::*};

const BATCH: &str = "POST /access/v1/evaluations";

/// Address, action, `type:id`, and whether it is allowed.
fn cases() -> Vec<(&'static str, &'static str, String, bool)> {
    let file: Value = serde_json::from_str(ACME).unwrap();
    let kinds: BTreeMap<String, String> =
        each(&file["nodes"], "key").into_iter().zip(each(&file["nodes"], "kind")).collect();
    let case = |line: &'static str| {
        let [email, action, node, decision] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let resource =
            if node.is_empty() { "organization:acme".to_owned() } else { format!("{}:{node}", kinds[node]) };
        (email, action, resource, decision == "allow")
    };
    DECISIONS.lines().skip(1).map(case).collect()
}

fn decisions(reply: &Value) -> Vec<bool> {
    reply["evaluations"].as_array().unwrap().iter().map(|it| it["decision"].as_bool().unwrap()).collect()
}

#[apply(on_both_databases!)]
async fn evaluations_and_all_three_searches_agree_with_the_separate_model(backend: Backend) {
    let site = Served::acme(backend).await;
    let (program, cases) = (site.operators_program("acme", Scope::Decisions).await, cases());
    for batch in cases.chunks(1_000) {
        let asked: Vec<Value> =
            batch.iter().map(|(email, action, resource, _)| question(email, action, resource)).collect();
        let reply = program.expect(200, BATCH, json!({ "evaluations": asked })).await;
        assert_eq!(decisions(&reply), batch.iter().map(|case| case.3).collect::<Vec<_>>());
    }

    let mut searched: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (email, action, resource, allowed) in cases.iter().step_by(7) {
        for (part, member, sought) in [
            ("subject", "id", *email),
            ("resource", "id", resource.split_once(':').unwrap().1),
            ("action", "name", *action),
        ] {
            let mut asked = question(email, action, resource);
            asked[part][member] = Value::Null;
            let key = asked.to_string();
            if !searched.contains_key(&key) {
                let found = program.expect(200, &format!("POST /access/v1/search/{part}"), asked).await;
                searched.insert(key.clone(), each(&found["results"], member).into_iter().collect());
            }
            assert_eq!(searched[&key].contains(sought), *allowed, "{key} for {sought}");
        }
    }
}

#[apply(on_both_databases!)]
async fn a_search_is_paged_to_its_end(backend: Backend) {
    let site = Served::acme(backend).await;
    let program = site.operators_program("acme", Scope::Decisions).await;
    for part in ["subject", "resource"] {
        let (request, mut asked) =
            (format!("POST /access/v1/search/{part}"), question("admin", "view", "board:roadmap"));
        let (whole, mut paged) =
            (each(&program.expect(200, &request, asked.clone()).await["results"], "id"), Vec::new());
        asked["page"] = json!({ "limit": 2 });
        while asked["page"]["token"] != "" {
            let page = program.expect(200, &request, asked.clone()).await;
            paged.extend(each(&page["results"], "id"));
            asked["page"]["token"] = page["page"]["next_token"].clone();
        }
        assert!(whole.len() > 2 && paged == whole, "{part}");
    }
}

#[tokio::test]
async fn a_batch_applies_defaults_short_circuits_on_request_and_denies_a_faulty_item() {
    let site = Served::acme(Backend::Sqlite).await;
    let program = site.operators_program("acme", Scope::Decisions).await;
    let mut batch = question("viewer", "view", "board:roadmap");
    batch["evaluations"] = json!([{}, { "action": { "name": "board.edit" } }, { "resource": { "type": "board", "id": 7 } }, { "extra": 1 }]);
    for (semantic, expected) in [
        ("execute_all", &[true, false, false, true][..]),
        ("deny_on_first_deny", &[true, false]),
        ("permit_on_first_permit", &[true]),
    ] {
        batch["options"] = json!({ "evaluations_semantic": semantic });
        assert_eq!(decisions(&program.expect(200, BATCH, batch.clone()).await), expected);
    }
    batch["evaluations"] = json!(vec![json!({}); 1_001]);
    assert_eq!(program.expect(400, BATCH, batch.clone()).await, "A request has up to 1000 evaluations.");
    (batch["evaluations"], batch["page"]) = (json!([]), Value::Null);
    let single = program.send(BATCH, &batch).await;
    assert!(single.body.contains("through") || single.body.contains("shared"), "{}", single.body);
    assert_eq!(single.header("x-request-id"), "r-17");
    batch["action"] = json!({});
    assert_eq!(program.expect(400, BATCH, batch).await, "action.name is missing.");
}

#[apply(on_both_databases!)]
async fn what_is_unknown_or_another_organizations_is_denied_and_a_revocation_holds_at_once(backend: Backend) {
    let site = Served::acme(backend).await;
    site.add_other().await;
    let program = site.operators_program("acme", Scope::Decisions).await;
    let (own, foreign) = (site.node("roadmap").await, site.bed.id("nodes", "other", "key", "roadmap").await);
    assert!(program.allows("guest", "view", &format!("board:{own}")).await);
    for (name, action, resource) in [
        ("guest", "view", format!("board:{foreign}").as_str()),
        ("guest", "view", "folder:roadmap"),
        ("guest", "view", "board:\0"),
        ("guest", "fly", "board:roadmap"),
        ("olga@other.example", "view", "board:roadmap"),
        ("auditor", "export.payroll", "organization:other"),
    ] {
        assert!(!program.allows(name, action, resource).await, "{name} {action} {resource}");
    }

    let (admin, guest) = (site.program("admin", Scope::Write).await, site.member_id("guest").await);
    let share = each(&admin.get(&format!("/api/v1/nodes/{own}/shares")).await["data"], "id").remove(0);
    admin.expect(204, &format!("DELETE /api/v1/nodes/{own}/shares/{share}"), Value::Null).await;
    assert!(!program.allows("guest", "view", &format!("board:{own}")).await);
    let ends = site.app.now().iso_date();
    admin.expect(204, &format!("PUT /api/v1/members/{guest}/roles/auditor"), json!({ "ends": ends })).await;
    assert!(program.allows("guest", "export.payroll", "organization:acme").await);
    site.app.settings().clock.advance(86_400);
    assert!(!program.allows("guest", "export.payroll", "organization:acme").await);
}

#[tokio::test]
async fn a_members_token_learns_nothing_of_what_they_cannot_see() {
    let manager = r#"{"key": "hr", "name": "HR", "includes": ["editor"], "privileges": ["view.usermanagement", "view.communicationchannels"]}, {"key": "auditor""#;
    let file = ACME
        .replacen(r#"{"key": "auditor""#, manager, 1)
        .replace(r#""Guest", "roles": ["editor"]"#, r#""Guest", "roles": ["hr"]"#);
    let site = Served::with(Backend::Sqlite, Default::default(), None, &file).await;
    let program = site.program("guest", Scope::Decisions).await;
    let reason = async |resource| {
        program
            .expect(200, "POST /access/v1/evaluation", question("lead", "view", resource))
            .await
            .to_string()
    };
    assert_eq!(reason("board:ledger").await.replace("ledger", "nothing"), reason("board:nothing").await);
    let seen = reason("board:roadmap").await;
    assert!(seen.contains("true") && !seen.contains("Platform"), "{seen}");
    let found =
        program.expect(200, "POST /access/v1/search/resource", question("lead", "view", "board:")).await;
    assert_eq!(
        BTreeSet::from_iter(each(&found["results"], "id")),
        ["crm-exit".to_owned(), "roadmap".to_owned()].into()
    );
}
