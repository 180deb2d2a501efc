//! Commits that are too large for one transaction.

use std::collections::BTreeSet;

use wardroom_domain::{change_sets::CommitState, uploads::Reading};
use wardroom_service::{Actor, Settings, change_sets::approval, groups};

use crate::fixtures::{landscape::*, sheets::upload_items};

/// Proposes 900 items, and a dependency from each but the first to the one before.
async fn propose_many(actor: &Actor) {
    let items: String = (0..900).map(|n| format!("Server {n},Server\n")).collect();
    upload_items(actor, format!("name,shape\n{items}"), Reading::default()).await;
    let links: String = (1..900).map(|n| format!("Server {n},Uses,Server {}\n", n - 1)).collect();
    upload_items(actor, format!("source,type,target\n{links}"), Reading::default()).await;
    assert_eq!(draft(actor).await.diff.size, 1_799);
}

#[apply(on_both_databases!)]
async fn a_large_commit_lets_other_organizations_write_and_is_seen_whole_on_every_instance(backend: Backend) {
    // On a busy machine the neighbour can sleep through all the steps. Were they one transaction, no run would see two.
    for _ in 0..5 {
        if steps_seen_beside_a_commit(backend).await > 1 {
            return;
        }
    }
    panic!("the neighbour never wrote between two steps");
}

async fn steps_seen_beside_a_commit(backend: Backend) -> usize {
    let cast = Cast::new(backend).await;
    let (committer, neighbour) = (cast.actor("committer").await, cast.add_twin().await);
    let second = cast.another_instance(Settings::default()).await;
    propose_many(&committer).await;

    let progress =
        async || cast.bed.query("SELECT CAST(applied AS text) FROM commits WHERE state = 'running'").await;
    let is_done = async || !cast.bed.query("SELECT state FROM commits WHERE state = 'done'").await.is_empty();
    // One actor throughout, who came in before the commit began.
    let reader = Actor::impersonate_as_operator(&second, "acme", &address("admin")).await.unwrap();
    let total = async || items::list(&reader, &Listing::default()).await.unwrap().items.position.total;
    let mut totals = BTreeSet::from([total().await]);
    let read = async {
        while !totals.contains(&900) {
            totals.insert(total().await);
        }
        totals
    };
    let write = async {
        let (mut steps_between, mut number) = (BTreeSet::new(), 0);
        while !is_done().await {
            number += 1;
            groups::create(&neighbour, &format!("Group {number}")).await.unwrap();
            steps_between.extend(progress().await);
        }
        steps_between
    };
    let (commit, totals, steps_between) = tokio::join!(commit_draft(&committer), read, write);
    let commit = commit.unwrap();
    assert_eq!((commit.state, commit.applied, commit.total), (CommitState::Done, 1_799, 1_799));
    assert_eq!(totals, BTreeSet::from([0, 900]));
    assert_eq!(cast.bed.query("SELECT kind FROM dependencies").await.len(), 899);
    assert_eq!(draft(&committer).await.diff.size, 0);
    create(&committer, "The draft is open again").await;
    steps_between.len()
}

#[tokio::test]
async fn a_large_change_set_is_checked_whole_before_any_of_it_is_approved() {
    let Landscape { cast, billing, .. } = Landscape::new(Backend::Sqlite).await;
    let (editor, committer, approver) =
        (cast.actor("editor").await, cast.actor("committer").await, cast.actor("both").await);
    propose_many(&editor).await;
    set(&editor, billing, "owner", "Eve").await;
    let revision = draft(&editor).await.revision;
    let submission =
        approval::submit(&editor, draft_id(&editor), revision, &[address("both")], "").await.unwrap();

    set(&committer, billing, "owner", "Cy").await;
    commit_draft(&committer).await.unwrap();
    cast.refuses(approval::approve(&approver, submission, ""), Conflict, "Nothing was approved").await;

    set(&committer, billing, "owner", "Ann").await;
    commit_draft(&committer).await.unwrap();
    let commit = approval::approve(&approver, submission, "").await.unwrap();
    assert_eq!((commit.state, commit.applied), (CommitState::Done, 1_800));
    assert_eq!(approval::approve(&approver, submission, "").await.unwrap().id, commit.id);
}

#[apply(on_both_databases!)]
async fn a_large_draft_is_submitted_with_a_whole_copy_and_can_be_discarded(backend: Backend) {
    let cast = Cast::new(backend).await;
    let editor = cast.actor("editor").await;
    propose_many(&editor).await;
    let (id, to) = (draft_id(&editor), [address("approver")]);
    let rows = async || cast.bed.query("SELECT CAST(count(*) AS text) FROM proposals").await;
    let revision = async || draft(&editor).await.revision;

    let first = revision().await;
    tokio::select! {
        _ = approval::submit(&editor, id, first, &to, "") => panic!("it was not cut off"),
        () = async { while rows().await == ["1799"] {} } => {}
    }
    cast.wait_days(1);
    cast.app.sweep().await.unwrap();
    assert_eq!(rows().await, ["1799"]);

    let submission = approval::submit(&editor, id, first, &to, "").await.unwrap();
    approval::withdraw(&editor, submission).await.unwrap();
    assert_eq!(change_sets::discard(&editor, id, revision().await, Selection::All).await.unwrap(), 1_799);
    assert_eq!(draft(&editor).await.diff.size, 0);
    cast.wait_days(1);
    cast.app.sweep().await.unwrap();
    assert_eq!(rows().await, ["1799"]);
}

#[tokio::test]
async fn postgres_knows_a_large_draft_and_its_items_without_waiting_for_autovacuum() {
    let cast = Cast::new(Backend::Postgres).await;
    let committer = cast.actor("committer").await;
    let sql = "SELECT relname::text FROM pg_class WHERE relname IN ('items', 'proposals') AND reltuples >= 1600 ORDER BY 1";
    for table in ["items", "proposals"] {
        cast.bed.execute(&format!("ALTER TABLE {table} SET (autovacuum_enabled = false)")).await;
    }
    let items: String = (0..1_700).map(|n| format!("Server {n},Server\n")).collect();
    upload_items(&committer, format!("name,shape\n{items}"), Reading::default()).await;
    assert_eq!(cast.bed.query(sql).await, ["proposals"]);
    commit_draft(&committer).await.unwrap();
    assert_eq!(cast.bed.query(sql).await, ["items", "proposals"]);
}
