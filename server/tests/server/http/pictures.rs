//! Thumbnails of boards.

use axum::http::Request;
use wardroom_domain::boards::{BoardStep, Edit, Element, ElementKind, Rect};
use wardroom_service::{boards, members};

use crate::fixtures::browser::*;

#[tokio::test]
async fn a_thumbnail_is_small_and_is_sent_again_only_once_it_has_changed_and_only_to_who_may_see_it() {
    let site = Served::acme(Backend::Sqlite).await;
    let (admin, guest, board) =
        (site.actor("admin").await, site.member("guest").await, site.node("roadmap").await);
    let fetch = async |tag: &str| {
        guest
            .send(
                Request::get(format!("/o/acme/boards/{board}/thumbnail.svg")).header("if-none-match", tag),
                "",
            )
            .await
    };
    let empty = fetch("").await;
    assert_eq!((empty.status, empty.header("cache-control")), (200, "private, no-cache"));
    assert_eq!(fetch(empty.header("etag")).await.status, 304);

    let note = |n: i32| {
        Edit::Add(Element::new(
            uuid::Uuid::now_v7(),
            ElementKind::Note,
            Rect::new(n % 40 * 200, n / 40 * 200, 160, 120),
        ))
    };
    let step = BoardStep { editor: uuid::Uuid::now_v7(), number: 1, edits: (0..1_600).map(note).collect() };
    boards::save(&admin, board.parse().unwrap(), &step).await.unwrap();
    let full = fetch(empty.header("etag")).await;
    assert_eq!((full.status, full.body.matches('M').count()), (200, 1_600));
    assert!(full.body.len() < 20_000, "{}", full.body.len());

    members::set_suspended(&admin, site.actor("guest").await.member_id(), true).await.unwrap();
    assert_eq!(fetch(full.header("etag")).await.status, 404);
}
