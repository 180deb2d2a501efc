//! What a new password ends besides the sign-ins.

use wardroom_domain::api_tokens::Scope;
use wardroom_service::{
    Actor, Settings,
    accounts::{self, Account, links},
    api_tokens::{self, NewToken},
    invitations, plans, scim, sso,
};
use wardroom_testbed::provider::{Provider, SECRET};

use crate::{fixtures::cast::*, identity::factors::add_authenticator};

const ANN: &str = "ann@x.example";
const NEW_PASSWORD: &str = "amber kettle meadow";

async fn token_of(account: &Account, slug: &str) -> String {
    let wanted = NewToken { name: "Backdoor", scope: Scope::Write, days: 30 };
    api_tokens::create(&Actor::enter(account, slug).await.unwrap(), wanted).await.unwrap()
}

async fn works(cast: &Cast, token: &str) -> bool {
    api_tokens::authenticate(&cast.app, token, Scope::Write).await.is_ok()
}

async fn reset_link(cast: &Cast, email: &str) -> String {
    links::request_reset(&cast.app, CLIENT, email).await.unwrap();
    cast.token(email).await
}

#[apply(on_both_databases!)]
async fn taking_over_an_unconfirmed_account_ends_all_that_its_maker_set_up_and_says_so(backend: Backend) {
    for by_mail in [true, false] {
        let settings = Settings { allowed_hosts: keys(&["127.0.0.1"]), ..Settings::default() };
        let (cast, provider) = (Cast::set_up(backend, settings).await, Provider::start(Value::Null).await);
        let (squatter, ..) = add_authenticator(&cast, cast.sign_up(ANN).await).await;
        let (admin, token) =
            (Actor::enter(&squatter, "own").await.unwrap(), token_of(&squatter, "own").await);
        plans::change(&admin, "express").await.unwrap();
        invitations::invite(&admin, "accomplice@x.example", "").await.unwrap();
        let invitation = cast.token("accomplice@x.example").await;
        let registration =
            sso::Registration { issuer: &provider.issuer, client_id: "wardroom", secret: SECRET };
        sso::configure(&admin, registration).await.unwrap();

        let names_all = |words: String| {
            ["second factors", "API token", "single sign-on to Own", "1 open invitation"]
                .iter()
                .for_each(|what| assert!(words.contains(what), "{what}: {words}"));
        };
        if by_mail {
            let link = reset_link(&cast, ANN).await;
            names_all(links::open(&cast.app, &link, None).await.unwrap().reset.ends.concat());
            let choices = links::ResetChoices { keep_tokens: true, join: None };
            links::reset_password_with(&cast.app, &link, NEW_PASSWORD, choices).await.unwrap();
        } else {
            assert!(accounts::set_password_as_operator(&cast.app, ANN, NEW_PASSWORD).await.unwrap());
        }
        names_all(cast.mail().await.pop().unwrap().text());
        assert!(!works(&cast, &token).await);
        assert_refusal(sso::check_offered(&cast.app, "own").await, NotFound, "");
        assert_refusal(invitations::welcome(&cast.app, &invitation, None).await, NotFound, "withdrawn");
        assert!(cast.history().await.pop().unwrap().contains("ended the API token Backdoor in Own"));
    }
}

#[apply(on_both_databases!)]
async fn a_reset_ends_the_tokens_in_every_organization_unless_the_owner_keeps_them(backend: Backend) {
    let (cast, email) = (Cast::new(backend).await, address("admin"));
    cast.add_twin().await;
    let admin = cast.with_password("admin").await;
    let tokens = [token_of(&admin, "acme").await, token_of(&admin, "twin").await];
    let colleagues = token_of(&cast.with_password("admin.committer").await, "acme").await;

    let choices = links::ResetChoices { keep_tokens: true, join: None };
    links::reset_password_with(&cast.app, &reset_link(&cast, &email).await, PASSWORD, choices).await.unwrap();
    accounts::set_password_as_operator(&cast.app, &email, PASSWORD).await.unwrap();
    assert!(works(&cast, &tokens[0]).await);
    links::reset_password(&cast.app, &reset_link(&cast, &email).await, PASSWORD).await.unwrap();
    assert!(!works(&cast, &tokens[0]).await && !works(&cast, &tokens[1]).await);
    assert!(works(&cast, &colleagues).await);
}

#[apply(on_both_databases!)]
async fn an_account_sees_its_tokens_and_ends_one_or_all(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, other) = (cast.with_password("admin").await, cast.with_password("admin.committer").await);
    let (older, newer) = (token_of(&admin, "acme").await, token_of(&admin, "acme").await);
    let listed = accounts::security(&admin, "").await.unwrap().tokens;
    assert_eq!((listed.len(), &*listed[0].organization.slug), (2, "acme"));
    cast.refuses(api_tokens::revoke_own(&other, "acme", listed[0].id), NotFound, "").await;
    api_tokens::revoke_own(&admin, "acme", listed[0].id).await.unwrap();

    accounts::change_password(&admin, CLIENT, PASSWORD, NEW_PASSWORD).await.unwrap();
    assert!(works(&cast, &older).await && !works(&cast, &newer).await);
    let admin = cast.account(&address("admin")).await;
    let set = accounts::change_password_with(&admin, CLIENT, NEW_PASSWORD, PASSWORD, true).await.unwrap();
    assert_eq!(set.ended, ["the API token Backdoor in Acme"]);
    assert!(!works(&cast, &older).await);
}

#[apply(on_both_databases!)]
async fn a_first_password_joins_only_the_organization_that_the_page_named(backend: Backend) {
    let cast = Cast::new(backend).await;
    for (name, join, joins) in
        [("ada", Some("acme"), true), ("bo", Some(""), false), ("cy", Some("twin"), false)]
    {
        let (email, admin) = (address(name), cast.actor("admin").await);
        scim::create(&admin, scim::Kind::User, &json!({ "userName": email }), &Default::default())
            .await
            .unwrap();
        let link = reset_link(&cast, &email).await;
        assert_eq!(links::open(&cast.app, &link, None).await.unwrap().reset.joins.unwrap().slug, "acme");
        let choices = links::ResetChoices { keep_tokens: false, join };
        links::reset_password_with(&cast.app, &link, PASSWORD, choices).await.unwrap();
        assert_eq!(Actor::enter(&cast.account(&email).await, "acme").await.is_ok(), joins, "{name}");
    }
}
