//! A board's stream, its large steps and its exports.

use std::time::Duration;

use axum::{body::BodyDataStream, http::Request};
use futures_util::StreamExt;
use uuid::Uuid;
use wardroom_domain::boards::{BasedStep, Basis, BoardStep, Edit, Element, ElementKind, Rect};
use wardroom_service::{accounts, boards, members, teamspaces};

use crate::fixtures::browser::*;

fn step(elements: impl IntoIterator<Item = (ElementKind, i32, String)>) -> BoardStep {
    let add = |(kind, x, text)| {
        Edit::Add(Element { text, ..Element::new(Uuid::now_v7(), kind, Rect::new(x, 0, 400, 400)) })
    };
    BoardStep { editor: Uuid::now_v7(), number: 1, edits: elements.into_iter().map(add).collect() }
}

/// What the stream sends up to `wanted` or, without that, until it ends. Either must come before the heartbeat.
async fn read(stream: &mut BodyDataStream, wanted: Option<&str>) -> String {
    let mut sent = String::new();
    while wanted.is_none_or(|wanted| !sent.contains(wanted)) {
        let Some(chunk) = tokio::time::timeout(Duration::from_secs(18), stream.next()).await.unwrap() else {
            break;
        };
        sent += str::from_utf8(&chunk.unwrap()).unwrap();
    }
    sent
}

#[apply(on_both_databases!)]
async fn a_stream_ends_with_the_access_or_the_sign_in_behind_it(backend: Backend) {
    let site = Served::acme(backend).await;
    let (admin, board) = (site.actor("admin").await, site.node("roadmap").await);
    let write = async |text: &str| {
        boards::save(&admin, board.parse().unwrap(), &step([(ElementKind::Note, 0, text.to_owned())]))
            .await
            .unwrap()
    };
    for name in ["guest", "viewer", "approver", "lead", "editor"] {
        let (browser, id) = (site.member(name).await, site.actor(name).await.member_id());
        let request =
            Request::get(format!("/o/acme/boards/{board}/live")).header("accept", "text/event-stream");
        let mut stream = browser.begin(request, "").await.into_body().into_data_stream();
        write(&format!("For {name}")).await;
        assert!(read(&mut stream, Some("Patch")).await.contains(&format!("For {name}")));
        match name {
            "guest" => drop(members::set_suspended(&admin, id, true).await.unwrap()),
            "viewer" => assert_eq!(browser.call("/api/accounts/sign-out", &json!({})).await.status, 200),
            "approver" => {
                drop(accounts::set_password_as_operator(&site.app, "approver@acme.example", PASSWORD).await)
            }
            "lead" => drop(members::end_sign_ins(&admin, id).await.unwrap()),
            _ => site.app.end_streams(),
        }
        write(&format!("Not for {name}")).await;
        assert!(!read(&mut stream, None).await.contains(&format!("Not for {name}")), "{name}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_step_of_3_mb_is_saved_and_one_of_17_is_refused_by_its_limit() {
    let site = Served::acme(Backend::Sqlite).await;
    let (editor, board) = (site.member("editor").await, site.node("roadmap").await);
    let notes = |count| step((0..count).map(|x| (ElementKind::Note, x, "x".repeat(2_000))));
    let based = |count| {
        json!(BasedStep { step: notes(count), basis: Basis::seen(Default::default()), insists: false })
    };
    for (route, step, status) in
        [("save", json!(notes(1_500)), 200), ("step", based(1_500), 200), ("step", based(8_500), 413)]
    {
        let reply = editor
            .load(&format!("/api/boards/{route}"), &json!({ "slug": "acme", "board": board, "step": step }))
            .await;
        assert_eq!(
            (reply.status, reply.body.contains("up to 16 MB")),
            (status, status == 413),
            "{}",
            reply.body
        );
    }
}

#[tokio::test]
async fn an_export_is_named_after_its_board_and_holds_only_its_frame() {
    let site = Served::acme(Backend::Sqlite).await;
    let (admin, board) = (site.actor("admin").await, site.node("roadmap").await);
    teamspaces::update(&admin, board.parse().unwrap(), "Zürich \"2027\"", "").await.unwrap();
    let drawn = [
        (ElementKind::Frame, 0, "Sales"),
        (ElementKind::Note, 100, "Inside"),
        (ElementKind::Note, 900, "Outside"),
    ];
    let step = step(drawn.map(|(kind, x, text)| (kind, x, text.to_owned())));
    boards::save(&admin, board.parse().unwrap(), &step).await.unwrap();
    let Edit::Add(frame) = &step.edits[0] else { unreachable!() };
    let reply = site
        .member("viewer")
        .await
        .get(&format!("/o/acme/boards/{board}/picture.svg?frame={}", frame.id))
        .await;
    assert!(reply.body.contains("Inside") && !reply.body.contains("Outside"));
    assert_eq!(
        reply.header("content-disposition"),
        "attachment; filename=\"Z-rich -2027- - Sales.svg\"; filename*=UTF-8''Z%C3%BCrich%20%222027%22%20%E2%80%93%20Sales.svg"
    );
}
