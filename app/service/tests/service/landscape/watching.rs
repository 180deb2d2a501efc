//! What open boards are told.

use std::time::Duration;

use uuid::Uuid;
use wardroom_domain::{NodeId, boards::*};
use wardroom_service::{
    Actor, Result,
    boards::{self, Viewpoint, Watcher},
    members,
};

use super::boards::{link, note, place, save, set_field};
use crate::fixtures::{desk::Desk, landscape::*, large::cut_off};

async fn watch(actor: &Actor, board: NodeId, tab: u128) -> Watcher {
    let version = boards::page(actor, board).await.unwrap().scene.version;
    let mut watcher =
        Watcher::open(actor, board, Viewpoint { tab: Uuid::from_u128(tab), version, ..Viewpoint::default() })
            .await
            .unwrap();
    assert_eq!(watcher.news(actor).await.unwrap().update, None);
    watcher
}

/// The first news of which `wanted` takes something. It must come before the heartbeat would bring it.
async fn next<T>(watcher: &mut Watcher, actor: &Actor, wanted: impl Fn(News) -> Option<T>) -> Result<T> {
    let waiting = async {
        loop {
            watcher.wait().await;
            if let Some(found) = wanted(watcher.news(actor).await?) {
                return Ok(found);
            }
        }
    };
    tokio::time::timeout(Duration::from_secs(18), waiting).await.unwrap()
}

#[apply(on_both_databases!)]
async fn another_instance_pushes_only_what_has_changed_until_access_ends(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    save(&editor, board, (1..300).map(|id| note(id, "Plan")).chain([place(billing)]).collect())
        .await
        .unwrap();
    let second = cast.another_instance(Default::default()).await;
    let viewer = Actor::impersonate_as_operator(&second, "acme", &address("viewer")).await.unwrap();
    let mut watcher = watch(&viewer, board, 1).await;

    let edits = vec![
        Edit::Move(Uuid::from_u128(7), 40, 0),
        link(billing, payroll),
        set_field(payroll, "owner", "Elsewhere"),
    ];
    save(&editor, board, edits).await.unwrap();
    let update = json!(next(&mut watcher, &viewer, |news| news.update).await.unwrap()).to_string();
    assert!(
        update.starts_with(r#"{"Patch""#) && update.contains(r#""x":40"#) && update.len() < 600,
        "{update}"
    );
    assert!(!update.contains("Elsewhere") && !update.contains(&payroll.to_string()), "{update}");

    members::edit_roles(&cast.actor("admin").await, cast.id("viewer").await, &keys(&["viewer"]), &[])
        .await
        .unwrap();
    save(&editor, board, vec![note(999, "Secret")]).await.unwrap();
    assert_refusal(next(&mut watcher, &viewer, |news| news.update).await, NotFound, "");
}

#[tokio::test]
async fn an_edit_is_pushed_though_its_sender_goes_away_during_the_commit() {
    let cast = Cast::new(Backend::Postgres).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    let viewer = cast.actor("viewer").await;
    let mut watcher = watch(&viewer, board, 1).await;
    let slow = "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN \
        PERFORM pg_sleep(2); RETURN NULL; END $$";
    let at_commit = "CREATE CONSTRAINT TRIGGER slow AFTER INSERT ON board_elements INITIALLY DEFERRED \
        FOR EACH ROW EXECUTE FUNCTION slow()";
    cast.bed.execute(slow).await;
    cast.bed.execute(at_commit).await;

    let committing = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
    cut_off(&cast, save(&editor, board, vec![note(1, "Last words")]), committing).await;
    let update = json!(next(&mut watcher, &viewer, |news| news.update).await.unwrap()).to_string();
    assert!(update.contains("Last words"), "{update}");
}

#[apply(on_both_databases!)]
async fn a_viewer_is_sent_a_shape_with_its_first_item_and_nothing_after_their_share_has_ended(
    backend: Backend,
) {
    let Landscape { cast, server, .. } = Landscape::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    wardroom_service::sharing::share(&editor, board, "Outsider", "viewer", &cast.date_in(1)).await.unwrap();
    let mut viewer = Desk::of(&cast, "outsider").await;
    let mut watcher = watch(&viewer.actor, board, 1).await;
    save(&editor, board, vec![place(server)]).await.unwrap();
    assert!(matches!(viewer.fetch().await, Some(Update::Patch(_))));
    assert_eq!(Vec::from_iter(viewer.scene().book.shapes.into_iter().map(|shape| shape.key)), ["server"]);
    cast.wait_days(3);
    assert_refusal(watcher.news(&viewer.actor).await, NotFound, "");
}

#[apply(on_both_databases!)]
async fn those_at_a_board_see_each_other_and_nobody_of_another_organization(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (editor, board, chosen) =
        (cast.actor("editor").await, cast.node("roadmap").await, Uuid::from_u128(5));
    let mut file = cast.export("acme").await;
    file["organization"]["slug"] = json!("copy");
    cast.import(&file).await.unwrap();
    let stranger = Actor::impersonate_as_operator(&cast.app, "copy", &address("committer")).await.unwrap();
    let _elsewhere =
        watch(&stranger, cast.bed.id("nodes", "copy", "key", "roadmap").await.parse().unwrap(), 3).await;
    // SQLite has no notifications, so there it takes one instance.
    let second = if backend == Backend::Sqlite {
        cast.app.clone()
    } else {
        cast.another_instance(Default::default()).await
    };
    let lead = Actor::impersonate_as_operator(&second, "acme", &address("lead")).await.unwrap();
    let (mut first, mut later) = (watch(&editor, board, 1).await, watch(&lead, board, 2).await);
    let names =
        |news: News| Some(Vec::from_iter(news.around?.visitors.into_iter().map(|it| (it.name, it.selected))));
    assert_eq!(next(&mut first, &editor, names).await.unwrap(), [("Lead".to_owned(), vec![])]);
    boards::select(&editor, board, Uuid::from_u128(1), vec![chosen]).await.unwrap();
    let selecting =
        next(&mut later, &lead, |news| names(news).filter(|all| all.iter().any(|(_, ids)| !ids.is_empty())));
    let answering = next(&mut first, &editor, |_| None::<()>);
    let seen = tokio::select! { seen = selecting => seen.unwrap(), _ = answering => unreachable!() };
    assert_eq!(seen, [("Editor".to_owned(), vec![chosen])]);
    drop(later);
    assert_eq!(next(&mut first, &editor, names).await.unwrap(), []);
}
