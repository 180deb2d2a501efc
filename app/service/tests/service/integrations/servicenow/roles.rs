//! Taking roles from ServiceNow.

use wardroom_service::{members, roles};

use crate::fixtures::connected::*;

#[apply(on_both_databases!)]
async fn roles_follow_servicenow_while_local_roles_and_the_guards_hold(backend: Backend) {
    let site = Connected::new(backend).await;
    let admin = site.actor("admin").await;
    site.refuses(servicenow::take_roles(&admin), Conflict, "names nobody").await;
    let grant = |name: &str, role: &str, inherited: &str| {
        let mut instance = site.cmdb.instance();
        let user = instance.add("sys_user", &[("email", &address(name).to_uppercase()), ("active", "true")]);
        let role = instance.add("sys_user_role", &[("name", role)]);
        instance.add(
            "sys_user_has_role",
            &[("user", &user), ("role", &role), ("inherited", inherited), ("state", "active")],
        )
    };
    let (publish, local) =
        (grant("viewer", "x_inpi_yd.publish", "true"), grant("editor", "x_inpi_yd.editor", "false"));
    let boss = grant("outsider", "x_inpi_yd.admin", "false");
    grant("guest", "admin", "false");
    grant("nobody", "x_inpi_yd.viewer", "false");
    site.restrict("integration", |acl| acl.unreadable = ["user.active".into(), "active".into()].into());
    servicenow::take_roles(&admin).await.unwrap();
    assert_eq!(site.roles("outsider").await, ["editor"], "they may have been deactivated");
    site.restrict("integration", |acl| acl.unreadable.clear());
    let shown = site.preview(servicenow::take_roles(&site.asking("admin", "").await)).await;
    assert!(
        effects(&shown.effects).contains(&"Viewer: +Commit changes".to_owned()) && shown.effects.len() == 2
    );
    servicenow::take_roles(&site.asking("admin", &shown.digest).await).await.unwrap();
    assert_eq!(
        (site.roles("viewer").await, site.roles("guest").await),
        (keys(&["viewer", "publisher"]), keys(&["editor"]))
    );

    site.restrict("integration", |acl| acl.hidden = [publish.clone()].into());
    assert!(servicenow::take_roles(&admin).await.unwrap().1[0].contains("no role was taken away"));
    servicenow::disconnect(&admin).await.unwrap();
    servicenow::connect(&admin, oauth(&site.cmdb.url)).await.unwrap();
    for row in [publish, local] {
        site.cmdb.instance().remove(&row);
    }
    servicenow::take_roles(&admin).await.unwrap();
    assert_eq!(
        (site.roles("viewer").await, site.roles("editor").await),
        (keys(&["viewer"]), keys(&["editor"]))
    );

    let last = site.actor("outsider").await;
    members::take_role(&last, &[admin.member_id(), site.id("admin.committer").await], "admin").await.unwrap();
    site.cmdb.instance().remove(&boss);
    site.refuses(servicenow::take_roles(&last), Conflict, "must keep an active admin").await;
}

/// Returns the id of the assignment.
fn make_commit_user(site: &Connected, name: &str) -> String {
    let mut instance = site.cmdb.instance();
    let user = instance.add("sys_user", &[("email", &address(name)), ("active", "true")]);
    let role = instance.add("sys_user_role", &[("name", "x_inpi_yd.publish")]);
    instance.add("sys_user_has_role", &[("user", &user), ("role", &role), ("state", "active")])
}

#[apply(on_both_databases!)]
async fn a_role_is_still_revoked_after_it_has_been_assigned_again_here(backend: Backend) {
    let site = Connected::new(backend).await;
    let (admin, names) = (site.actor("admin").await, ["viewer", "auditor", "guest"]);
    let assignments = names.map(|name| make_commit_user(&site, name));
    servicenow::take_roles(&admin).await.unwrap();
    members::give_role(
        &admin,
        &[site.id("auditor").await, site.id("guest").await],
        "publisher",
        &site.date_in(9),
    )
    .await
    .unwrap();
    roles::delete(&admin, "auditor", Some("publisher")).await.unwrap();
    assignments.iter().for_each(|id| site.cmdb.instance().remove(id));
    servicenow::take_roles(&admin).await.unwrap();
    for name in names {
        assert!(!site.may(name, "publish.items").await, "{name}");
    }
}

#[apply(on_both_databases!)]
async fn an_assignment_that_a_data_filter_hides_is_not_taken_for_revoked(backend: Backend) {
    let site = Connected::new(backend).await;
    let admin = site.actor("admin").await;
    let [hidden, revoked, _] = ["viewer", "guest", "lead"].map(|name| make_commit_user(&site, name));
    servicenow::take_roles(&admin).await.unwrap();
    site.restrict("integration", |acl| acl.filtered = [hidden].into());
    site.cmdb.instance().remove(&revoked);
    servicenow::take_roles(&admin).await.unwrap();
    assert_eq!(
        (site.may("viewer", "publish.items").await, site.may("guest", "publish.items").await),
        (true, false)
    );
    let (summary, notes) = servicenow::take_roles(&admin).await.unwrap();
    assert!(
        summary == "No role was changed." && notes[0].contains("Commit User of Viewer"),
        "{summary} {notes:?}"
    );
}

#[apply(on_both_databases!)]
async fn roles_follow_on_a_schedule_within_the_rights_of_whoever_chose_that(backend: Backend) {
    let site = Connected::new(backend).await;
    let (admin, commits) = (site.actor("admin").await, async |name| site.may(name, "publish.items").await);
    let notes = async || site.connection().await.roles.unwrap().notes.concat();
    let first = make_commit_user(&site, "viewer");
    site.work_after(901).await;
    assert!(!commits("viewer").await, "it is off until someone chooses it");
    let shown = site.preview(servicenow::follow_roles(&site.asking("admin", "").await, true)).await;
    servicenow::follow_roles(&site.asking("admin", &shown.digest).await, true).await.unwrap();

    let second = make_commit_user(&site, "guest");
    make_commit_user(&site, "lead");
    site.cmdb.instance().remove(&first);
    site.work_after(901).await;
    assert_eq!((commits("viewer").await, commits("guest").await), (false, true));
    assert!(site.history().await.pop().unwrap().ends_with("on the schedule"));

    site.restrict("integration", |acl| acl.closed = ["sys_audit_delete".into()].into());
    site.cmdb.instance().remove(&second);
    site.work_after(901).await;
    assert!(commits("guest").await && notes().await.contains("Commit User of Guest"));
    servicenow::take_roles(&admin).await.unwrap();
    assert!(!commits("guest").await);

    make_commit_user(&site, "outsider");
    let other = site.actor("admin.committer").await;
    members::take_role(&other, &[admin.member_id()], "admin").await.unwrap();
    site.work_after(901).await;
    let page = servicenow::page(&other).await.unwrap().connection.unwrap();
    assert!(!commits("outsider").await && page.roles.unwrap().notes[0].starts_with("No role was changed"));
}
