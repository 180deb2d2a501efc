//! The roles, groups and shares that an invitation carries, and how they apply when it is accepted.

use wardroom_domain::tasks::Task;
use wardroom_service::{
    accounts::links,
    groups,
    invitations::{self, Offer},
    members, organizations, roles, sharing, tasks,
};

use crate::fixtures::cast::*;

const NEW: &str = "new@acme.example";

async fn waiting(cast: &Cast) -> Vec<String> {
    let rows = tasks::list(&cast.actor("admin").await, &Listing::default()).await.unwrap().rows;
    let words = |task| match task {
        Task::IntendedRole { gets, replaces, .. } => format!("{}; replaces {replaces:?}", gets.join(", ")),
        other => panic!("{other:?}"),
    };
    rows.into_iter().map(words).collect()
}

#[apply(on_both_databases!)]
async fn a_contractor_reaches_one_board_for_a_month_and_nothing_else(backend: Backend) {
    let cast = Cast::new(backend).await;
    let ends = cast.date_in(30);
    let offer =
        Offer { role: "viewer", limited: Some(true), ends: &ends, place: "roadmap", ..Offer::default() };
    invitations::invite_with(&cast.actor("admin").await, NEW, offer).await.unwrap();
    assert!(cast.mail().await[0].paragraphs[0].contains("with the role Viewer, until "));
    cast.join(NEW).await;
    assert_eq!((cast.roles("new").await, waiting(&cast).await), (keys(&["viewer"]), vec![]));
    assert!(cast.may("new", "view roadmap").await);
    for question in ["view platform", "board.edit roadmap", "view.exports", "view.browse"] {
        assert!(!cast.may("new", question).await, "{question}");
    }
    cast.wait_days(31);
    assert!(!cast.may("new", "view roadmap").await && !cast.may("new", "view.dashboard").await);
}

#[tokio::test]
async fn an_invitation_is_limited_only_to_a_lesser_role_and_only_on_request_or_by_default() {
    let cast = Cast::new(Backend::Sqlite).await;
    let admin = cast.actor("admin").await;
    for role in ["editor", "approver", "admin"] {
        let offer = Offer { role, limited: Some(true), ..Offer::default() };
        cast.refuses(invitations::invite_with(&admin, NEW, offer), Invalid, "gives less than Editor").await;
    }
    let joins_with = async |name: &str, role, limited| {
        invitations::invite_with(&admin, &address(name), Offer { role, limited, ..Offer::default() })
            .await
            .unwrap();
        cast.join(&address(name)).await;
        cast.roles(name).await.concat()
    };
    assert_eq!(joins_with("a", "viewer", None).await, "editor");
    organizations::set_invitations_limited(&admin, true).await.unwrap();
    assert_eq!(joins_with("b", "reviewer", None).await, "reviewer");
    assert_eq!(joins_with("c", "viewer", Some(false)).await, "editor");
    assert_eq!(joins_with("d", "admin", None).await, "editor");
}

#[tokio::test]
async fn an_invitation_limited_to_a_role_since_replaced_by_a_higher_one_grants_no_role() {
    let cast = Cast::new(Backend::Sqlite).await;
    let admin = cast.actor("admin").await;
    let offer = Offer { role: "reviewer", limited: Some(true), ..Offer::default() };
    invitations::invite_with(&admin, NEW, offer).await.unwrap();
    roles::delete(&admin, "reviewer", Some("admin")).await.unwrap();
    cast.join(NEW).await;
    assert_eq!(
        (cast.roles("new").await, waiting(&cast).await),
        (vec![], keys(&["the role Admin; replaces None"]))
    );
}

#[apply(on_both_databases!)]
async fn an_invitations_groups_apply_at_once_if_they_add_no_privilege_and_otherwise_wait_in_a_task(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    let offer = Offer { groups: "Controlling, Admins", ..Offer::default() };
    cast.refuses(invitations::invite_with(&cast.actor("hr").await, NEW, offer), Forbidden, "Only an admin")
        .await;
    let admin = cast.actor("admin").await;
    invitations::invite_with(&admin, NEW, offer).await.unwrap();
    cast.join(NEW).await;
    let id = cast.id("new").await;
    let groups = async || {
        json!(members::page(&admin, id, &Listing::default()).await.unwrap().rights.groups).to_string()
    };
    assert!(groups().await.contains("Controlling") && !cast.may("new", "view.billing").await);
    assert_eq!(waiting(&cast).await, ["the group Admins; replaces None"]);
    assert!(tasks::list(&cast.actor("hr").await, &Listing::default()).await.unwrap().rows.is_empty());
    cast.refuses(
        tasks::settle_intended_role(&cast.actor("hr").await, id, "", true),
        Forbidden,
        "Only an admin",
    )
    .await;

    let (elsewhere, file) = (Cast::empty(backend).await, cast.export("acme").await);
    elsewhere.import(&file).await.unwrap();
    assert_eq!(waiting(&elsewhere).await, waiting(&cast).await);
    groups::add_member(&admin, cast.group("admins").await, NEW).await.unwrap();
    assert!(waiting(&cast).await.is_empty());
}

#[apply(on_both_databases!)]
async fn an_invitation_grants_nothing_that_its_sender_may_no_longer_give(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.actor("admin").await, cast.node("roadmap").await);
    sharing::share(&admin, board, "hr@acme.example", "editor", "").await.unwrap();
    let offer = Offer { groups: "controlling", place: "roadmap", level: "editor", ..Offer::default() };
    invitations::invite_with(&cast.actor("hr").await, "new@acme.example late@acme.example", offer)
        .await
        .unwrap();
    sharing::share(&admin, board, "hr@acme.example", "editor", &cast.date_in(2)).await.unwrap();
    cast.join(NEW).await;
    assert!(cast.may("new", "board.edit roadmap").await);
    members::set_suspended(&admin, cast.id("hr").await, true).await.unwrap();
    cast.join("late@acme.example").await;
    assert!(!cast.may("late", "view roadmap").await);
    assert_eq!(waiting(&cast).await, ["the group Controlling; replaces None"]);
    cast.wait_days(3);
    assert!(!cast.may("new", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn hundreds_of_intended_roles_are_settled_in_one_step(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        for number in 0..230 {
            let role = if number < 223 { "viewer" } else { "publisher" };
            let member = json!({ "email": address(&format!("m{number}")), "name": "M", "roles": ["editor"], "intended_role": role });
            push(&mut file["members"], member);
        }
    })
    .await;
    let (admin, hr) = (cast.actor("admin").await, cast.actor("hr").await);
    let counts = async |actor| {
        tasks::page(actor, &Listing::default())
            .await
            .unwrap()
            .waiting
            .iter()
            .map(|each| each.members)
            .collect::<Vec<_>>()
    };
    assert_eq!((counts(&admin).await, counts(&hr).await), (vec![7, 223], vec![223]));
    cast.refuses(tasks::settle_intended_roles(&admin, "viewer", 222, true), Conflict, "223 members").await;
    let preview = cast
        .preview(tasks::settle_intended_roles(&cast.asking("hr", "").await, tasks::ANY_ROLE, 223, true))
        .await;
    assert!(preview.effects[0].count == 223 && preview.effects[0].difference.gains.is_empty());
    let done =
        tasks::settle_intended_roles(&cast.asking("hr", &preview.digest).await, tasks::ANY_ROLE, 223, true)
            .await;
    assert_eq!(done.unwrap(), "Gave 223 members the intended role Viewer, in place of Editor");
    tasks::settle_intended_roles(&admin, "publisher", 7, true).await.unwrap();
    assert_eq!(
        (cast.roles("m222").await, cast.roles("m229").await),
        (keys(&["viewer"]), keys(&["editor", "publisher"]))
    );
    assert!(waiting(&cast).await.is_empty());
}

#[tokio::test]
async fn a_lesser_intended_role_replaces_editor_wherever_it_is_given() {
    let cast = Cast::new(Backend::Sqlite).await;
    let admin = cast.actor("admin").await;
    invitations::invite(&admin, "a@acme.example b@acme.example c@acme.example", "viewer").await.unwrap();
    for name in ["a", "b", "c"] {
        cast.join(&address(name)).await;
    }
    assert_eq!(waiting(&cast).await[0], "the role Viewer; replaces Some(\"Editor\")");
    tasks::settle_intended_role(&admin, cast.id("a").await, "viewer", true).await.unwrap();
    cast.set_roles(&admin, cast.id("b").await, &keys(&["editor", "viewer"])).await.unwrap();
    let done = members::give_role(&admin, &[cast.id("c").await, cast.id("lead").await], "viewer", "").await;
    assert_eq!(done.unwrap(), "Gave 2 members the role Viewer, for 1 in place of Editor");
    for name in ["a", "b", "c"] {
        assert_eq!(cast.roles(name).await, ["viewer"]);
    }
    assert_eq!(cast.roles("lead").await, ["editor", "viewer"]);
}

#[apply(on_both_databases!)]
async fn an_invitation_ends_when_a_member_takes_its_address(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    invitations::invite_with(&admin, NEW, Offer { place: "roadmap", role: "admin", ..Offer::default() })
        .await
        .unwrap();
    let (link, account) = (cast.token(NEW).await, cast.with_password("outsider").await);
    links::request_new_address(&account, CLIENT, PASSWORD, NEW).await.unwrap();
    links::confirm_address(&account, &cast.token(NEW).await).await.unwrap();
    let list = members::list(&cast.actor("admin").await, &Listing::default()).await.unwrap();
    assert_eq!(list.invitation.seats.invitations, 0);
    assert_refusal(invitations::welcome(&cast.app, &link, None).await, NotFound, "withdrawn");
    assert!(cast.may("new", "view roadmap").await && waiting(&cast).await.is_empty());
}

#[apply(on_both_databases!)]
async fn sharing_with_a_stranger_invites_them_with_the_share(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board, folder) =
        (cast.actor("admin").await, cast.node("roadmap").await, cast.node("migrations").await);
    let newcomer = sharing::Newcomer { role: "viewer", leaves: true };
    let shared = sharing::share_or_invite(
        &admin,
        board,
        "Nia <NEW@acme.example>",
        "viewer",
        &cast.date_in(30),
        newcomer,
    )
    .await;
    assert!(shared.unwrap().instead.unwrap().contains("They join as Viewer, until "));
    let shared = sharing::share(&cast.actor("lead").await, board, NEW, "editor", "").await.unwrap();
    assert!(shared.instead.unwrap().starts_with("Added a share") && shared.cap.is_some());
    sharing::share(&admin, folder, NEW, "viewer", "").await.unwrap();
    let invited = sharing::screen(&admin, folder, &Listing::default()).await.unwrap().invited;
    sharing::unshare_invited(&admin, folder, invited[0].invitation).await.unwrap();
    invitations::resend(&admin, invited[0].invitation).await.unwrap();
    cast.join(NEW).await;
    assert_eq!(cast.roles("new").await, ["viewer"]);
    assert!(cast.may("new", "view roadmap").await && !cast.may("new", "view migrations").await);
    cast.wait_days(31);
    assert!(!cast.may("new", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn a_sharer_who_may_not_invite_asks_those_who_may(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (lead, hr, board) = (cast.actor("lead").await, cast.actor("hr").await, cast.node("roadmap").await);
    let as_admin = sharing::Newcomer { role: "admin", leaves: false };
    cast.refuses(sharing::share_or_invite(&lead, board, NEW, "viewer", "", as_admin), Invalid, "gives less")
        .await;
    for _again in 0..2 {
        assert!(
            sharing::share(&lead, board, NEW, "editor", "")
                .await
                .unwrap()
                .instead
                .unwrap()
                .contains("nothing is shared yet")
        );
    }
    assert!(cast.mail().await.iter().all(|mail| mail.to != NEW));
    assert!(tasks::list(&cast.actor("editor").await, &Listing::default()).await.unwrap().rows.is_empty());
    let rows = tasks::list(&hr, &Listing::default()).await.unwrap().rows;
    let [Task::Request { id, wanted, .. }] = rows.as_slice() else { panic!("{rows:?}") };
    assert!(
        json!(wanted).to_string().contains("Editor of a board. They join as Editor. That takes 1 seat"),
        "{wanted:?}"
    );
    cast.refuses(tasks::requests::settle(&cast.actor("editor").await, *id, true, ""), NotFound, "").await;
    tasks::requests::settle(&hr, *id, true, "").await.unwrap();
    cast.join(NEW).await;
    assert!(cast.may("new", "board.edit roadmap").await);
}

#[apply(on_both_databases!)]
async fn invitations_are_resent_and_revoked_in_bulk(backend: Backend) {
    use invitations::Selection::{Matching, Ticked};

    let cast = Cast::new(backend).await;
    let many: String = (0..60).map(|number| format!("m{number}@x.example ")).collect();
    invitations::invite_with(
        &cast.actor("admin").await,
        &many,
        Offer { groups: "Controlling", ..Offer::default() },
    )
    .await
    .unwrap();
    invitations::invite(&cast.actor("admin").await, "boss@x.example", "admin").await.unwrap();
    let old_link = cast.token("m7@x.example").await;
    cast.wait_days(8);
    let (hr, expired) = (cast.actor("hr").await, Listing::default().with("state", "expired"));
    let all = |shown| Matching { listing: expired.clone(), shown };
    cast.refuses(invitations::resend_many(&hr, &all(60)), Conflict, "have changed").await;
    let results = invitations::resend_many(&hr, &all(61)).await.unwrap();
    let skipped: Vec<&str> = results.iter().filter_map(|result| result.outcome.skipped()).collect();
    assert_eq!(skipped, ["boss@x.example: Only an admin can hand out the Admin role."]);
    assert_refusal(invitations::welcome(&cast.app, &old_link, None).await, NotFound, "newer invitation");
    let open = invitations::list(&hr, &Listing::default().with("state", "open")).await.unwrap();
    assert_eq!(
        (open.position.total, &*open.rows[0].terms),
        (60, "Joins as Editor, in the group Controlling.")
    );

    let two = Ticked(vec![open.rows[0].id, open.rows[1].id]);
    cast.refuses(invitations::revoke_many(&cast.add_twin().await, &two), NotFound, "").await;
    assert_eq!(invitations::revoke_many(&hr, &two).await.unwrap(), 2);
    cast.refuses(invitations::revoke_many(&hr, &two), Conflict, "have changed").await;
    assert_eq!(
        invitations::revoke_many(&hr, &Matching { listing: Listing::searching("m"), shown: 59 })
            .await
            .unwrap(),
        59
    );
}

#[tokio::test]
async fn inviting_again_keeps_what_the_earlier_invitation_carried_and_says_so() {
    let cast = Cast::new(Backend::Sqlite).await;
    let ends = cast.date_in(30);
    let offer =
        Offer { role: "viewer", limited: Some(true), ends: &ends, place: "roadmap", ..Offer::default() };
    invitations::invite_with(&cast.actor("admin").await, "new@acme.example b@x.example", offer)
        .await
        .unwrap();
    cast.wait_days(8);
    let admin = cast.actor("admin").await;
    let shared = sharing::share(&admin, cast.node("migrations").await, NEW, "viewer", "").await.unwrap();
    assert!(shared.instead.unwrap().contains("They join as Viewer, until "));
    let again =
        format!("{:?}", invitations::invite(&admin, "b@x.example", "editor").await.unwrap()[0].outcome);
    assert!(again.starts_with("CarriedOver(\"Joins as Editor, with 1 share. Last day: "), "{again}");
    cast.join(NEW).await;
    assert!(cast.may("new", "view roadmap").await && cast.may("new", "view migrations").await);
    assert_eq!(cast.roles("new").await, ["viewer"]);
}
