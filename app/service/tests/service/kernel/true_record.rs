//! What a preview, a message or the log says of a change is what happened.

use uuid::Uuid;
use wardroom_domain::{
    boards::{Edit, Element, ElementKind, Rect},
    impact::Impact,
    sharing::NodeKind,
    teamspaces::Enforcement,
};
use wardroom_service::{Error, audit, groups, members, once, reviews, sharing, teamspaces};

use crate::{fixtures::landscape::*, landscape::boards::save};

async fn found(cast: &Cast, listing: Listing) -> Vec<String> {
    let events = audit::log(&cast.actor("admin").await, &listing).await.unwrap().events.rows;
    events.into_iter().map(|event| event.summary).collect()
}

#[apply(on_both_databases!)]
async fn events_are_found_by_the_roles_people_and_places_that_they_concern(backend: Backend) {
    let cast = Cast::with(backend, |file| file["members"][0]["name"] = json!("Boss")).await;
    let (boss, guest) = (cast.actor("admin").await, cast.id("guest").await);
    cast.set_roles(&boss, guest, &keys(&["editor", "admin"])).await.unwrap();
    cast.set_roles(&boss, guest, &keys(&["editor"])).await.unwrap();
    groups::add_member(&boss, cast.group("admins").await, "Lead").await.unwrap();
    sharing::share(&boss, cast.node("crm-exit").await, "Outsider", "viewer", "").await.unwrap();
    let about_admin = [
        "Added Lead (lead@acme.example) to the group Admins",
        "Changed the roles of Guest (guest@acme.example): took Admin",
        "Changed the roles of Guest (guest@acme.example): gave Admin",
    ];
    assert_eq!(found(&cast, Listing::searching("admin")).await, about_admin);
    assert_eq!(found(&cast, Listing::default().with("role", "admin")).await, about_admin);
    assert_eq!(found(&cast, Listing::default().with("about", &guest.to_string())).await, about_admin[1..]);
    let shared = ["Shared the board Crm exit with Outsider (outsider@acme.example) as Viewer"];
    assert_eq!(found(&cast, Listing::searching("migrations")).await, shared);
    assert_eq!(
        found(&cast, Listing::default().with("about", &cast.node("platform").await.to_string())).await,
        shared
    );
}

#[apply(on_both_databases!)]
async fn a_step_that_changes_nothing_says_so_and_is_not_recorded(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, before, board) =
        (cast.actor("admin").await, cast.history().await, cast.node("roadmap").await);
    let (grouped, guest) = (cast.id("grouped").await, cast.id("guest").await);
    let taken = async |member, role| members::take_role(&admin, &[member], role).await.unwrap();
    assert_eq!(taken(grouped, "editor").await, "Grouped has it through Editors; nothing changed");
    assert_eq!(taken(guest, "viewer").await, "Guest has it through the role Editor; nothing changed");
    assert_eq!(taken(guest, "admin").await, "Guest does not have the role Admin; nothing changed");
    assert!(
        members::give_role(&admin, &[guest], "editor", "").await.unwrap().ends_with("Nothing has changed")
    );
    let all_the_same = async {
        sharing::share(&admin, board, "Guest", "editor", "").await.unwrap();
        teamspaces::update(&admin, board, "Roadmap", "").await.unwrap();
        teamspaces::transfer(&admin, board, "Guest").await.unwrap();
        cast.set_roles(&admin, guest, &keys(&["editor"])).await.unwrap();
    };
    assert!(once::noticing_no_change(all_the_same).await.1);
    assert_eq!((cast.history().await, cast.mail().await.len()), (before, 0));
    assert!(!once::noticing_no_change(teamspaces::update(&admin, board, "Roadmap", "New")).await.1);
}

#[apply(on_both_databases!)]
async fn a_review_tells_namesakes_apart_and_is_decided_by_filter(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, finance) = (cast.actor("admin").await, cast.node("finance").await);
    for _ in 0..2 {
        let board = teamspaces::create(&admin, NodeKind::Board, Some(finance), "Budget", "").await.unwrap();
        sharing::share(&admin, board.id, "Guest", "viewer", "").await.unwrap();
    }
    let (admin, search) = (cast.actor("admin").await, Listing::searching("budget"));
    let review = reviews::start_for_teamspace(&admin, "Finance").await.unwrap();
    let rows = reviews::page(&admin, review, &search).await.unwrap().items.rows;
    assert!(
        rows[0].held == "Is Viewer on the board Finance / Budget (key budget)"
            || rows[1].held.ends_with("(key budget)"),
        "{rows:?}"
    );
    assert!(rows[0].held != rows[1].held && rows[0].node != rows[1].node);

    cast.refuses(reviews::decide_found(&admin, review, "budget", 3, false), Conflict, "meanwhile").await;
    assert_eq!(reviews::decide_found(&admin, review, "budget", 2, false).await.unwrap(), "Revoked 2 grants");
    let event = audit::log(&admin, &Listing::searching("guest")).await.unwrap().events.rows.remove(0);
    assert_eq!(
        (&*event.summary, event.changes.len()),
        ("Revoked 2 grants in the review: The teamspace Finance", 2)
    );
    assert_eq!(reviews::decide_found(&admin, review, "", 4, true).await.unwrap(), "Kept 4 grants");
}

#[apply(on_both_databases!)]
async fn keeping_by_filter_covers_more_than_one_decision_can(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        (0..2_100).for_each(|n| {
            push(
                &mut file["members"],
                json!({ "email": address(&format!("p{n}")), "name": "P", "roles": ["reviewer"] }),
            )
        });
    })
    .await;
    let admin = cast.actor("admin").await;
    let review = reviews::start_for_roles(&admin, Some("reviewer")).await.unwrap();
    let revoked = reviews::decide_found(&admin, review, "", 2_101, false).await.unwrap();
    assert_eq!(revoked, "Revoked 1,000 grants. Still undecided among these: 1,101");
    assert_eq!(reviews::decide_found(&admin, review, "", 1_101, true).await.unwrap(), "Kept 1,101 grants");
    reviews::sign_off(&admin, review).await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_commit_lists_two_items_of_one_name(backend: Backend) {
    let cast = Cast::new(backend).await;
    let committer = cast.actor("committer").await;
    create(&committer, "Billing").await;
    create(&committer, "Billing").await;
    commit_draft(&committer).await.unwrap();
    let event =
        audit::log(&cast.actor("admin").await, &Listing::default()).await.unwrap().events.rows.remove(0);
    assert_eq!(
        event.changes.iter().map(|change| &*change.field).collect::<Vec<_>>(),
        ["Billing", "Billing (2)"]
    );
}

#[apply(on_both_databases!)]
async fn a_raise_until_a_date_falls_back_also_after_an_export(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, finance) = (cast.actor("admin").await, cast.node("finance").await);
    sharing::share(&admin, finance, "Committer", "editor", &cast.date_in(1)).await.unwrap();
    let until = Timestamp::from_end_date("", &cast.date_in(2), cast.app.now()).unwrap().unwrap();
    let shorter = cast
        .preview(sharing::share(
            &cast.asking("admin", "").await,
            finance,
            "Committer",
            "viewer",
            &cast.date_in(2),
        ))
        .await;
    let lost = format!(
        "Committer: -Editor on the teamspace Finance (keeps Viewer), -Viewer on the teamspace Finance after {until}"
    );
    assert_eq!(effects(&shorter.effects), [lost]);

    let elsewhere = Cast::empty(backend).await;
    elsewhere.import(&cast.export("acme").await).await.unwrap();
    assert_eq!(elsewhere.export("acme").await, cast.export("acme").await);
    assert!(elsewhere.may("committer", "board.edit ledger").await);
    elsewhere.wait_days(3);
    assert!(
        elsewhere.may("committer", "view ledger").await
            && !elsewhere.may("committer", "board.edit ledger").await
    );
    let listed = teamspaces::list(&elsewhere.actor("committer").await, &Listing::default()).await.unwrap();
    assert_eq!(listed.nodes.position.total, 2);
}

#[apply(on_both_databases!)]
async fn owning_a_folder_gives_no_sharing_under_the_guideline_and_ends_with_the_share(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, owner, folder) =
        (cast.actor("admin").await, cast.actor("folder.owner").await, cast.node("migrations").await);
    sharing::share(&admin, folder, "Folder Owner", "editor", "2099-03-03").await.unwrap();
    let reason = cast.might(cast.moment(), "folder.owner", "folder.share migrations").await.1;
    assert_eq!(reason, "Admin as the owner of the folder Migrations until 3 March 2099.");
    let rules = Enforcement { only_admins_share: true, approval_required: false };
    teamspaces::set_guidelines(&admin, cast.node("platform").await, "", "", rules).await.unwrap();
    for node in [folder, cast.node("crm-exit").await] {
        cast.refuses(sharing::share(&owner, node, "Outsider", "viewer", ""), Forbidden, "only its admins")
            .await;
    }
    cast.refuses(
        teamspaces::move_to(&owner, cast.node("crm-exit").await, folder),
        Forbidden,
        "only its admins",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn a_preview_uses_a_custom_label_and_says_when_it_has_changed(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        file["privileges"] = json!([{ "key": "export.payroll", "label": "Run payroll" }])
    })
    .await;
    let guest = [cast.id("guest").await];
    let first =
        cast.preview(members::give_role(&cast.asking("admin", "").await, &guest, "auditor", "")).await;
    assert!(effects(&first.effects)[0].contains("+Run payroll"), "{first:?}");
    members::take_role(&cast.actor("admin").await, &guest, "editor").await.unwrap();
    let again = members::give_role(&cast.asking("admin", &first.digest).await, &guest, "auditor", "").await;
    assert!(matches!(again, Err(Error::Refused(problem)) if problem.message == Impact::CHANGED));
}

#[apply(on_both_databases!)]
async fn an_hour_of_drags_is_one_event_and_the_board_counts_as_changed(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (board, note) = (cast.node("roadmap").await, Uuid::from_u128(1));
    let write = async |text: &str| {
        save(&cast.actor("editor").await, board, vec![Edit::Write(note, text.to_owned())]).await.unwrap()
    };
    save(
        &cast.actor("editor").await,
        board,
        vec![Edit::Add(Element::new(note, ElementKind::Note, Rect::default()))],
    )
    .await
    .unwrap();
    for text in ["a", "b", "c"] {
        write(text).await;
    }
    cast.wait_days(1);
    write("d").await;
    assert_eq!(found(&cast, Listing::searching("moved or edited")).await.len(), 2);
    let page = teamspaces::page(&cast.actor("editor").await, board, &Listing::default()).await.unwrap();
    assert!(page.row.updated > cast.app.now().plus(-600));
}

#[apply(on_both_databases!)]
async fn revoking_a_share_in_a_review_takes_what_has_raised_it_since(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, ledger) = (cast.actor("admin").await, cast.node("ledger").await);
    sharing::share(&admin, ledger, "Outsider", "viewer", "").await.unwrap();
    let review = reviews::start_for_teamspace(&cast.actor("admin").await, "Finance").await.unwrap();
    sharing::share(&admin, ledger, "Outsider", "editor", &cast.date_in(9)).await.unwrap();
    reviews::decide_found(&admin, review, "outsider", 1, false).await.unwrap();
    assert!(!cast.may("outsider", "view ledger").await);
}

#[apply(on_both_databases!)]
async fn changing_the_share_beneath_a_raise_leaves_the_raise(backend: Backend) {
    let cast = Cast::new(backend).await;
    let ledger = cast.node("ledger").await;
    for (level, ends) in [("viewer", String::new()), ("editor", cast.date_in(9))] {
        sharing::share(&cast.actor("admin").await, ledger, "Outsider", level, &ends).await.unwrap();
    }
    for (shown, keeps_raise) in [("viewer", true), ("editor", false)] {
        let shown = [("level".to_owned(), shown.to_owned())].into_iter().collect();
        let admin = cast.actor("admin").await.having_seen(shown);
        sharing::share(&admin, ledger, "Outsider", "viewer", &cast.date_in(90)).await.unwrap();
        assert_eq!(cast.may("outsider", "board.edit ledger").await, keeps_raise);
    }
}

#[apply(on_both_databases!)]
async fn the_share_that_a_new_owner_is_given_is_in_the_event(backend: Backend) {
    let cast = Cast::new(backend).await;
    teamspaces::hand_over(&cast.actor("admin").await, cast.node("ledger").await, "Outsider", true)
        .await
        .unwrap();
    let event = found(&cast, Listing::default()).await.remove(0);
    assert!(event.ends_with("the owner of the board Ledger, and an Editor of it"), "{event}");
}
