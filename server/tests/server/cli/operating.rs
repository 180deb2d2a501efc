//! Stopping, logs, metrics, closing sign-up, backups, and what earlier releases stored.

use rustix::process::Signal;
use sha2::{Digest, Sha256};
use tokio::io::AsyncWriteExt;
use wardroom_service::Settings;
use wardroom_testbed::{ACME, Testbed};

use crate::{
    cli::commands::{acme, run},
    fixtures::{browser::*, process::*},
};

#[tokio::test(flavor = "multi_thread")]
async fn a_request_under_way_is_finished_after_sigterm() {
    let bed = acme(Backend::Sqlite).await;
    let mut server = Running::start(&bed, "");
    let program = server.holding(&token(&bed, "write", "admin"));
    let request = program.bytes("POST /api/v1/groups", "application/json", br#"{"name": "Late"}"#);
    let (start, rest) = request.split_at(request.len() - 5);
    let mut stream = program.begin(start).await.unwrap();
    eventually("it has begun", async || {
        !bed.query("SELECT name FROM api_tokens WHERE last_used_at > 0").await.is_empty()
    })
    .await;
    server.signal(Signal::TERM);
    eventually("it takes no new connection", async || program.begin(b"").await.is_none()).await;
    stream.write_all(rest).await.unwrap();
    assert_eq!(finish(stream).await.unwrap().status, 201);
    assert!(server.exits_cleanly());
}

#[tokio::test(flavor = "multi_thread")]
async fn logs_are_json_with_request_ids_and_no_secret_and_metrics_have_their_own_listener() {
    let bed = acme(Backend::Sqlite).await;
    let server = Running::start(
        &bed,
        "--log-format json --log warn,wardroom=debug,requests=info --metrics-listen 127.0.0.1:0",
    );
    let (secret, browser) = (token(&bed, "read", "admin"), server.signed_in(&bed, "admin").await);
    let id = server.client.get("/invite/0123456789abcdef?code=hush").await.header("x-request-id").to_owned();
    server.holding(&secret).get("/api/v1/members").await;
    bed.execute("ALTER TABLE groups RENAME TO gone").await;
    let failed = browser.get("/o/acme/groups").await.header("x-request-id").to_owned();

    let lines: Vec<Value> = server.log().lines().map(|line| line.parse().unwrap()).collect();
    assert!(
        lines
            .iter()
            .any(|line| line["span"]["id"] == id && line["route"] == "/invite/{id}" && line["status"] == 404),
        "{lines:?}"
    );
    assert!(
        lines
            .iter()
            .any(|line| line["span"]["id"] == failed && line["cause"].to_string().contains("no such table")),
        "{lines:?}"
    );
    for hidden in
        ["0123456789abcdef", "hush", &secret, "tractor", browser.header.rsplit('=').next().unwrap().trim()]
    {
        assert!(!server.log().contains(hidden), "{hidden}");
    }

    let address = server.announced.split("http://").nth(1).unwrap().split('/').next().unwrap().to_owned();
    let metrics = Client { address, header: String::new() }.get("/metrics").await.body;
    for line in [
        r#"wardroom_requests_total{route="/api/v1/members",status="200"} 1"#,
        "wardroom_database_up 1",
        "wardroom_request_seconds_bucket",
    ] {
        assert!(metrics.contains(line), "{metrics}");
    }
    assert_eq!(server.client.get("/metrics").await.status, 404);
}

#[tokio::test]
async fn with_sign_up_closed_only_invited_people_get_accounts_and_nobody_founds_an_organization() {
    let site =
        Served::with(Backend::Sqlite, Settings { sign_up_open: false, ..Settings::default() }, None, ACME)
            .await;
    let (stranger, admin) = (site.stranger(), site.member("admin").await);
    let form = json!({ "name": "Olga", "email": "olga@other.example", "password": PASSWORD, "organization": "Other" });
    assert_eq!(stranger.call("/api/accounts/sign-up", &form).await.status, 403);
    assert_eq!(admin.call("/api/organizations/create", &form).await.status, 403);
    assert_eq!(stranger.get("/signup").await.status, 403);
    assert!(!stranger.get("/login").await.body.contains("/signup"));
    admin
        .call(
            "/api/invitations/send",
            &json!({ "slug": "acme", "emails": "olga@other.example", "role": "editor" }),
        )
        .await;
    let accept =
        json!({ "token": site.token("olga@other.example").await, "name": "Olga", "password": PASSWORD });
    assert_eq!(stranger.call("/api/invitations/accept", &accept).await.status, 200);
}

#[apply(on_both_databases!)]
async fn a_backup_taken_under_writes_restores_to_a_site_that_works(backend: Backend) {
    let (bed, restored) = (acme(backend).await, Testbed::new(backend).await);
    let (server, secret, file) =
        (Running::start(&bed, ""), token(&bed, "write", "admin"), bed.folder().join("backup"));
    let (browser, program) = (server.signed_in(&bed, "admin").await, server.holding(&secret));
    program.json("POST /api/v1/groups", json!({ "name": "Before" })).await;
    let writing = tokio::spawn(async move {
        for n in 0.. {
            assert_eq!(
                program.json("POST /api/v1/groups", json!({ "name": format!("During {n}") })).await.status,
                201
            );
        }
    });
    let taken = run(&bed, "backup backup", "");
    assert!(taken.ok && !writing.is_finished(), "{}", taken.err);
    writing.abort();
    assert!(run(&bed, "backup backup", "").err.contains("exists already"));
    assert!(!run(&bed, "restore backup", "").ok, "it never overwrites");

    std::fs::write(restored.folder().join("cut"), &std::fs::read(&file).unwrap()[..20_000]).unwrap();
    assert!(!run(&restored, "restore cut", "").ok);
    let restoring = run(&restored, &format!("restore {}", file.display()), "");
    assert!(restoring.ok, "{}", restoring.err);
    assert!(run(&restored, "audit verify acme", "").ok);
    let successor = Running::start(&restored, "");
    assert!(
        Client { address: successor.client.address.clone(), ..browser }
            .get("/o/acme/groups")
            .await
            .body
            .contains("Before")
    );
    assert_eq!(
        successor.holding(&secret).json("POST /api/v1/groups", json!({ "name": "After" })).await.status,
        201
    );
}

#[apply(on_both_databases!)]
async fn a_database_migrated_by_a_newer_version_is_refused_in_plain_words(backend: Backend) {
    let (bed, restored) = (acme(backend).await, Testbed::new(backend).await);
    bed.execute("INSERT INTO seaql_migrations VALUES ('m9999_future', 0)").await;
    assert!(run(&bed, "backup backup", "").ok);
    let restore = format!("restore {}", bed.folder().join("backup").display());
    for refused in [run(&bed, "org export acme", ""), run(&restored, &restore, "")] {
        assert!(!refused.ok && refused.err.contains("a newer Wardroom has migrated it"), "{}", refused.err);
    }
    assert!(!restored.folder().join("wardroom.sqlite").exists());
}

#[tokio::test]
async fn the_operator_sets_how_large_an_organization_file_may_be() {
    let bed = Testbed::new(Backend::Sqlite).await;
    std::fs::write(bed.folder().join("large"), ACME.to_owned() + &" ".repeat(1 << 20)).unwrap();
    assert!(run(&bed, "org import large --max-size 1", "").err.contains("larger than the limit of 1 MB"));
    assert!(run(&bed, "org import large --max-size 2", "").ok);
}

/// Whether `now` contains everything in `then`. Later releases may add data.
fn still_has(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(name, then)| now.get(name).is_some_and(|now| still_has(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() >= then.len() && now.iter().zip(then).all(|(now, then)| still_has(now, then))
        }
        _ => now == then,
    }
}

/// Each folder has a release's backups and export of one organization, and the hashes of its migrations.
#[apply(on_both_databases!)]
async fn backups_and_exports_of_every_release_still_open_without_loss(backend: Backend) {
    let root = wardroom_testbed::repository_root();
    let releases: Vec<_> = std::fs::read_dir(root.join("app/testbed/releases"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!releases.is_empty());
    for release in releases {
        let mut exported: Value =
            std::fs::read_to_string(release.join("export.json")).unwrap().parse().unwrap();
        exported["records"].as_object_mut().unwrap().remove("digest");
        let backup = if backend == Backend::Sqlite { "sqlite.backup" } else { "postgres.backup" };
        for (command, file) in [("restore", backup), ("org import", "export.json")] {
            let bed = Testbed::new(backend).await;
            std::fs::copy(release.join(file), bed.folder().join(file)).unwrap();
            let opened = run(&bed, &format!("{command} {file}"), "");
            assert!(opened.ok, "{}: {}", release.display(), opened.err);
            assert!(
                still_has(&run(&bed, "org export harborline", "").out.parse().unwrap(), &exported),
                "{command}"
            );
            assert!(run(&bed, "audit verify harborline", "").ok);
            let is_subscribed = command == "restore" && !release.ends_with("0.1.0");
            let payment = if is_subscribed { "\tpaid\t" } else { "\tnot billed\t" };
            assert!(run(&bed, "org list", "").out.contains(payment), "{command}");
        }
        for line in std::fs::read_to_string(release.join("migrations.sha256")).unwrap().lines() {
            let (hash, name) = line.split_once("  ").unwrap();
            let script = std::fs::read(root.join("migrations/src").join(name)).unwrap();
            assert_eq!(
                hex::encode(Sha256::digest(script)),
                hash,
                "{name} was released, and must not be edited"
            );
        }
    }
}

/// A new table must be included in the export, or be listed here as an exception.
#[apply(on_both_databases!)]
async fn an_export_carries_every_table_that_an_organization_owns_to_the_other_database(backend: Backend) {
    const IN_THE_FILE_ITSELF: &str = "members custom_privileges roles member_roles groups group_roles group_members nodes shares shape_books";
    const LEFT_BEHIND: &str = "api_tokens invitation_links servicenow_accounts mails uploads upload_runs repository_revisions \
         index_changes hidden_reviews review_starts review_counts unwritten_edits mailings audit_features \
         audit_indexes scim_addresses former_members board_steps board_notices storage_usage subscriptions";
    let (site, elsewhere) = (
        Served::acme(backend).await,
        Testbed::new(if backend == Backend::Sqlite { Backend::Postgres } else { Backend::Sqlite }).await,
    );
    crate::endpoints::pages::all(&site).await;
    let provider = wardroom_service::sso::Registration {
        issuer: &site.provider.issuer,
        client_id: "wardroom",
        secret: "hush",
    };
    wardroom_service::sso::configure(&site.actor("admin").await, provider).await.unwrap();
    let directory = site.operators_program("acme", crate::fixtures::program::Scope::Scim).await;
    directory.expect(201, "POST /scim/v2/Users", json!({ "userName": "ada@acme.example" })).await;

    // The fixtures have edited roles with SQL, which the history lacks. It begins anew.
    site.bed.execute("DELETE FROM access_history").await;
    let exported = run(&site.bed, "org export acme", "").out;
    let imported = run(&elsewhere, "org import -", &exported);
    assert!(imported.ok, "{}", imported.err);
    assert_eq!(run(&elsewhere, "org export acme", "").out, exported);
    assert_eq!(run(&elsewhere, "audit verify acme", "").out, run(&site.bed, "audit verify acme", "").out);
    assert!(
        run(&elsewhere, "org import -", &exported.replacen("\"slug\": \"acme\"", "\"slug\": \"copy\"", 1)).ok
    );
    assert!(run(&elsewhere, "org export copy", "").out.matches("organization.imported").count() == 2);
    assert_eq!(exported.matches("\"sealed_secret\": \"\"").count(), 2);

    let sqlite = if backend == Backend::Sqlite { &site.bed } else { &elsewhere };
    let owned = "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table' AND c.name = 'organization_id'";
    let (mut owned, carried) = (sqlite.query(owned).await, wardroom_service::exchange::carried_tables());
    owned.retain(|table| {
        !IN_THE_FILE_ITSELF
            .split(' ')
            .chain(LEFT_BEHIND.split(' '))
            .chain(carried.iter().copied())
            .any(|known| known == table)
    });
    assert_eq!(owned, [""; 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn behind_a_range_of_proxies_each_client_has_a_throttle_of_its_own() {
    let bed = Testbed::new(Backend::Sqlite).await;
    let server = Running::start(&bed, "--trusted-proxies ::1,127.0.0.0/8 --sign-ups-per-hour 1");
    for (name, from, status) in
        [("a", "192.0.2.1:4001", 200), ("b", "192.0.2.2:4002", 200), ("c", "192.0.2.1:4003", 429)]
    {
        let client = Client { header: format!("X-Forwarded-For: {from}\r\n"), ..server.client.clone() };
        let form = json!({ "name": name, "email": format!("{name}@x.example"), "password": PASSWORD, "organization": name });
        assert_eq!(client.form("/api/accounts/sign-up", form).await.status, status);
    }
}
