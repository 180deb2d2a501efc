//! `mail test`, and the warnings at start-up.

use axum::{Form, Json, Router, routing::post};
use wardroom_testbed::{
    Testbed,
    certificates::Certificates,
    smtp::{Behaviour, Smtp, TOKEN},
};

use crate::{
    cli::commands::{Ran, run_with},
    fixtures::{browser::*, process::*},
};

const SIGNED_IN: &str = "ann%40acme.example:p%40ss%20word";

async fn mail_test(url: &str, more: &[(&str, &str)]) -> Ran {
    let variables = [&[("WARDROOM_SMTP_URL", url), ("WARDROOM_MAIL_FROM", "w@acme.example")], more].concat();
    let bed = Testbed::new(Backend::Sqlite).await;
    tokio::task::block_in_place(|| run_with(&bed, &variables, "mail test bo@x.example", b""))
}

#[tokio::test(flavor = "multi_thread")]
async fn mail_goes_through_starttls_and_tls_with_each_mechanism_and_only_to_a_trusted_certificate() {
    let (certificates, strangers) = (Certificates::generate(), Certificates::generate());
    for (url, wrapped, mechanisms) in [
        ("smtp://USER@HOST?tls=required", false, "PLAIN"),
        ("smtp://USER@HOST?tls=opportunistic", false, "LOGIN"),
        ("smtps://USER@HOST", true, "XOAUTH2 LOGIN PLAIN"),
    ] {
        let tls = Some(certificates.acceptor.clone());
        let server = Smtp::start(Behaviour { tls, wrapped, mechanisms, ..Behaviour::default() }).await;
        let url = url.replace("USER", SIGNED_IN).replace("HOST", &server.address);
        let untrusted = mail_test(&url, &[("SSL_CERT_FILE", strangers.authority().to_str().unwrap())]).await;
        assert!(!untrusted.ok && untrusted.err.contains("certificate was not accepted"), "{}", untrusted.err);
        assert!(!server.behaviour().commands.concat().contains("AUTH"));
        let sent = mail_test(&url, &[("SSL_CERT_FILE", certificates.authority().to_str().unwrap())]).await;
        assert!(sent.ok && sent.out.contains("250 2.0.0 Queued"), "{url}: {}", sent.err);
        assert!(server.behaviour().contents[0].contains("To: bo@x.example"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_test_names_the_step_that_failed_and_never_the_password() {
    let server = Smtp::start(Behaviour { mechanisms: "PLAIN", ..Behaviour::default() }).await;
    for (url, answer, named) in [
        ("", None, "no mail server is set"),
        ("smtps://USER@HOST", None, "No connection to the mail server"),
        ("smtp://USER@HOST?tls=required", None, "STARTTLS failed"),
        ("smtp://ann:word@HOST", None, "refused the authentication: 535"),
        ("smtp://HOST", None, "530 5.7.0 Authentication required"),
        ("smtp://USER@HOST", Some(("greeting", "554 Go away")), "turned the connection away: 554 Go away"),
        ("smtp://USER@HOST", Some(("MAIL", "553 Not yours")), "--mail-from"),
        ("smtp://USER@HOST", Some(("RCPT", "550 5.1.1 Who?")), "refused the recipient"),
    ] {
        server.behaviour().answers = answer.into_iter().collect();
        let failed = mail_test(&url.replace("USER", SIGNED_IN).replace("HOST", &server.address), &[]).await;
        assert!(!failed.ok && failed.err.contains(named), "{named}: {}", failed.err);
        assert!(!failed.err.contains("ss%20word") && !failed.err.contains("ss word"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_that_takes_no_password_gets_a_token_by_xoauth2() {
    let grant = async |Form(form): Form<std::collections::BTreeMap<String, String>>| {
        let asked = ["grant_type", "client_id", "client_secret", "scope"].map(|name| form[name].as_str());
        Json(match asked {
            ["client_credentials", "app", "hush", "https://outlook.office365.com/.default"] => {
                json!({ "access_token": TOKEN, "expires_in": "3599" })
            }
            _ => json!({ "error": "invalid_client", "error_description": "AADSTS7000215" }),
        })
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!("http://{}/token", listener.local_addr().unwrap());
    let _serving =
        tokio::spawn(axum::serve(listener, Router::new().route("/token", post(grant))).into_future());
    let server = Smtp::start(Behaviour { mechanisms: "XOAUTH2", ..Behaviour::default() }).await;
    let url = format!("smtp://ann%40acme.example@{}", server.address);
    let with = |secret| {
        [
            ("WARDROOM_SMTP_OAUTH_URL", &*endpoint),
            ("WARDROOM_SMTP_OAUTH_CLIENT", "app"),
            ("WARDROOM_SMTP_OAUTH_SECRET", secret),
        ]
    };
    assert!(mail_test(&url, &with("wrong")).await.err.contains("AADSTS7000215"));
    assert!(mail_test(&url, &with("hush")).await.ok);
}

#[tokio::test(flavor = "multi_thread")]
async fn start_up_warns_of_a_password_in_the_clear_and_of_a_sender_that_cannot_work() {
    let (bed, server) = (Testbed::new(Backend::Sqlite).await, Smtp::start(Behaviour::default()).await);
    for (options, expected) in [
        ("--smtp-url smtp://ann:hunter2@HOST", [true, true]),
        ("--smtp-url smtp://ann:hunter2@HOST?tls=required --mail-from w@acme.example", [false, false]),
        ("--smtp-url smtp://HOST --mail-from w@box", [false, true]),
    ] {
        let log = Running::start(&bed, &options.replace("HOST", &server.address)).log();
        assert_eq!(["in the clear", "refuse the sender"].map(|words| log.contains(words)), expected, "{log}");
        assert!(!log.contains("hunter2"));
    }
}
