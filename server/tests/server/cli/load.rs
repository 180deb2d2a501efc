//! The real binary, under load and under bad input.

use std::time::{Duration, Instant};

use rustix::process::Resource;
use tokio::task::JoinSet;

use crate::{
    cli::commands::acme,
    fixtures::{browser::*, process::*, program::question},
};

const FORM: &str = "application/x-www-form-urlencoded";
const JSON: &str = "application/json";

/// Runs for a few seconds by default; `scripts/bench` runs it for five minutes.
#[apply(on_both_databases!)]
async fn mixed_load_with_aborted_requests_brings_no_panic_no_hang_and_no_growth(backend: Backend) {
    let seconds = std::env::var("LOAD_SECONDS").map_or(6, |seconds| seconds.parse().unwrap());
    let bed = acme(backend).await;
    let server = Running::start(&bed, "--requests-per-minute 10000000");
    let (browser, asker) =
        (server.signed_in(&bed, "admin").await, server.holding(&token(&bed, "decisions", "admin")));
    let (writer, board) =
        (server.holding(&token(&bed, "write", "admin")), bed.id("nodes", "acme", "key", "roadmap").await);
    let pages = [
        "".to_owned(),
        "/members?q=a".to_owned(),
        "/roles".to_owned(),
        "/audit".to_owned(),
        format!("/boards/{board}"),
        format!("/boards/{board}/sharing"),
    ];
    let mut requests: Vec<Vec<u8>> =
        pages.iter().map(|page| browser.bytes(&format!("GET /o/acme{page}"), JSON, b"")).collect();
    requests.push(asker.bytes(
        "POST /access/v1/evaluation",
        JSON,
        question("lead", "view", "board:roadmap").to_string().as_bytes(),
    ));
    requests.push(writer.bytes(&format!("PATCH /api/v1/nodes/{board}"), JSON, br#"{"name": "Renamed"}"#));
    requests.push(browser.bytes(
        "POST /api/teamspaces/update",
        FORM,
        format!("slug=acme&node={board}&name=Roadmap").as_bytes(),
    ));

    let (until, mut clients) = (Instant::now() + Duration::from_secs(seconds), JoinSet::new());
    for seed in 0..16 {
        let (client, requests, mut random) =
            (browser.clone(), requests.clone(), fastrand::Rng::with_seed(seed));
        clients.spawn(async move {
            let mut answered = 0;
            while Instant::now() < until {
                let request = random.choice(&requests).unwrap();
                let cut = if random.u8(..10) == 0 { random.usize(..request.len()) } else { request.len() };
                let stream = client.begin(&request[..cut]).await.unwrap();
                if cut < request.len() || random.u8(..4) == 0 {
                    tokio::time::sleep(Duration::from_micros(random.u64(..20_000))).await;
                    continue;
                }
                let reply =
                    tokio::time::timeout(Duration::from_secs(60), finish(stream)).await.unwrap().unwrap();
                assert!(
                    reply.status < 300,
                    "{} from {}",
                    reply.status,
                    String::from_utf8_lossy(&request[..40])
                );
                answered += 1;
            }
            answered
        });
    }
    tokio::time::sleep(Duration::from_secs(seconds / 3)).await;
    let early = server.megabytes("VmRSS");
    let (answered, late) = (clients.join_all().await.into_iter().sum::<usize>(), server.megabytes("VmRSS"));
    println!(
        "| Mixed load on {backend:?}, {seconds} s: answers; MB after a third, and at the end | {answered} | {early} | {late} |"
    );
    assert!(answered > 0 && late < early + 30, "{answered} answers; it grew from {early} to {late} MB");
    assert_eq!(server.log(), "");
}

#[apply(on_both_databases!)]
async fn pages_are_answered_while_a_flood_of_sign_ins_still_waits(backend: Backend) {
    let bed = acme(backend).await;
    let server = Running::start(&bed, "");
    let (browser, mut flood) = (server.signed_in(&bed, "admin").await, JoinSet::new());
    for n in 0..99 {
        let client = server.client.clone();
        flood.spawn(async move {
            client
                .form(
                    "/api/accounts/sign-in",
                    json!({ "email": format!("{n}@acme.example"), "password": PASSWORD }),
                )
                .await
                .status
        });
    }
    flood.join_next().await;
    assert_eq!(browser.get("/o/acme/members").await.status, 200);
    let meanwhile = std::iter::from_fn(|| flood.try_join_next()).count();
    assert!(!flood.is_empty(), "the page waited for all {meanwhile} of them");
    assert!(server.megabytes("VmHWM") < 250);
}

#[tokio::test(flavor = "multi_thread")]
async fn every_endpoint_refuses_oversized_over_nested_and_malformed_input_under_a_memory_cap() {
    let site = Served::acme(Backend::Sqlite).await;
    let server = Running::start(&site.bed, "");
    server.limit(Resource::Data, Some(400 << 20));
    let (browser, id) = (server.signed_in(&site.bed, "admin").await, site.node("roadmap").await);
    let nested_form = format!("slug{}=acme", "[b]".repeat(50_000));
    let bad: [(&str, Vec<u8>); 5] = [
        (JSON, vec![b' '; 5 << 20]),
        (JSON, format!("{{\"slug\":\"acme\",\"x\":{}", "[".repeat(200_000)).into_bytes()),
        (FORM, nested_form.into_bytes()),
        (FORM, b"slug=%ff%00&\xff\xfe".to_vec()),
        (
            "multipart/form-data; boundary=x",
            b"--x\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\ncut short".to_vec(),
        ),
    ];
    // A form that is posted to any page goes the same way, so one page stands for all.
    let functions = leptos::server_fn::axum::server_fn_paths()
        .map(|(path, _)| path)
        .filter(|path| !path.ends_with("/sign-out"));
    let mut entries: Vec<(Client, String)> =
        functions.chain(["/o/acme/members"]).map(|path| (browser.clone(), format!("POST {path}"))).collect();
    let tokens = ["decisions", "scim", "write"]
        .map(|scope| server.holding(&token(&site.bed, scope, "admin.committer")));
    for operation in crate::endpoints::apis::all(&site).await.into_iter().filter(|it| !it.body.is_null()) {
        let api =
            ["/access", "/scim", "/api"].iter().position(|root| operation.route.starts_with(root)).unwrap();
        entries.push((tokens[api].clone(), operation.request));
    }

    let state = async || {
        site.bed.dump(&["throttles", "api_tokens", "members", "mails", "invitation_links", "sign_ins"]).await
    };
    // The first page records the sign-in.
    browser.get("/o/acme").await;
    let before = state().await;
    for (client, request) in &entries {
        let takes_no_input = client.attempt(request, FORM, b"").await.unwrap().status == 200;
        for (media_type, body) in &bad {
            // The server may close the connection when it refuses a body without reading it.
            let status = client
                .attempt(request, media_type, body)
                .await
                .map_or(if body.len() > 100_000 { 413 } else { 0 }, |reply| reply.status);
            assert!(
                (400..500).contains(&status) || (takes_no_input && status == 200),
                "{status} from {request} for {media_type}"
            );
        }
    }
    for path in site
        .paths
        .iter()
        .filter(|path| path.starts_with("/o/") || path.starts_with("/sso/") || path.ends_with("/{id}"))
    {
        let url = path.replace("{slug}", "acme").replace("{id}", &id);
        let reply = browser
            .get(&format!(
                "{url}?q={}&page=99999999999999999999&sort=%00&where=%ff=&from=x",
                "%25".repeat(9_000)
            ))
            .await;
        assert!(reply.status < 500, "{} from {url}", reply.status);
    }
    let changed: Vec<String> = state()
        .await
        .into_iter()
        .filter(|row| !before.contains(row) && row.starts_with("audit_events"))
        .collect();
    assert_eq!((changed, server.log()), (Vec::new(), String::new()));
}
