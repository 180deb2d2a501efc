//! The real binary: what one organization, one instance or one crash leaves to the others.

use std::{os::unix::fs::PermissionsExt, process::Command};

use rustix::process::Signal;
use wardroom_testbed::{ACME, Testbed};

use crate::{
    cli::commands::{acme, run},
    fixtures::{browser::*, process::*},
};

async fn connections(bed: &Testbed, state: &str) -> usize {
    bed.query(&format!("SELECT state FROM pg_stat_activity WHERE datname = current_database() AND {state}"))
        .await
        .len()
}

/// Holds Acme's lock from outside, for as long as `meanwhile` takes.
async fn while_acme_is_locked(bed: &Testbed, meanwhile: impl Future<Output = ()>) {
    let hold = "DO $$ BEGIN PERFORM FROM organizations WHERE slug = 'acme' FOR UPDATE; PERFORM pg_sleep(90); \
                EXCEPTION WHEN query_canceled THEN END $$";
    let then_release = async {
        eventually("it is locked", async || connections(bed, "wait_event = 'PgSleep'").await == 1).await;
        meanwhile.await;
        bed.query("SELECT pg_cancel_backend(pid)::text FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'").await;
    };
    tokio::join!(bed.query(hold), then_release);
}

#[tokio::test(flavor = "multi_thread")]
async fn twenty_writers_waiting_for_one_lock_take_one_connection_and_those_who_left_write_nothing() {
    let bed = acme(Backend::Postgres).await;
    assert!(run(&bed, "org import -", &ACME.replacen("\"acme\"", "\"other\"", 1)).ok);
    let server = Running::start(&bed, "");
    let program = server.holding(&token(&bed, "write", "admin"));
    let other =
        server.holding(run(&bed, "token create other --scope write --as admin@acme.example", "").out.trim());
    let mut waiting = Vec::new();
    while_acme_is_locked(&bed, async {
        for number in 0..40 {
            let body = json!({ "name": format!("Group {number}") }).to_string();
            let sent = program
                .begin(&program.bytes("POST /api/v1/groups", "application/json", body.as_bytes()))
                .await;
            assert_eq!(server.client.get("/healthz").await.status, 200);
            waiting.extend(sent.filter(|_| number % 2 == 1));
        }
        assert_eq!(create_group(&other, "Meanwhile").await.status, 201);
        assert_eq!(program.get("/api/v1/groups").await.status, 200);
        assert_eq!(connections(&bed, "wait_event_type = 'Lock'").await, 1);
    })
    .await;
    for stream in waiting {
        assert_eq!(finish(stream).await.unwrap().status, 201);
    }
    assert_eq!(bed.query("SELECT name FROM groups WHERE name LIKE 'Group %'").await.len(), 20);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_frozen_instance_loses_its_lock() {
    let bed = acme(Backend::Postgres).await;
    let (frozen, other, token) =
        (Running::start(&bed, ""), Running::start(&bed, ""), token(&bed, "write", "admin"));
    let (program, mut stuck) = (frozen.holding(&token), None);
    while_acme_is_locked(&bed, async {
        stuck = program
            .begin(&program.bytes("POST /api/v1/groups", "application/json", br#"{"name":"Stuck"}"#))
            .await;
        eventually("it waits", async || connections(&bed, "wait_event_type = 'Lock'").await == 1).await;
        frozen.signal(Signal::STOP);
    })
    .await;
    let refused = create_group(&other.holding(&token), "Later").await;
    assert!(refused.status == 503 && refused.body.contains("Try again"), "{refused:?}");
    eventually("the lock is free", async || {
        create_group(&other.holding(&token), "Later").await.status == 201
    })
    .await;
    frozen.signal(Signal::CONT);
    assert_eq!(finish(stuck.unwrap()).await.unwrap().status, 503);
    assert_eq!(create_group(&program, "Stuck").await.status, 201);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_connection_lost_during_the_commit_gives_a_503_that_says_it_may_have_been_saved() {
    let bed = acme(Backend::Postgres).await;
    let server = Running::start(&bed, "");
    let program = server.holding(&token(&bed, "write", "admin"));
    bed.execute(
        "CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NULL; END $$; \
         CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON groups INITIALLY DEFERRED FOR EACH ROW WHEN (NEW.name = 'Late') EXECUTE FUNCTION cut(); \
         CREATE TRIGGER before_commit AFTER INSERT ON groups FOR EACH ROW WHEN (NEW.name = 'Early') EXECUTE FUNCTION cut()",
    )
    .await;
    for (name, is_uncertain) in [("Late", true), ("Early", false)] {
        let reply = create_group(&program, name).await;
        assert_eq!(
            (reply.status, reply.body.contains("may have been saved")),
            (503, is_uncertain),
            "{reply:?}"
        );
    }
}

#[apply(on_both_databases!)]
async fn a_large_commit_that_is_killed_halfway_is_finished_by_whoever_comes_next(backend: Backend) {
    let bed = acme(backend).await;
    let rows: String = (0..3_000).map(|number| format!("Server {number},Server\n")).collect();
    std::fs::write(bed.folder().join("items.csv"), format!("name,shape\n{rows}")).unwrap();
    assert!(run(&bed, "items import acme items.csv --as admin.committer@acme.example", "").ok);
    let server = Running::start(&bed, "");
    let program = server.holding(&token(&bed, "write", "admin.committer"));
    tokio::select! {
    reply = program.json("POST /api/v1/draft/commit", Value::Null) => panic!("it was answered first: {reply:?}"),
    () = async { while bed.query("SELECT state FROM commits WHERE applied > 0").await.is_empty() {} } => {}
    }
    drop(server);
    assert_eq!(bed.query("SELECT state FROM commits").await, ["running"]);

    assert_eq!(run(&bed, "items export acme", "").out.lines().count(), 3_001);
    assert_eq!(bed.query("SELECT state FROM commits").await, ["done"]);
    assert_eq!(bed.query("SELECT committed_by FROM item_events").await.len(), 3_000);
    assert!(run(&bed, "audit verify acme", "").ok);
}

#[tokio::test(flavor = "multi_thread")]
async fn sqlites_log_shrinks_again_without_another_write() {
    let bed = acme(Backend::Sqlite).await;
    let server = Running::start(&bed, "");
    server.signal(Signal::STOP);
    bed.execute("CREATE TABLE ballast AS SELECT zeroblob(20000000)").await;
    let size = || bed.folder().join("wardroom.sqlite-wal").metadata().unwrap().len();
    assert!(size() > 20_000_000);
    server.signal(Signal::CONT);
    eventually("the log is small", async || size() < 1_000_000).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_that_is_killed_leaves_no_file() {
    let (programs, backups) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let slow_dump = programs.path().join("pg_dump");
    std::fs::write(&slow_dump, "#!/bin/sh\nwhile kill -0 $PPID 2>/dev/null; do sleep 0.1; done\n").unwrap();
    std::fs::set_permissions(&slow_dump, std::fs::Permissions::from_mode(0o700)).unwrap();
    let mut backup = Command::new(env!("CARGO_BIN_EXE_wardroom"))
        .args(["backup", "today.dump", "--database-url", "postgres://127.0.0.1/never-asked"])
        .current_dir(&backups)
        .env("PATH", format!("{}:/usr/bin:/bin", programs.path().display()))
        .spawn()
        .unwrap();
    let entries = || std::fs::read_dir(&backups).unwrap().flatten();
    eventually("it has begun", async || {
        entries().any(|folder| folder.path().read_dir().is_ok_and(|files| files.count() > 0))
    })
    .await;
    backup.kill().unwrap();
    backup.wait().unwrap();
    eventually("nothing is left", async || entries().count() == 0).await;
}
