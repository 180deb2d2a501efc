//! One suite for both implementations of the repository, each on both databases.

use wardroom_domain::items::Dependency;
use wardroom_service::change_sets::approval;

use crate::fixtures::connected::*;

macro_rules! on_both_repositories {
    ($($test:ident),* $(,)?) => {
        on_both_repositories!(@module embedded not_yet $($test)*);
        on_both_repositories!(@module servicenow new $($test)*);
    };
    (@module $module:ident $start:ident $($test:ident)*) => {
        mod $module {
            use crate::fixtures::connected::*;
            $(
                #[apply(on_both_databases!)]
                async fn $test(backend: Backend) {
                    super::$test(Connected::$start(backend).await).await;
                }
            )*
        }
    };
}

on_both_repositories!(
    items_and_dependencies_are_created_changed_and_deleted,
    a_conflict_is_never_overwritten,
    only_the_ticked_are_committed_and_a_double_click_commits_once,
    an_approval_commits_and_the_history_names_everyone,
);

async fn items_and_dependencies_are_created_changed_and_deleted(site: Connected) {
    let actor = site.actor("committer").await;
    let fields = values(&[
        ("name", "Wiki ^ \"Zoë\""),
        ("status", "Pipeline"),
        ("owner", "Ann"),
        ("description", "One\nTwo"),
    ]);
    let wiki = items::create(&actor, "application", fields).await.unwrap();
    let (shop, server) = (
        create(&actor, "Shop").await,
        items::create(&actor, "server", values(&[("name", "db-01")])).await.unwrap(),
    );
    for (item, kind) in [(wiki, "runs_on"), (shop, "uses")] {
        items::link(&actor, item, kind, false, "db-01").await.unwrap();
    }
    assert_eq!(site.commit(&actor).await, (5, 0));
    assert_eq!(site.neighbours(server).await.len(), 2);
    assert_eq!(
        (site.repository("status").await.remove(2), site.repository("description").await.remove(2)),
        ("Pipeline".into(), "One\nTwo".into())
    );

    items::update(
        &actor,
        wiki,
        values(&[("name", "Wiki"), ("owner", "Bo"), ("description", "")]),
        values(&[]),
    )
    .await
    .unwrap();
    items::unlink(&actor, Dependency { source: wiki, kind: "runs_on".to_owned(), target: server }, false)
        .await
        .unwrap();
    items::delete(&actor, ticked(shop)).await.unwrap();
    assert_eq!(site.commit(&actor).await, (3, 0));
    // A sync finds the same state.
    site.work_after(2 * Timestamp::DAY).await;
    assert_eq!(site.repository("name").await, ["db-01", "Wiki"]);
    assert_eq!(
        (site.repository("owner").await, site.repository("description").await),
        (keys(&["", "Bo"]), keys(&["", ""]))
    );
    assert_eq!((site.neighbours(server).await.len(), draft(&actor).await.diff.size), (0, 0));
}

async fn a_conflict_is_never_overwritten(site: Connected) {
    let (first, second) = (site.actor("committer").await, site.actor("admin.committer").await);
    let wiki = create(&first, "Wiki").await;
    site.commit(&first).await;
    set(&first, wiki, "description", "First").await;
    set(&second, wiki, "description", "Second").await;
    site.commit(&first).await;
    site.refuses(commit_draft(&second), Conflict, "has changed Description").await;
    change_sets::resolve(
        &second,
        draft_id(&second),
        draft(&second).await.revision,
        wiki.0,
        "description",
        "First",
        true,
    )
    .await
    .unwrap();
    assert_eq!(site.commit(&second).await, (1, 0));
    assert_eq!(site.repository("description").await, ["Second"]);
}

async fn only_the_ticked_are_committed_and_a_double_click_commits_once(site: Connected) {
    let actor = site.actor("committer").await;
    let (wiki, _) = (create(&actor, "Wiki").await, create(&actor, "Shop").await);
    let click = || change_sets::commit(&actor, draft_id(&actor), 2, Selection::Only(vec![wiki.0]));
    let (first, second) = tokio::try_join!(click(), click()).unwrap();
    site.work().await;
    assert_eq!((first.id, site.repository("name").await), (second.id, keys(&["Wiki"])));
    assert_eq!(listed(&actor, Listing::default()).await, ["+Shop", "Wiki"]);
}

async fn an_approval_commits_and_the_history_names_everyone(site: Connected) {
    let editor = site.actor("editor").await;
    let wiki = create(&editor, "Wiki").await;
    let id = approval::submit(&editor, draft_id(&editor), 1, &[address("approver")], "").await.unwrap();
    approval::approve(&site.actor("approver").await, id, "").await.unwrap();
    site.work().await;
    let history =
        items::history(&site.actor("auditor").await, wiki, &Listing::default()).await.unwrap().rows.rows;
    let created = history.iter().find(|row| row.kind == ChangeKind::Create).unwrap();
    assert_eq!((&*created.proposed_by, created.approved_by.as_deref()), ("Editor", Some("Approver")));
    assert_eq!(draft(&editor).await.frozen, None);
}
