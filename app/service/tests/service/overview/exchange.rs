use wardroom_service::{accounts, exchange, roles};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn an_export_imports_to_the_same_organization_in_the_other_database(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        file["organization"]["strict_separation"] = json!(true);
        file["members"][2]["role_expires"] = json!({ "editor": "2098-05-01T12:00:00+02:00" });
        file["nodes"][0]["description"] = json!("Two\nlines");
        file["nodes"].as_array_mut().unwrap().reverse();
        push(&mut file["privileges"], json!({ "key": "pay.run", "label": "Run payroll" }));
    })
    .await;
    roles::delete(&cast.actor("admin").await, "publisher", None).await.unwrap();
    let file = cast.export("acme").await;
    assert_eq!(file["deleted_roles"], json!(["publisher"]));
    assert!(file.to_string().contains(r#""role_expires":{"editor":"2098-05-01T10:00:00Z"}"#));
    let shares = file["shares"].as_array().unwrap();
    assert!(
        acme()["shares"].as_array().unwrap().iter().all(|share| shares.contains(share)) && shares.len() == 15
    );

    let other =
        Cast::empty(if backend == Backend::Sqlite { Backend::Postgres } else { Backend::Sqlite }).await;
    other.import(&file).await.unwrap();
    assert_eq!(other.export("acme").await, file);
}

#[apply(on_both_databases!)]
async fn an_import_sends_no_mail_and_leaves_existing_accounts_alone(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let form = accounts::SignUp {
        name: "Own Name",
        email: "lead@acme.example",
        password: PASSWORD,
        organization: "Own",
    };
    accounts::sign_up(&cast.app, CLIENT, form).await.unwrap();
    assert_eq!(cast.import(&acme()).await.unwrap().new_accounts, 17);
    assert!(cast.mail().await.is_empty());
    accounts::sign_in(&cast.app, CLIENT, "lead@acme.example", PASSWORD).await.unwrap();
    assert_eq!(cast.account("lead@acme.example").await.summary().await.unwrap().name, "Own Name");
    assert_refusal(
        accounts::sign_in(&cast.app, CLIENT, "admin@acme.example", "").await,
        Invalid,
        "do not match",
    );
    cast.refuses(cast.import(&acme()), Conflict, "slug “acme” exists").await;
}

#[apply(on_both_databases!)]
async fn a_faulty_file_imports_nothing_and_the_message_names_the_fault(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let faults = [
        ("/format", json!(2), Invalid, "has format 2"),
        ("/organization/slug", json!("A/b"), Invalid, "not a slug"),
        ("/organization/plan", json!("gold"), Invalid, "no plan “gold”"),
        ("/organization/plan", json!("free"), Conflict, "Free 16 seats"),
        ("/privileges/0", json!("board.edit"), Invalid, "is built in"),
        ("/roles/0/privileges/0", json!("audit.item"), Invalid, "no such privilege"),
        ("/roles/0/includes/0", json!("auditor"), Conflict, "include itself"),
        ("/roles/0/key", json!("editor"), Conflict, "cannot gain"),
        (
            "/members/3/email",
            json!(" LEAD@acme.example"),
            Invalid,
            "members[3]: “lead@acme.example” is listed twice",
        ),
        ("/members/3/roles/0", json!("ghost"), Invalid, "members[3]: There is no role “ghost”"),
        (
            "/members/3",
            json!({ "email": "a@b.example", "name": "A", "role": "admin" }),
            Invalid,
            "unknown field `role`",
        ),
        ("/groups/1/members/0", json!("x@y.example"), Invalid, "groups[1]: x@y.example is not among"),
        ("/nodes/1/parent", json!("wave-1"), Invalid, "nodes[1]: Its parents form a loop"),
        ("/nodes/4/parent", json!("ledger"), Invalid, "nodes[4]: A board belongs in"),
        ("/nodes/4/key", json!("finance"), Invalid, "listed twice"),
        ("/shares/5/level", json!("admin"), Invalid, "shares[5]: Admin is given on a teamspace"),
        ("/shares/5/level", json!("owner"), Invalid, "shares[5].level: unknown variant"),
        ("/shares/14/expires", json!("soon"), Invalid, "shares[14]: “soon” is not a time"),
    ];
    for (pointer, value, kind, words) in faults {
        let mut file = acme();
        *file.pointer_mut(pointer).unwrap() = value;
        cast.refuses(cast.import(&file), kind, words).await;
    }
    let mut file = acme();
    file["members"][0]["role_expires"] = json!({ "admin": "2099-01-01T00:00:00Z" });
    file["members"][1]["suspended"] = json!(true);
    cast.refuses(cast.import(&file), Conflict, "must keep an active admin").await;
}

#[apply(on_both_databases!)]
async fn an_import_refuses_tampered_records_that_claim_the_operators_id_or_orphan_rows(backend: Backend) {
    let (cast, source) = (Cast::empty(backend).await, Cast::new(Backend::Sqlite).await);
    let export = source.export("acme").await;
    let ids = &export["records"]["members"];
    let viewer = "/records/members/viewer@acme.example";
    for (pointer, value, words) in [
        (
            viewer,
            json!("00000000-0000-0000-0000-000000000000"),
            "“viewer@acme.example” needs an id of its own",
        ),
        (viewer, ids[address("admin")].clone(), "“viewer@acme.example” needs an id of its own"),
        ("/records/nodes/ledger", ids[address("admin")].clone(), "records.nodes: “ledger” needs an id"),
        ("/records/created_at", json!(i64::MIN), "between 1970 and now"),
        ("/records/created_at", json!(i64::MAX), "between 1970 and now"),
    ] {
        let mut file = export.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        cast.refuses(cast.import(&file), Invalid, words).await;
    }

    let renamed = |file: &Value| {
        let mut copy: Value = file.to_string().replace(&address("viewer"), &address("new")).parse().unwrap();
        copy["records"] = file["records"].clone();
        copy
    };
    let mut referring = export.clone();
    let author =
        json!({ "name": "Viewer", "member": ids[address("viewer")], "account": ids[address("viewer")] });
    referring["records"]["tables"]["proposals"] = json!([{ "authors": json!([author]).to_string() }]);
    cast.refuses(
        cast.import(&renamed(&referring)),
        Invalid,
        "“viewer@acme.example” is not among the members",
    )
    .await;
    cast.import(&renamed(&export)).await.unwrap();
}

#[apply(on_both_databases!)]
async fn an_imported_sso_provider_keeps_neither_its_sign_in_generation_nor_its_sponsor(backend: Backend) {
    let id = "11111111-1111-1111-1111-111111111111";
    let provider = json!({
        "issuer": "https://id.example", "client_id": "a", "sealed_secret": "", "generation": id, "sponsor_id": id
    });
    let cast =
        Cast::with(backend, |file| file["records"] = json!({ "tables": { "sso_providers": [provider] } }))
            .await;
    let stored = cast.bed.dump(&[]).await.into_iter().find(|row| row.starts_with("sso_providers")).unwrap();
    assert!(!stored.contains("11111111"), "{stored}");
    let (file, other) = (cast.export("acme").await, Cast::empty(backend).await);
    other.import(&file).await.unwrap();
    assert_eq!(other.export("acme").await, file);
}

#[tokio::test]
async fn a_file_saved_on_windows_reads_the_same_and_a_legacy_code_page_is_named() {
    let text = acme().to_string().replace("Hilda", "Hildä");
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}\r\n").into_bytes(), utf16[2..].to_vec(), utf16] {
        let cast = Cast::empty(Backend::Sqlite).await;
        exchange::import_as_operator(&cast.app, &bytes).await.unwrap();
        assert!(cast.export("acme").await.to_string().contains("Hildä Reyes"));
    }
    let (cast, latin1) =
        (Cast::empty(Backend::Sqlite).await, text.chars().map(|c| c as u8).collect::<Vec<u8>>());
    cast.refuses(exchange::import_as_operator(&cast.app, &latin1), Invalid, "Line 1 is not UTF-8").await;
}

#[apply(on_both_databases!)]
async fn an_import_refuses_a_row_that_could_not_be_read_and_names_its_place(backend: Backend) {
    use crate::fixtures::landscape::{commit_draft, create};

    let (cast, source) = (Cast::empty(backend).await, Cast::new(Backend::Sqlite).await);
    let actor = source.actor("committer").await;
    for name in ["One", "Two"] {
        create(&actor, name).await;
    }
    commit_draft(&actor).await.unwrap();
    create(&actor, "Three").await;
    let export = source.export("acme").await;
    for (table, row, column, text) in [
        ("items", 1, "fields", "{\"name\": "),
        ("items", 0, "fields", "{\"name\": 7}"),
        ("items", 0, "sort_name", "a\0"),
        ("proposals", 0, "authors", "{}"),
        ("proposals", 0, "kind", "merge"),
        ("item_events", 1, "change", "null"),
        ("commits", 0, "state", "lost"),
    ] {
        let mut file = export.clone();
        file["records"]["tables"][table][row][column] = json!(text);
        cast.refuses(cast.import(&file), Invalid, &format!("records.tables.{table}[{row}].{column}: ")).await;
    }
    cast.import(&export).await.unwrap();
}
