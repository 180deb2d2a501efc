use wardroom_domain::Problem;
use wardroom_service::{
    Actor, Error,
    appointing::{self, Appointment, appoint},
    members, organizations,
};

use crate::fixtures::landscape::*;

fn giving<'a>(privilege: &'a str, who: &'a str, role: &'a str) -> Appointment<'a> {
    Appointment { privilege, who, role, board: None }
}

fn refusal<T>(result: wardroom_service::Result<T>) -> Problem {
    let Err(Error::Refused(problem)) = result else { panic!("it was not refused") };
    problem
}

#[apply(on_both_databases!)]
async fn an_admin_gets_a_link_where_others_are_told_whom_to_ask(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, editor) = (cast.actor("admin").await, cast.actor("editor").await);
    let board = ChangeSetId(cast.node("roadmap").await.0);
    for problem in [
        refusal(change_sets::commit_draft(&admin).await),
        refusal(change_sets::commit(&admin, board, 0, Selection::All).await),
    ] {
        assert!(problem.message.ends_with("The role Commit User gives it."), "{problem}");
        assert_eq!(problem.remedy.unwrap().href, "/o/acme/rights/publish.items");
    }
    let problem = refusal(change_sets::commit_draft(&editor).await);
    assert!(problem.remedy.is_none() && problem.message.contains("gives it. Ask Admin"), "{problem}");
    let page = appointing::page(&editor, "publish.items", &Listing::default()).await.unwrap();
    assert_eq!((page.form, page.roles, page.ask.len()), (None, keys(&["Commit User"]), 2));
}

#[apply(on_both_databases!)]
async fn an_approver_gets_the_role_and_the_share_in_one_step(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, board) = (cast.actor("admin").await, Some(cast.node("ledger").await));
    let of = |who| Appointment { board, ..giving("approve.boards", who, "approver") };
    let impact = cast.preview(appoint(&cast.asking("admin", "").await, of("Outsider"))).await;
    assert_eq!(effects(&impact.effects), ["Outsider: +Approve changes, +Viewer on the board Ledger"]);
    appoint(&admin, of("Outsider")).await.unwrap();
    assert!(cast.may("outsider", "board.approve ledger").await);
    assert_eq!(
        cast.history().await.last_chunk().unwrap(),
        &[
            "Admin: Gave Outsider (outsider@acme.example) the role Approval User",
            "Admin: Shared the board Ledger with Outsider (outsider@acme.example) as Viewer"
        ]
    );
    wardroom_service::audit::verify_as_operator(&cast.app, "acme", None).await.unwrap();
    cast.refuses(appoint(&admin, of("Outsider")), Invalid, "Nothing has changed").await;

    assert!(!appoint(&admin, of("Lead")).await.unwrap().contains("Shared"));
    assert!(appoint(&admin, of("Approver")).await.unwrap().starts_with("Shared"));
}

#[apply(on_both_databases!)]
async fn a_role_is_made_only_by_who_may_and_given_only_if_it_helps(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, hr) = (cast.actor("admin").await, cast.actor("hr").await);
    cast.refuses(appoint(&hr, giving("view.billing", "Guest", "")), Forbidden, "").await;
    cast.refuses(appoint(&hr, giving("publish.items", "Guest", "publisher")), Forbidden, "").await;
    cast.refuses(
        appoint(&admin, giving("view.billing", "Guest", "viewer")),
        Invalid,
        "would still not have it",
    )
    .await;
    cast.refuses(appoint(&admin, giving("no.such", "Guest", "")), NotFound, "").await;
    appoint(&admin, giving("view.billing", "Guest", "")).await.unwrap();
    assert!(cast.may("guest", "view.billing").await && !cast.may("guest", "view.monitoring").await);

    organizations::set_strict_separation(&admin, true).await.unwrap();
    let (admin, own) = (cast.actor("admin").await, address("admin"));
    cast.refuses(appoint(&admin, giving("publish.items", &own, "publisher")), Invalid, "separation").await;
    assert_eq!(
        refusal(change_sets::commit_draft(&admin).await).remedy.unwrap().label,
        "Give it to a colleague"
    );
}

#[apply(on_both_databases!)]
async fn only_a_former_member_is_told_that_their_membership_has_ended(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (leaver, stranger) =
        (cast.account(&address("outsider")).await, cast.sign_up("ann@own.example").await);
    members::remove(&cast.actor("admin").await, cast.id("outsider").await, heir("")).await.unwrap();
    assert_eq!(refusal(Actor::enter(&leaver, "acme").await), Problem::membership_ended());
    assert_eq!(refusal(Actor::enter(&leaver, "own").await), Problem::not_found());
    assert_eq!(refusal(Actor::enter(&stranger, "acme").await), Problem::not_found());
}
