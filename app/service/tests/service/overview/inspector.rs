//! The access inspector (why someone has access, and who can do what), and viewing as another member.

use wardroom_domain::access::{Answer, Explorer, Finding};
use wardroom_service::{access, members, plans, sharing, teamspaces};

use crate::fixtures::cast::*;

fn question(who: &str, action: &str, node: &str) -> Listing {
    Listing::default().with("who", who).with("action", action).with("node", node)
}

fn answer(explorer: Explorer) -> (String, Vec<String>) {
    let Some(Ok(Finding::One(Answer { reason, ask, .. }))) = explorer.finding else {
        panic!("{:?}", explorer.finding)
    };
    (reason, ask.into_iter().map(|person| person.name).collect())
}

#[apply(on_both_databases!)]
async fn the_inspector_gives_the_chain_of_grants_or_what_is_missing_and_who_can_grant_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let why = async |who, action, node| {
        answer(access::inspect(&admin, &question(who, action, node)).await.unwrap())
    };
    let chain = "Editor through the group Controlling, shared on the teamspace Finance until 1 January 2099, 00:00 UTC.";
    assert_eq!(why("Grouped", "board.edit", "Ledger").await, (chain.to_owned(), vec![]));
    let (reason, ask) = why("Outsider", "board.edit", "roadmap").await;
    assert_eq!(
        (&*reason, &ask[..2]),
        ("Needs Editor access, and no share in force gives any.", &keys(&["Guest", "Lead"])[..])
    );
    let (reason, ask) = why("Viewer", "board.edit", "roadmap").await;
    assert!(reason.contains("only Viewer without “Edit boards”") && ask == ["Admin", "Admin Committer"]);

    let csv = access::export_who_can(&admin, &question("", "export.payroll", "")).await.unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap().lines().skip(1).collect::<Vec<_>>(),
        [
            r#""auditor@acme.example","Auditor","export.payroll","","Has “export.payroll” through the role Auditor.""#
        ]
    );
}

#[apply(on_both_databases!)]
async fn the_inspector_reveals_no_node_that_the_asker_cannot_see(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["shares"], json!({ "node": "roadmap", "member": address("hr"), "level": "viewer" }))
    })
    .await;
    let (guest, hr) = (cast.actor("guest").await, cast.actor("hr").await);
    let own = async |node| {
        json!(access::inspect_own(&guest, &question("Admin", "view", node)).await.unwrap().finding)
            .to_string()
    };
    assert_eq!(own("ledger").await.replace("ledger", "x"), own("nothing").await.replace("nothing", "x"));
    assert!(own("roadmap").await.contains("Editor, shared on the board Roadmap."));
    assert!(
        access::node_candidates(&guest, "")
            .await
            .unwrap()
            .iter()
            .map(|node| &node.value)
            .eq(["crm-exit", "roadmap"])
    );

    let everyone =
        json!(access::inspect(&hr, &question("", "view", "roadmap")).await.unwrap().finding).to_string();
    assert!(everyone.contains("shared on the teamspace above") && !everyone.contains("Platform"));
}

#[apply(on_both_databases!)]
async fn viewing_as_someone_is_read_only_audited_and_never_shows_more_than_the_manager_may_see(
    backend: Backend,
) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["shares"], json!({ "node": "wave-1", "member": address("hr"), "level": "editor" }))
    })
    .await;
    let view =
        async |manager, member| cast.actor(manager).await.viewing_as(cast.id(member).await).await.unwrap();
    let found =
        async |actor, search| teamspaces::list(actor, &Listing::searching(search)).await.unwrap().nodes;
    let (board, as_guest, as_admin) =
        (cast.node("crm-exit").await, view("admin", "guest").await, view("hr", "admin").await);
    assert_eq!(
        found(&as_guest, "").await,
        teamspaces::list(&cast.actor("guest").await, &Listing::default()).await.unwrap().nodes
    );
    cast.refuses(members::list(&as_guest, &Listing::default()), Forbidden, "You need the privilege").await;

    assert_eq!(
        (found(&as_admin, "").await.position.total, found(&as_admin, "e").await.position.total),
        (0, 2)
    );
    cast.refuses(plans::page(&as_admin, &Listing::default()), Forbidden, "but you may not").await;
    cast.refuses(teamspaces::page(&as_admin, cast.node("ledger").await, &Listing::default()), NotFound, "")
        .await;
    let before = cast.state().await;
    assert!(
        !json!(teamspaces::page(&view("hr", "lead").await, board, &Listing::default()).await.unwrap())
            .to_string()
            .contains("Platform")
    );
    assert_eq!(cast.state().await, before);
    cast.refuses(
        sharing::share(&as_guest, board, "Outsider", "viewer", ""),
        Forbidden,
        "nothing can be changed",
    )
    .await;
    cast.refuses(
        access::begin_viewing_as(&as_admin, cast.id("lead").await),
        Forbidden,
        "nothing can be changed",
    )
    .await;

    assert_eq!(view("editor", "admin").await.member_id(), cast.id("editor").await);
    let (hr, lead) = (cast.actor("hr").await, cast.id("lead").await);
    access::begin_viewing_as(&hr, lead).await.unwrap();
    access::end_viewing_as(&hr, lead).await.unwrap();
    let whom = "the organization as Lead (lead@acme.example)";
    assert_eq!(
        cast.history().await[1..],
        [format!("Hilda Reyes: Began to view {whom}"), format!("Hilda Reyes: Stopped viewing {whom}")]
    );
}
