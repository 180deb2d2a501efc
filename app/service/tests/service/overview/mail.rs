//! The order in which mail goes out.

use wardroom_service::{accounts, invitations};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn account_mail_goes_first_and_then_organizations_take_turns(backend: Backend) {
    let cast = Cast::new(backend).await;
    for (actor, addresses) in [
        (cast.actor("admin").await, "a@one.example b@one.example c@one.example"),
        (cast.add_twin().await, "a@two.example b@two.example"),
    ] {
        invitations::invite(&actor, addresses, "editor").await.unwrap();
    }
    accounts::links::request_reset(&cast.app, CLIENT, &address("editor")).await.unwrap();
    let domains: Vec<String> =
        cast.mail().await.iter().map(|mail| mail.to.split(['@', '.']).nth(1).unwrap().to_owned()).collect();
    assert_eq!(domains, ["acme", "one", "two", "one", "two", "one"]);
}
