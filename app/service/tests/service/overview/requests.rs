use wardroom_domain::{
    RequestId,
    tasks::{Task, Wanted},
};
use wardroom_service::{
    sharing,
    tasks::{self, requests},
};

use crate::fixtures::cast::*;

async fn waiting(cast: &Cast, name: &str) -> Vec<(RequestId, Wanted)> {
    let tasks = tasks::list(&cast.actor(name).await, &Listing::default()).await.unwrap().rows;
    tasks
        .into_iter()
        .filter_map(
            |task| if let Task::Request { id, wanted, .. } = task { Some((id, wanted)) } else { None },
        )
        .collect()
}

#[apply(on_both_databases!)]
async fn an_access_request_hides_whether_the_node_exists_and_reaches_only_those_who_can_grant_it(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let (outsider, foreign) =
        (cast.actor("outsider").await, cast.bed.id("nodes", "twin", "key", "ledger").await.parse().unwrap());
    for node in
        [cast.node("roadmap").await, cast.node("roadmap").await, foreign, "0".repeat(32).parse().unwrap()]
    {
        requests::ask(&outsider, Some(node), "editor", "For the audit").await.unwrap();
    }
    let history = cast.history().await;
    assert_eq!(
        history.iter().filter(|event| *event == "Outsider: Asked for Editor access through a link").count(),
        4
    );
    for (name, tasks) in [("admin", 1), ("guest", 1), ("approver", 0), ("grouped", 0), ("outsider", 0)] {
        assert_eq!(waiting(&cast, name).await.len(), tasks, "{name}");
    }

    let id = waiting(&cast, "guest").await[0].0;
    for name in ["outsider", "grouped"] {
        cast.refuses(requests::settle(&cast.actor(name).await, id, true, ""), NotFound, "").await;
    }
    requests::settle(&cast.actor("guest").await, id, true, "").await.unwrap();
    assert!(cast.may("outsider", "board.edit roadmap").await && waiting(&cast, "admin").await.is_empty());
    assert_eq!(cast.mail().await[0].subject, "Guest shared the board Roadmap with you");
}

#[apply(on_both_databases!)]
async fn a_granted_request_lasts_no_longer_than_the_grantors_access(backend: Backend) {
    let cast = Cast::new(backend).await;
    let board = cast.node("roadmap").await;
    sharing::share(&cast.actor("admin").await, board, "Grouped", "editor", &cast.date_in(2)).await.unwrap();
    requests::ask(&cast.actor("outsider").await, Some(board), "viewer", "").await.unwrap();
    requests::settle(&cast.actor("grouped").await, waiting(&cast, "grouped").await[0].0, true, "")
        .await
        .unwrap();
    assert!(cast.may("outsider", "view roadmap").await);
    cast.wait_days(3);
    assert!(!cast.may("outsider", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn a_privilege_is_granted_by_a_role_that_the_manager_may_hand_out(backend: Backend) {
    let cast = Cast::new(backend).await;
    let viewer = cast.actor("viewer").await;
    cast.refuses(requests::ask(&viewer, None, "board.edit", ""), Invalid, "Ask for").await;
    requests::ask(&viewer, None, "view.billing", "").await.unwrap();
    requests::ask(&viewer, None, "view.tasks", "").await.unwrap();
    let [(id, Wanted::Privilege { roles, .. })] = &waiting(&cast, "hr").await[..] else { panic!() };
    assert_eq!(roles.iter().map(|role| &*role.key).collect::<Vec<_>>(), ["reviewer", "editor", "hr"]);
    let hr = cast.actor("hr").await;
    cast.refuses(requests::settle(&hr, *id, true, "admin"), Invalid, "Choose a role").await;
    requests::settle(&hr, *id, true, "reviewer").await.unwrap();
    requests::settle(&cast.actor("admin").await, waiting(&cast, "admin").await[0].0, false, "")
        .await
        .unwrap();
    assert!(
        cast.may("viewer", "view.tasks").await
            && !cast.may("viewer", "view.billing").await
            && waiting(&cast, "admin").await.is_empty()
    );
}
