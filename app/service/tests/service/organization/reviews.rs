use sha2::{Digest, Sha256};
use wardroom_domain::{ReviewId, ReviewItemId};
use wardroom_service::{groups, reviews, tasks, teamspaces};

use crate::fixtures::cast::*;

/// The undecided grants that match.
async fn open(cast: &Cast, review: ReviewId, search: &str) -> Vec<ReviewItemId> {
    let page =
        reviews::page(&cast.actor("admin").await, review, &Listing::searching(search).with("state", "open"))
            .await
            .unwrap();
    page.items.rows.iter().map(|item| item.id).collect()
}

#[apply(on_both_databases!)]
async fn a_teamspaces_admins_decide_its_review_revocations_apply_and_the_signed_record_exports(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    let (admin, lead) = (cast.actor("admin").await, cast.actor("lead").await);
    cast.refuses(
        reviews::start_for_teamspace(&cast.actor("hr").await, "Platform"),
        Invalid,
        "You can see no",
    )
    .await;
    let review = reviews::start_for_teamspace(&admin, "Platform").await.unwrap();
    assert_eq!(open(&cast, review, "").await.len(), 10);
    for (name, count) in [("lead", 1), ("editor", 0), ("hr", 0)] {
        assert_eq!(
            tasks::list(&cast.actor(name).await, &Listing::default()).await.unwrap().rows.len(),
            count,
            "{name}"
        );
    }
    let guest = open(&cast, review, "guest@").await;
    cast.refuses(reviews::decide(&cast.actor("editor").await, review, &guest, false), NotFound, "").await;
    cast.refuses(reviews::sign_off(&admin, review), Conflict, "10 grants").await;

    teamspaces::move_to(&admin, cast.node("roadmap").await, cast.node("finance").await).await.unwrap();
    reviews::decide(&lead, review, &guest, false).await.unwrap();
    assert!(!cast.may("guest", "view crm-exit").await && cast.may("guest", "view roadmap").await);
    cast.refuses(reviews::decide(&lead, review, &guest, true), Conflict, "meanwhile").await;
    reviews::decide(&lead, review, &open(&cast, review, "").await, true).await.unwrap();
    cast.refuses(reviews::export(&admin, review), Conflict, "once it has been signed off").await;
    cast.refuses(reviews::sign_off(&lead, review), Forbidden, "Only a user manager").await;
    reviews::sign_off(&admin, review).await.unwrap();
    cast.refuses(reviews::cancel(&admin, review), Conflict, "cannot be changed").await;

    wardroom_service::members::remove(&admin, lead.member_id(), heir("Admin")).await.unwrap();
    let record = String::from_utf8(reviews::export(&admin, review).await.unwrap()).unwrap();
    for part in
        [r#"Wave 1 / Crm exit","revoked","Lead (lead@acme.example)""#, r#"board Platform / Roadmap","moved""#]
    {
        assert!(record.contains(part), "{record}");
    }
    assert_eq!(record.matches(r#","yes","#).count(), 1);
    let event = cast.bed.query("SELECT detail FROM audit_events WHERE kind = 'review.signed_off'").await;
    assert!(event[0].contains(&hex::encode(Sha256::digest(&record))));
}

#[apply(on_both_databases!)]
async fn a_review_of_roles_covers_groups_and_keeps_the_guards(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    groups::add_member(&admin, cast.group("admins").await, "Lead").await.unwrap();
    let review = reviews::start_for_roles(&admin, Some("admin")).await.unwrap();
    let all = open(&cast, review, "").await;
    assert_eq!(all.len(), 4);
    for keep in [true, false] {
        cast.refuses(
            reviews::decide(&cast.actor("hr").await, review, &all[..1], keep),
            Forbidden,
            "Only an admin",
        )
        .await;
    }
    cast.refuses(reviews::decide(&admin, review, &all, false), Conflict, "must keep an active admin").await;
    let lead = open(&cast, review, "group admins").await;
    assert!(
        effects(
            &cast
                .preview(reviews::decide(&cast.asking("admin", "").await, review, &lead, false))
                .await
                .effects
        )[0]
        .starts_with("Lead: -Being an admin")
    );
    reviews::decide(&admin, review, &lead, false).await.unwrap();
    reviews::decide(&admin, review, &open(&cast, review, "committer").await, false).await.unwrap();
    assert_eq!(
        (cast.roles("lead").await, cast.roles("admin.committer").await),
        (keys(&["editor"]), keys(&["publisher"]))
    );
}

#[apply(on_both_databases!)]
async fn a_review_covers_the_trash_and_does_not_vouch_for_a_share_that_was_raised_since(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    teamspaces::trash::delete(&admin, cast.node("roadmap").await).await.unwrap();
    let review = reviews::start_for_teamspace(&admin, "Platform").await.unwrap();
    assert_eq!(open(&cast, review, "").await.len(), 10);
    wardroom_service::sharing::share(&admin, cast.node("platform").await, &address("approver"), "admin", "")
        .await
        .unwrap();
    let done = reviews::decide(&admin, review, &open(&cast, review, "approver@").await, true).await.unwrap();
    assert_eq!(done, "Changed since, and not vouched for: 1 grant");
}
