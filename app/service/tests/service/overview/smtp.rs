//! Sending through a server that refuses, hangs and recovers.

use std::time::Duration;

use wardroom_service::{
    Settings,
    accounts::links,
    invitations,
    mail::{self, Mailer},
};
use wardroom_testbed::smtp::{Behaviour, SILENCE, Smtp};

use crate::fixtures::cast::*;

async fn set_up(backend: Backend) -> (Cast, Smtp, Mailer) {
    let settings = Settings { public_url: "https://wardroom.acme.example".to_owned(), ..Settings::default() };
    let cast = Cast::set_up(backend, settings).await;
    cast.import(&acme()).await.unwrap();
    let server = Smtp::start(Behaviour { mechanisms: "PLAIN", ..Behaviour::default() }).await;
    let url = format!("smtp://ann%40acme.example:p%40ss%20word@{}", server.address);
    (cast, server, Mailer::smtp("Wardroom <wardroom@müller.example>".parse().unwrap(), &url).unwrap())
}

async fn states(cast: &Cast) -> Vec<String> {
    cast.bed.query("SELECT state FROM mails ORDER BY id").await
}

fn heard(server: &Smtp, start: &str) -> usize {
    server.behaviour().commands.iter().filter(|line| line.starts_with(start)).count()
}

#[apply(on_both_databases!)]
async fn mail_that_the_server_is_to_blame_for_waits_and_keeps_its_message_id(backend: Backend) {
    let (cast, server, mailer) = set_up(backend).await;
    links::request_reset(&cast.app, CLIENT, &address("lead")).await.unwrap();
    for answer in [
        ("greeting", "554 No SMTP service here"),
        ("EHLO", "550 5.7.1 Not from there"),
        ("AUTH", "535 5.7.8 Authentication credentials invalid"),
        ("MAIL", "550 5.4.5 Daily user sending limit exceeded"),
        ("MAIL", "553 5.1.8 Domain of sender address does not exist"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("DATA", "550 5.4.5 Daily user sending limit exceeded"),
        (".", "550 5.4.5 Daily user sending limit exceeded"),
        (".", "451 4.3.0 Try later"),
    ] {
        server.behaviour().answers = [answer].into();
        mail::deliver_due(&cast.app, &mailer).await.unwrap();
        assert_eq!(states(&cast).await, ["queued"], "{answer:?}");
        assert!(cast.bed.query("SELECT last_error FROM mails").await[0].ends_with(answer.1));
        cast.app.settings().clock.advance(8 * 3_600);
    }
    server.behaviour().answers.clear();
    mail::deliver_due(&cast.app, &mailer).await.unwrap();
    assert_eq!(states(&cast).await, ["sent"]);

    let contents = server.behaviour().contents.clone();
    let id =
        |content: &String| content.lines().find(|line| line.starts_with("Message-ID:")).unwrap().to_owned();
    assert_eq!(contents.iter().map(id).collect::<Vec<_>>(), vec![id(&contents[0]); 3]);
    assert!(contents[2].contains("Auto-Submitted: auto-generated\n"));
    assert_eq!(heard(&server, "EHLO"), heard(&server, "EHLO wardroom.acme.example"));
}

#[apply(on_both_databases!)]
async fn mail_fails_for_good_by_its_own_fault_or_after_five_days(backend: Backend) {
    let (cast, server, mailer) = set_up(backend).await;
    server.behaviour().answers =
        [("RCPT TO:<gone", "550 5.1.1 No such user"), ("RCPT TO:<busy", "450 Later")].into();
    let addresses = "gone@x.example busy@x.example anna@müller.example";
    invitations::invite(&cast.actor("admin").await, addresses, "").await.unwrap();
    mail::deliver_due(&cast.app, &mailer).await.unwrap();
    assert_eq!(states(&cast).await, ["failed", "queued", "sent"]);
    assert_eq!(heard(&server, "RCPT TO:<anna@xn--mller-kva.example>"), 1);
    cast.wait_days(5);
    mail::deliver_due(&cast.app, &mailer).await.unwrap();
    assert_eq!(states(&cast).await, ["failed", "failed", "sent"]);
}

#[apply(on_both_databases!)]
async fn a_refused_password_is_not_tried_with_every_mail(backend: Backend) {
    let (cast, server, mailer) = set_up(backend).await;
    server.behaviour().answers = [("AUTH", "535 5.7.139 Basic authentication is disabled")].into();
    invitations::invite(&cast.actor("admin").await, "a@x.example b@x.example c@x.example", "").await.unwrap();
    mail::deliver_due(&cast.app, &mailer).await.unwrap();
    assert_eq!(heard(&server, "AUTH"), 1);
    assert_eq!(
        cast.bed.query("SELECT state FROM mails WHERE last_error LIKE '%is disabled'").await,
        ["queued"; 3]
    );
    server.behaviour().answers.clear();
    cast.app.settings().clock.advance(10);
    mail::deliver_due(&cast.app, &mailer).await.unwrap();
    assert_eq!(states(&cast).await, ["sent"; 3]);
}

#[apply(on_both_databases!)]
async fn a_server_that_is_slow_after_the_data_holds_up_no_other_mail(backend: Backend) {
    let (cast, server, mailer) = set_up(backend).await;
    server.behaviour().answers = [(".", SILENCE)].into();
    links::request_reset(&cast.app, CLIENT, &address("lead")).await.unwrap();
    let others_arrive = async {
        let pause = || tokio::time::sleep(Duration::from_millis(50));
        while server.behaviour().contents.is_empty() {
            pause().await;
        }
        pause().await;
        server.behaviour().answers.clear();
        links::request_reset(&cast.app, CLIENT, &address("editor")).await.unwrap();
        while states(&cast).await != ["queued", "sent"] {
            pause().await;
        }
    };
    tokio::select! {
        () = mail::run(&cast.app, &mailer) => {}
        arrived = tokio::time::timeout(Duration::from_secs(50), others_arrive) => arrived.unwrap(),
    }
    assert_eq!(heard(&server, "RCPT TO:<lead"), 1);
}
