use wardroom_service::{change_sets::approval, members, offboarding, sharing};

use crate::fixtures::landscape::*;

#[apply(on_both_databases!)]
async fn an_heir_gets_the_share_and_is_told(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, owner) = (cast.actor("admin").await, cast.id("folder.owner").await);
    let impact = cast
        .preview(offboarding::offboard(&cast.asking("admin", "").await, owner, heir("Outsider"), true))
        .await;
    assert!(
        effects(&impact.effects).contains(&"Outsider: +Admin on the folder Migrations".to_owned()),
        "{impact:?}"
    );
    let (_, said) = offboarding::offboard(&admin, owner, heir("Outsider"), true).await.unwrap();
    assert_eq!(said, ["Outsider took over 1 place, and was made an Editor of 1 place."]);
    assert!(cast.may("outsider", "folder.share migrations").await);

    let (_, said) =
        offboarding::offboard(&admin, cast.id("guest").await, heir("Reviewer"), false).await.unwrap();
    assert!(said[1].starts_with("Reviewer cannot open what they own now"), "{said:?}");
    let mut mail: Vec<String> = cast.mail().await.into_iter().map(|mail| mail.paragraphs.join(" ")).collect();
    mail.sort();
    assert!(
        mail[0].starts_with("You now own 1 place, which belonged to Guest")
            && mail[1].starts_with("You now own the folder Migrations"),
        "{mail:?}"
    );
}

#[apply(on_both_databases!)]
async fn a_submission_that_waits_only_for_the_leaver_is_withdrawn(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, editor, approver) =
        (cast.actor("admin").await, cast.actor("editor").await, cast.id("approver").await);
    create(&editor, "Billing").await;
    approval::submit(&editor, draft_id(&editor), draft(&editor).await.revision, &[address("approver")], "")
        .await
        .unwrap();
    let outlook = offboarding::outlook(&admin, approver).await.unwrap();
    assert!(
        outlook
            .iter()
            .any(|(label, fate)| label == "Submissions" && fate.starts_with("1 submission: withdrawn"))
    );
    offboarding::offboard(&admin, approver, heir(""), true).await.unwrap();
    create(&cast.actor("editor").await, "Payroll").await;
    assert!(
        cast.mail().await.iter().any(|mail| mail.subject.starts_with("Your changes need another approver"))
    );
    let (_, said) = offboarding::offboard(&admin, editor.member_id(), heir("Lead"), true).await.unwrap();
    assert!(said.iter().any(|words| words.starts_with("2 changes: kept as their draft")), "{said:?}");
}

#[apply(on_both_databases!)]
async fn a_colleagues_access_is_added_as_far_as_the_actor_may_give_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, hr, outsider) =
        (cast.actor("admin").await, cast.actor("hr").await, cast.id("outsider").await);
    cast.refuses(members::copy_access(&hr, outsider, "Committer"), Forbidden, "hand out").await;
    cast.refuses(members::copy_access(&hr, outsider, "Guest"), Conflict, "Left out: 2 places").await;
    sharing::share(&admin, cast.node("finance").await, "Outsider", "editor", &cast.date_in(1)).await.unwrap();
    let done = members::copy_access(&admin, outsider, "Committer").await.unwrap();
    assert!(done.ends_with("has: the role Commit User; shares in 2 places"), "{done}");
    assert!(cast.may("outsider", "board.commit ledger").await);
    cast.wait_days(3);
    assert!(cast.may("outsider", "view ledger").await && !cast.may("outsider", "board.edit ledger").await);
    cast.refuses(
        members::copy_access(&cast.actor("admin").await, outsider, "Committer"),
        Conflict,
        "Nothing has changed",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn groups_are_left_and_joined_in_one_step(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (grouped, leave) = (cast.id("grouped").await, [cast.group("controlling").await]);
    let impact = cast
        .preview(members::change_groups(&cast.asking("admin", "").await, grouped, &leave, "Publishers"))
        .await;
    assert_eq!(effects(&impact.effects), ["Grouped: +Commit changes, -Editor on the teamspace Finance"]);
    let done =
        members::change_groups(&cast.asking("admin", &impact.digest).await, grouped, &leave, "Publishers")
            .await
            .unwrap();
    assert_eq!(
        done,
        "Moved Grouped (grouped@acme.example) out of the group Controlling, and into the group Publishers"
    );
}
