use wardroom_service::groups;

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn a_group_gives_its_roles_and_shares_for_as_long_as_one_is_in_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, group) = (cast.actor("admin").await, cast.group("controlling").await);
    groups::update(&admin, group, "Finance people", &[], &keys(&["publisher"])).await.unwrap();
    groups::add_member(&admin, group, "Outsider").await.unwrap();
    assert!(cast.may("outsider", "board.commit ledger").await);
    cast.refuses(groups::add_member(&admin, group, "Outsider"), Invalid, "in this group already").await;
    groups::remove_member(&admin, group, cast.id("outsider").await).await.unwrap();
    assert!(!cast.may("outsider", "view ledger").await && !cast.may("outsider", "publish.items").await);

    groups::delete(&admin, group).await.unwrap();
    let namesake = groups::create(&admin, "Controlling").await.unwrap();
    let page = groups::page(&admin, namesake.id, &Listing::default()).await.unwrap();
    assert_eq!((page.row.members, page.row.roles.len(), page.shares), (0, 0, 0));
    cast.refuses(groups::create(&admin, "CONTROLLING"), Invalid, "already a group").await;
    cast.refuses(groups::delete(&admin, cast.group("editors").await), Conflict, "default group").await;
}

#[apply(on_both_databases!)]
async fn a_preview_of_a_group_change_includes_its_shares_but_names_only_visible_places(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, group) = (cast.asking("admin", "").await, cast.group("controlling").await);
    let impact = cast.preview(groups::delete(&admin, group)).await;
    assert_eq!(
        effects(&impact.effects),
        ["Grouped: -Editor on the teamspace Finance", "Auditor: -Viewer on the teamspace Finance"]
    );
    let impact = cast.preview(groups::add_member(&cast.asking("hr", "").await, group, "Outsider")).await;
    assert_eq!(
        effects(&impact.effects),
        ["Outsider: +Editor on a place that you cannot see until 1 January 2099, 00:00 UTC"]
    );
}

#[apply(on_both_databases!)]
async fn groups_are_no_way_around_the_guards(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (hr, admins, controlling) =
        (cast.actor("hr").await, cast.group("admins").await, cast.group("controlling").await);
    cast.refuses(groups::add_member(&hr, admins, "Hilda Reyes"), Forbidden, "Only an admin").await;
    cast.refuses(groups::add_member(&hr, cast.group("publishers").await, "Outsider"), Forbidden, "You lack")
        .await;
    cast.refuses(groups::add_member(&hr, controlling, "Hilda Reyes"), Forbidden, "your own access").await;
    cast.refuses(
        groups::update(&hr, cast.group("viewers").await, "Viewers", &[], &keys(&["admin"])),
        Forbidden,
        "Only an admin",
    )
    .await;
    cast.refuses(groups::update(&hr, admins, "Guests", &[], &[]), Forbidden, "gives more than you hold")
        .await;
    cast.refuses(groups::remove_member(&hr, controlling, cast.id("auditor").await), Forbidden, "holds more")
        .await;

    let admin = cast.actor("admin").await;
    groups::add_member(&admin, admins, "Lead").await.unwrap();
    wardroom_service::members::take_role(
        &admin,
        &[admin.member_id(), cast.id("admin.committer").await],
        "admin",
    )
    .await
    .unwrap();
    let last = cast.actor("lead").await;
    cast.refuses(groups::remove_member(&last, admins, last.member_id()), Conflict, "must keep").await;
    cast.refuses(groups::update(&last, admins, "Admins", &keys(&["admin"]), &[]), Conflict, "must keep")
        .await;
}
