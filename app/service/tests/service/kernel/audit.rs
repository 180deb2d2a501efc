use wardroom_service::{audit, members, teamspaces};

use crate::fixtures::cast::*;

async fn with_history(backend: Backend) -> Cast {
    let cast = Cast::new(backend).await;
    teamspaces::update(&cast.actor("guest").await, cast.node("roadmap").await, "=Plan", "").await.unwrap();
    cast.wait_days(2);
    let admin = cast.actor("admin").await;
    members::give_role(&admin, &[cast.id("viewer").await], "publisher", "").await.unwrap();
    members::remove(&admin, cast.id("guest").await, heir("Lead")).await.unwrap();
    cast
}

#[apply(on_both_databases!)]
async fn the_log_shows_who_what_before_and_after_also_of_a_deleted_author(backend: Backend) {
    let cast = with_history(backend).await;
    let auditor = cast.actor("auditor").await;
    let log = async |listing| audit::log(&auditor, &listing).await.unwrap().events.rows;
    let edit = log(Listing::searching("GUEST edited")).await;
    assert_eq!(
        (&*edit[0].actor, json!(edit[0].changes)),
        ("Guest", json!([{ "field": "name", "before": "Roadmap", "after": "=Plan" }]))
    );
    let given = log(Listing::searching("gave").with("area", "member")).await;
    assert_eq!((&*given[0].changes[0].before, &*given[0].changes[0].after), ("", "publisher"));
    let sequences = async |name| {
        log(Listing::default().with(name, &cast.date_in(-1)))
            .await
            .iter()
            .map(|row| row.sequence)
            .collect::<Vec<_>>()
    };
    assert_eq!((sequences("from").await, sequences("to").await), (vec![4, 3], vec![2, 1]));
    let csv =
        String::from_utf8(audit::export(&auditor, &Listing::default().with("area", "node")).await.unwrap())
            .unwrap();
    assert!(csv.lines().count() == 2 && csv.contains(r#""Guest","node.changed","Edited the board Roadmap""#));
}

#[apply(on_both_databases!)]
async fn verification_detects_altered_and_missing_events_and_given_a_known_hash_truncation(backend: Backend) {
    let cast = with_history(backend).await;
    let verify = |known| audit::verify_as_operator(&cast.app, "acme", known);
    let whole = verify(None).await.unwrap();
    assert_eq!(whole.events, 4);
    verify(Some(&whole.head)).await.unwrap();

    cast.bed.execute("DELETE FROM audit_events WHERE sequence = 4").await;
    assert_eq!(verify(None).await.unwrap().events, 3);
    assert_refusal(verify(Some(&whole.head)).await, Conflict, "cut short");
    cast.bed.execute("UPDATE audit_events SET actor_name = 'Lead' WHERE sequence = 2").await;
    assert_refusal(verify(None).await, Conflict, "Event 2 does not match");
    cast.bed.execute("DELETE FROM audit_events WHERE sequence = 2").await;
    assert_refusal(verify(None).await, Conflict, "Event 2 is missing");
}
