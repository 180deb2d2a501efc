use uuid::Uuid;
use wardroom_domain::{
    NodeId,
    boards::*,
    change_sets::Intent,
    items::{Dependency, Item, Values},
    teamspaces::Enforcement,
};
use wardroom_service::{Actor, Result, boards, change_sets::approval, members, teamspaces};

use crate::fixtures::landscape::*;

pub async fn save(actor: &Actor, board: NodeId, edits: Vec<Edit>) -> Result<()> {
    boards::save(actor, board, &BoardStep { editor: Uuid::now_v7(), number: 1, edits }).await
}

pub fn place(item: ItemId) -> Edit {
    Edit::Add(Element::new(item.0, ElementKind::Item, Rect::default()))
}

pub fn note(id: u128, text: &str) -> Edit {
    Edit::Add(Element {
        text: text.to_owned(),
        ..Element::new(Uuid::from_u128(id), ElementKind::Note, Rect::default())
    })
}

pub fn new_item(name: &str) -> (ItemId, Vec<Edit>) {
    let item = Item {
        id: ItemId(Uuid::now_v7()),
        shape: "application".to_owned(),
        values: values(&[("name", name)]),
    };
    (item.id, vec![Edit::Propose(Intent::Create(item.clone())), place(item.id)])
}

pub fn link(source: ItemId, target: ItemId) -> Edit {
    Edit::Propose(Intent::Link(Dependency { source, kind: "uses".to_owned(), target }))
}

pub fn set_field(item: ItemId, key: &str, value: &str) -> Edit {
    Edit::Propose(Intent::Set { item, values: values(&[(key, value)]), seen: Values::new() })
}

#[apply(on_both_databases!)]
async fn every_kind_of_edit_is_refused_to_a_viewer_and_an_approver(backend: Backend) {
    let Landscape { cast, billing, payroll, server } = Landscape::new(backend).await;
    let (editor, board, text) = (cast.actor("editor").await, cast.node("roadmap").await, Uuid::from_u128(1));
    let indicator = Indicator::suggested(text, &Indicator::subjects(&Default::default())[0]);
    let runs_on = Dependency { source: billing, kind: "runs_on".to_owned(), target: server };
    let edits = [
        place(billing),
        note(1, "Hello"),
        Edit::Move(text, 20, 20),
        Edit::Resize(text, 300, 300),
        Edit::Write(text, "Bye".to_owned()),
        Edit::Paint(text, Some(wardroom_domain::shapes::Colour::Red)),
        Edit::Remove(text),
        Edit::SetIndicator(indicator),
        Edit::RemoveIndicator(text),
        new_item("Wiki").1.remove(0),
        set_field(billing, "owner", "Bo"),
        link(billing, payroll),
        Edit::Propose(Intent::Unlink(runs_on)),
        Edit::Propose(Intent::Delete(payroll)),
        Edit::Propose(Intent::Keep(payroll)),
    ];
    let refused = [
        (cast.actor("viewer").await, Forbidden),
        (cast.actor("approver").await, Forbidden),
        (cast.actor("outsider").await, NotFound),
    ];
    for edit in edits {
        let before = cast.state().await;
        for (actor, kind) in &refused {
            assert_refusal(save(actor, board, vec![edit.clone()]).await, *kind, "");
        }
        assert_eq!(cast.state().await, before, "{edit:?}");
        let stamp = boards::scene(&editor, board).await.unwrap().stamp;
        save(&editor, board, vec![edit.clone()]).await.unwrap();
        assert!(
            boards::changed_scene(&editor, board, &stamp).await.unwrap().is_some(),
            "{edit:?} does nothing"
        );
    }
}

#[apply(on_both_databases!)]
async fn a_viewer_gets_the_data_on_the_board_and_no_other(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let (editor, viewer, board) =
        (cast.actor("editor").await, cast.actor("viewer").await, cast.node("roadmap").await);
    let hide_cost = "UPDATE shape_books SET content = 'BOOK'";
    let mut book = wardroom_domain::shapes::ShapeBook::default();
    book.shapes[1].fields.iter_mut().for_each(|field| field.in_panel = field.key != "annual_cost");
    cast.bed.execute(&hide_cost.replace("BOOK", &json!(book).to_string())).await;
    set(&editor, billing, "owner", "Drafted").await;
    save(
        &editor,
        board,
        vec![place(billing), link(billing, payroll), set_field(payroll, "owner", "Elsewhere")],
    )
    .await
    .unwrap();

    let sent = json!(boards::page(&viewer, board).await.unwrap()).to_string();
    assert!(sent.contains("Billing") && sent.contains("Ann"));
    for secret in
        ["Payroll", &payroll.to_string(), "db-01", "Server", "annual_cost", "Drafted", "Elsewhere", "cmdb"]
    {
        assert!(!sent.contains(secret), "{secret}");
    }
    cast.refuses(boards::search(&viewer, board, &Listing::default()), Forbidden, "").await;
    cast.refuses(boards::neighbours(&viewer, board, billing), Forbidden, "").await;
}

#[apply(on_both_databases!)]
async fn removing_an_item_from_the_board_proposes_nothing_and_drops_a_new_one(backend: Backend) {
    let Landscape { cast, billing, server, .. } = Landscape::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    assert_eq!(Vec::from_iter(boards::neighbours(&editor, board, billing).await.unwrap()), [server]);
    let (wiki, create) = new_item("Wiki");
    save(&editor, board, [create, vec![place(billing), place(server), link(wiki, billing)]].concat())
        .await
        .unwrap();
    let scene = boards::scene(&editor, board).await.unwrap();
    assert_eq!((scene.items.len(), scene.links.len(), scene.changes), (3, 2, 2));
    save(&editor, board, vec![Edit::Remove(wiki.0), Edit::Remove(server.0)]).await.unwrap();
    let scene = boards::scene(&editor, board).await.unwrap();
    assert_eq!((scene.items.len(), scene.links.len(), scene.changes), (1, 0, 0));
    cast.refuses(
        save(&editor, board, vec![place(create_elsewhere(&editor).await)]),
        NotFound,
        "no longer exists",
    )
    .await;
}

async fn create_elsewhere(actor: &Actor) -> ItemId {
    create(actor, "Only in a draft").await
}

#[apply(on_both_databases!)]
async fn edits_to_different_things_made_at_once_all_stay(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (first, second, board) =
        (cast.actor("editor").await, cast.actor("lead").await, cast.node("roadmap").await);
    let text = Uuid::from_u128(1);
    save(&first, board, vec![place(billing), note(1, "Hello")]).await.unwrap();
    tokio::try_join!(
        save(&first, board, vec![Edit::Move(text, 100, 0), set_field(billing, "owner", "Bo")]),
        save(
            &second,
            board,
            vec![Edit::Write(text, "Bye".to_owned()), set_field(billing, "annual_cost", "5")]
        ),
        save(&second, board, vec![Edit::Move(billing.0, 0, 200)]),
    )
    .unwrap();
    let scene = boards::scene(&first, board).await.unwrap();
    let (note, item) = (&scene.layout.elements[&text], &scene.items[&billing].item.values);
    assert_eq!((note.area.x, &*note.text, scene.layout.elements[&billing.0].area.y), (100, "Bye", 200));
    assert_eq!((&*item["owner"], &*item["annual_cost"]), ("Bo", "5"));
}

#[apply(on_both_databases!)]
async fn a_resent_board_step_does_not_undo_later_steps(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (editor, board, text) = (cast.actor("editor").await, cast.node("roadmap").await, Uuid::from_u128(1));
    let step =
        BoardStep { editor: Uuid::nil(), number: 1, edits: vec![note(1, "Hello"), Edit::Move(text, 20, 0)] };
    boards::save(&editor, board, &step).await.unwrap();
    save(&editor, board, vec![Edit::Move(text, 400, 0)]).await.unwrap();
    let before = cast.state().await;
    boards::save(&editor, board, &step).await.unwrap();
    assert_eq!(cast.state().await, before);
}

#[apply(on_both_databases!)]
async fn an_open_board_follows_the_repository_until_access_ends(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (committer, board) = (cast.actor("committer").await, cast.node("roadmap").await);
    save(&committer, board, vec![place(billing)]).await.unwrap();
    let stamp = boards::scene(&cast.actor("viewer").await, board).await.unwrap().stamp;
    let ask = async || boards::changed_scene(&cast.actor("viewer").await, board, &stamp).await;
    set(&committer, billing, "owner", "Bo").await;
    assert_eq!(ask().await.unwrap(), None);
    commit_draft(&committer).await.unwrap();
    assert_eq!(ask().await.unwrap().unwrap().items[&billing].item.values["owner"], "Bo");
    members::edit_roles(&cast.actor("admin").await, cast.id("viewer").await, &keys(&["viewer"]), &[])
        .await
        .unwrap();
    assert_refusal(ask().await, NotFound, "");
}

#[apply(on_both_databases!)]
async fn a_submitted_board_can_be_tidied_but_proposes_nothing_more_until_it_is_approved(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    let (wiki, create) = new_item("Wiki");
    save(&editor, board, create).await.unwrap();
    let submission =
        approval::submit(&editor, ChangeSetId(board.0), 1, &[address("approver")], "").await.unwrap();
    for edit in [set_field(wiki, "name", "Shop"), Edit::Remove(wiki.0)] {
        cast.refuses(save(&editor, board, vec![edit]), Conflict, "frozen").await;
    }
    save(&editor, board, vec![Edit::Move(wiki.0, 60, 60)]).await.unwrap();
    approval::approve(&cast.actor("approver").await, submission, "").await.unwrap();
    let scene = boards::scene(&editor, board).await.unwrap();
    assert_eq!((scene.items[&wiki].change, scene.frozen), (None, None));
    assert_eq!(cast.repository("name").await, ["Wiki"]);
}

#[apply(on_both_databases!)]
async fn a_board_holds_5000_elements_and_a_discarded_item_frees_its_place(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    save(&editor, board, (1..5_000).map(|id| note(id, "")).chain(new_item("Wiki").1).collect())
        .await
        .unwrap();
    assert_refusal(
        save(&editor, board, vec![note(5_000, "")]).await,
        Conflict,
        "up to 5000 items, notes and frames",
    );
    change_sets::discard(&editor, ChangeSetId(board.0), 1, Selection::All).await.unwrap();
    save(&editor, board, vec![note(5_000, "")]).await.unwrap();
}

#[apply(on_both_databases!)]
async fn forbidden_words_hold_for_what_is_written_on_a_board_or_moves_in_with_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board, finance) =
        (cast.actor("admin").await, cast.node("roadmap").await, cast.node("finance").await);
    teamspaces::set_guidelines(&admin, finance, "", "layoffs", Enforcement::default()).await.unwrap();
    for edits in [vec![note(1, "No Layoffs")], new_item("Layoffs tool").1] {
        cast.refuses(save(&admin, cast.node("ledger").await, edits.clone()), Invalid, "forbid “layoffs”")
            .await;
        save(&admin, board, edits).await.unwrap();
        cast.refuses(teamspaces::move_to(&admin, board, finance), Conflict, "which the board Roadmap").await;
        save(&admin, board, vec![Edit::Remove(Uuid::from_u128(1))]).await.unwrap();
    }
}

#[apply(on_both_databases!)]
async fn a_board_travels_in_the_organization_file(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (editor, board) = (cast.actor("editor").await, cast.node("roadmap").await);
    let (wiki, create) = new_item("Wiki");
    save(&editor, board, [create, vec![place(billing), link(wiki, billing), note(1, "Hello")]].concat())
        .await
        .unwrap();
    let elsewhere = Cast::empty(backend).await;
    elsewhere.import(&cast.export("acme").await).await.unwrap();
    let moved =
        boards::scene(&elsewhere.actor("editor").await, elsewhere.node("roadmap").await).await.unwrap();
    let original = boards::scene(&editor, board).await.unwrap();
    assert_eq!(Scene { stamp: original.stamp.clone(), version: original.version, ..moved }, original);
}
