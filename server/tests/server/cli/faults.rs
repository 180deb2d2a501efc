//! The real binary, while things around it fail.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
    time::Duration,
};

use rustix::process::{Resource, Signal};
use tokio::{
    io::{AsyncBufReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpSocket},
    sync::watch,
};
use wardroom_testbed::{
    ACME, Postgres, Testbed,
    servicenow::{SECRET, StandIn},
};

use crate::{
    cli::commands::{acme, run},
    fixtures::{browser::*, process::*, program::question},
};

#[tokio::test(flavor = "multi_thread")]
async fn two_instances_migrate_once_share_sign_ins_and_revocations_and_split_the_work() {
    let (bed, cmdb) = (Testbed::new(Backend::Postgres).await, StandIn::start().await);
    let [a, b] = std::thread::scope(|scope| {
        [(); 2]
            .map(|()| scope.spawn(|| Running::start(&bed, "--allowed-hosts 127.0.0.1")))
            .map(|it| it.join().unwrap())
    });
    assert_eq!(
        bed.query("SELECT version::text FROM seaql_migrations WHERE version LIKE 'm0001%'").await.len(),
        1
    );
    assert!(run(&bed, "org import -", ACME).ok);
    let on_b = |client: &Client| Client { address: b.client.address.clone(), ..client.clone() };

    let (guest, admin) =
        (a.signed_in(&bed, "guest").await, a.holding(&token(&bed, "write", "admin.committer")));
    let (asker, id) = (
        b.holding(&token(&bed, "decisions", "admin")),
        bed.id("members", "acme", "email", "guest@acme.example").await,
    );
    for suspended in [false, true, false, true] {
        assert_eq!(
            admin
                .json(&format!("PATCH /api/v1/members/{id}"), json!({ "suspended": suspended }))
                .await
                .status,
            204
        );
        assert_eq!(on_b(&guest).get("/o/acme/teamspaces").await.status, if suspended { 403 } else { 200 });
        let answer =
            asker.json("POST /access/v1/evaluation", question("guest", "view", "board:roadmap")).await;
        assert!(answer.body.contains(&format!("\"decision\":{}", !suspended)));
    }

    let connection = json!({ "slug": "acme", "url": cmdb.url, "method": "basic", "user": "integration", "secret": SECRET });
    assert_eq!(
        a.signed_in(&bed, "admin").await.form("/api/servicenow/connect", connection).await.status,
        200
    );
    for (round, client) in [admin.clone(), on_b(&admin)].iter().cycle().take(4).enumerate() {
        let emails: Vec<String> = (0..10).map(|n| format!("new{round}.{n}@acme.example")).collect();
        assert_eq!(client.json("POST /api/v1/invitations", json!({ "emails": emails })).await.status, 200);
    }
    for n in 0..20 {
        admin
            .json("POST /api/v1/items", json!({ "shape": "server", "values": { "name": format!("db-{n}") } }))
            .await;
    }
    eventually("the commit is taken", async || {
        admin.json("POST /api/v1/draft/commit", Value::Null).await.status == 200
    })
    .await;
    let unfinished = "SELECT state FROM mails WHERE state = 'queued' UNION ALL SELECT state FROM commits WHERE state <> 'done'";
    eventually("all is sent and written", async || bed.query(unfinished).await.is_empty()).await;
    let files =
        [&a, &b].map(|it| std::fs::read_dir(it.folder.path().join("mail")).map_or(0, Iterator::count));
    assert_eq!(files[0] + files[1], bed.query("SELECT state FROM mails WHERE state = 'sent'").await.len());
    assert!(files[0] + files[1] >= 40);
    assert_eq!(cmdb.instance().writes.len(), 20);
}

/// While groups are created, two admins keep taking each other's role away and giving it back.
#[apply(on_both_databases!)]
async fn after_each_of_100_kills_nothing_acknowledged_is_lost_and_the_guards_hold(backend: Backend) {
    let (bed, mut random) = (acme(backend).await, fastrand::Rng::with_seed(9));
    let tokens = ["admin", "admin.committer"].map(|name| token(&bed, "write", name));
    let ids = [
        bed.id("members", "acme", "email", "admin.committer@acme.example").await,
        bed.id("members", "acme", "email", "admin@acme.example").await,
    ];
    let (directory, acknowledged) =
        (run(&bed, "token create acme --scope scim", "").out, Mutex::new(BTreeSet::new()));
    let admins = "SELECT m.email FROM member_roles r JOIN members m ON m.id = r.member_id WHERE r.role_key = 'admin' AND NOT m.suspended";
    for round in 0..100 {
        let server = Running::start(&bed, "");
        let create = async {
            for name in (0..).map(|n| format!("Group {round}.{n}")) {
                let Some(reply) = server
                    .holding(directory.trim())
                    .try_json("POST /scim/v2/Groups", json!({ "displayName": name }))
                    .await
                else {
                    break;
                };
                assert_eq!(reply.status, 201, "{}", reply.body);
                acknowledged.lock().unwrap().insert(name);
            }
        };
        let feud = async |side: usize| {
            for method in ["PUT", "DELETE"].into_iter().cycle() {
                let request = format!("{method} /api/v1/members/{}/roles/admin", ids[side]);
                let Some(reply) = server.holding(&tokens[side]).try_json(&request, json!({})).await else {
                    break;
                };
                assert!(reply.status < 500, "{}", reply.body);
            }
        };
        let kill = async {
            // Three rounds in four wait for an acknowledged write before the kill. The others do not wait.
            let before = acknowledged.lock().unwrap().len();
            while round % 4 > 0 && acknowledged.lock().unwrap().len() == before {
                tokio::time::sleep(Duration::from_millis(2)).await;
            }
            tokio::time::sleep(Duration::from_micros(random.u64(..60_000))).await;
            server.signal(Signal::KILL);
        };
        tokio::join!(create, feud(0), feud(1), kill);
        assert!(!bed.query(admins).await.is_empty(), "no admin is left after round {round}");
    }
    let stored = BTreeSet::from_iter(bed.query("SELECT name FROM groups WHERE name LIKE 'Group %'").await);
    let audited =
        bed.query("SELECT substr(summary, 19) FROM audit_events WHERE kind = 'group.created'").await;
    assert!(acknowledged.into_inner().unwrap().is_subset(&stored));
    assert_eq!(BTreeSet::from_iter(audited), stored);
    assert!(run(&bed, "audit verify acme", "").ok);
}

#[tokio::test(flavor = "multi_thread")]
async fn while_postgresql_is_down_requests_are_refused_clearly_and_afterwards_they_work() {
    let mut postgres = Postgres::start();
    let bed = Testbed::on(&postgres).await;
    assert!(run(&bed, "org import -", ACME).ok);
    let server = Running::start(&bed, "");
    let (program, browser) =
        (server.holding(&token(&bed, "write", "admin")), server.signed_in(&bed, "admin").await);
    assert_eq!(create_group(&program, "Before").await.status, 201);

    postgres.order("stop");
    let (write, page, ready, alive) = tokio::join!(
        create_group(&program, "During"),
        browser.get("/o/acme/groups"),
        browser.get("/healthz"),
        browser.get("/livez")
    );
    assert_eq!([write.status, page.status, ready.status, alive.status], [503, 503, 503, 200]);
    assert!(write.body.contains("Try again") && page.body.contains("Try again"));

    postgres.order("start");
    eventually("it is ready again", async || server.client.get("/healthz").await.status == 200).await;
    // A connection that was used within the last second is not tested first, so each such one fails once more.
    eventually("it writes", async || create_group(&program, "During").await.status == 201).await;
    eventually("it reads", async || browser.get("/o/acme/groups").await.body.contains("Before")).await;
    assert!(!server.log().contains("panicked"));
}

#[tokio::test(flavor = "multi_thread")]
async fn while_the_disk_is_full_reading_works_and_afterwards_writing_does_too() {
    let bed = acme(Backend::Sqlite).await;
    let server = Running::start(&bed, "");
    let (program, browser) =
        (server.holding(&token(&bed, "write", "admin")), server.signed_in(&bed, "admin").await);
    assert_eq!(create_group(&program, "Before").await.status, 201);
    server.limit(
        Resource::Fsize,
        Some(std::fs::metadata(bed.folder().join("wardroom.sqlite-wal")).unwrap().len()),
    );

    let refused = create_group(&program, "During").await;
    assert!(refused.status == 503 && refused.body.contains("Try again"), "{refused:?}");
    assert!(server.log().contains("disk"), "{}", server.log());
    let page = browser.get("/o/acme/groups").await.body;
    assert!(page.contains("Before") && !page.contains("During"));

    server.limit(Resource::Fsize, None);
    assert_eq!(create_group(&program, "During").await.status, 201);
    assert!(run(&bed, "audit verify acme", "").ok);
}

/// Answers each recipient with whatever `answer` holds, and waits while that is empty.
async fn smtp(
    listener: TcpListener,
    answer: watch::Receiver<&'static str>,
    received: Arc<Mutex<Vec<String>>>,
) {
    loop {
        let (stream, _) = listener.accept().await.unwrap();
        let (mut stream, mut answer, mut line, mut in_data) =
            (BufReader::new(stream), answer.clone(), String::new(), false);
        let mut reply = "220 ready";
        while reply.is_empty() || stream.write_all(format!("{reply}\r\n").as_bytes()).await.is_ok() {
            line.clear();
            if stream.read_line(&mut line).await.unwrap_or(0) == 0 {
                break;
            }
            received.lock().unwrap().push(line.trim().to_owned());
            (reply, in_data) = match line.trim() {
                "." => ("250 taken", false),
                _ if in_data => ("", true),
                "DATA" => ("354 go on", true),
                order if order.starts_with("RCPT") => {
                    (*answer.wait_for(|it| !it.is_empty()).await.unwrap(), false)
                }
                _ => ("250 ok", false),
            };
        }
    }
}

#[apply(on_both_databases!)]
async fn mail_waits_out_a_server_that_is_down_slow_or_refusing_and_shows_under_monitoring(backend: Backend) {
    let (bed, socket) = (acme(backend).await, TcpSocket::new_v4().unwrap());
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let server = Running::start(&bed, &format!("--smtp-url smtp://{}", socket.local_addr().unwrap()));
    let admin = server.signed_in(&bed, "admin").await;
    bed.execute("DELETE FROM mails").await;
    let invite = async |email| {
        admin
            .form("/api/invitations/send", json!({ "slug": "acme", "emails": email, "role": "editor" }))
            .await
            .status
    };
    let shows = async |words: &str| {
        eventually(words, async || admin.get("/o/acme/mail").await.body.contains(words)).await
    };
    let wait = async || {
        bed.query("SELECT CAST(next_attempt_at - created_at AS text) FROM mails").await[0]
            .parse::<i64>()
            .unwrap()
    };
    let retry_now = async || bed.execute("UPDATE mails SET next_attempt_at = 0").await;

    assert_eq!(invite("one@acme.example").await, 200);
    shows("1 attempt so far").await;
    assert!(wait().await >= 10);

    let ((answer, answers), received) =
        (watch::channel("451 greylisted"), Arc::<Mutex<Vec<String>>>::default());
    let _serving = tokio::spawn(smtp(socket.listen(8).unwrap(), answers, received.clone()));
    let heard = |start: &str| received.lock().unwrap().iter().filter(|line| line.starts_with(start)).count();
    retry_now().await;
    shows("greylisted").await;
    assert!(wait().await >= 20);

    answer.send_replace("");
    let asked = heard("RCPT");
    retry_now().await;
    eventually("it is asked again", async || heard("RCPT") > asked).await;
    assert_eq!(invite("two@acme.example").await, 200, "a slow server holds up no request");
    answer.send_replace("250 ok");
    eventually("both arrive", async || {
        bed.query("SELECT state FROM mails WHERE state = 'sent'").await.len() == 2
    })
    .await;
    assert_eq!(heard("To: "), 2);

    answer.send_replace("550 no such user");
    invite("three@acme.example").await;
    shows("no such user").await;
    assert!(admin.get("/o/acme/mail?state=failed").await.body.contains("three@acme.example"));
}
