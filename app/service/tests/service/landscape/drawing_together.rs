//! Two editors of one board, of whom one has not seen what the other did.

use uuid::Uuid;
use wardroom_domain::{
    boards::*,
    change_sets::{ChangeKind, Intent},
    items::Item,
};
use wardroom_service::{boards, change_sets::approval, members, sharing};

use super::boards::{link, new_item, note, place, save, set_field};
use crate::fixtures::{desk::Desk, landscape::*};

const NOTE: Uuid = Uuid::from_u128(1);

async fn two_editors(cast: &Cast, first: Vec<Edit>) -> (Desk, Desk) {
    let mut b = Desk::of(cast, "lead").await;
    b.edit(first).sync().await;
    (Desk::of(cast, "editor").await, b)
}

/// Each change in the Explorer, with its authors.
pub async fn explorer(desk: &Desk) -> Vec<String> {
    let page = change_sets::page(&desk.actor, ChangeSetId(desk.board.0), &Listing::default()).await.unwrap();
    page.diff
        .rows
        .rows
        .iter()
        .map(|row| format!("{} {} by {}", row.kind.key(), row.title, row.authors.join(", ")))
        .collect()
}

#[apply(on_both_databases!)]
async fn two_edits_of_a_note_are_merged_and_each_editor_undoes_their_own(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (mut a, mut b) = two_editors(&cast, vec![note(1, "Plan")]).await;
    a.edit(vec![Edit::Write(NOTE, "Plan for May".to_owned())]);
    b.edit(vec![Edit::Write(NOTE, "Plan\nAsk Legal".to_owned())]).sync().await;
    a.sync().await;
    assert_eq!(a.text(1).unwrap(), "Plan for May\nAsk Legal");
    b.undo().sync().await;
    assert_eq!((b.text(1).unwrap().as_str(), b.told(), a.told()), ("Plan for May", vec![], vec![]));
}

#[apply(on_both_databases!)]
async fn a_value_that_is_replaced_unseen_is_shown_to_both_until_they_dismiss_it(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (mut a, mut b) = two_editors(&cast, vec![place(billing)]).await;
    a.edit(vec![set_field(billing, "owner", "Cy")]);
    b.edit(vec![set_field(billing, "owner", "Bo")]).sync().await;
    a.sync().await;
    b.sync().await;
    assert_eq!(a.told(), ["Your “Cy” replaced “Bo”, which Lead had put in Owner of Billing."]);
    assert_eq!(b.told(), ["Editor replaced “Bo” with “Cy” in Owner of Billing, without having seen it."]);
    for notice in [a.notices[0].id, b.notices[0].id] {
        boards::dismiss_notice(&a.actor, a.board, notice).await.unwrap();
    }
    b.edit(vec![set_field(billing, "owner", "Di")]).sync().await;
    a.sync().await;
    assert_eq!((a.notices.len(), b.notices.len()), (0, 1));
}

#[apply(on_both_databases!)]
async fn deleting_and_undoing_offline_leaves_what_a_colleague_filled_in(backend: Backend) {
    let (cast, (wiki, create)) = (Cast::new(backend).await, new_item("Wiki"));
    let (mut a, mut b) = two_editors(&cast, create).await;
    a.edit(vec![Edit::Remove(wiki.0)]).undo();
    b.edit(vec![set_field(wiki, "owner", "Bo")]).sync().await;
    a.sync().await;
    assert_eq!((a.scene(), a.replica.unsaved()), (b.scene(), &Unsaved::default()));
}

#[apply(on_both_databases!)]
async fn a_change_that_is_undone_restored_or_duplicated_keeps_its_authors(backend: Backend) {
    let (cast, (wiki, create)) = (Cast::new(backend).await, new_item("Wiki"));
    members::give_role(&cast.actor("admin").await, &[cast.id("lead").await], "approver", "").await.unwrap();
    let (mut a, _) = two_editors(&cast, create).await;
    a.edit(vec![Edit::Remove(wiki.0)]).sync().await;
    a.undo().sync().await;
    assert_eq!(explorer(&a).await, ["create Wiki by Lead"]);
    let to_lead = [address("lead")];
    let submitting = approval::submit(&a.actor, ChangeSetId(a.board.0), a.scene().revision, &to_lead, "");
    cast.refuses(submitting, Invalid, "had no hand in them").await;

    boards::name_version(&a.actor, a.board, "Kept").await.unwrap();
    let (copy, edits) = new_item("Wiki 2");
    a.replica.perform(edits, Basis::Edits { seen: Seen::new(), originals: [(copy, wiki)].into() }).unwrap();
    a.edit(vec![Edit::Remove(wiki.0)]).sync().await;
    assert_eq!(explorer(&a).await, ["create Wiki 2 by Editor, Lead"]);
    let kept =
        boards::versions(&a.actor, a.board).await.unwrap().into_iter().find(|it| it.name == "Kept").unwrap();
    a.replica.perform(Vec::new(), Basis::Restores(kept.id)).unwrap();
    a.sync().await;
    assert_eq!(explorer(&a).await, ["create Wiki by Editor, Lead"]);
}

#[apply(on_both_databases!)]
async fn undoing_a_deletion_brings_back_what_was_not_on_the_board(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let drawn = vec![place(billing), link(billing, payroll), set_field(billing, "owner", "Bo")];
    save(&cast.actor("lead").await, cast.node("roadmap").await, drawn).await.unwrap();
    let mut a = Desk::of(&cast, "editor").await;
    let before = explorer(&a).await;
    a.edit(vec![Edit::Propose(Intent::Delete(billing))]).sync().await;
    assert_eq!(explorer(&a).await.len(), 1);
    a.undo().sync().await;
    assert_eq!((before.len(), explorer(&a).await), (2, before));
}

#[apply(on_both_databases!)]
async fn undoing_the_creation_of_what_a_colleague_has_worked_on_asks_first(backend: Backend) {
    let (cast, (wiki, create)) = (Cast::new(backend).await, new_item("Wiki"));
    let (mut a, mut b) = two_editors(&cast, create).await;
    a.edit(vec![set_field(wiki, "owner", "Bo")]).sync().await;
    b.undo().sync().await;
    assert_eq!(b.questions(), ["This would also remove work by Editor: “Bo” in Owner of Wiki."]);
    assert_eq!(b.scene(), a.scene());
    b.answer(true).sync().await;
    a.sync().await;
    assert_eq!((a.scene().items.len(), a.told()), (0, vec!["Lead removed “Bo” in Owner of Wiki."]));
    b.undo().sync().await;
    assert_eq!(b.scene().items[&wiki].item.values["owner"], "Bo");
}

#[apply(on_both_databases!)]
async fn edits_wait_for_a_submission_to_be_decided_and_undo_ends_at_its_commit(backend: Backend) {
    let (cast, (wiki, create)) = (Cast::new(backend).await, new_item("Wiki"));
    let (mut a, mut b) = two_editors(&cast, create).await;
    a.edit(vec![set_field(wiki, "owner", "Bo")]);
    b.edit(vec![set_field(wiki, "owner", "Cy")]).sync().await;
    let id = approval::submit(&b.actor, ChangeSetId(b.board.0), 2, &[address("approver")], "").await.unwrap();
    a.sync().await;
    assert!(a.replica.is_held() && a.scene().items[&wiki].item.values["owner"] == "Bo");
    approval::approve(&cast.actor("approver").await, id, "").await.unwrap();
    b.undo().sync().await;
    assert_eq!(
        b.replica.unsaved().refusals,
        ["Not undone: Changes have been committed since, and undo ends there."]
    );
    a.fetch().await;
    a.sync().await;
    assert_eq!(explorer(&a).await, ["update Wiki by Editor"]);
    assert_eq!(a.told(), ["Your “Bo” replaced “Cy”, which someone had put in Owner of Wiki."]);
    a.undo().sync().await;
    assert_eq!((a.scene().changes, a.replica.undo()), (0, Ok(false)));
}

#[apply(on_both_databases!)]
async fn undo_is_for_ones_own_steps_and_puts_an_indicator_in_its_place(backend: Backend) {
    let cast = Cast::new(backend).await;
    let subject =
        Indicator::subjects(&Default::default()).into_iter().find(|it| it.key == "criticality").unwrap();
    let indicators = [7, 8, 9].map(|id| Indicator::suggested(Uuid::from_u128(id), &subject));
    let (mut a, mut b) = two_editors(&cast, indicators.clone().map(Edit::SetIndicator).into()).await;
    b.edit(vec![Edit::RemoveIndicator(indicators[1].id)]).sync().await;
    let undo = b.undo().replica.next_step().cloned().unwrap();
    assert!(a.deliver(&undo).await.unwrap_err().message.contains("no longer on record"));
    b.sync().await;
    assert_eq!(b.scene().layout.indicators, indicators);

    let renamed =
        |name: &str| vec![Edit::SetIndicator(Indicator { name: name.to_owned(), ..indicators[0].clone() })];
    b.edit(renamed("Risk")).sync().await;
    a.edit(renamed("Danger")).sync().await;
    b.sync().await;
    assert!(b.told()[0].starts_with("Editor replaced “Risk: Background by criticality; "), "{:?}", b.told());
}

#[apply(on_both_databases!)]
async fn a_late_repeat_of_a_step_that_changed_nothing_changes_nothing(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (a, mut b) = two_editors(&cast, vec![note(1, "Plan")]).await;
    let idle = BoardStep { editor: Uuid::nil(), number: 1, edits: vec![Edit::Move(NOTE, 0, 0)] };
    boards::save(&a.actor, a.board, &idle).await.unwrap();
    b.edit(vec![Edit::Move(NOTE, 80, 0)]).sync().await;
    boards::save(&a.actor, a.board, &idle).await.unwrap();
    assert_eq!(b.fetch().await, None);
}

#[apply(on_both_databases!)]
async fn a_duplicate_has_all_the_fields_that_its_editor_may_read(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let mut book = wardroom_domain::shapes::ShapeBook::default();
    book.shapes[1].fields.iter_mut().for_each(|field| field.in_panel = field.key != "annual_cost");
    cast.bed.execute(&format!("UPDATE shape_books SET content = '{}'", json!(book))).await;
    let admin = cast.actor("admin").await;
    cast.bed.execute("UPDATE roles SET privileges = 'edit.boards' WHERE key = 'view_browse'; UPDATE organizations SET revision = 1").await;
    sharing::share(&admin, cast.node("roadmap").await, &address("view_browse"), "editor", "").await.unwrap();
    save(&cast.actor("editor").await, cast.node("roadmap").await, vec![place(billing)]).await.unwrap();
    for (name, costs) in [("view_browse", 0), ("editor", 1)] {
        let mut desk = Desk::of(&cast, name).await;
        let copy = Item { id: ItemId(Uuid::now_v7()), ..desk.scene().items[&billing].item.clone() };
        let basis = Basis::Edits { seen: Seen::new(), originals: [(copy.id, billing)].into() };
        desk.replica
            .perform(vec![Edit::Propose(Intent::Create(copy.clone())), place(copy.id)], basis)
            .unwrap();
        desk.sync().await;
        assert_eq!(desk.scene().change_of(copy.id), Some(ChangeKind::Create));
        let stored = cast.bed.query("SELECT fields FROM proposals WHERE fields LIKE '%\"900\"%'").await;
        assert_eq!((stored.len(), desk.remarks.len()), (costs, 1 - costs), "{name}");
    }
}

#[apply(on_both_databases!)]
async fn a_duplicate_that_arrives_after_its_original_has_gone_keeps_its_authors(backend: Backend) {
    let (cast, (wiki, create), (copy, edits)) =
        (Cast::new(backend).await, new_item("Wiki"), new_item("Wiki"));
    let (mut a, mut b) = two_editors(&cast, create).await;
    a.replica.perform(edits, Basis::Edits { seen: Seen::new(), originals: [(copy, wiki)].into() }).unwrap();
    b.undo().sync().await;
    a.sync().await;
    assert_eq!(explorer(&a).await, ["create Wiki by Editor, Lead"]);
}

#[apply(on_both_databases!)]
async fn removing_an_item_asks_about_a_dependency_that_its_editor_has_not_seen(backend: Backend) {
    let (cast, (wiki, create), (shop, other)) =
        (Cast::new(backend).await, new_item("Wiki"), new_item("Shop"));
    let (mut a, mut b) = two_editors(&cast, [create, other].concat()).await;
    a.edit(vec![Edit::Remove(wiki.0)]);
    b.edit(vec![link(shop, wiki)]).sync().await;
    a.sync().await;
    assert_eq!(
        a.questions(),
        ["This would also remove work by Lead: “Shop → Uses → Wiki” in the dependencies."]
    );
    a.answer(false).edit(vec![Edit::Remove(wiki.0)]).sync().await;
    assert_eq!((a.questions().len(), a.scene().items.len()), (0, 1));
}
