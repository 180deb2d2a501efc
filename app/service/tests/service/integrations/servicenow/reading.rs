use crate::fixtures::connected::*;

#[apply(on_both_databases!)]
async fn a_sync_keeps_paging_past_short_and_empty_pages(backend: Backend) {
    let site = Connected::new(backend).await;
    let ids: Vec<ItemId> =
        (0..1_203).map(|number| site.add("cmdb_ci_linux_server", &format!("host-{number}"))).collect();
    site.restrict("integration", |acl| acl.hidden = ids[3..1_200].iter().copied().map(sys_id).collect());
    assert_eq!(
        (site.sync().await.mirrored, site.repository("shape").await.remove(5)),
        (6, "Server".to_owned())
    );
}

#[apply(on_both_databases!)]
async fn later_syncs_read_only_what_changed_and_keep_what_only_wardroom_has(backend: Backend) {
    let site = Connected::new(backend).await;
    let (wiki, server) = (site.add(APPLICATIONS, "Wiki"), site.add("cmdb_ci_server", "db-01"));
    let (hosted, _twin) =
        (site.relate(wiki, "Hosted on::Hosts", server), site.relate(wiki, "Hosted on::Hosts", server));
    site.sync().await;
    assert_eq!(site.neighbours(wiki).await, ["hosted-on db-01"]);
    let actor = site.actor("committer").await;
    set(&actor, wiki, "owner", "Ann").await;
    set(&actor, wiki, "description", "Notes").await;
    site.commit(&actor).await;

    site.restrict("integration", |acl| acl.unreadable = ["short_description".into()].into());
    site.cmdb.instance().edit(&sys_id(wiki), &[("name", "Wiki 2"), ("operational_status", "6")]);
    site.cmdb.instance().edit(&hosted, &[("parent", &sys_id(server)), ("child", &sys_id(wiki))]);
    site.work_after(301).await;
    assert!(site.cmdb.instance().requests.last().unwrap().contains("sys_updated_on"));
    let mut row = Vec::new();
    for column in ["name", "status", "owner", "description"] {
        row.push(site.repository(column).await.remove(1));
    }
    assert_eq!((row, site.neighbours(wiki).await.len()), (keys(&["Wiki 2", "Retired", "Ann", "Notes"]), 2));
}

#[apply(on_both_databases!)]
async fn a_sync_keeps_hidden_rows_and_drops_deleted_ones_only_on_evidence_or_by_hand(backend: Backend) {
    let site = Connected::new(backend).await;
    let [hidden, deleted, unproven] =
        ["Hidden", "Deleted", "Unproven"].map(|name| site.add(APPLICATIONS, name));
    site.sync().await;
    site.restrict("integration", |acl| acl.hidden = [sys_id(hidden)].into());
    site.cmdb.instance().remove(&sys_id(deleted));
    assert_eq!(site.sync().await.missing, (1, keys(&["Hidden"])));
    assert_eq!(site.repository("name").await, ["Hidden", "Unproven"]);

    site.restrict("integration", |acl| *acl = Acl { closed: [APPLICATIONS.into()].into(), ..Acl::default() });
    assert!(site.sync().await.trouble.unwrap().starts_with("cmdb_ci_business_app could not be read"));
    site.restrict("integration", |acl| acl.closed = ["sys_audit_delete".into()].into());
    site.cmdb.instance().remove(&sys_id(unproven));
    assert_eq!(site.sync().await.missing, (1, keys(&["Unproven"])));
    servicenow::forget_missing(&site.actor("admin").await, 1).await.unwrap();
    assert_eq!(site.repository("name").await, ["Hidden"]);
}

#[tokio::test]
async fn no_odd_reply_reads_as_an_empty_table_and_the_sync_goes_on_afterwards() {
    let site = Connected::new(Backend::Sqlite).await;
    site.add(APPLICATIONS, "Wiki");
    site.sync().await;
    let faults = [
        (Fault::Hibernating, "hibernating"),
        (Fault::Discarded, "discarded"),
        (Fault::CutOff, "cut off"),
        (Fault::Cancelled, "cancelled"),
        (Fault::Down, "503"),
    ];
    for (fault, words) in faults {
        let applications = site.cmdb.instance().requests.len() + 3;
        site.cmdb.instance().faults.insert(applications, fault);
        assert!(site.sync().await.trouble.unwrap().contains(words), "{fault:?}");
        site.work_after(61).await;
        let after = site.connection().await;
        assert_eq!(
            (after.trouble, after.syncing, after.mirrored, after.missing.0),
            (None, None, 1, 0),
            "{fault:?}"
        );
    }
}

#[apply(on_both_databases!)]
async fn relationship_types_that_fail_to_come_take_no_dependency_away(backend: Backend) {
    let site = Connected::new(backend).await;
    let (wiki, server) = (site.add(APPLICATIONS, "Wiki"), site.add("cmdb_ci_server", "db-01"));
    site.relate(wiki, "Hosted on::Hosts", server);
    site.sync().await;
    for fault in [Fault::Emptied, Fault::BadRequest] {
        site.cmdb.instance().faults_at = vec![(vec!["cmdb_rel_type"], fault)];
        assert!(site.sync().await.trouble.unwrap().starts_with("cmdb_rel_type could not be read"));
        assert_eq!(site.neighbours(wiki).await, ["hosted-on db-01"]);
    }
    site.relate(wiki, "Runs on::Runs", server);
    site.work_after(2_000).await;
    site.cmdb.instance().faults_at.clear();
    let hosted = site.cmdb.instance().named("Hosted on::Hosts")["sys_id"].clone();
    site.restrict("integration", |acl| acl.hidden = [hosted].into());
    site.work_after(301).await;
    assert_eq!((site.neighbours(wiki).await.len(), site.connection().await.trouble), (2, None));
}

#[apply(on_both_databases!)]
async fn a_table_that_fails_on_a_later_page_is_read_again_and_the_warning_stays_until_then(backend: Backend) {
    for fault in [Fault::BadRequest, Fault::Emptied] {
        let site = Connected::new(backend).await;
        let servers: Vec<ItemId> =
            (0..520).map(|number| site.add("cmdb_ci_server", &format!("host-{number}"))).collect();
        site.relate(servers[0], "Depends on::Used by", servers[519]);
        site.cmdb.instance().faults_at = vec![(vec!["cmdb_ci_server", "sysparm_offset=500"], fault)];
        site.work_after(2_000).await;
        site.sync().await;
        if fault == Fault::BadRequest {
            site.work_after(301).await;
        }
        let meanwhile = site.connection().await;
        assert_eq!(meanwhile.mirrored, 500);
        assert!(meanwhile.trouble.is_some() || meanwhile.withheld == [("cmdb_ci_server".to_owned(), 20)]);

        site.cmdb.instance().faults_at.clear();
        site.work_after(301).await;
        let after = site.connection().await;
        assert_eq!((after.mirrored, after.trouble, after.withheld), (520, None, vec![]), "{fault:?}");
        assert_eq!(site.neighbours(servers[0]).await, ["depends_on host-519"]);
    }
}

#[apply(on_both_databases!)]
async fn refused_credentials_are_tried_twice_and_then_only_when_someone_asks(backend: Backend) {
    let site = Connected::new(backend).await;
    site.cmdb.instance().refuses_credentials = true;
    let before = site.cmdb.instance().requests.len();
    for seconds in [301, 61, 61, 3_600, 3_600, 86_400] {
        site.work_after(seconds).await;
    }
    assert_eq!(site.cmdb.instance().requests.len() - before, 2);
    assert!(site.connection().await.trouble.unwrap().contains("has stopped trying"));
    site.cmdb.instance().refuses_credentials = false;
    assert_eq!(site.sync().await.trouble, None);
}

#[apply(on_both_databases!)]
async fn a_record_of_a_subclass_gets_the_shape_of_its_nearest_bound_ancestor(backend: Backend) {
    let site = Connected::new(backend).await;
    // The shape that is read first is bound to the class above that of servers.
    let book = serde_json::to_string(&wardroom_domain::shapes::ShapeBook::default()).unwrap();
    let book = book.replace(APPLICATIONS, "cmdb_ci_computer");
    site.bed.execute(&format!("DELETE FROM shape_books; INSERT INTO shape_books (organization_id, version, content) SELECT id, 1, '{book}' FROM organizations")).await;
    site.add("cmdb_ci_linux_server", "linux-01");
    site.add("cmdb_ci_computer", "pc-01");
    site.sync().await;
    assert_eq!(site.repository("shape").await, ["Server", "Application"]);
}
