use wardroom_service::appointing::{self, Appointment};
use wardroom_service::members;

use crate::fixtures::landscape::*;

#[apply(on_both_databases!)]
async fn neither_an_admin_alone_nor_a_commit_user_without_editor_can_commit(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let admin = cast.actor("admin").await;
    create(&admin, "Wiki").await;
    cast.refuses(change_sets::commit_draft(&admin), Forbidden, "publish.items").await;
    let half = cast.actor("commit.only").await;
    cast.refuses(change_sets::commit_draft(&half), Forbidden, "edit.boards").await;
    cast.refuses(change_sets::commit(&half, draft_id(&admin), 1, Selection::All), NotFound, "").await;
    let board = ChangeSetId(cast.node("roadmap").await.0);
    for actor in [&admin, &half] {
        cast.refuses(change_sets::commit(actor, board, 0, Selection::All), Forbidden, "").await;
    }
    let commit = change_sets::commit(&cast.actor("committer").await, draft_id(&admin), 1, Selection::All)
        .await
        .unwrap();
    assert_eq!((commit.applied, commit.approved_by), (1, None));
    assert_ne!(commit.proposed_by, commit.committed_by);
}

#[apply(on_both_databases!)]
async fn a_field_that_the_repository_changed_is_a_conflict_until_someone_resolves_it(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let (first, second) = (cast.actor("admin.committer").await, cast.actor("committer").await);
    for (actor, owner) in [(&first, "Bo"), (&second, "Cy")] {
        set(actor, billing, "owner", owner).await;
    }
    set(&second, billing, "annual_cost", "5").await;
    set(&second, payroll, "owner", "Cy").await;
    set(&first, payroll, "criticality", "Low").await;
    commit_draft(&first).await.unwrap();

    cast.refuses(change_sets::commit_draft(&second), Conflict, "Billing: The repository has changed Owner")
        .await;
    let page = draft(&second).await;
    let field = &page.diff.rows.rows[0].fields[0];
    assert_eq!(
        (page.diff.blocked, &*field.from, &*field.to, field.conflict.as_deref()),
        (1, "Ann", "Cy", Some("Bo"))
    );
    let resolve = async |seen| {
        change_sets::resolve(&second, page.id, page.revision, billing.0, "owner", seen, false).await
    };
    cast.refuses(resolve("Ann"), Conflict, "changed this field again").await;
    resolve("Bo").await.unwrap();
    commit_draft(&second).await.unwrap();
    assert_eq!(cast.repository("owner").await, ["Bo", "", "Cy"]);
    assert_eq!(cast.repository("annual_cost").await, ["5", "", "1200.5"]);
    assert_eq!(cast.repository("criticality").await, ["", "", "Low"]);
}

#[apply(on_both_databases!)]
async fn a_dependency_cannot_be_committed_without_both_its_items(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let actor = cast.actor("committer").await;
    let wiki = create(&actor, "Wiki").await;
    items::link(&actor, billing, "uses", false, "Wiki").await.unwrap();
    let page = draft(&actor).await;
    let link = page.diff.rows.rows[1].subject;
    assert_eq!(page.diff.blocked, 0);
    cast.refuses(
        change_sets::commit(&actor, page.id, page.revision, Selection::Only(vec![link])),
        Conflict,
        "both its ends",
    )
    .await;
    assert_eq!(
        change_sets::discard(&actor, page.id, page.revision, Selection::Only(vec![wiki.0])).await.unwrap(),
        2
    );
    assert_eq!(draft(&actor).await.diff.size, 0);
}

#[apply(on_both_databases!)]
async fn a_drafts_diff_warns_of_duplicates_and_of_dependencies_that_go_with_a_deletion(backend: Backend) {
    let Landscape { cast, server, .. } = Landscape::new(backend).await;
    let actor = cast.actor("editor").await;
    create(&actor, "pay-roll").await;
    items::delete(&actor, ticked(server)).await.unwrap();
    let warnings: Vec<String> =
        draft(&actor).await.diff.rows.rows.into_iter().flat_map(|row| row.warnings).collect();
    assert_eq!(
        warnings,
        [
            "These dependencies go with it: Billing → Runs on → db-01.",
            "Likely a duplicate of the Application Payroll in the repository."
        ]
    );
}

#[apply(on_both_databases!)]
async fn a_double_click_commits_once_and_a_stale_page_commits_nothing(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let actor = cast.actor("committer").await;
    create(&actor, "Wiki").await;
    let seen = draft(&actor).await.revision;
    let click = || change_sets::commit(&actor, draft_id(&actor), seen, Selection::All);
    let (first, second) = tokio::join!(click(), click());
    assert_eq!(first.unwrap(), second.unwrap());

    create(&actor, "Shop").await;
    let seen = draft(&actor).await.revision;
    create(&actor, "Unseen").await;
    cast.refuses(
        change_sets::commit(&actor, draft_id(&actor), seen, Selection::All),
        Conflict,
        "no longer as you saw",
    )
    .await;
    assert_eq!(cast.repository("name").await, ["Billing", "db-01", "Payroll", "Wiki"]);
}

#[apply(on_both_databases!)]
async fn a_commit_that_fails_half_way_leaves_nothing(backend: Backend) {
    let Landscape { cast, server, .. } = Landscape::new(backend).await;
    let actor = cast.actor("committer").await;
    create(&actor, "Wiki").await;
    items::delete(&actor, ticked(server)).await.unwrap();
    cast.bed.execute("CREATE UNIQUE INDEX one_commit_only ON commits (organization_id)").await;
    let before = cast.state().await;
    assert!(matches!(commit_draft(&actor).await, Err(wardroom_service::Error::Failed(_))));
    assert_eq!(cast.state().await, before);
}

#[apply(on_both_databases!)]
async fn a_draft_outlives_its_member(backend: Backend) {
    let Landscape { cast, .. } = Landscape::new(backend).await;
    let leaver = cast.actor("outsider").await;
    create(&leaver, "Wiki").await;
    members::remove(&cast.actor("admin").await, leaver.member_id(), heir("")).await.unwrap();
    let committer = cast.actor("committer").await;
    let sets = change_sets::overview(&committer, &Listing::default()).await.unwrap().sets.rows;
    assert_eq!(change_sets::commit(&committer, sets[0].id, 1, Selection::All).await.unwrap().applied, 1);
}

#[apply(on_both_databases!)]
async fn deleting_an_item_does_not_drop_changes_to_it_unasked(backend: Backend) {
    let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
    let actor = cast.actor("editor").await;
    set(&actor, billing, "owner", "Bo").await;
    items::link(&actor, payroll, "runs_on", false, "db-01").await.unwrap();
    for item in [billing, payroll] {
        cast.refuses(items::delete(&actor, ticked(item)), Conflict, "Discard those first").await;
    }
}

#[apply(on_both_databases!)]
async fn a_commit_lists_its_own_changes_also_if_it_is_older_than_that_list(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let (admin, committer) = (cast.actor("admin").await, cast.actor("committer").await);
    set(&committer, billing, "owner", "Bo").await;
    commit_draft(&committer).await.unwrap();
    let listed = async || {
        let mut lists = Vec::new();
        for commit in change_sets::commits(&admin, &Listing::default()).await.unwrap().rows {
            let page = change_sets::commit_page(&admin, commit.id, &Listing::default()).await.unwrap();
            let changes = page.changes.unwrap();
            assert_eq!(changes.position.total, commit.total);
            lists.push(
                changes
                    .rows
                    .iter()
                    .map(|row| format!("{} {}", row.kind.key(), row.title))
                    .collect::<Vec<_>>(),
            );
        }
        lists
    };
    let first = vec!["create Billing", "create Payroll", "create db-01", "link Billing → Runs on → db-01"];
    let expected = [vec!["update Billing"], first];
    assert_eq!(listed().await, expected);
    cast.bed.execute("UPDATE item_events SET commit_id = NULL").await;
    assert_eq!(listed().await, expected);
}

#[apply(on_both_databases!)]
async fn a_commit_shows_values_only_to_those_who_may_read_history(backend: Backend) {
    let Landscape { cast, billing, .. } = Landscape::new(backend).await;
    let committer = cast.actor("committer").await;
    set(&committer, billing, "owner", "Bo").await;
    commit_draft(&committer).await.unwrap();
    let shown = async || {
        let admin = cast.actor("admin").await;
        let id = change_sets::commits(&admin, &Listing::default()).await.unwrap().rows[0].id;
        let page = change_sets::commit_page(&admin, id, &Listing::default()).await.unwrap();
        (page.changes.unwrap().rows[0].fields.len(), page.missing.len())
    };
    assert_eq!(shown().await, (0, 1));
    let history = Appointment { privilege: "audit.items", who: "admin@acme.example", role: "", board: None };
    appointing::appoint(&cast.actor("admin").await, history).await.unwrap();
    assert_eq!(shown().await, (1, 0));
}
