//! What leads a member somewhere: the search, the sidebar, Home and an invitation's page.

use wardroom_domain::organizations::Landing;
use wardroom_service::{Actor, invitations, organizations, search, teamspaces};

use crate::fixtures::landscape::*;

async fn found(actor: &Actor, typed: &str) -> Vec<String> {
    let rows = search::find(actor, typed).await.unwrap().into_iter().flat_map(|(_, rows)| rows);
    rows.map(|row| format!("{}: {}", row.name, row.detail)).collect()
}

#[apply(on_both_databases!)]
async fn the_search_finds_only_what_the_member_may_open(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let (admin, guest) = (cast.actor("admin").await, cast.actor("guest").await);
    create(&admin, "Billing draft").await;
    assert_eq!(found(&admin, "billing").await, ["Billing: Application", "Billing draft: Application"]);
    assert_eq!(found(&cast.actor("reviewer").await, "billing").await, ["Billing: Application"]);
    assert_eq!(found(&admin, "crm").await, ["Crm exit: Board in Platform / Migrations / Wave 1"]);
    assert_eq!(found(&guest, "crm").await, ["Crm exit: Board"]);
    assert_eq!(found(&admin, "lead").await, ["Lead: lead@acme.example"]);
    for typed in ["ledger", "lead", "controlling", "invite", "auditor"] {
        assert_ne!(found(&admin, typed).await, [""; 0], "{typed}");
        assert_eq!(found(&guest, typed).await, [""; 0], "{typed}");
    }
    assert_eq!(found(&cast.actor("viewer").await, "billing").await, [""; 0]);
    for typed in ["a", ""] {
        assert!(
            found(&cast.actor("suspended").await, typed)
                .await
                .iter()
                .all(|it| it.starts_with("Your account:"))
        );
    }
    let viewing = cast.actor("hr").await.viewing_as(admin.member_id()).await.unwrap();
    assert_eq!(found(&viewing, "ledger").await, [""; 0]);
    cast.refuses(search::find(&admin, &"a".repeat(255)), Invalid, "254").await;
}

#[apply(on_both_databases!)]
async fn the_sidebar_and_home_show_the_members_own_teamspaces_and_what_waits(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    for (name, teamspaces) in
        [("admin", &["Finance", "Platform"][..]), ("viewer", &["Platform"]), ("guest", &[]), ("shapes", &[])]
    {
        let shell = organizations::shell(None, &cast.actor(name).await).await.unwrap();
        assert_eq!(shell.teamspaces.iter().map(|node| &node.name).collect::<Vec<_>>(), teamspaces, "{name}");
    }
    let waiting = async |name| {
        let landing = organizations::landing(&cast.actor(name).await, &Listing::default()).await.unwrap();
        let Landing::Home(home) = landing else { panic!("{name} has no Home") };
        home.waiting.into_iter().map(|row| row.name).collect::<Vec<_>>()
    };
    let editor = cast.actor("editor").await;
    create(&editor, "Wiki").await;
    assert_eq!(waiting("editor").await, ["1 change"]);
    let revision = draft(&editor).await.revision;
    change_sets::approval::submit(&editor, draft_id(&editor), revision, &[address("approver")], "")
        .await
        .unwrap();
    assert_eq!(waiting("editor").await, ["1 submission"]);
    assert_eq!(waiting("approver").await, ["Draft of Editor"]);
    assert_eq!(waiting("both").await, [""; 0]);
}

#[apply(on_both_databases!)]
async fn an_invitation_names_only_what_accepting_would_give(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let offer = invitations::Offer {
        role: "viewer",
        limited: Some(true),
        groups: "Controlling, Editors",
        place: "ledger",
        level: "editor",
        ..Default::default()
    };
    invitations::invite_with(&admin, "new@acme.example", offer).await.unwrap();
    let token = cast.token("new@acme.example").await;
    let access = async || {
        let parts = invitations::welcome(&cast.app, &token, None).await.unwrap().access;
        parts.into_iter().flat_map(|(_, lines)| lines).collect::<Vec<_>>()
    };
    let mut expected = vec![
        "You can open and read shared boards.",
        "Viewer of the board Ledger.",
        "Controlling",
        "An admin is asked to give you the group Editors.",
    ];
    assert_eq!(access().await, expected);
    teamspaces::trash::delete(&admin, cast.node("ledger").await).await.unwrap();
    expected.remove(1);
    assert_eq!(access().await, expected);
}
