use wardroom_service::{
    Actor,
    invitations::{self, Joiner},
    members, plans, teamspaces,
};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn search_ignores_case_and_takes_wildcards_literally(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["members"], json!({ "email": address("oz"), "name": "Özlem 100% Şen" }))
    })
    .await;
    let admin = cast.actor("admin").await;
    let found = async |search| {
        let page = members::list(&admin, &Listing::searching(search)).await.unwrap().members;
        page.rows.into_iter().map(|row| row.person.name).collect::<Vec<_>>()
    };
    assert_eq!(found("ŞEN öz").await, ["Özlem 100% Şen"]);
    assert_eq!(found("%").await, ["Özlem 100% Şen"]);
    assert_eq!(found("commit.only@").await, ["Commit Only"]);
    assert!(
        found("_").await.is_empty() && found("' OR 1=1 --").await.is_empty() && found("\\").await.is_empty()
    );
    cast.refuses(members::list(&admin, &Listing::searching("a\0")), Invalid, "U+0000").await;
}

#[apply(on_both_databases!)]
async fn the_list_has_fifty_rows_a_page_and_shows_everyone_once(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        (0..90).for_each(|number| {
            push(&mut file["members"], json!({ "email": address(&format!("n{number}")), "name": "Same" }))
        });
    })
    .await;
    let (admin, mut seen) = (cast.actor("admin").await, std::collections::BTreeSet::new());
    for (page, rows) in [(1, 50), (2, 50), (u64::MAX, 8)] {
        let page = members::list(&admin, &Listing { page, ..Listing::default() }).await.unwrap().members;
        assert_eq!((page.rows.len(), page.position.total), (rows, 108));
        seen.extend(page.rows.into_iter().map(|row| row.person.email));
    }
    assert_eq!(seen.len(), 108);
}

#[apply(on_both_databases!)]
async fn changed_roles_hold_at_once_and_are_audited_with_before_and_after(backend: Backend) {
    let cast = Cast::new(backend).await;
    let wanted = keys(&["viewer", "x_inpi_yd.publish", "publisher"]);
    cast.set_roles(&cast.actor("admin").await, cast.id("editor").await, &wanted).await.unwrap();
    assert_eq!(cast.roles("editor").await, ["viewer", "publisher"]);
    assert!(cast.may("editor", "publish.items").await && !cast.may("editor", "board.edit roadmap").await);
    let detail = cast.bed.query("SELECT detail FROM audit_events WHERE kind = 'member.roles_changed'").await;
    let expected = json!({ "before": { "editor@acme.example": ["editor"] }, "after": { "editor@acme.example": ["viewer", "publisher"] } });
    let detail: Value = serde_json::from_str(&detail[0]).unwrap();
    assert_eq!(json!({ "before": detail["before"], "after": detail["after"] }), expected);
}

#[apply(on_both_databases!)]
async fn a_role_or_member_of_another_organization_does_not_exist_here(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (twin, admin) = (cast.add_twin().await, cast.actor("admin").await);
    let theirs = wardroom_service::roles::create(&twin, "Twin only", "", None).await.unwrap();
    cast.refuses(cast.set_roles(&admin, cast.id("editor").await, &[theirs.key]), Invalid, "no role").await;
    cast.refuses(cast.set_roles(&twin, cast.id("editor").await, &[]), NotFound, "").await;
}

#[apply(on_both_databases!)]
async fn the_last_admin_can_neither_demote_nor_remove_themselves(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    members::remove(&admin, cast.id("admin.committer").await, heir("")).await.unwrap();
    cast.refuses(
        cast.set_roles(&admin, admin.member_id(), &keys(&["editor"])),
        Conflict,
        "must keep an active admin",
    )
    .await;
    cast.refuses(
        members::remove(&admin, admin.member_id(), heir(&address("lead"))),
        Conflict,
        "must keep an active admin",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn two_admins_who_remove_each_other_or_step_down_at_once_leave_one(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (one, other, lead) =
        (cast.actor("admin").await, cast.actor("admin.committer").await, address("lead"));
    let (a, b) = tokio::join!(
        members::remove(&one, other.member_id(), heir(&lead)),
        members::remove(&other, one.member_id(), heir(&lead))
    );
    assert!(a.is_ok() != b.is_ok());

    let one = if a.is_ok() { one } else { other };
    let other = cast.actor("lead").await;
    cast.set_roles(&one, other.member_id(), &keys(&["admin"])).await.unwrap();
    let (a, b) = tokio::join!(
        cast.set_roles(&one, one.member_id(), &[]),
        cast.set_roles(&other, other.member_id(), &[])
    );
    assert!(a.is_ok() != b.is_ok());
}

#[apply(on_both_databases!)]
async fn a_right_revoked_after_the_request_began_does_not_let_its_change_through(backend: Backend) {
    let cast = Cast::new(backend).await;
    let hr = cast.actor("hr").await;
    cast.set_roles(&cast.actor("admin").await, hr.member_id(), &keys(&["editor"])).await.unwrap();
    cast.refuses(cast.set_roles(&hr, cast.id("viewer").await, &[]), Forbidden, "Manage members").await;
}

#[apply(on_both_databases!)]
async fn a_user_manager_hands_out_only_what_they_hold_to_those_who_hold_no_more(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (hr, viewer) = (cast.actor("hr").await, cast.id("viewer").await);
    cast.refuses(cast.set_roles(&hr, viewer, &keys(&["publisher"])), Forbidden, "You lack").await;
    cast.refuses(cast.set_roles(&hr, hr.member_id(), &keys(&["admin"])), Forbidden, "Only an admin").await;
    cast.refuses(cast.set_roles(&hr, cast.id("committer").await, &[]), Forbidden, "holds more").await;
    cast.refuses(members::remove(&hr, cast.id("suspended").await, heir("")), Forbidden, "who is an admin")
        .await;
    cast.set_roles(&hr, viewer, &keys(&["editor"])).await.unwrap();
}

#[apply(on_both_databases!)]
async fn removal_frees_the_seat_passes_on_what_they_owned_and_spares_their_other_organizations(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let (admin, leaver) = (cast.actor("admin").await, cast.actor("editor").await);
    teamspaces::update(&leaver, cast.node("ledger").await, "Books", "").await.unwrap();
    let (seats, twin) =
        (plans::page(&admin, &Listing::default()).await.unwrap().seats.used(), cast.export("twin").await);
    for unfit in [String::new(), address("editor"), address("suspended")] {
        cast.refuses(
            members::remove(&admin, leaver.member_id(), heir(&unfit)),
            Invalid,
            "Choose another active member",
        )
        .await;
    }

    members::remove(&admin, leaver.member_id(), heir("folder owner")).await.unwrap();
    assert_eq!(plans::page(&admin, &Listing::default()).await.unwrap().seats.used(), seats - 1);
    assert_eq!(
        teamspaces::page(&admin, cast.node("ledger").await, &Listing::default()).await.unwrap().row.owner,
        "Folder Owner"
    );
    assert!(!cast.present("acme").await.contains(&address("editor")));
    assert!(cast.history().await.contains(&"Editor: Edited the board Ledger".to_owned()));
    cast.refuses(Actor::enter(&cast.account(&address("editor")).await, "acme"), NotFound, "").await;
    assert_eq!(cast.export("twin").await, twin);
}

#[apply(on_both_databases!)]
async fn a_removed_member_who_rejoins_gets_no_old_group_or_share_back(backend: Backend) {
    let (cast, email) = (Cast::new(backend).await, address("grouped"));
    let admin = cast.actor("admin").await;
    assert!(cast.may("grouped", "view ledger").await);
    members::remove(&admin, cast.id("grouped").await, heir("")).await.unwrap();
    invitations::invite(&admin, &email, "").await.unwrap();
    invitations::accept(
        &cast.app,
        &cast.token(&email).await,
        Joiner::New { name: "Grouped", password: PASSWORD },
    )
    .await
    .unwrap();
    assert!(!cast.may("grouped", "view ledger").await);
    assert!(
        members::profile(&cast.actor("grouped").await, &Listing::default())
            .await
            .unwrap()
            .rights
            .groups
            .is_empty()
    );
}

#[apply(on_both_databases!)]
async fn the_profile_names_the_role_behind_each_privilege(backend: Backend) {
    let cast = Cast::new(backend).await;
    let profile = members::profile(&cast.actor("grouped").await, &Listing::default()).await.unwrap();
    let sources = |key| {
        profile.rights.privileges.iter().find(|held| held.info.key == key).map(|held| held.sources.join("; "))
    };
    assert_eq!(sources("edit.boards").unwrap(), "Editor (group Editors)");
    assert_eq!(sources("view.userdetails").unwrap(), "Editor (group Editors)");
    assert_eq!(sources("view.boards").unwrap(), "Editor (group Editors), which includes Viewer");
    assert_eq!(sources("view.itemeditor").unwrap(), "Editor (group Editors), as part of “Edit items”");
    assert_eq!(sources("view.billing"), None);
    let why = "Editor through the group Controlling, shared on the teamspace Finance until 1 January 2099, 00:00 UTC.";
    assert_eq!(profile.reach.nodes.rows.iter().map(|row| &row.why).collect::<Vec<_>>(), [why]);
}

#[apply(on_both_databases!)]
async fn the_list_filters_by_role_group_and_state_and_sorts_by_activity(backend: Backend) {
    let cast = Cast::new(backend).await;
    Actor::enter(&cast.account(&address("viewer")).await, "acme").await.unwrap();
    let (admin, group) = (cast.actor("admin").await, cast.group("controlling").await.to_string());
    let found = async |options: &[(&str, &str)]| {
        let listing =
            options.iter().fold(Listing::default(), |listing, (name, value)| listing.with(name, value));
        members::list(&admin, &listing)
            .await
            .map(|list| list.members.rows.into_iter().map(|row| row.person.name).collect::<Vec<_>>())
    };
    assert_eq!(
        found(&[("holding", "admin"), ("state", "active")]).await.unwrap(),
        ["Admin", "Admin Committer"]
    );
    assert_eq!(found(&[("state", "suspended")]).await.unwrap(), ["Suspended"]);
    assert_eq!(found(&[("group", &group)]).await.unwrap(), ["Auditor", "Grouped"]);
    assert_eq!(found(&[("group", &group), ("holding", "editor")]).await.unwrap(), ["Grouped"]);
    assert_eq!(found(&[("sort", "active")]).await.unwrap()[0], "Viewer");
    assert_eq!(found(&[("sort", "idle")]).await.unwrap()[17], "Viewer");
    assert_refusal(found(&[("sort", "name; DROP")]).await, Invalid, "not a choice");
}

#[apply(on_both_databases!)]
async fn a_bulk_change_is_all_or_nothing_and_a_role_ends_by_itself(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, ids) = (cast.actor("admin").await, [cast.id("viewer").await, cast.id("committer").await]);
    cast.refuses(members::give_role(&cast.actor("hr").await, &ids, "reviewer", ""), Forbidden, "holds more")
        .await;
    cast.refuses(members::give_role(&admin, &[], "reviewer", ""), Invalid, "at least one").await;
    cast.refuses(
        members::take_role(&admin, &[admin.member_id(), cast.id("admin.committer").await], "admin"),
        Conflict,
        "must keep",
    )
    .await;
    members::give_role(&admin, &ids, "shape_editor", &cast.date_in(2)).await.unwrap();
    members::take_role(&admin, &ids, "viewer").await.unwrap();
    assert_eq!(cast.roles("viewer").await, ["shape_editor"]);
    assert!(cast.may("committer", "edit.shapes").await);
    cast.wait_days(3);
    assert!(!cast.may("committer", "edit.shapes").await);
}

#[apply(on_both_databases!)]
async fn an_old_form_does_not_bring_back_a_role_that_has_ended_or_prolong_one(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, id) = (cast.actor("admin").await, cast.id("viewer").await);
    members::give_role(&admin, &[id], "admin", &cast.date_in(1)).await.unwrap();
    let shown = keys(&["admin", "viewer"]);
    members::edit_roles(&admin, id, &shown, &keys(&["admin", "viewer", "reviewer"])).await.unwrap();
    cast.wait_days(2);
    members::edit_roles(&admin, id, &shown, &keys(&["admin", "viewer", "publisher"])).await.unwrap();
    assert_eq!(cast.roles("viewer").await, ["viewer", "publisher", "reviewer"]);
}

#[apply(on_both_databases!)]
async fn suspension_takes_everything_and_the_seat_and_restoring_gives_them_back(backend: Backend) {
    let cast = Cast::nearly_full(backend).await;
    let (admin, id) = (cast.actor("admin").await, cast.id("grouped").await);
    members::set_suspended(&admin, id, true).await.unwrap();
    assert!(!cast.may("grouped", "view ledger").await);
    invitations::invite(&admin, "a@x.example b@x.example", "").await.unwrap();
    cast.refuses(members::set_suspended(&admin, id, false), Conflict, "Free 1 seat").await;
    cast.wait_days(7);
    members::set_suspended(&admin, id, false).await.unwrap();
    assert!(cast.may("grouped", "board.edit ledger").await);
}

#[apply(on_both_databases!)]
async fn anyone_can_leave_but_the_only_admin_who_cannot_step_down_first_either(backend: Backend) {
    let cast = Cast::new(backend).await;
    for name in ["suspended", "editor", "admin.committer"] {
        members::leave(&cast.account(&address(name)).await, "acme").await.unwrap();
    }
    let (admin, account) = (cast.actor("admin").await, cast.account(&address("admin")).await);
    assert_eq!(
        teamspaces::page(&admin, cast.node("ledger").await, &Listing::default()).await.unwrap().row.owner,
        "Admin"
    );
    let (me, words) = ([admin.member_id()], "must keep an active admin");
    cast.refuses(members::leave(&account, "acme"), Conflict, words).await;
    cast.refuses(members::take_role(&admin, &me, "admin"), Conflict, words).await;
    cast.refuses(members::give_role(&admin, &me, "admin", &cast.date_in(9)), Conflict, words).await;
    cast.refuses(members::set_suspended(&admin, me[0], true), Conflict, words).await;
}

#[apply(on_both_databases!)]
async fn a_user_manager_cannot_raise_their_own_access_by_inheriting_a_folder(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["shares"], json!({ "node": "platform", "member": address("hr"), "level": "editor" }))
    })
    .await;
    let (hr, leaver) = (cast.actor("hr").await, cast.id("folder.owner").await);
    cast.refuses(
        members::remove(&hr, leaver, heir(&address("hr"))),
        Forbidden,
        "raise or prolong your own access",
    )
    .await;
    members::remove(&hr, leaver, heir(&address("editor"))).await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_members_page_shows_their_shares_as_far_as_the_viewer_may_see_them(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["shares"], json!({ "node": "roadmap", "member": address("hr"), "level": "viewer" }));
        push(
            &mut file["shares"],
            json!({ "node": "roadmap", "member": address("editor"), "level": "viewer" }),
        );
    })
    .await;
    let shares = async |viewer| {
        members::page(&cast.actor(viewer).await, cast.id("editor").await, &Listing::default()).await.unwrap()
    };
    assert_eq!(
        shares("admin").await.shares.rows.iter().map(|row| &*row.node.name).collect::<Vec<_>>(),
        ["Finance", "Platform", "Roadmap"]
    );
    let page = shares("hr").await;
    assert_eq!((page.shares.rows.len(), page.hidden_shares), (1, 2));
    assert!(!json!(page).to_string().contains("Platform"));
}

#[apply(on_both_databases!)]
async fn after_their_last_day_a_member_counts_as_suspended(backend: Backend) {
    let cast = Cast::new(backend).await;
    let seats = async || {
        wardroom_service::plans::page(&cast.actor("admin").await, &Listing::default())
            .await
            .unwrap()
            .seats
            .used()
    };
    let (admin, lead, before) = (cast.actor("admin").await, cast.id("lead").await, seats().await);
    members::set_last_day(&admin, lead, &cast.date_in(3)).await.unwrap();
    assert!(cast.may("lead", "board.edit roadmap").await && seats().await == before);
    let (sharer, board) = (cast.actor("lead").await, cast.node("roadmap").await);
    let outlasting = wardroom_service::sharing::share(&sharer, board, "outsider@acme.example", "viewer", "");
    cast.refuses(outlasting, Forbidden, "cannot outlast it").await;
    let (elsewhere, file) = (Cast::empty(backend).await, cast.export("acme").await);
    elsewhere.import(&file).await.unwrap();
    assert_eq!(elsewhere.export("acme").await, file);

    cast.wait_days(4);
    assert!(!cast.may("lead", "view roadmap").await && !cast.may("lead", "view.dashboard").await);
    assert_eq!(seats().await, before - 1);
    let ledger =
        cast.bed.query("SELECT seats || ' ' || reason FROM seat_ledger ORDER BY sequence DESC LIMIT 1").await;
    assert_eq!(ledger, [format!("{} 1 membership ended", before - 1)]);
    let admin = cast.actor("admin").await;
    let suspended =
        members::list(&admin, &Listing::searching("lead").with("state", "suspended")).await.unwrap();
    assert!(suspended.members.rows[0].suspended);
    members::set_suspended(&admin, lead, false).await.unwrap();
    assert!(cast.may("lead", "board.edit roadmap").await && seats().await == before);
}

#[tokio::test]
async fn a_last_day_is_not_lifted_by_its_holder_nor_given_to_the_last_admin() {
    let cast = Cast::new(Backend::Sqlite).await;
    let (admin, hr, day) = (cast.actor("admin").await, cast.id("hr").await, cast.date_in(3));
    members::set_last_day(&admin, hr, &day).await.unwrap();
    cast.refuses(members::set_last_day(&cast.actor("hr").await, hr, ""), Forbidden, "your own membership")
        .await;
    let (nord, only_admin) = Cast::nord(Backend::Sqlite).await;
    nord.refuses(
        members::set_last_day(&only_admin, only_admin.member_id(), &day),
        Conflict,
        "keep an active admin",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn a_role_that_is_taken_with_a_last_day_ends_on_it_and_nobody_gains(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let ids = [cast.id("editor").await, cast.id("lead").await, cast.id("viewer").await];
    let day = |days: i64| cast.app.now().plus(days * wardroom_domain::Timestamp::DAY).iso_date();
    members::give_role(&admin, &ids[1..2], "editor", &day(1)).await.unwrap();
    let done = members::take_role_after(&admin, &ids, "editor", &day(5)).await.unwrap();
    assert!(done.starts_with("Set the role Editor of Editor"), "{done}");
    cast.refuses(members::take_role_after(&admin, &ids, "editor", &day(9)), Conflict, "None of them").await;

    let holders = async || [cast.roles("editor").await, cast.roles("lead").await, cast.roles("viewer").await];
    cast.wait_days(3);
    assert_eq!(holders().await, [keys(&["editor"]), keys(&[]), keys(&["viewer"])]);
    cast.wait_days(3);
    assert_eq!(holders().await, [keys(&[]), keys(&[]), keys(&["viewer"])]);
}
