//! Large work is done in small transactions. Each kind is cut off midway here, and must be whole or absent.

use uuid::Uuid;
use wardroom_domain::{
    boards::{BoardStep, Edit, Element, ElementKind, Rect},
    uploads::{RowResult, UploadKind},
};
use wardroom_service::{
    Settings, accounts, boards, members, organizations, reviews, teamspaces::trash, uploads,
};

use crate::fixtures::{large::*, sheets::*};

#[apply(on_both_databases!)]
async fn an_import_that_is_cut_off_or_refused_late_is_seen_by_nobody_and_leaves_nothing(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let account = cast.sign_up(&address("admin")).await;
    let (own, before) = (account.summary().await.unwrap().organizations, cast.bed.dump(&["throttles"]).await);
    let mut file = large();
    file["organization"]["slug"] = json!("large");

    cut_off(&cast, cast.import(&file), "nodes").await;
    assert_eq!(account.summary().await.unwrap().organizations, own);
    assert_refusal(Actor::enter(&account, "large").await.map(drop), NotFound, "");
    assert_refusal(cast.import(&file).await, Conflict, "is being imported");
    cast.app.recover().await.unwrap();
    assert!(count(&cast, "members").await > PEOPLE, "an import that may still be running is left alone");
    cast.wait_days(1);
    cast.app.recover().await.unwrap();
    assert_eq!(cast.bed.dump(&["throttles"]).await, before);

    let mut faulty = file.clone();
    push(&mut faulty["shares"], json!({ "node": "nowhere", "member": address("p1"), "level": "viewer" }));
    assert_refusal(cast.import(&faulty).await, Invalid, "nowhere");
    assert_eq!(cast.bed.dump(&["throttles"]).await, before);

    cast.import(&file).await.unwrap();
    assert_eq!(account.summary().await.unwrap().organizations.len(), 2);
}

#[apply(on_both_databases!)]
async fn a_deleted_organization_is_gone_at_once_though_erasing_it_is_cut_off(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (account, admin) = (cast.with_password("admin").await, cast.actor("admin").await);
    organizations::delete(&account, &admin, CLIENT, PASSWORD, "acme").await.unwrap();
    cast.wait_days(30);
    cut_off(&cast, cast.app.sweep(), "organizations WHERE closed_at IS NOT NULL").await;
    assert!(count(&cast, "members").await > 0);
    assert!(account.summary().await.unwrap().organizations.is_empty());
    assert_refusal(organizations::edit_data(&admin, "Back", "", "").await, NotFound, "");

    cast.app.sweep().await.unwrap();
    accounts::delete(&account, CLIENT, PASSWORD).await.unwrap();
    cast.import(&acme()).await.unwrap();
    cast.app.recover().await.unwrap();
    assert_eq!(cast.bed.query("SELECT slug FROM organizations").await, ["acme"]);
    assert_eq!(count(&cast, "members").await, acme()["members"].as_array().unwrap().len());
}

/// Two deletions of the same rows deadlock only now and then, so a trigger refuses any two that overlap.
#[tokio::test]
async fn instances_that_erase_one_organization_take_turns() {
    let cast = Cast::with(Backend::Postgres, |file| *file = large()).await;
    let (account, admin) = (cast.with_password("admin").await, cast.actor("admin").await);
    let elsewhere = cast.another_instance(Settings::default()).await;
    organizations::delete(&account, &admin, CLIENT, PASSWORD, "acme").await.unwrap();
    cast.wait_days(30);
    cut_off(&cast, cast.app.sweep(), "organizations WHERE closed_at IS NOT NULL").await;
    let alone = "CREATE FUNCTION alone() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN \
        IF EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep') \
        THEN RAISE 'two deletions overlap'; END IF; PERFORM pg_sleep(0.05); RETURN NULL; END $$";
    cast.bed.execute(alone).await;
    cast.bed.execute("CREATE TRIGGER alone BEFORE DELETE ON members EXECUTE FUNCTION alone()").await;

    let (here, there) = tokio::join!(cast.app.recover(), elsewhere.recover());
    here.and(there).unwrap();
    assert_eq!((count(&cast, "organizations").await, count(&cast, "members").await), (0, 0));
}

#[apply(on_both_databases!)]
async fn what_is_destroyed_cannot_be_restored_though_removing_it_is_cut_off(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, bulk) = (cast.actor("admin").await, cast.node("bulk").await);
    trash::delete(&admin, bulk).await.unwrap();
    cut_off(&cast, trash::destroy(&admin, bulk), "nodes WHERE trashed_at = 0").await;
    assert_refusal(trash::restore(&admin, bulk).await, NotFound, "");

    let history = cast.history().await;
    cast.app.sweep().await.unwrap();
    assert_eq!(count(&cast, "nodes").await, acme()["nodes"].as_array().unwrap().len());
    assert_eq!(cast.history().await, history);
}

#[apply(on_both_databases!)]
async fn a_review_appears_with_all_its_grants_or_not_at_all(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, before) = (cast.actor("admin").await, cast.export("acme").await);
    let listed = async || reviews::list(&admin, &Listing::default()).await.unwrap().reviews.rows;
    cut_off(&cast, reviews::start_for_roles(&admin, None), "review_items").await;
    assert!(listed().await.is_empty());
    assert_eq!(cast.export("acme").await, before);
    cast.wait_days(1);
    cast.app.sweep().await.unwrap();
    assert_eq!(count(&cast, "reviews").await, 0);

    let review = reviews::start_for_roles(&admin, None).await.unwrap();
    assert!(listed().await[0].grants > PEOPLE as u64);
    reviews::cancel(&admin, review).await.unwrap();
    assert_eq!((count(&cast, "reviews").await, count(&cast, "review_items").await), (0, 0));
}

#[apply(on_both_databases!)]
async fn a_review_that_is_cut_off_shows_its_starter_the_progress_and_is_taken_up_again(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, all) = (cast.actor("admin").await, Listing::default());
    cut_off(&cast, reviews::start_for_roles(&admin, Some("viewer")), "review_items").await;
    let id = cast.bed.id("reviews", "acme", "title", "The role Viewer").await.parse().unwrap();
    assert_refusal(reviews::page(&cast.actor("hr").await, id, &all).await, NotFound, "");
    cast.app.recover().await.unwrap();
    let page = reviews::page(&admin, id, &all).await.unwrap();
    assert!((1..=page.row.grants).contains(&page.listed_so_far.unwrap()));

    members::take_role(&admin, &[cast.id("p0").await], "viewer").await.unwrap();
    cast.app.settings().clock.advance(60);
    cast.app.recover().await.unwrap();
    let whole = reviews::page(&cast.actor("hr").await, id, &all).await.unwrap();
    assert_eq!((whole.listed_so_far, whole.row.grants), (None, page.row.grants - 1));
    assert_eq!(count(&cast, "review_items").await as u64, whole.row.grants);
    assert_eq!(cast.history().await.last().unwrap(), "Admin: Started a review: The role Viewer");

    reviews::decide(&admin, id, &[whole.items.rows[0].id], true).await.unwrap();
    let mut file = cast.export("acme").await;
    file["organization"]["slug"] = json!("copy");
    cast.import(&file).await.unwrap();
    for slug in ["acme", "copy"] {
        let admin = Actor::impersonate_as_operator(&cast.app, slug, &address("admin")).await.unwrap();
        let row = reviews::page(&admin, id, &all).await.unwrap().row;
        assert_eq!((row.grants, row.undecided), (whole.row.grants, whole.row.grants - 1));
    }
}

#[apply(on_both_databases!)]
async fn a_board_with_very_much_on_it_is_emptied_in_steps_and_its_neighbour_is_left_alone(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, full) = (cast.actor("admin").await, cast.node("roadmap").await);
    let note = |id| Edit::Add(Element::new(Uuid::from_u128(id), ElementKind::Note, Rect::default()));
    for (board, notes) in [(full, 2_500), (cast.node("crm-exit").await, 3)] {
        let step = BoardStep { editor: Uuid::now_v7(), number: 1, edits: (1..=notes).map(note).collect() };
        boards::save(&admin, board, &step).await.unwrap();
    }
    trash::delete(&admin, full).await.unwrap();
    let half_emptied =
        "boards b WHERE (SELECT count(*) FROM board_elements WHERE board_id = b.id) BETWEEN 4 AND 2499";
    cut_off(&cast, trash::destroy(&admin, full), half_emptied).await;
    assert_refusal(trash::restore(&admin, full).await, NotFound, "");
    cast.app.sweep().await.unwrap();
    assert_eq!((count(&cast, "boards").await, count(&cast, "board_elements").await), (1, 3));
}

fn promotions() -> Vec<u8> {
    let rows = (0..PEOPLE).map(|n| format!("{},reviewer,Crew\n", address(&format!("p{n}"))));
    ("email,roles,groups\n".to_owned() + &rows.collect::<String>()).into()
}

fn with_new_groups() -> Reading {
    Reading { create_groups: true, ..Reading::default() }
}

const PROMOTED: &str =
    "members m JOIN member_roles r ON r.member_id = m.id WHERE m.name = 'P' AND role_key = 'reviewer'";

#[apply(on_both_databases!)]
async fn a_long_file_of_members_does_what_its_preview_says(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, before) = (cast.actor("admin").await, cast.state().await);
    let preview = members::import_with(&admin, promotions(), with_new_groups(), true).await.unwrap();
    assert_eq!(preview.effects.iter().map(|effect| effect.count).collect::<Vec<_>>(), [PEOPLE as u64]);
    assert_eq!(cast.state().await, before);

    assert_eq!(upload_members(&admin, promotions(), with_new_groups()).await, preview);
    assert_eq!((count(&cast, PROMOTED).await, count(&cast, "groups WHERE name = 'Crew'").await), (PEOPLE, 1));
}

#[apply(on_both_databases!)]
async fn a_long_file_of_members_stops_when_its_uploader_loses_the_right(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, other) = (cast.actor("admin").await, cast.actor("admin.committer").await);
    let (report, ()) = tokio::join!(upload_members(&admin, promotions(), with_new_groups()), async {
        while count(&cast, PROMOTED).await == 0 {}
        members::set_suspended(&other, admin.member_id(), true).await.unwrap();
    });
    let rows = |result| report.rows.iter().filter(|row| row.result == result).count();
    let promoted = count(&cast, PROMOTED).await;
    assert!(promoted < PEOPLE);
    assert_eq!((rows(RowResult::Changed), rows(RowResult::Refused)), (promoted, PEOPLE - promoted));
}

#[apply(on_both_databases!)]
async fn a_long_upload_of_members_is_taken_up_again_as_far_as_it_still_does_what_was_confirmed(
    backend: Backend,
) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let admin = cast.actor("admin").await;
    let id = uploads::try_out(&admin, UploadKind::Members, "people.csv", promotions()).await.unwrap();
    uploads::read_again(&admin, id, with_new_groups(), true).await.unwrap();
    let last = cast.id(&format!("p{}", PEOPLE - 1)).await;
    cast.set_roles(&admin, last, &keys(&["reviewer"])).await.unwrap();
    cast.bed.execute("INSERT INTO upload_runs SELECT organization_id, id, 0, 0, 0 FROM uploads").await;

    cast.app.recover().await.unwrap();
    let page =
        async || uploads::page(&admin, id, &Listing::default().with("result", "refused")).await.unwrap();
    while !page().await.applied {
        assert!(!page().await.cut_off);
    }
    assert!(page().await.rows.rows[0].detail.contains("no longer do what its preview said"));
    assert_eq!(count(&cast, PROMOTED).await, 1_200 + 1);
}
