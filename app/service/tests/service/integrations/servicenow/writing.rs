use wardroom_domain::{change_sets::CommitState, items::Dependency};
use wardroom_service::Actor;

use crate::fixtures::connected::*;

async fn refusals(actor: &Actor) -> Vec<String> {
    let rows = draft(actor).await.diff.rows.rows;
    rows.iter()
        .map(|row| {
            format!(
                "{} {}: {}",
                row.kind.key(),
                row.title,
                row.warnings[0].replace("The repository refused it: ", "")
            )
        })
        .collect()
}

/// Queues a commit with one change of each kind, and returns the writes that ServiceNow should receive.
async fn order_everything(site: &Connected, actor: &Actor, round: usize) -> [&'static str; 6] {
    let [kept, doomed] = ["Kept", "Doomed"].map(|name| site.add(APPLICATIONS, &format!("{name} {round}")));
    site.relate(kept, "Uses::Used by", doomed);
    site.relate(doomed, "Uses::Used by", kept);
    site.sync().await;
    let new = create(actor, &format!("New {round}")).await;
    set(actor, kept, "description", "Changed").await;
    items::link(actor, new, "depends_on", false, &format!("Kept {round}")).await.unwrap();
    items::unlink(actor, Dependency { source: kept, kind: "uses".to_owned(), target: doomed }, false)
        .await
        .unwrap();
    items::delete(actor, ticked(doomed)).await.unwrap();
    commit_draft(actor).await.unwrap();
    site.cmdb.instance().writes.clear();
    [
        "POST cmdb_ci_business_app",
        "PATCH cmdb_ci_business_app",
        "POST cmdb_rel_ci",
        "DELETE cmdb_rel_ci",
        "DELETE cmdb_ci_business_app",
        "DELETE cmdb_rel_ci",
    ]
}

/// Injects the fault into each request of a commit in turn. [`Fault::Hangs`] stands for a crash: the request is
/// carried out, and the worker is dropped while it waits.
async fn cut_at_every_step(backend: Backend, fault: Fault, ignores_ids: bool) {
    let site = Connected::new(backend).await;
    site.cmdb.instance().ignores_ids = ignores_ids;
    let actor = site.actor("committer").await;
    for cut in 0.. {
        let writes = order_everything(&site, &actor, cut).await;
        let first = site.cmdb.instance().requests.len();
        site.cmdb.instance().faults.insert(first + cut, fault);
        tokio::select! {
            () = site.work() => {}
            () = site.cmdb.hanging() => {}
        }
        if site.last_commit().await.state == CommitState::Done {
            return assert!(cut >= 14, "the commit had only {cut} requests");
        }
        site.work_after(241).await;
        let commit = site.last_commit().await;
        assert_eq!((commit.state, commit.applied), (CommitState::Done, 5), "cut at {cut}: {commit:?}");
        assert_eq!(
            site.cmdb.instance().writes,
            writes.map(|write| format!("integration {write}")),
            "cut at {cut}"
        );
        let connection = site.connection().await;
        assert_eq!(
            (connection.mirrored, connection.local, draft(&actor).await.diff.size),
            (2 * cut as u64 + 2, 0, 0),
            "cut at {cut}"
        );
    }
}

#[apply(on_both_databases!)]
async fn after_a_crash_at_any_step_each_change_is_applied_exactly_once(backend: Backend) {
    cut_at_every_step(backend, Fault::Hangs, false).await;
}

#[tokio::test]
async fn after_a_lost_reply_each_change_is_applied_exactly_once_even_if_servicenow_assigns_the_ids() {
    cut_at_every_step(Backend::Sqlite, Fault::CutOff, true).await;
}

#[tokio::test]
async fn after_a_discarded_request_each_change_is_applied_exactly_once() {
    cut_at_every_step(Backend::Sqlite, Fault::Discarded, false).await;
}

#[apply(on_both_databases!)]
async fn two_workers_never_both_take_a_commit(backend: Backend) {
    let site = Connected::new(backend).await;
    let writes = order_everything(&site, &site.actor("committer").await, 0).await;
    tokio::join!(site.work(), site.work(), site.work());
    assert_eq!(site.cmdb.instance().writes.len(), writes.len());
}

#[apply(on_both_databases!)]
async fn what_a_members_own_acls_refuse_or_drop_stays_future_state_and_the_rest_goes_through(
    backend: Backend,
) {
    let site = Connected::new(backend).await;
    site.restrict("cora", |acl| {
        (acl.read_only, acl.unwritable) =
            (["cmdb_ci_server".into()].into(), ["short_description".into()].into())
    });
    let actor = site.actor("committer").await;
    assert!(draft(&actor).await.destination.contains("the organization’s integration account"));
    servicenow::link(&actor, &site.cmdb.url, "cora", SECRET).await.unwrap();
    assert!(draft(&actor).await.destination.contains("your own account cora"));
    let wiki = items::create(&actor, "application", values(&[("name", "Wiki"), ("description", "Notes")]))
        .await
        .unwrap();
    create(&actor, "Shop").await;
    items::create(&actor, "server", values(&[("name", "db-01")])).await.unwrap();
    items::link(&actor, wiki, "runs_on", false, "db-01").await.unwrap();
    assert_eq!(site.commit(&actor).await, (1, 3));
    let expected = [
        "create db-01: Operation Failed: ACL Exception Insert Failed due to security constraints.",
        "update Wiki: Description was not stored as it was sent, most likely because of a field ACL.",
        "link Wiki → Runs on → db-01: One of its ends is not in the repository.",
    ];
    assert_eq!(refusals(&actor).await, expected);
    assert_eq!(
        (site.repository("description").await, site.cmdb.instance().named("Shop")["sys_updated_by"].clone()),
        (keys(&["", ""]), "cora".into())
    );

    servicenow::unlink(&actor).await.unwrap();
    assert_eq!(site.commit(&actor).await, (3, 0));
    assert_eq!(site.cmdb.instance().named("Wiki")["short_description"], "Notes");
}

#[apply(on_both_databases!)]
async fn a_field_changed_in_servicenow_since_the_last_sync_is_a_conflict_and_a_hidden_record_is_not_deleted(
    backend: Backend,
) {
    let site = Connected::new(backend).await;
    let [wiki, shop, hidden] = ["Wiki", "Shop", "Hidden"].map(|name| site.add(APPLICATIONS, name));
    site.sync().await;
    let actor = site.actor("committer").await;
    for item in [wiki, shop] {
        set(&actor, item, "description", "Ours").await;
    }
    items::delete(&actor, ticked(hidden)).await.unwrap();
    site.restrict("integration", |acl| acl.hidden = [sys_id(hidden)].into());
    site.cmdb.instance().edit(&sys_id(wiki), &[("short_description", "Theirs")]);
    site.cmdb.instance().edit(&sys_id(shop), &[("name", "Store")]);
    assert_eq!(site.commit(&actor).await, (1, 2));
    assert_eq!(site.repository("name").await, ["Hidden", "Store", "Wiki"]);
    assert_eq!(site.cmdb.instance().named("Wiki")["short_description"], "Theirs");
    assert_eq!(draft(&actor).await.diff.rows.rows[1].fields[0].conflict.as_deref(), Some("Theirs"));
}

#[tokio::test]
async fn nothing_is_sent_before_retry_after_has_passed_and_an_expired_token_is_renewed() {
    let site = Connected::new(Backend::Sqlite).await;
    let actor = site.actor("committer").await;
    create(&actor, "Wiki").await;
    let commit = commit_draft(&actor).await.unwrap();
    site.cmdb.instance().outage = Some(Fault::RateLimited(3_000));
    site.work().await;
    let asked = site.cmdb.instance().requests.len();
    site.cmdb.instance().outage = None;
    change_sets::retry(&actor, commit.id).await.unwrap();
    site.sync().await;
    assert_refusal(servicenow::test(&site.actor("admin").await).await, Conflict, "asks to wait");
    site.work_after(2_900).await;
    assert_eq!(site.cmdb.instance().requests.len(), asked);
    site.cmdb.instance().faults.insert(asked + 2, Fault::ForgetsTokens);
    site.work_after(102).await;
    assert_eq!(site.last_commit().await.applied, 1);
    assert_eq!(site.cmdb.instance().requests[asked + 3], "POST /oauth_token.do");
}

#[apply(on_both_databases!)]
async fn a_commit_that_keeps_failing_stops_and_can_be_retried_or_given_up(backend: Backend) {
    let site = Connected::new(backend).await;
    let (admin, actor) = (site.actor("admin").await, site.actor("committer").await);
    create(&actor, "Wiki").await;
    let id = commit_draft(&actor).await.unwrap().id;
    site.cmdb.instance().outage = Some(Fault::Hibernating);
    for _ in 0..10 {
        site.work_after(3_000).await;
    }
    let stopped = site.last_commit().await;
    assert!(stopped.state == CommitState::Stopped && stopped.trouble.unwrap().contains("hibernating"));
    site.refuses(items::create(&actor, "server", values(&[("name", "a")])), Conflict, "frozen").await;
    site.refuses(servicenow::disconnect(&admin), Conflict, "not finished").await;
    site.refuses(change_sets::retry(&site.actor("editor").await, id), NotFound, "").await;
    site.cmdb.instance().outage = None;
    change_sets::retry(&admin, id).await.unwrap();
    site.work().await;
    assert_eq!(site.repository("name").await, ["Wiki"]);

    servicenow::link(&actor, &site.cmdb.url, "cora", SECRET).await.unwrap();
    create(&actor, "Shop").await;
    let id = commit_draft(&actor).await.unwrap().id;
    servicenow::unlink(&actor).await.unwrap();
    site.work().await;
    assert!(site.last_commit().await.trouble.unwrap().contains("no other is used in its place"));
    change_sets::give_up(&actor, id).await.unwrap();
    servicenow::disconnect(&admin).await.unwrap();
    assert_eq!(commit_draft(&actor).await.unwrap().applied, 1);
}

#[tokio::test]
async fn a_timed_out_request_is_retried_and_an_item_older_than_the_connection_stays_local() {
    let settings = wardroom_service::Settings {
        allowed_hosts: keys(&["127.0.0.1"]),
        outbound_timeout: std::time::Duration::from_secs(3),
        ..Default::default()
    };
    let (cast, cmdb) = (Cast::set_up(Backend::Sqlite, settings).await, StandIn::start().await);
    cast.import(&acme()).await.unwrap();
    let actor = cast.actor("admin.committer").await;
    let old = create(&actor, "Old").await;
    commit_draft(&actor).await.unwrap();
    servicenow::connect(
        &actor,
        Credentials { method: wardroom_domain::servicenow::Method::Basic, ..oauth(&cmdb.url) },
    )
    .await
    .unwrap();
    set(&actor, old, "description", "Still here").await;
    assert_eq!(refusals(&actor).await, ["update Old: This stays in Wardroom: ServiceNow does not have Old."]);
    create(&actor, "Wiki").await;
    commit_draft(&actor).await.unwrap();
    cmdb.instance().faults.insert(3, Fault::Hangs);
    servicenow::work_due(&cast.app).await.unwrap();
    assert!(draft(&actor).await.last_commit.unwrap().trouble.unwrap().contains("did not answer in time"));
    cast.app.settings().clock.advance(60);
    servicenow::work_due(&cast.app).await.unwrap();
    assert_eq!(cmdb.instance().writes, ["wardroom POST cmdb_ci_business_app"]);
    assert_eq!(cast.repository("description").await, ["Still here", ""]);
}

#[tokio::test]
async fn a_relationship_that_cannot_be_confirmed_is_neither_doubled_nor_called_removed() {
    let site = Connected::new(Backend::Sqlite).await;
    let [wiki, shop, mail] = ["Wiki", "Shop", "Mail"].map(|name| site.add(APPLICATIONS, name));
    let row = site.relate(wiki, "Depends on::Used by", shop);
    site.sync().await;
    let actor = site.actor("committer").await;
    items::link(&actor, mail, "depends_on", false, "Shop").await.unwrap();
    items::unlink(&actor, Dependency { source: wiki, kind: "depends_on".to_owned(), target: shop }, false)
        .await
        .unwrap();
    // The relationship's type has changed meanwhile, so only reading the row itself can identify it.
    let other_type = site.cmdb.instance().named("Runs on::Runs")["sys_id"].clone();
    site.cmdb.instance().edit(&row, &[("type", &other_type)]);
    site.restrict("integration", |acl| acl.unreadable = ["child".into()].into());
    for _ in 0..2 {
        assert_eq!(site.commit(&actor).await, (0, 2));
        assert_eq!(site.cmdb.instance().rows("cmdb_rel_ci").len(), 1);
    }

    site.restrict("integration", |acl| acl.unreadable.clear());
    assert_eq!(site.commit(&actor).await, (2, 0));
    assert!(site.cmdb.instance().records.contains_key(&row), "it is another relationship now");
}

#[tokio::test]
async fn a_rate_limit_hit_by_the_connection_test_pauses_all_requests() {
    let site = Connected::new(Backend::Sqlite).await;
    let admin = site.actor("admin").await;
    site.cmdb.instance().outage = Some(Fault::RateLimited(600));
    assert_refusal(servicenow::test(&admin).await, Conflict, "asks to wait");
    let asked = site.cmdb.instance().requests.len();
    assert_refusal(servicenow::test(&admin).await, Conflict, "asks to wait");
    assert_refusal(servicenow::connect(&admin, oauth(&site.cmdb.url)).await, Conflict, "asks to wait");
    site.sync().await;
    assert_eq!(site.cmdb.instance().requests.len(), asked);
}
