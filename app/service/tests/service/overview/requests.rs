use wardroom_domain::{
    RequestId,
    mail::MailTopic,
    tasks::{MissingShare, RequestState, Task, Wanted},
};
use wardroom_service::{
    mail_choices, sharing,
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
    let own = requests::own(&outsider, &Listing::default()).await.unwrap().rows;
    let told: Vec<_> = own.iter().map(|it| (&*it.what, it.state)).collect();
    assert_eq!(told, [("Editor access through a link", RequestState::Open); 3]);
    assert!(
        cast.history().await.contains(&"Outsider: Asked for Editor access to the board Roadmap".to_owned())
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
    let mut mail: Vec<String> =
        cast.mail().await.into_iter().map(|it| format!("{} {}", it.to, it.subject)).collect();
    mail.sort();
    mail.dedup();
    assert_eq!(
        mail,
        [
            "guest@acme.example Outsider asks for access",
            "lead@acme.example Outsider asks for access",
            "outsider@acme.example Your request was granted",
        ]
    );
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

async fn states(cast: &Cast, name: &str) -> Vec<RequestState> {
    let own = requests::own(&cast.actor(name).await, &Listing::default()).await.unwrap();
    own.rows.iter().map(|request| request.state).collect()
}

#[apply(on_both_databases!)]
async fn a_viewer_who_lacks_only_a_role_reaches_those_who_can_give_one(backend: Backend) {
    let cast = Cast::new(backend).await;
    requests::ask(&cast.actor("viewer").await, Some(cast.node("roadmap").await), "editor", "").await.unwrap();
    assert!(waiting(&cast, "lead").await.is_empty());
    let [(id, Wanted::Role { node: None, roles, share: MissingShare::No, .. })] =
        &waiting(&cast, "hr").await[..]
    else {
        panic!()
    };
    assert_eq!(roles[0].key, "editor");
    let done =
        requests::settle_until(&cast.actor("hr").await, *id, true, "", &cast.date_in(1)).await.unwrap();
    assert!(
        done.starts_with("Gave Viewer (viewer@acme.example) the role Editor until")
            && !done.contains("Roadmap"),
        "{done}"
    );
    assert!(cast.may("viewer", "board.edit roadmap").await);
    cast.wait_days(3);
    assert!(cast.may("viewer", "view roadmap").await && !cast.may("viewer", "board.edit roadmap").await);
    assert_eq!(
        (states(&cast, "viewer").await, waiting(&cast, "admin").await),
        (vec![RequestState::Granted], vec![])
    );
}

#[apply(on_both_databases!)]
async fn a_request_for_a_share_and_a_role_stays_open_until_it_has_both(backend: Backend) {
    let cast = Cast::new(backend).await;
    requests::ask(&cast.actor("viewer").await, Some(cast.node("ledger").await), "editor", "").await.unwrap();
    assert!(matches!(
        waiting(&cast, "admin").await[..],
        [(_, Wanted::Role { share: MissingShare::GivenToo, .. })]
    ));
    let done = requests::settle(&cast.actor("lead").await, waiting(&cast, "lead").await[0].0, true, "")
        .await
        .unwrap();
    assert!(done.ends_with("as Editor. The rest waits for someone who can give it"), "{done}");
    assert_eq!(
        (states(&cast, "viewer").await, waiting(&cast, "lead").await),
        (vec![RequestState::Open], vec![])
    );
    requests::settle(&cast.actor("hr").await, waiting(&cast, "hr").await[0].0, true, "editor").await.unwrap();
    assert!(
        cast.may("viewer", "board.edit ledger").await
            && states(&cast, "viewer").await == [RequestState::Granted]
    );
}

#[apply(on_both_databases!)]
async fn a_request_that_is_met_or_withdrawn_does_not_return_and_mail_can_be_turned_off(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (outsider, admin) = (cast.actor("outsider").await, cast.actor("admin").await);
    mail_choices::choose(&outsider, MailTopic::ALL, &[MailTopic::Answers]).await.unwrap();
    requests::ask(&outsider, Some(cast.node("ledger").await), "viewer", "").await.unwrap();
    sharing::share(&admin, cast.node("finance").await, "Outsider", "viewer", &cast.date_in(1)).await.unwrap();
    requests::ask(&outsider, None, "view.billing", "").await.unwrap();
    let id = waiting(&cast, "admin").await[0].0;
    cast.refuses(requests::withdraw(&admin, id), NotFound, "").await;
    requests::withdraw(&outsider, id).await.unwrap();
    cast.wait_days(3);
    assert!(waiting(&cast, "admin").await.is_empty());
    assert_eq!(states(&cast, "outsider").await, [RequestState::Withdrawn, RequestState::Met]);
    let theirs: Vec<_> = cast
        .mail()
        .await
        .into_iter()
        .filter(|it| it.to == address("outsider"))
        .map(|it| it.subject)
        .collect();
    assert_eq!(theirs, ["Your request was met in another way"]);
}

#[apply(on_both_databases!)]
async fn a_request_to_invite_is_mailed_once_and_closes_when_the_person_has_the_share(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (roadmap, newcomer) = (cast.node("roadmap").await, "new@acme.example");
    for _ in 0..3 {
        sharing::share(&cast.actor("editor").await, roadmap, newcomer, "viewer", "").await.unwrap();
    }
    assert_eq!(cast.mail().await.iter().filter(|it| it.to == address("admin")).count(), 1);
    sharing::share(&cast.actor("admin").await, roadmap, newcomer, "viewer", "").await.unwrap();
    cast.join(newcomer).await;
    assert_eq!(
        (states(&cast, "editor").await, waiting(&cast, "admin").await),
        (vec![RequestState::Met], vec![])
    );
}

#[apply(on_both_databases!)]
async fn a_member_has_at_most_twenty_requests_waiting(backend: Backend) {
    let cast = Cast::new(backend).await;
    let ask = async |number| {
        let node = wardroom_domain::NodeId(uuid::Uuid::from_u128(number));
        requests::ask(&cast.actor("outsider").await, Some(node), "viewer", "").await
    };
    for number in 0..20 {
        ask(number).await.unwrap();
    }
    cast.wait_days(2);
    ask(0).await.unwrap();
    assert_refusal(ask(20).await, Conflict, "You have 20 requests waiting");
}
