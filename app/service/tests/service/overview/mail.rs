//! The order in which mail goes out, and mail to many.

use wardroom_service::{accounts, invitations, members, sharing};

use crate::fixtures::large::*;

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

#[apply(on_both_databases!)]
async fn a_large_group_is_mailed_by_the_worker_each_once_and_only_those_who_can_see_the_node(
    backend: Backend,
) {
    let crew: Vec<String> = (0..430).map(|n| address(&format!("p{n}"))).collect();
    let cast = Cast::with(backend, |file| {
        *file = large();
        let members = [&crew[..], &[address("admin")]].concat();
        push(&mut file["groups"], json!({ "key": "crew", "name": "Crew", "members": members }));
    })
    .await;
    let admin = cast.actor("admin").await;
    sharing::share(&admin, cast.node("bulk").await, "group:crew", "editor", "").await.unwrap();
    assert_eq!(count(&cast, "mails").await, 0);
    members::set_suspended(&admin, cast.id("p0").await, true).await.unwrap();

    let mut mail = cast.mail().await;
    mail.sort_by_key(|mail| crew.iter().position(|address| *address == mail.to));
    assert_eq!(mail.iter().map(|mail| mail.to.clone()).collect::<Vec<_>>(), crew[1..]);
    assert!(
        mail[0].paragraphs.concat().contains("Viewer"),
        "their role caps the level: {:?}",
        mail[0].paragraphs
    );
    assert_eq!(count(&cast, "mailings").await, 0);
}
