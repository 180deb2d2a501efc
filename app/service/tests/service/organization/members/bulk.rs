use wardroom_service::members::{set_all_suspended, set_in_group, set_last_day};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn only_those_whose_groups_change_are_reported(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, ids) = (cast.actor("admin").await, [cast.id("grouped").await, cast.id("outsider").await]);
    let impact = cast.preview(set_in_group(&cast.asking("admin", "").await, &ids, "Controlling", true)).await;
    assert_eq!(
        effects(&impact.effects),
        ["Outsider: +Editor on the teamspace Finance until 1 January 2099, 00:00 UTC"]
    );
    let added = "Added Outsider (outsider@acme.example) to the group Controlling";
    let done = set_in_group(&admin, &ids, "Controlling", true).await.unwrap();
    assert_eq!(done, format!("{added}. One other was in Controlling to begin with"));
    assert!(cast.history().await.contains(&format!("Admin: {added}")));
    assert!(cast.may("outsider", "board.edit ledger").await);

    cast.refuses(set_in_group(&admin, &ids, "controlling", true), Conflict, "Nothing has changed").await;
    cast.refuses(set_in_group(&admin, &ids, "Control", false), Invalid, "“Control”").await;
    let done = set_in_group(&admin, &ids, "controlling", false).await.unwrap();
    assert_eq!(done, "Removed 2 members from the group Controlling");
    assert!(!cast.may("grouped", "view ledger").await);
}

#[apply(on_both_databases!)]
async fn a_guard_that_stops_one_member_stops_all(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, hr, guest) = (cast.actor("admin").await, cast.actor("hr").await, cast.id("guest").await);
    cast.refuses(set_in_group(&hr, &[guest], "Admins", true), Forbidden, "").await;
    cast.refuses(set_in_group(&hr, &[guest, hr.member_id()], "Controlling", true), Forbidden, "").await;
    cast.refuses(set_all_suspended(&hr, &[guest, admin.member_id()], true), Forbidden, "").await;
    let admins = [guest, admin.member_id(), cast.id("admin.committer").await];
    cast.refuses(set_all_suspended(&admin, &admins, true), Conflict, "admin").await;
    let foreign = cast.add_twin().await.member_id();
    cast.refuses(set_all_suspended(&admin, &[guest, foreign], true), NotFound, "").await;
}

#[apply(on_both_databases!)]
async fn restoring_lifts_a_last_day_that_has_passed_and_needs_a_seat_for_each(backend: Backend) {
    let cast = Cast::nearly_full(backend).await;
    let (guest, lead, suspended) =
        (cast.id("guest").await, cast.id("lead").await, cast.id("suspended").await);
    set_last_day(&cast.actor("admin").await, guest, &cast.date_in(1)).await.unwrap();
    cast.wait_days(3);
    let admin = cast.actor("admin").await;
    let done = set_all_suspended(&admin, &[guest, lead, suspended], true).await.unwrap();
    assert_eq!(done, "Suspended 2 members. One other was suspended to begin with");
    wardroom_service::invitations::invite(&admin, "new@acme.example", "").await.unwrap();
    cast.refuses(
        set_all_suspended(&admin, &[guest, lead, suspended], false),
        Conflict,
        "Enterprise allows it",
    )
    .await;
    assert_eq!(
        set_all_suspended(&admin, &[guest, lead], false).await.unwrap(),
        "Restored 2 members, and removed 1 last day that had passed"
    );
    assert!(cast.may("guest", "view roadmap").await && cast.may("lead", "view roadmap").await);
}

#[apply(on_both_databases!)]
async fn suspending_twice_is_recorded_once(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, id, before) = (cast.actor("admin").await, cast.id("suspended").await, cast.history().await);
    let (_, said) = wardroom_service::members::change_suspension(&admin, id, true).await.unwrap();
    assert_eq!(said, "Suspended is suspended as it is. Nothing has changed");
    assert_eq!(cast.history().await, before);
}
