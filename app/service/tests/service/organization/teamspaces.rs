use wardroom_domain::{organizations::Landing, sharing::NodeKind, teamspaces::Enforcement};
use wardroom_service::{
    organizations, sharing,
    teamspaces::{self, trash},
};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn a_moved_board_keeps_no_grant_of_its_old_parent_and_opens_no_sibling(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (board, finance) = (cast.node("crm-exit").await, cast.node("finance").await);
    let impact = cast.preview(teamspaces::move_to(&cast.asking("editor", "").await, board, finance)).await;
    let shown = effects(&impact.effects);
    for effect in [
        "Approver, Commit Only, Viewer: -Viewer on the board Crm exit",
        "Committer: -Editor on the board Crm exit (keeps Viewer)",
    ] {
        assert!(shown.contains(&effect.to_owned()), "{shown:?}");
    }
    teamspaces::move_to(&cast.asking("editor", &impact.digest).await, board, finance).await.unwrap();
    assert!(!cast.may("viewer", "view crm-exit").await && cast.may("grouped", "board.edit crm-exit").await);
    assert!(cast.may("guest", "board.edit crm-exit").await && !cast.may("guest", "view ledger").await);
    assert!(!cast.may("grouped", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn a_move_needs_its_rights_and_keeps_the_tree_sound(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (migrations, wave, finance) =
        (cast.node("migrations").await, cast.node("wave-1").await, cast.node("finance").await);
    let admin = cast.actor("admin").await;
    cast.refuses(
        teamspaces::move_to(&cast.actor("editor").await, migrations, finance),
        Forbidden,
        "Needs Admin access",
    )
    .await;
    cast.refuses(
        teamspaces::move_to(&cast.actor("committer").await, cast.node("roadmap").await, finance),
        Forbidden,
        "Needs Editor access",
    )
    .await;
    cast.refuses(teamspaces::move_to(&admin, migrations, wave), Forbidden, "into itself").await;
    let mut deep = finance;
    for _ in 0..19 {
        deep = teamspaces::create(&admin, NodeKind::Folder, Some(deep), "Deeper", "").await.unwrap().id;
    }
    cast.refuses(teamspaces::move_to(&admin, migrations, deep), Conflict, "more than 20 deep").await;
    teamspaces::move_to(&admin, wave, deep).await.unwrap();

    let other = teamspaces::create(&admin, NodeKind::Folder, Some(finance), "Other", "").await.unwrap().id;
    let (a, b) = tokio::join!(
        teamspaces::move_to(&admin, migrations, other),
        teamspaces::move_to(&admin, other, migrations)
    );
    assert!(a.is_ok() != b.is_ok());
}

#[apply(on_both_databases!)]
async fn temporary_access_is_not_prolonged_by_moving_or_by_taking_ownership(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, platform) = (cast.actor("admin").await, cast.node("platform").await);
    sharing::share(&admin, platform, "Grouped", "admin", &cast.date_in(3)).await.unwrap();
    sharing::share(&admin, cast.node("wave-1").await, "Grouped", "editor", "").await.unwrap();
    let temporary = cast.actor("grouped").await;
    cast.refuses(
        teamspaces::move_to(&temporary, cast.node("roadmap").await, cast.node("finance").await),
        Forbidden,
        "prolong",
    )
    .await;
    cast.refuses(
        teamspaces::transfer(&temporary, cast.node("wave-1").await, "Grouped"),
        Forbidden,
        "would outlast it",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn ownership_passes_with_a_preview_by_those_who_may_pass_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (folder, board) = (cast.node("migrations").await, cast.node("roadmap").await);
    cast.refuses(
        teamspaces::transfer(&cast.actor("editor").await, board, "Editor"),
        Forbidden,
        "Needs Admin access",
    )
    .await;
    teamspaces::transfer(&cast.actor("guest").await, board, "Lead").await.unwrap();
    assert!(!cast.may("guest", "board.delete roadmap").await);
    let impact =
        cast.preview(teamspaces::transfer(&cast.asking("folder.owner", "").await, folder, "Committer")).await;
    assert_eq!(
        effects(&impact.effects),
        [
            "Folder Owner: -Admin on the folder Migrations (keeps Editor)",
            "Committer: +Admin on the folder Migrations"
        ]
    );
}

#[apply(on_both_databases!)]
async fn a_trashed_node_grants_no_access_and_can_be_restored_for_thirty_days(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (lead, board, folder) =
        (cast.actor("lead").await, cast.node("crm-exit").await, cast.node("migrations").await);
    let in_trash =
        async |name| trash::list(&cast.actor(name).await, &Listing::default()).await.unwrap().rows.len();
    trash::delete(&lead, board).await.unwrap();
    trash::delete(&lead, folder).await.unwrap();
    assert!(!cast.may("admin", "view wave-1").await && !cast.may("guest", "view crm-exit").await);
    assert_eq!([in_trash("lead").await, in_trash("guest").await, in_trash("viewer").await], [2, 0, 0]);
    cast.refuses(trash::restore(&cast.actor("guest").await, board), NotFound, "").await;
    cast.refuses(trash::restore(&lead, board), Conflict, "restored first").await;

    let (copy, file) = (Cast::empty(backend).await, cast.export("acme").await);
    copy.import(&file).await.unwrap();
    assert_eq!(copy.export("acme").await, file);

    cast.wait_days(29);
    trash::restore(&lead, folder).await.unwrap();
    assert!(
        cast.may("folder.owner", "folder.share wave-1").await && !cast.may("guest", "view crm-exit").await
    );
    cast.wait_days(1);
    cast.refuses(trash::restore(&lead, board), NotFound, "").await;
    cast.app.sweep().await.unwrap();
    assert!(!cast.present("acme").await.contains("crm-exit") && cast.may("lead", "view wave-1").await);
    assert_eq!(cast.history().await.pop().unwrap(), "Wardroom: Emptied 1 thing from the trash after 30 days");
}

#[apply(on_both_databases!)]
async fn guidelines_are_seen_by_members_and_only_ever_narrow(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (lead, editor, platform, board) = (
        cast.actor("lead").await,
        cast.actor("editor").await,
        cast.node("platform").await,
        cast.node("roadmap").await,
    );
    let strict = Enforcement { only_admins_share: true, approval_required: true };
    cast.refuses(
        teamspaces::set_guidelines(&editor, platform, "", "", strict),
        Forbidden,
        "Ask Lead (lead@acme.example)",
    )
    .await;
    teamspaces::set_guidelines(&lead, platform, "Be brief.", "ledger, top secret", strict).await.unwrap();
    let seen = async |name| {
        teamspaces::page(&cast.actor(name).await, board, &Listing::default()).await.unwrap().guidelines.text
    };
    assert_eq!([seen("viewer").await, seen("guest").await], ["Be brief.", ""]);

    cast.refuses(
        teamspaces::create(&editor, NodeKind::Board, Some(platform), "Top-Secret plan", ""),
        Invalid,
        "forbid “top secret”",
    )
    .await;
    cast.refuses(teamspaces::update(&lead, board, "Roadmap", "See the LEDGER."), Invalid, "forbid “ledger”")
        .await;
    cast.refuses(
        teamspaces::move_to(&editor, cast.node("ledger").await, platform),
        Conflict,
        "forbid “ledger”",
    )
    .await;
    cast.refuses(
        sharing::share(&editor, board, "Outsider", "viewer", ""),
        Forbidden,
        "only its admins may share",
    )
    .await;
    cast.refuses(
        teamspaces::move_to(&editor, board, cast.node("finance").await),
        Forbidden,
        "only its admins",
    )
    .await;
    assert!(
        !cast.may("committer", "board.commit roadmap").await
            && cast.may("approver", "board.approve roadmap").await
    );
    sharing::share(&lead, board, "Outsider", "viewer", "").await.unwrap();
}

#[apply(on_both_databases!)]
async fn home_lists_the_boards_opened_last_that_can_still_be_seen(backend: Backend) {
    let cast = Cast::new(backend).await;
    let editor = cast.actor("editor").await;
    for key in ["roadmap", "ledger", "platform", "crm-exit", "roadmap"] {
        teamspaces::page(&editor, cast.node(key).await, &Listing::default()).await.unwrap();
    }
    trash::delete(&editor, cast.node("crm-exit").await).await.unwrap();
    let Landing::Home(home) = organizations::landing(&editor, &Listing::default()).await.unwrap() else {
        panic!()
    };
    assert_eq!(home.recent.iter().map(|row| &*row.node.name).collect::<Vec<_>>(), ["Roadmap", "Ledger"]);
}

#[apply(on_both_databases!)]
async fn moving_into_ones_own_folder_neither_bypasses_approval_nor_prolongs_admin_access(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, editor) = (cast.actor("admin").await, cast.actor("editor").await);
    let (platform, finance, board) =
        (cast.node("platform").await, cast.node("finance").await, cast.node("roadmap").await);
    let share = async |node, level, ends: &str| {
        wardroom_service::sharing::share(&admin, node, &address("editor"), level, ends).await.unwrap()
    };
    share(finance, "editor", "").await;
    let rules =
        wardroom_domain::teamspaces::Enforcement { approval_required: true, only_admins_share: false };
    teamspaces::set_guidelines(&admin, platform, "", "", rules).await.unwrap();
    let own =
        teamspaces::create(&editor, wardroom_domain::sharing::NodeKind::Folder, Some(platform), "Mine", "")
            .await
            .unwrap()
            .id;
    teamspaces::move_to(&editor, board, own).await.unwrap();
    cast.refuses(teamspaces::move_to(&editor, board, finance), Forbidden, "only its admins may move").await;

    wardroom_service::groups::add_member(&admin, cast.group("editors").await, &address("editor"))
        .await
        .unwrap();
    wardroom_service::sharing::share(&admin, platform, "group:editors", "editor", "").await.unwrap();
    share(platform, "admin", &cast.date_in(3)).await;
    cast.refuses(
        teamspaces::move_to(&editor, cast.node("migrations").await, own),
        Forbidden,
        "would prolong",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn a_share_that_replaces_a_higher_or_longer_one_is_previewed(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.asking("admin", "").await, cast.node("roadmap").await);
    for (level, ends) in [("viewer", String::new()), ("editor", cast.date_in(3))] {
        let shown = cast
            .preview(wardroom_service::sharing::share(&admin, board, &address("guest"), level, &ends))
            .await;
        assert!(effects(&shown.effects)[0].starts_with("Guest: -Editor"), "{shown:?}");
    }
}
