use serde_json::json;
use wardroom_domain::{ProblemKind, privileges::Privilege, roles::ADMIN};

use super::Transaction;
use crate::{
    Actor, Error, Location, Settings, Wardroom,
    kernel::{
        audit::{Event, EventKind},
        load,
    },
    overview::exchange,
};

/// The actor who manages members and is no admin, and the folder that the database is in.
async fn user_manager() -> (Actor, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let app = Wardroom::open(&Location::Sqlite(folder.path().join("db.sqlite")), Settings::default())
        .await
        .unwrap();
    let file = json!({
        "format": 1,
        "organization": { "slug": "acme", "name": "Acme", "plan": "enterprise" },
        "roles": [{ "key": "hr", "name": "HR", "includes": ["editor"], "privileges": ["view.usermanagement"] }],
        "members": [
            { "email": "admin@acme.example", "name": "Ann", "roles": ["admin"] },
            { "email": "hr@acme.example", "name": "Hal", "roles": ["hr"] },
            { "email": "viewer@acme.example", "name": "Vi", "roles": ["viewer"] },
        ],
    });
    exchange::import_as_operator(&app, file.to_string().as_bytes()).await.unwrap();
    (Actor::impersonate_as_operator(&app, "acme", "hr@acme.example").await.unwrap(), folder)
}

/// Without any of the checks that a use case would make.
async fn make_the_viewer_an_admin(actor: &Actor) -> Transaction {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await.unwrap();
    let viewer = load::member_by_address(&tx, "email", "viewer@acme.example").await.unwrap();
    let targeted = tx.target_member(&viewer).await.unwrap();
    tx.assign_role(&targeted, ADMIN, None).await.unwrap();
    tx
}

#[tokio::test]
async fn a_use_case_that_checks_nothing_still_cannot_commit_an_escalation() {
    let (actor, _folder) = user_manager().await;
    let event = Event::new(EventKind::RolesChanged { members: Vec::new() }, "Made an admin");
    let guarded = make_the_viewer_an_admin(&actor).await.commit(event).await;
    assert!(matches!(guarded, Err(Error::Refused(problem)) if problem.kind == ProblemKind::Forbidden));
    let unaudited = make_the_viewer_an_admin(&actor).await.commit_without_event().await;
    assert!(unaudited.unwrap_err().to_string().contains("needs an audit event"));
    assert!(make_the_viewer_an_admin(&actor).await.into_writer().is_err());

    let viewer = Actor::impersonate_as_operator(&actor.app, "acme", "viewer@acme.example").await.unwrap();
    assert!(!viewer.subject.is_admin(viewer.now));
}
