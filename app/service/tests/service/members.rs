use wardroom_service::{
    Actor,
    invitations::{self, Joiner},
    members, plans, teamspaces,
};

use crate::cast::*;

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
        let page = members::list(&admin, &Listing { search: String::new(), page }).await.unwrap().members;
        assert_eq!((page.rows.len(), page.position.total), (rows, 108));
        seen.extend(page.rows.into_iter().map(|row| row.person.email));
    }
    assert_eq!(seen.len(), 108);
}

#[apply(on_both_databases!)]
async fn changed_roles_hold_at_once_and_are_audited_with_before_and_after(backend: Backend) {
    let cast = Cast::new(backend).await;
    let wanted = keys(&["viewer", "x_inpi_yd.publish", "publisher"]);
    members::set_roles(&cast.actor("admin").await, cast.id("editor").await, &wanted).await.unwrap();
    assert_eq!(cast.roles("editor").await, ["viewer", "publisher"]);
    assert!(cast.may("editor", "publish.items").await && !cast.may("editor", "board.edit roadmap").await);
    let detail = cast.bed.query("SELECT detail FROM audit_events WHERE kind = 'member.roles_changed'").await;
    let expected =
        json!({ "before": { "roles": ["editor"] }, "after": { "roles": ["publisher", "viewer"] } });
    assert_eq!(serde_json::from_str::<Value>(&detail[0]).unwrap(), expected);
}

#[apply(on_both_databases!)]
async fn a_role_or_member_of_another_organization_does_not_exist_here(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (twin, admin) = (cast.add_twin().await, cast.actor("admin").await);
    let theirs = wardroom_service::roles::create(&twin, "Twin only", "", None).await.unwrap();
    cast.refuses(members::set_roles(&admin, cast.id("editor").await, &[theirs.key]), Invalid, "no role")
        .await;
    cast.refuses(members::set_roles(&twin, cast.id("editor").await, &[]), NotFound, "").await;
}

#[apply(on_both_databases!)]
async fn the_last_admin_can_neither_demote_nor_remove_themselves(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    members::remove(&admin, cast.id("admin.committer").await, "").await.unwrap();
    cast.refuses(
        members::set_roles(&admin, admin.member_id(), &keys(&["editor"])),
        Conflict,
        "must keep an active admin",
    )
    .await;
    cast.refuses(
        members::remove(&admin, admin.member_id(), &address("lead")),
        Conflict,
        "must keep an active admin",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn two_admins_who_remove_each_other_or_step_down_at_once_leave_one(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (one, other, heir) =
        (cast.actor("admin").await, cast.actor("admin.committer").await, address("lead"));
    let (a, b) = tokio::join!(
        members::remove(&one, other.member_id(), &heir),
        members::remove(&other, one.member_id(), &heir)
    );
    assert!(a.is_ok() != b.is_ok());

    let one = if a.is_ok() { one } else { other };
    let other = cast.actor("lead").await;
    members::set_roles(&one, other.member_id(), &keys(&["admin"])).await.unwrap();
    let (a, b) = tokio::join!(
        members::set_roles(&one, one.member_id(), &[]),
        members::set_roles(&other, other.member_id(), &[])
    );
    assert!(a.is_ok() != b.is_ok());
}

#[apply(on_both_databases!)]
async fn a_right_revoked_after_the_request_began_does_not_let_its_change_through(backend: Backend) {
    let cast = Cast::new(backend).await;
    let hr = cast.actor("hr").await;
    members::set_roles(&cast.actor("admin").await, hr.member_id(), &keys(&["editor"])).await.unwrap();
    cast.refuses(members::set_roles(&hr, cast.id("viewer").await, &[]), Forbidden, "Manage members").await;
}

#[apply(on_both_databases!)]
async fn a_user_manager_hands_out_only_what_they_hold_to_those_who_hold_no_more(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (hr, viewer) = (cast.actor("hr").await, cast.id("viewer").await);
    cast.refuses(members::set_roles(&hr, viewer, &keys(&["publisher"])), Forbidden, "You lack").await;
    cast.refuses(members::set_roles(&hr, hr.member_id(), &keys(&["admin"])), Forbidden, "Only an admin")
        .await;
    cast.refuses(members::set_roles(&hr, cast.id("committer").await, &[]), Forbidden, "holds more").await;
    cast.refuses(members::remove(&hr, cast.id("suspended").await, ""), Forbidden, "who is an admin").await;
    members::set_roles(&hr, viewer, &keys(&["editor"])).await.unwrap();
}

#[apply(on_both_databases!)]
async fn removal_frees_the_seat_passes_on_what_they_owned_and_spares_their_other_organizations(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let (admin, leaver) = (cast.actor("admin").await, cast.actor("editor").await);
    teamspaces::update(&leaver, cast.node("ledger").await, "Books", "").await.unwrap();
    let (seats, twin) = (plans::page(&admin).await.unwrap().seats.used(), cast.export("twin").await);
    for unfit in [String::new(), address("editor"), address("suspended")] {
        cast.refuses(
            members::remove(&admin, leaver.member_id(), &unfit),
            Invalid,
            "Choose another active member",
        )
        .await;
    }

    members::remove(&admin, leaver.member_id(), "folder owner").await.unwrap();
    assert_eq!(plans::page(&admin).await.unwrap().seats.used(), seats - 1);
    assert_eq!(
        teamspaces::page(&admin, cast.node("ledger").await, &Listing::default()).await.unwrap().row.owner,
        "Folder Owner"
    );
    assert!(!cast.export("acme").await.to_string().contains(&address("editor")));
    assert!(cast.history().await.contains(&"Editor: Edited the board Ledger".to_owned()));
    cast.refuses(Actor::enter(&cast.account(&address("editor")).await, "acme"), NotFound, "").await;
    assert_eq!(cast.export("twin").await, twin);
}

#[apply(on_both_databases!)]
async fn a_removed_member_who_rejoins_gets_no_old_group_or_share_back(backend: Backend) {
    let (cast, email) = (Cast::new(backend).await, address("grouped"));
    let admin = cast.actor("admin").await;
    assert!(cast.may("grouped", "view ledger").await);
    members::remove(&admin, cast.id("grouped").await, "").await.unwrap();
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
