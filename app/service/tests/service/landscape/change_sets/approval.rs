use wardroom_domain::{SubmissionId, change_sets::SubmissionState, tasks::Task};
use wardroom_service::{
    Actor, Result,
    change_sets::approval::{approve, comment, reject, withdraw},
    tasks,
};

use crate::fixtures::landscape::*;

async fn submit(actor: &Actor, to: &[&str]) -> Result<SubmissionId> {
    let to: Vec<String> = to.iter().map(|name| address(name)).collect();
    change_sets::approval::submit(actor, draft_id(actor), draft(actor).await.revision, &to, "").await
}

#[apply(on_both_databases!)]
async fn a_submission_is_frozen_rejected_reworked_and_approved(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (editor, approver) = (cast.actor("editor").await, cast.actor("approver").await);
    set(&editor, billing, "owner", "Bo").await;
    let first = submit(&editor, &["approver"]).await.unwrap();
    cast.refuses(items::delete(&editor, ticked(billing)), Conflict, "frozen").await;
    cast.refuses(
        change_sets::commit(&cast.actor("committer").await, draft_id(&editor), 2, Selection::All),
        Conflict,
        "frozen",
    )
    .await;
    let waiting = tasks::list(&approver, &Listing::default()).await.unwrap().rows;
    assert!(matches!(waiting.as_slice(), [Task::Approval(row)] if row.id == first));

    comment(&approver, first, "Who is Bo?").await.unwrap();
    cast.refuses(reject(&approver, first, " "), Invalid, "Say why").await;
    reject(&approver, first, "Use the full name").await.unwrap();
    set(&editor, billing, "owner", "Bo Berg").await;
    cast.refuses(approve(&approver, first, ""), Conflict, "has been rejected already").await;
    let second = submit(&editor, &["approver"]).await.unwrap();
    let commit = approve(&approver, second, "").await.unwrap();
    assert_eq!(approve(&approver, second, "").await.unwrap(), commit);
    assert_eq!(cast.repository("owner").await, ["Bo Berg", "", "Ann"]);

    let page = async |id| change_sets::submission_page(&editor, id, &Listing::default()).await.unwrap();
    let (old, new) = (page(first).await, page(second).await);
    assert_eq!(
        (old.row.state, &*old.diff.rows.rows[0].fields[0].to, &*old.comments[0].text),
        (SubmissionState::Rejected, "Bo", "Who is Bo?")
    );
    assert_eq!((commit.proposed_by, commit.approved_by), (new.row.submitted_by, new.row.decided_by));
    let mail: Vec<String> = cast.mail().await.into_iter().map(|mail| mail.to).collect();
    assert_eq!(mail, ["approver", "editor", "approver", "editor"].map(address));
}

#[apply(on_both_databases!)]
async fn nobody_approves_their_own_work_and_an_admin_alone_approves_nothing(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let (both, committer) = (cast.actor("both").await, cast.actor("committer").await);
    create(&both, "Wiki").await;
    for name in ["both", "admin"] {
        cast.refuses(submit(&both, &[name]), Invalid, "is not an Approval User who can see").await;
    }
    let by_another = async |name| {
        change_sets::approval::submit(&committer, draft_id(&both), 1, &[address(name)], "").await
    };
    cast.refuses(by_another("both"), Invalid, "had no hand in them").await;
    let id = by_another("approver").await.unwrap();
    cast.refuses(approve(&both, id, ""), Forbidden, "changes that you made").await;
    cast.refuses(approve(&cast.actor("admin").await, id, ""), NotFound, "").await;
    cast.refuses(approve(&cast.actor("admin.committer").await, id, ""), Forbidden, "Only the Approval Users")
        .await;
}

#[apply(on_both_databases!)]
async fn rights_and_conflicts_are_checked_again_at_the_decision(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (editor, approver, committer) =
        (cast.actor("editor").await, cast.actor("approver").await, cast.actor("committer").await);
    set(&editor, billing, "owner", "Bo").await;
    let id = submit(&editor, &["approver", "both"]).await.unwrap();
    cast.set_roles(&cast.actor("admin").await, approver.member_id(), &keys(&["viewer"])).await.unwrap();
    cast.refuses(approve(&approver, id, ""), NotFound, "").await;
    set(&committer, billing, "owner", "Cy").await;
    commit_draft(&committer).await.unwrap();
    cast.refuses(approve(&cast.actor("both").await, id, ""), Conflict, "Nothing was approved").await;
}

#[apply(on_both_databases!)]
async fn with_nobody_to_approve_the_screen_says_what_to_do(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, editor) = (cast.actor("admin").await, cast.actor("editor").await);
    cast.set_roles(&admin, cast.id("approver").await, &[]).await.unwrap();
    create(&editor, "Wiki").await;
    assert!(draft(&editor).await.no_approver.unwrap().contains("Have someone given that role. Ask "));
    cast.refuses(submit(&editor, &["approver"]), Conflict, "Nobody can approve this yet").await;
}

#[apply(on_both_databases!)]
async fn racing_approvals_withdrawals_and_commits_leave_one_result(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let editor = cast.actor("editor").await;
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..8 {
        let name = format!("Round {round}");
        create(&editor, &name).await;
        let id = submit(&editor, &["approver", "both"]).await.unwrap();
        let (set, thawed) = (draft_id(&editor), draft(&editor).await.revision + 1);
        let mut racers = Vec::new();
        for who in ["approver", "both", "editor", "committer"] {
            racers.push((who, cast.actor(who).await));
        }
        random.shuffle(&mut racers);
        let race = racers.into_iter().map(|(who, actor)| {
            tokio::spawn(async move {
                let outcome = match who {
                    "editor" => withdraw(&actor, id).await,
                    "committer" => change_sets::commit(&actor, set, thawed, Selection::All).await.map(drop),
                    _ => approve(&actor, id, "").await.map(drop),
                };
                assert!(!matches!(outcome, Err(wardroom_service::Error::Failed(_))), "{outcome:?}");
                outcome.is_ok().then_some(who)
            })
        });
        let mut winners = Vec::new();
        for racer in race.collect::<Vec<_>>() {
            winners.extend(racer.await.unwrap());
        }
        winners.sort_unstable();
        let state = change_sets::submission_page(&editor, id, &Listing::default()).await.unwrap().row.state;
        let committed = cast.repository("name").await.iter().filter(|each| **each == name).count();
        let left = draft(&editor).await;
        match winners.as_slice() {
            ["approver" | "both"] => {
                assert_eq!((state, committed, left.diff.size), (SubmissionState::Approved, 1, 0))
            }
            ["committer", "editor"] => {
                assert_eq!((state, committed, left.diff.size), (SubmissionState::Withdrawn, 1, 0))
            }
            ["editor"] => {
                assert_eq!((state, committed, left.diff.size), (SubmissionState::Withdrawn, 0, 1));
                change_sets::discard(&editor, set, left.revision, Selection::All).await.unwrap();
            }
            other => panic!("{other:?} all succeeded"),
        }
    }
}

#[apply(on_both_databases!)]
async fn approval_is_refused_once_a_deletion_reaches_further_or_the_submitter_is_suspended(backend: Backend) {
    let Landscape { cast, payroll, .. } = Landscape::new(backend).await;
    let (editor, approver, committer) =
        (cast.actor("editor").await, cast.actor("approver").await, cast.actor("committer").await);
    items::delete(&editor, ticked(payroll)).await.unwrap();
    let id = change_sets::approval::submit(&editor, draft_id(&editor), 1, &[address("approver")], "")
        .await
        .unwrap();
    items::link(&committer, payroll, "runs_on", false, "db-01").await.unwrap();
    commit_draft(&committer).await.unwrap();
    cast.refuses(change_sets::approval::approve(&approver, id, ""), Conflict, "Payroll → Runs on → db-01")
        .await;
    cast.bed.execute("UPDATE members SET suspended = true WHERE email = 'editor@acme.example'").await;
    cast.refuses(change_sets::approval::approve(&approver, id, ""), Conflict, "may no longer submit").await;
}

#[apply(on_both_databases!)]
async fn viewing_as_someone_opens_neither_their_draft_nor_their_submissions(backend: Backend) {
    let cast = Cast::new(backend).await;
    let editor = cast.actor("editor").await;
    create(&editor, "Wiki").await;
    let id = change_sets::approval::submit(&editor, draft_id(&editor), 1, &[address("approver")], "")
        .await
        .unwrap();
    let impersonator = cast.actor("admin").await.viewing_as(editor.member_id()).await.unwrap();
    assert!(listed(&impersonator, Listing::default()).await.is_empty());
    assert_refusal(
        change_sets::page(&impersonator, draft_id(&editor), &Listing::default()).await,
        Forbidden,
        "",
    );
    assert_refusal(change_sets::submission_page(&impersonator, id, &Listing::default()).await, NotFound, "");
}
