use wardroom_domain::access::Finding;
use wardroom_service::{
    Actor, Settings, access, groups, members, organizations, sharing,
    teamspaces::{self, trash},
};

use crate::fixtures::cast::*;

async fn rows(cast: &Cast) -> usize {
    cast.bed.query("SELECT change FROM access_history").await.len()
}

async fn why(actor: &Actor, who: &str, node: &str, at: Timestamp) -> Result<bool, String> {
    let question = Listing::default()
        .with("action", "view")
        .with("who", who)
        .with("node", node)
        .with("at", &at.to_rfc3339());
    match access::inspect(actor, &question).await.unwrap().finding.unwrap() {
        Ok(Finding::One(answer)) => Ok(answer.allowed),
        other => Err(other.unwrap_err().message),
    }
}

#[apply(on_both_databases!)]
async fn deleted_members_and_nodes_are_answered_for_but_only_to_those_who_may_know(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (then, admin, ledger) = (cast.moment(), cast.actor("admin").await, cast.node("ledger").await);
    members::remove(&admin, cast.id("lead").await, heir("admin@acme.example")).await.unwrap();
    trash::delete(&admin, ledger).await.unwrap();
    trash::destroy(&admin, ledger).await.unwrap();

    let reason = "Editor, shared on the teamspace Finance.".to_owned();
    assert_eq!(cast.might(then, "lead", "board.edit ledger").await, (true, reason));
    assert!(!cast.might(cast.moment(), "lead", "board.edit ledger").await.0);
    assert_eq!(why(&cast.actor("admin").await, "Lead", "Ledger", then).await, Ok(true));
    let hidden = why(&cast.actor("hr").await, "Lead", "Ledger", then).await.unwrap_err();
    assert!(hidden.starts_with("You can see no"), "{hidden}");
}

#[apply(on_both_databases!)]
async fn a_name_that_was_reused_is_asked_about(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (then, admin, old) = (cast.moment(), cast.actor("admin").await, cast.node("ledger").await);
    teamspaces::update(&admin, old, "Old books", "").await.unwrap();
    teamspaces::update(&admin, cast.node("roadmap").await, "Ledger", "").await.unwrap();
    let admin = cast.actor("admin").await;
    let question = why(&admin, "Guest", "Ledger", then).await.unwrap_err();
    assert!(
        question.contains(&format!("{old} for the board Finance / Ledger, as it was called then")),
        "{question}"
    );
    assert_eq!(why(&admin, "Guest", &old.to_string(), then).await, Ok(false));

    let today = async |node| {
        let question = Listing::default().with("action", "view").with("node", node);
        access::inspect(&admin, &question).await.unwrap().finding.unwrap().map(drop).map_err(|it| it.message)
    };
    let both =
        "key:roadmap for the board Platform / Ledger; or key:ledger for the board Finance / Old books.";
    assert!(today("ledger").await.unwrap_err().ends_with(both));
    assert_eq!(today("key:ledger").await, Ok(()));
}

#[apply(on_both_databases!)]
async fn history_begins_at_the_upgrade_and_an_earlier_moment_says_so(backend: Backend) {
    let cast = Cast::new(backend).await;
    let earlier = cast.moment();
    cast.bed.execute("DELETE FROM access_history").await;
    cast.another_instance(Settings::default()).await;
    let (allowed, reason) = cast.might(earlier, "admin", "view.billing").await;
    assert!(!allowed && reason.starts_with("The history of access begins on"), "{reason}");
    assert!(cast.might(cast.moment(), "guest", "board.edit roadmap").await.0);
}

#[apply(on_both_databases!)]
async fn history_grows_only_with_changes_and_travels_with_the_export(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.actor("admin").await, cast.node("roadmap").await);
    sharing::share(&admin, board, "Outsider", "editor", &cast.date_in(1)).await.unwrap();
    let (shared, stored) = (cast.moment(), rows(&cast).await);
    cast.wait_days(40);
    Actor::enter(&cast.account(&address("guest")).await, "acme").await.unwrap();
    cast.app.sweep().await.unwrap();
    assert_eq!(rows(&cast).await, stored);

    organizations::set_strict_separation(&cast.actor("admin").await, true).await.unwrap();
    let (strict, mut file) = (cast.moment(), cast.export("acme").await);
    file["members"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter(|it| it["name"] == "Guest")
        .for_each(|it| it["suspended"] = json!(true));
    let elsewhere =
        Cast::set_up(backend, Settings { clock: cast.app.settings().clock.clone(), ..Settings::default() })
            .await;
    elsewhere.import(&file).await.unwrap();
    for (at, name, question, allowed) in [
        (shared, "outsider", "board.edit roadmap", true),
        (strict, "outsider", "board.edit roadmap", false),
        (shared, "admin.committer", "publish.items", true),
        (strict, "admin.committer", "publish.items", false),
        (strict, "guest", "view roadmap", true),
        (elsewhere.moment(), "guest", "view roadmap", false),
    ] {
        assert_eq!(elsewhere.might(at, name, question).await.0, allowed, "{name} {question} at {at}");
    }
}

#[apply(on_both_databases!)]
async fn an_edit_that_is_written_afterwards_is_history_from_its_commit_on(backend: Backend) {
    let crowd: Vec<String> = (0..1_100).map(|number| address(&format!("p{number}"))).collect();
    let cast = Cast::with(backend, |file| {
        crowd.iter().for_each(|email| push(&mut file["members"], json!({ "email": email, "name": "P" })));
        push(
            &mut file["groups"],
            json!({ "key": "crowd", "name": "Crowd", "roles": ["viewer"], "members": crowd }),
        );
    })
    .await;
    let (before, stored) = (cast.moment(), rows(&cast).await);
    groups::delete(&cast.actor("admin").await, cast.group("crowd").await).await.unwrap();
    assert_eq!(rows(&cast).await, stored + 1);
    assert!(cast.might(before, "p1099", "view.boards").await.0);
    assert!(!cast.might(cast.moment(), "p1099", "view.boards").await.0);
}

#[apply(on_both_databases!)]
async fn a_timeline_has_each_change_and_each_end(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, outsider) = (cast.actor("admin").await, cast.id("outsider").await);
    members::give_role(&admin, &[outsider], "approver", &cast.date_in(1)).await.unwrap();
    groups::add_member(&admin, cast.group("controlling").await, "Outsider").await.unwrap();
    teamspaces::update(&admin, cast.node("finance").await, "Money", "").await.unwrap();
    let until = Timestamp::from_end_date("", &cast.date_in(1), cast.app.now()).unwrap().unwrap();
    cast.wait_days(3);
    let told = async |name| {
        let entries =
            access::timeline(&cast.actor(name).await, outsider, &Listing::default()).await.unwrap().rows;
        entries
            .into_iter()
            .map(|it| format!("{:?} +{} -{}", it.author, it.began.join(" +"), it.ended.join(" -")))
            .collect::<Vec<_>>()
    };
    let share =
        "Editor until 1 January 2099, 00:00 UTC on the teamspace Finance, through the group Controlling";
    assert_eq!(
        told("admin").await,
        [
            format!("None + -The role Approval User, until {until}"),
            format!("Some(\"Admin\") +In the group Controlling +{share} -"),
            format!("Some(\"Admin\") +The role Approval User, until {until} -"),
            "None +Membership +The role Editor -".to_owned(),
        ]
    );
    assert!(told("hr").await[1].contains("on a place that you cannot see"));
}
