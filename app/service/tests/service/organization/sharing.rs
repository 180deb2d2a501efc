use wardroom_domain::sharing::{Level, NodeKind, ShareOrigin};
use wardroom_service::{sharing, teamspaces};

use crate::fixtures::cast::*;

async fn reach(cast: &Cast, name: &str) -> Vec<String> {
    let reach = teamspaces::list(&cast.actor(name).await, &Listing::default()).await.unwrap();
    reach.nodes.rows.into_iter().map(|row| row.node.name).collect()
}

#[apply(on_both_databases!)]
async fn a_member_sees_what_is_shared_and_nothing_else(backend: Backend) {
    let cast = Cast::new(backend).await;
    assert_eq!(reach(&cast, "admin").await, ["Finance", "Platform"]);
    assert_eq!(reach(&cast, "guest").await, ["Crm exit", "Roadmap"]);
    assert_eq!(reach(&cast, "grouped").await, ["Finance"]);
    assert!(reach(&cast, "outsider").await.is_empty() && reach(&cast, "expired").await.is_empty());
    let guest = cast.actor("guest").await;
    for hidden in ["platform", "wave-1", "ledger"] {
        cast.refuses(teamspaces::page(&guest, cast.node(hidden).await, &Listing::default()), NotFound, "")
            .await;
    }
}

#[apply(on_both_databases!)]
async fn a_board_shared_alone_reveals_no_parent_on_its_page_or_its_sharing_screen(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (guest, board) = (cast.actor("guest").await, cast.node("crm-exit").await);
    let page = teamspaces::page(&guest, board, &Listing::default()).await.unwrap();
    let screen = sharing::screen(&guest, board, &Listing::default()).await.unwrap();
    let sent = json!([page, screen]).to_string();
    for (name, key) in [("Platform", "platform"), ("Migrations", "migrations"), ("Wave 1", "wave-1")] {
        assert!(
            !sent.contains(name) && !sent.contains(&cast.node(key).await.to_string()),
            "{name} is in {sent}"
        );
    }
    assert!(screen.rows.rows.iter().any(|row| row.origin == ShareOrigin::Above(None)));
}

#[apply(on_both_databases!)]
async fn the_sharing_screen_lists_everyone_who_has_access_and_says_where_roles_cap_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let screen =
        sharing::screen(&cast.actor("admin").await, cast.node("crm-exit").await, &Listing::default())
            .await
            .unwrap();
    assert_eq!(screen.levels, [Level::Viewer, Level::Editor]);
    for member in acme()["members"].as_array().unwrap() {
        let email = member["email"].as_str().unwrap();
        let name = email.trim_end_matches("@acme.example");
        let theirs = || screen.rows.rows.iter().filter(|row| row.who.value == email);
        let sees = theirs().any(|row| !row.cap.as_ref().is_some_and(|cap| cap.starts_with("No access")));
        let edits = theirs().any(|row| row.level >= Level::Editor && row.cap.is_none());
        assert_eq!(
            (sees, edits),
            (cast.may(name, "view crm-exit").await, cast.may(name, "board.edit crm-exit").await),
            "{name}"
        );
    }
}

#[apply(on_both_databases!)]
async fn the_creator_of_a_teamspace_gets_an_admin_share_and_what_is_inside_inherits(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let teamspace = teamspaces::create(&admin, NodeKind::Teamspace, None, "Sales", "").await.unwrap();
    let folder = teamspaces::create(&admin, NodeKind::Folder, Some(teamspace.id), "Leads", "").await.unwrap();
    teamspaces::create(&admin, NodeKind::Board, Some(folder.id), "Funnel", "").await.unwrap();
    let shares = cast.export("acme").await["shares"].clone();
    assert!(
        shares
            .as_array()
            .unwrap()
            .contains(&json!({ "node": "sales", "member": address("admin"), "level": "admin" }))
    );

    sharing::share(&admin, teamspace.id, "Outsider", "editor", "").await.unwrap();
    assert!(cast.may("outsider", "board.edit funnel").await);
    sharing::share(&admin, teamspace.id, &address("outsider"), "viewer", "").await.unwrap();
    assert!(cast.may("outsider", "view funnel").await && !cast.may("outsider", "board.edit funnel").await);

    let rows =
        sharing::screen(&admin, teamspace.id, &Listing::searching("outsider")).await.unwrap().rows.rows;
    let [wardroom_domain::sharing::ShareRow { origin: ShareOrigin::Here(id), .. }] = rows[..] else {
        panic!("{rows:?}")
    };
    cast.refuses(sharing::unshare(&admin, folder.id, id), NotFound, "").await;
    sharing::unshare(&admin, teamspace.id, id).await.unwrap();
    assert!(!cast.may("outsider", "view funnel").await);
}

#[apply(on_both_databases!)]
async fn a_node_needs_a_valid_parent_and_folders_nest_at_most_20_deep(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, mut parent) = (cast.actor("admin").await, cast.node("finance").await);
    cast.refuses(teamspaces::create(&admin, NodeKind::Board, None, "x", ""), Invalid, "belongs in").await;
    cast.refuses(
        teamspaces::create(&admin, NodeKind::Teamspace, Some(parent), "x", ""),
        Forbidden,
        "does not apply",
    )
    .await;
    cast.refuses(
        teamspaces::create(&admin, NodeKind::Folder, Some(cast.node("ledger").await), "x", ""),
        Forbidden,
        "does not apply",
    )
    .await;
    for _ in 0..20 {
        parent = teamspaces::create(&admin, NodeKind::Folder, Some(parent), "Deeper", "").await.unwrap().id;
    }
    cast.refuses(teamspaces::create(&admin, NodeKind::Folder, Some(parent), "x", ""), Invalid, "20 deep")
        .await;
    teamspaces::create(&admin, NodeKind::Board, Some(parent), "Bottom", "").await.unwrap();

    let mut file = cast.export("acme").await;
    file["organization"]["slug"] = json!("copy");
    cast.import(&file).await.unwrap();
}

#[apply(on_both_databases!)]
async fn temporary_access_cannot_be_prolonged_directly_or_through_a_group(backend: Backend) {
    let cast = Cast::new(backend).await;
    let board = cast.node("roadmap").await;
    sharing::share(&cast.actor("admin").await, board, "Grouped", "editor", &cast.date_in(3)).await.unwrap();
    let temporary = cast.actor("grouped").await;
    cast.refuses(sharing::share(&temporary, board, "Grouped", "editor", ""), Forbidden, "with yourself")
        .await;
    cast.refuses(
        sharing::share(&temporary, board, "group:controlling", "editor", &cast.date_in(5)),
        Forbidden,
        "cannot outlast",
    )
    .await;
    sharing::share(&temporary, board, "Controlling", "editor", &cast.date_in(2)).await.unwrap();
    assert!(cast.may("auditor", "view roadmap").await);
    cast.wait_days(4);
    assert!(!cast.may("grouped", "view roadmap").await && !cast.may("auditor", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn a_part_of_a_name_is_never_taken_as_a_choice(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.actor("admin").await, cast.node("roadmap").await);
    let share = |who| sharing::share(&admin, board, who, "viewer", "");
    cast.refuses(share("outs"), Invalid, "Do you mean Outsider (outsider@acme.example)?").await;
    cast.refuses(share("zed"), Invalid, "Nobody in Acme matches").await;

    cast.refuses(share("group:zed"), Invalid, "no group").await;
}

#[apply(on_both_databases!)]
async fn deleting_a_node_takes_its_contents_and_nothing_of_another_organization(backend: Backend) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let (twin, platform) = (cast.export("twin").await, cast.node("platform").await);
    cast.refuses(
        teamspaces::trash::delete(&cast.actor("editor").await, platform),
        Forbidden,
        "Needs Admin access",
    )
    .await;
    teamspaces::trash::delete(&cast.actor("lead").await, platform).await.unwrap();
    teamspaces::trash::destroy(&cast.actor("lead").await, platform).await.unwrap();
    let file = cast.export("acme").await;
    assert_eq!((file["nodes"].as_array().unwrap().len(), file["shares"].as_array().unwrap().len()), (2, 4));
    assert_eq!(cast.export("twin").await, twin);
}

#[apply(on_both_databases!)]
async fn recipients_get_a_mail_and_the_sharer_learns_whose_roles_cap_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.actor("admin").await, cast.node("roadmap").await);
    for _ in 0..2 {
        let shared = sharing::share(&admin, board, "Controlling", "editor", "2099-03-03").await.unwrap();
        assert_eq!(shared.cap.unwrap(), "Less for 1 member: their roles do not let them edit boards");
    }
    assert!(
        sharing::share(&admin, board, "Shapes", "viewer", "")
            .await
            .unwrap()
            .cap
            .unwrap()
            .starts_with("No access")
    );
    let mails: Vec<String> =
        cast.mail().await.iter().map(|mail| format!("{}: {}", mail.to, mail.paragraphs[0])).collect();
    let words = "Admin shared the board Roadmap with the group Controlling. That gives you";
    assert_eq!(
        mails,
        [
            format!("auditor@acme.example: {words} Viewer access until 3 March 2099."),
            format!("grouped@acme.example: {words} Editor access until 3 March 2099.")
        ]
    );
}

#[apply(on_both_databases!)]
async fn holders_are_warned_once_a_week_before_their_access_ends(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    sharing::share(&admin, cast.node("roadmap").await, "Outsider", "viewer", &cast.date_in(10))
        .await
        .unwrap();
    wardroom_service::members::give_role(&admin, &[cast.id("guest").await], "publisher", &cast.date_in(10))
        .await
        .unwrap();
    cast.app.sweep().await.unwrap();
    assert_eq!(cast.mail().await.len(), 1);
    cast.wait_days(4);
    let (one, other) = tokio::join!(cast.app.sweep(), cast.app.sweep());
    one.and(other).unwrap();
    let warnings: Vec<String> = cast.mail().await[1..]
        .iter()
        .map(|mail| format!("{}: {}", mail.to, mail.subject.split(" ends on").next().unwrap()))
        .collect();
    assert_eq!(
        warnings,
        [
            "outsider@acme.example: Your Viewer share on the board Roadmap",
            "guest@acme.example: Your role Commit User"
        ]
    );
}

#[apply(on_both_databases!)]
async fn removing_a_member_first_shows_what_they_lose_and_their_heir_gains(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, leaver) = (cast.asking("admin", "").await, cast.id("folder.owner").await);
    let shown = effects(
        &cast.preview(wardroom_service::members::remove(&admin, leaver, heir("Committer"))).await.effects,
    );
    assert!(shown.contains(&"Committer: +Admin on the folder Migrations".to_owned()), "{shown:?}");
    assert!(
        shown.iter().any(|effect| effect.starts_with("Folder Owner: -")
            && effect.ends_with("-Admin on the folder Migrations")),
        "{shown:?}"
    );
}
