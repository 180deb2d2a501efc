//! The commands and settings for running the site for others.

use wardroom_testbed::Testbed;

use crate::{
    cli::commands::{acme, run},
    fixtures::{browser::*, process::*},
};

#[apply(on_both_databases!)]
async fn a_command_suspends_an_organization_on_a_running_server_and_the_list_says_so(backend: Backend) {
    let bed = acme(backend).await;
    let server = Running::start(&bed, "");
    let (admin, program) =
        (server.signed_in(&bed, "admin").await, server.holding(&token(&bed, "read", "admin")));
    let statuses = async || [admin.get("/o/acme").await.status, program.get("/api/v1/members").await.status];
    let listed = || {
        let out = run(&bed, "org list", "").out;
        let rows: Vec<Vec<&str>> = out.lines().map(|line| line.split('\t').collect()).collect();
        assert_eq!((rows.len(), rows[0].len()), (2, rows[1].len()));
        [&rows[1][..4], &rows[1][6..]].concat().join(" ")
    };
    assert_eq!(statuses().await, [200, 200]);
    assert_eq!(listed(), "acme active enterprise 16 0 not billed Acme");

    assert_eq!(run(&bed, "org suspend acme --reason Abuse", "").out, "acme is suspended.\n");
    assert_eq!(statuses().await, [403, 403]);
    assert!(listed().starts_with("acme suspended "));
    assert!(run(&bed, "items commit acme --as admin@acme.example", "").err.contains("“Abuse”"));
    assert!(run(&bed, "org export acme", "").ok && run(&bed, "audit verify acme", "").ok);

    assert_eq!(run(&bed, "org resume acme", "").out, "acme is open again.\n");
    assert_eq!(run(&bed, "org resume acme", "").out, "acme is not suspended.\n");
    assert_eq!(statuses().await, [200, 200]);
    assert!(run(&bed, "org suspend nobody", "").err.contains("There is no organization “nobody”"));
    assert!(run(&bed, "org statements", "").out.contains("\nacme\t16\t"));
    assert!(run(&bed, "operator add admin@acme.example", "").err.contains("has no second factor"));
    assert_eq!(run(&bed, "operator list", "").out, "");
}

#[tokio::test(flavor = "multi_thread")]
async fn payment_needs_both_secrets_and_its_webhook_a_signature() {
    let bed = Testbed::new(Backend::Sqlite).await;
    let both = "--stripe-key sk_test_hush --stripe-webhook-secret whsec_hush";
    for (options, fault) in [
        ("--stripe-key sk_test_hush", "WARDROOM_STRIPE_WEBHOOK_SECRET"),
        ("--stripe-webhook-secret whsec_hush", "WARDROOM_STRIPE_KEY"),
        (&both.replace("sk_", "pk_"), "publishable"),
        (&format!("{both} --stripe-url stripe"), "WARDROOM_STRIPE_URL"),
    ] {
        let ran = run(&bed, &format!("serve --listen 127.0.0.1:0 {options}"), "");
        assert!(!ran.ok && ran.err.contains(fault) && !ran.err.contains("hush"), "{}", ran.err);
    }
    let stripe = wardroom_testbed::stripe::StandIn::start().await;
    let paying = Running::start(&bed, &format!("{both} --stripe-url {}", stripe.url));
    for (server, status) in [(&paying, 400), (&Running::start(&bed, ""), 404)] {
        assert_eq!(server.client.json("POST /stripe/webhook", json!({ "id": "evt_1" })).await.status, status);
    }
    assert!(paying.log().contains("nobody can buy the plan express") && !paying.log().contains("hush"));
}
