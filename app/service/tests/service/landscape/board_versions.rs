use uuid::Uuid;
use wardroom_domain::boards::*;
use wardroom_service::{boards, change_sets::approval};

use super::{
    boards::{link, new_item, note, place, set_field},
    drawing_together::explorer,
};
use crate::fixtures::{desk::Desk, landscape::*};

async fn titles(desk: &Desk) -> Vec<String> {
    boards::versions(&desk.actor, desk.board).await.unwrap().iter().map(VersionRow::title).collect()
}

async fn restore(desk: &mut Desk, title: &str) {
    let all = boards::versions(&desk.actor, desk.board).await.unwrap();
    desk.replica
        .perform(Vec::new(), Basis::Restores(all.iter().find(|it| it.title() == title).unwrap().id))
        .unwrap();
    desk.sync().await;
}

#[apply(on_both_databases!)]
async fn a_version_is_looked_at_and_restored_as_a_step_that_can_be_undone(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (mut a, mut b, (wiki, create)) =
        (Desk::of(&cast, "editor").await, Desk::of(&cast, "lead").await, new_item("Wiki"));
    a.edit([create, vec![place(billing), note(1, "Then"), link(wiki, billing)]].concat()).sync().await;
    boards::name_version(&a.actor, a.board, "First").await.unwrap();
    let then = a.scene();
    b.sync().await;
    b.edit(vec![Edit::Remove(wiki.0), set_field(billing, "owner", "Bo"), note(2, "Now")]).sync().await;
    let id = boards::versions(&a.actor, a.board).await.unwrap()[0].id;
    let shown = boards::version(&a.actor, a.board, id).await.unwrap().scene;
    assert_eq!((&shown.layout, &shown.items, &shown.links), (&then.layout, &then.items, &then.links));
    cast.refuses(boards::version(&cast.actor("viewer").await, a.board, id), Forbidden, "").await;

    restore(&mut a, "First").await;
    assert_eq!((a.scene().layout, a.scene().items, a.scene().links), (then.layout, then.items, then.links));
    assert_eq!(titles(&a).await, ["Before an edit by Editor", "First"]);
    let later = b.scene();
    a.undo().sync().await;
    b.sync().await;
    assert_eq!(
        (b.scene().layout, explorer(&b).await),
        (later.layout, vec!["update Billing by Lead".to_owned()])
    );
    assert!(b.told()[0].starts_with("Editor restored the version “First”"), "{:?}", b.told());

    let elsewhere = Cast::empty(backend).await;
    elsewhere.import(&cast.export("acme").await).await.unwrap();
    let mut moved = Desk::of(&elsewhere, "editor").await;
    restore(&mut moved, "First").await;
    assert_eq!((moved.text(1), moved.text(2)), (Some("Then".to_owned()), None));
}

#[apply(on_both_databases!)]
async fn restoring_a_submitted_version_proposes_nothing_that_has_been_committed(backend: Backend) {
    let (cast, (wiki, create)) = (Cast::new(backend).await, new_item("Wiki"));
    let mut a = Desk::of(&cast, "editor").await;
    a.edit(create).sync().await;
    let id = approval::submit(&a.actor, ChangeSetId(a.board.0), 1, &[address("approver")], "").await.unwrap();
    approval::approve(&cast.actor("approver").await, id, "").await.unwrap();
    a.sync().await;
    a.edit(vec![Edit::Remove(wiki.0)]).sync().await;
    restore(&mut a, "Submitted by Editor").await;
    assert_eq!((a.scene().items[&wiki].change, a.scene().changes), (None, 0));
}

#[apply(on_both_databases!)]
async fn a_board_keeps_its_named_versions_and_the_latest_fifty_others(backend: Backend) {
    let cast = Cast::new(backend).await;
    let mut a = Desk::of(&cast, "editor").await;
    a.edit(vec![note(1, "Plan")]).sync().await;
    boards::name_version(&a.actor, a.board, "First").await.unwrap();
    for step in 1..=106 {
        cast.app.settings().clock.advance(300);
        a.actor = cast.actor("editor").await;
        a.edit(vec![Edit::Move(Uuid::from_u128(1), step, 0)]).sync().await;
    }
    let kept = boards::versions(&a.actor, a.board).await.unwrap();
    assert_eq!((kept.len(), &*kept[50].name), (51, "First"));
    assert!((600..900).contains(&(kept[0].at.0 - kept[1].at.0)));
    cast.refuses(boards::delete_version(&a.actor, a.board, kept[0].id), NotFound, "").await;
    for _ in 1..50 {
        boards::name_version(&a.actor, a.board, "Again").await.unwrap();
    }
    assert_refusal(
        boards::name_version(&a.actor, a.board, "One more").await,
        Conflict,
        "up to 50 named versions",
    );
    assert_eq!(boards::delete_version(&a.actor, a.board, kept[50].id).await.unwrap(), "First");
}
