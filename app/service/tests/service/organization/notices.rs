//! Mail to people who have not consented to it.

use wardroom_service::{
    Actor, Settings,
    accounts::{self, links},
    invitations, mail, scim, sharing,
};

use crate::fixtures::cast::*;

/// Acme on a site that confirms addresses, with a daily limit of 2. Its directory has put strangers into the group Crowd.
async fn with_strangers(backend: Backend, how_many: usize) -> Cast {
    let settings = Settings { verify_addresses: true, invitations_per_day: Some(2), ..Settings::default() };
    let cast = Cast::set_up(backend, settings).await;
    cast.import(&acme()).await.unwrap();
    let (admin, query, mut members) = (cast.actor("admin").await, scim::Query::default(), Vec::new());
    for number in 0..how_many {
        let user = json!({ "userName": format!("s{number}@stranger.example") });
        members.push(
            json!({ "value": scim::create(&admin, scim::Kind::User, &user, &query).await.unwrap().1["id"] }),
        );
    }
    let group = json!({ "displayName": "Crowd", "members": members });
    scim::create(&admin, scim::Kind::Group, &group, &query).await.unwrap();
    cast
}

async fn to_strangers(cast: &Cast) -> usize {
    cast.mail().await.iter().filter(|mail| mail.to.ends_with("@stranger.example")).count()
}

async fn share(cast: &Cast, actor: &Actor, who: &str, ends: &str) {
    sharing::share(actor, cast.node("roadmap").await, who, "viewer", ends).await.unwrap();
}

#[apply(on_both_databases!)]
async fn an_unconfirmed_sender_reaches_no_stranger_by_a_share_or_by_its_warning(backend: Backend) {
    for strangers in [3, 25] {
        let cast = with_strangers(backend, strangers).await;
        let admin = cast.actor("admin").await;
        share(&cast, &admin, "Crowd", &cast.date_in(10)).await;
        share(&cast, &admin, &address("outsider"), "").await;
        assert_eq!(
            cast.mail().await.iter().map(|mail| mail.to.clone()).collect::<Vec<_>>(),
            [address("outsider")]
        );
        cast.wait_days(5);
        cast.app.sweep().await.unwrap();
        assert_eq!(to_strangers(&cast).await, 0);

        let listed =
            mail::list(&cast.actor("admin").await, &Listing::searching("s0@stranger")).await.unwrap().rows;
        assert_eq!(listed.len(), 2);
        assert!(listed.iter().all(|row| format!("{:?}", row.delivery).contains("not confirmed")));
        assert_eq!(mail::backlog_as_operator(&cast.app).await.unwrap(), (0, 0));
    }
}

#[apply(on_both_databases!)]
async fn shares_invitations_and_new_addresses_draw_on_one_budget(backend: Backend) {
    for strangers in [3, 25] {
        let cast = with_strangers(backend, strangers).await;
        let (account, admin) = (cast.with_password("admin").await, cast.actor("admin").await);
        invitations::invite(&admin, "invited@stranger.example", "").await.unwrap();
        share(&cast, &admin, "Crowd", "").await;
        assert_eq!(to_strangers(&cast).await, 2);
        cast.refuses(invitations::invite(&admin, "more@stranger.example", ""), Throttled, "daily limit")
            .await;
        let moving = links::request_new_address(&account, CLIENT, PASSWORD, "mine@stranger.example");
        cast.refuses(moving, Throttled, "daily limit").await;

        // A first password accepts the membership.
        accounts::set_password_as_operator(&cast.app, "s2@stranger.example", PASSWORD).await.unwrap();
        share(&cast, &admin, "s2@stranger.example", "").await;
        assert_eq!(to_strangers(&cast).await, 3, "someone who has accepted gets their mail");
    }
}
