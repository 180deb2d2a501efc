use wardroom_domain::roles::RoleRef;
use wardroom_service::{
    Actor, Result, members,
    roles::{self, RoleEdit},
};

use crate::fixtures::cast::*;

/// Opens the editor, ticks or unticks the privileges and included roles named, and saves.
async fn toggle(actor: &Actor, key: &str, toggled: &[&str]) -> Result<RoleRef> {
    let editor = roles::editor(actor, key).await?;
    let keep = |key: String, ticked: bool| (ticked != toggled.contains(&key.as_str())).then_some(key);
    let privileges: Vec<String> =
        editor.privileges.into_iter().filter_map(|choice| keep(choice.info.key, choice.own)).collect();
    let includes: Vec<String> =
        editor.includes.into_iter().filter_map(|choice| keep(choice.key, choice.chosen)).collect();
    let (version, name) = (&editor.version, &editor.row.role.name);
    roles::update(
        actor,
        key,
        RoleEdit { version, name, description: "", includes: &includes, privileges: &privileges },
    )
    .await
}

#[apply(on_both_databases!)]
async fn a_redefined_default_role_applies_to_all_its_holders_until_it_is_reset(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    toggle(&admin, "viewer", &["audit.items"]).await.unwrap();
    for name in ["viewer", "grouped", "admin"] {
        assert!(cast.may(name, "audit.items").await, "{name}");
    }
    cast.refuses(reset_role(&admin, "viewer"), Conflict, "Someone else changed").await;
    reset_role(&cast.actor("admin").await, "viewer").await.unwrap();
    assert!(!cast.may("viewer", "audit.items").await);
    assert!(!roles::editor(&cast.actor("admin").await, "viewer").await.unwrap().can_reset);
}

#[apply(on_both_databases!)]
async fn a_role_of_ones_own_can_be_added_and_assigned(backend: Backend) {
    let cast = Cast::new(backend).await;
    let role = roles::create(&cast.actor("admin").await, "Budget Owner", "", Some("viewer")).await.unwrap();
    let admin = cast.actor("admin").await;
    toggle(&admin, &role.key, &["view.billing"]).await.unwrap();
    cast.set_roles(&admin, cast.id("shapes").await, &[role.key]).await.unwrap();
    assert!(cast.may("shapes", "view.billing").await && cast.may("shapes", "view platform").await);
    cast.refuses(roles::create(&admin, "budget owner", "", None), Invalid, "already a role named").await;
}

#[apply(on_both_databases!)]
async fn the_guards_on_roles_hold_in_the_editor(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    cast.refuses(toggle(&admin, "admin", &["view.usermanagement"]), Conflict, "Admin cannot lose").await;
    cast.refuses(toggle(&admin, "admin", &["publisher"]), Conflict, "Admin cannot gain").await;
    cast.refuses(toggle(&admin, "viewer", &["view.billing"]), Conflict, "Editor cannot gain").await;
    cast.refuses(toggle(&admin, "viewer", &["auditor"]), Conflict, "include itself").await;
    cast.refuses(roles::delete(&admin, "editor", None), Conflict, "cannot be deleted").await;
    cast.refuses(roles::delete(&admin, "viewer", Some("hr")), Conflict, "").await;
}

#[apply(on_both_databases!)]
async fn the_last_admin_cannot_be_lost_by_editing_the_role_that_makes_them_one(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["roles"], json!({ "key": "owner", "name": "Owner", "includes": ["admin"] }));
        file["members"][0]["roles"] = json!(["owner"]);
        file["members"][1]["roles"] = json!([]);
    })
    .await;
    let owner = cast.actor("admin").await;
    cast.refuses(toggle(&owner, "owner", &["admin"]), Conflict, "must keep an active admin").await;
    cast.refuses(roles::delete(&owner, "owner", None), Conflict, "must keep an active admin").await;
}

#[apply(on_both_databases!)]
async fn a_role_editor_who_is_no_admin_neither_gains_nor_takes_from_those_who_hold_more(backend: Backend) {
    let cast = Cast::new(backend).await;
    let hr = cast.actor("hr").await;
    cast.refuses(toggle(&hr, "hr", &["view.billing"]), Forbidden, "You lack").await;
    cast.refuses(roles::create(&hr, "Copy", "", Some("publisher")), Forbidden, "You lack").await;
    cast.refuses(toggle(&hr, "admin", &["view.billing"]), Forbidden, "gives more than you hold").await;
    cast.refuses(toggle(&hr, "viewer", &["view.usermanagement"]), Conflict, "Editor cannot gain").await;
    cast.refuses(toggle(&hr, "viewer", &["view.boards"]), Forbidden, "holds more").await;
    cast.refuses(roles::delete(&hr, "reviewer", Some("admin")), Forbidden, "Only an admin").await;
    toggle(&hr, "reviewer", &["view.dashboard"]).await.unwrap();
}

#[apply(on_both_databases!)]
async fn two_admins_editing_one_role_do_not_overwrite_each_other(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (one, other) = (cast.actor("admin").await, cast.actor("admin.committer").await);
    toggle(&one, "reviewer", &["audit.items"]).await.unwrap();
    cast.refuses(toggle(&other, "reviewer", &["copy.items"]), Conflict, "Someone else changed Reviewer")
        .await;
}

#[apply(on_both_databases!)]
async fn a_deleted_role_passes_to_its_replacement_in_members_groups_and_roles(backend: Backend) {
    let cast = Cast::new(backend).await;
    roles::delete(&cast.actor("admin").await, "viewer", Some("view_browse")).await.unwrap();
    assert_eq!(cast.roles("viewer").await, ["view_browse"]);
    let file = cast.export("acme").await;
    let entry = |list: &str, key: &str| {
        file[list].as_array().unwrap().iter().find(|entry| entry["key"] == key).unwrap().clone()
    };
    assert_eq!(entry("groups", "viewers")["roles"], json!(["view_browse"]));
    assert_eq!(entry("roles", "editor")["includes"], json!(["view_browse"]));
}

#[apply(on_both_databases!)]
async fn a_renamed_role_keeps_its_holders_and_a_new_role_with_an_old_name_gets_none(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let version = &roles::editor(&admin, "auditor").await.unwrap().version;
    let edit = RoleEdit {
        version,
        name: "Inspector",
        description: "",
        includes: &[],
        privileges: &keys(&["audit.items"]),
    };
    roles::update(&admin, "auditor", edit).await.unwrap();
    let namesake = roles::create(&admin, "Auditor", "", None).await.unwrap();
    let holders = async |key: &str| roles::editor(&cast.actor("admin").await, key).await.unwrap().row.holders;
    assert_eq!((holders("auditor").await, holders(&namesake.key).await), (1, 0));

    roles::delete(&admin, "auditor", None).await.unwrap();
    roles::delete(&admin, &namesake.key, None).await.unwrap();
    assert_eq!(roles::create(&admin, "Auditor", "", None).await.unwrap().key, "auditor");
    assert_eq!(holders("auditor").await, 0);
}

#[apply(on_both_databases!)]
async fn a_change_to_a_role_first_shows_who_gains_and_who_loses(backend: Backend) {
    let cast = Cast::new(backend).await;
    let edit = ["copy.items", "publish.items"];
    let impact = cast.preview(toggle(&cast.asking("admin", "").await, "publisher", &edit)).await;
    assert_eq!(
        effects(&impact.effects),
        ["Admin Committer, Commit Only, Committer: +Copy items, -Commit changes"]
    );

    // Someone else gets the role meanwhile, so what was confirmed is no longer what would happen.
    members::give_role(&cast.actor("admin").await, &[cast.id("lead").await], "publisher", "").await.unwrap();
    let impact = cast.preview(toggle(&cast.asking("admin", &impact.digest).await, "publisher", &edit)).await;
    assert_eq!(impact.effects[0].count, 4);
    toggle(&cast.asking("admin", &impact.digest).await, "publisher", &edit).await.unwrap();
    assert!(cast.may("lead", "copy.items").await && !cast.may("lead", "publish.items").await);

    toggle(&cast.asking("admin", "").await, "copy_items", &["audit.items"]).await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_preview_leaves_out_what_people_keep_another_way_and_names_end_times(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, id) = (cast.asking("admin", "").await, [cast.id("approver").await]);
    let impact = cast.preview(cast.set_roles(&admin, id[0], &keys(&["viewer"]))).await;
    assert_eq!(effects(&impact.effects), ["Approver: -Open Tasks, -Approve changes"]);
    let impact = cast.preview(members::give_role(&admin, &id, "publisher", "2099-03-03")).await;
    assert_eq!(effects(&impact.effects), ["Approver: +Commit changes until 3 March 2099"]);
    let impact =
        cast.preview(members::give_role(&admin, &[cast.id("suspended").await], "publisher", "")).await;
    assert_eq!(effects(&impact.effects), ["Suspended: +Commit changes, once restored"]);
    let impact = cast
        .preview(members::give_role(&admin, &[cast.id("shapes").await], "shape_editor", "2099-03-03"))
        .await;
    assert_eq!(effects(&impact.effects), ["Shapes: -Edit shapes after 3 March 2099"]);
}

#[apply(on_both_databases!)]
async fn a_custom_privilege_is_assigned_like_any_other_and_deleting_it_leaves_no_trace(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    for taken in ["export.payroll", "view.export", "board.edit"] {
        cast.refuses(roles::privileges::create(&admin, taken, "Label", ""), Invalid, taken).await;
    }
    roles::privileges::create(&admin, "pay.run", "Run payroll", "").await.unwrap();
    toggle(&cast.actor("admin").await, "reviewer", &["pay.run"]).await.unwrap();
    assert!(cast.may("reviewer", "pay.run").await);
    roles::privileges::delete(&admin, "pay.run").await.unwrap();
    roles::privileges::create(&admin, "pay.run", "Run payroll", "").await.unwrap();
    assert!(!cast.may("reviewer", "pay.run").await);
}

#[apply(on_both_databases!)]
async fn the_matrix_tells_a_roles_own_privileges_from_those_it_inherits(backend: Backend) {
    use wardroom_domain::roles::Cell::{Inherited, No, Own};
    let cast = Cast::new(backend).await;
    let matrix = roles::matrix(&cast.actor("admin").await, &Listing::searching("view.boards")).await.unwrap();
    assert_eq!((matrix.rows.len(), &matrix.rows[0].1[..4]), (1, &[Inherited, Inherited, Own, No][..]));
}

#[apply(on_both_databases!)]
async fn resetting_never_makes_two_roles_of_one_name(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        push(&mut file["roles"], json!({ "key": "reviewer", "name": "Reader" }));
        push(&mut file["roles"], json!({ "key": "other", "name": "Reviewer" }));
    })
    .await;
    cast.refuses(
        reset_role(&cast.actor("admin").await, "reviewer"),
        Invalid,
        "already a role named Reviewer",
    )
    .await;
}
