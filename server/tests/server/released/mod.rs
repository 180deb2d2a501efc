//! Programs that were written against a release keep working.

mod paths;

use wardroom_domain::{access::Explorer, paging::Listing, text::tamed};
use wardroom_service::{
    Actor, Location, Settings, Wardroom, access,
    accounts::{self, Account, Entry, SignUp},
    changes,
    exchange::data_model,
};

#[tokio::test]
async fn a_program_that_uses_the_released_names_runs() {
    let folder = tempfile::tempdir().unwrap();
    let app = Wardroom::open(&Location::Sqlite(folder.path().join("db.sqlite")), Settings::default())
        .await
        .unwrap();
    let (client, email, password) = ([127, 0, 0, 1].into(), "ann@acme.example", "seven tall ships at anchor");
    let name = tamed(" Ann ", 100, false);
    let form = SignUp { name: &name, email, password, organization: "Acme" };
    let (_, slug) = accounts::sign_up(&app, client, form).await.unwrap();
    let Entry::SignedIn(identity) = accounts::sign_in(&app, client, email, password).await.unwrap() else {
        panic!("a second factor was asked for");
    };
    let actor = Actor::enter(&Account::resume(&app, identity).await.unwrap(), &slug).await.unwrap();

    let Explorer { permissions, finding } = access::explore(&actor, &Listing::default()).await.unwrap();
    assert!(!permissions.is_empty() && finding.is_none());
    assert!(data_model::download(&actor).await.unwrap().contains("\"admin\""));
    assert!(changes::overview(&actor, &Listing::default()).await.is_ok());
    app.sweep().await.unwrap();
}
