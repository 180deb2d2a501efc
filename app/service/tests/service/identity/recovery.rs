//! Confirming addresses and resetting passwords by mail.

use wardroom_service::{
    Actor, Settings,
    accounts::{self, Account, PasswordOutcome, links, sign_ins},
    invitations, plans,
};

use crate::fixtures::cast::*;

const ANN: &str = "ann@x.example";
const NEW_PASSWORD: &str = "amber kettle meadow";

async fn with_mail(backend: Backend) -> Cast {
    Cast::set_up(backend, Settings { verify_addresses: true, ..Settings::default() }).await
}

#[apply(on_both_databases!)]
async fn with_mail_configured_inviting_needs_a_confirmed_address(backend: Backend) {
    let cast = with_mail(backend).await;
    let (ann, other) = (cast.sign_up(ANN).await, cast.sign_up("bo@x.example").await);
    let admin = Actor::enter(&ann, "own").await.unwrap();
    plans::change(&admin, "express").await.unwrap();
    cast.refuses(
        invitations::invite(&admin, "cy@x.example", ""),
        Forbidden,
        "Confirm your address before you invite",
    )
    .await;

    let token = cast.token(ANN).await;
    assert!(!cast.state().await.concat().contains(&token));
    cast.refuses(links::confirm_address(&other, &token), NotFound, "").await;
    cast.refuses(links::reset_password(&cast.app, &token, NEW_PASSWORD), NotFound, "").await;
    links::confirm_address(&ann, &token).await.unwrap();
    cast.refuses(links::confirm_address(&ann, &token), NotFound, "has been used").await;
    invitations::invite(&admin, "cy@x.example", "").await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_reset_link_works_once_for_an_hour_and_only_an_account_gets_one(backend: Backend) {
    let cast = Cast::new(backend).await;
    let email = address("lead");
    let ask = async || {
        links::request_reset(&cast.app, CLIENT, &email).await.unwrap();
        cast.token(&email).await
    };
    links::request_reset(&cast.app, CLIENT, "nobody@x.example").await.unwrap();
    assert!(cast.mail().await.is_empty());
    let expired = ask().await;
    cast.app.settings().clock.advance(3_600);
    let (spare, token) = (ask().await, ask().await);
    cast.refuses(links::reset_password(&cast.app, &expired, NEW_PASSWORD), NotFound, "expired").await;
    cast.refuses(links::reset_password(&cast.app, &token, "password123"), Invalid, "too easy to guess").await;

    let entry = links::reset_password(&cast.app, &token, NEW_PASSWORD).await.unwrap();
    assert_eq!(accounts::sign_in(&cast.app, CLIENT, &email, NEW_PASSWORD).await.unwrap(), entry);
    for used in [token, spare] {
        cast.refuses(links::reset_password(&cast.app, &used, PASSWORD), NotFound, "has been used").await;
    }
    for _ in 0..3 {
        ask().await;
    }
    cast.refuses(links::request_reset(&cast.app, CLIENT, &email), Throttled, "Too many").await;
}

#[tokio::test]
async fn a_password_must_be_hard_to_guess_also_for_someone_who_knows_its_owner() {
    let cast = Cast::empty(Backend::Sqlite).await;
    for password in
        ["12345678", "qwertyuiop", "Passw0rd!", "aaaaaaaaaaaaaaaaaaaa", "Zofiakrawczyk1", "brightwater2024"]
    {
        let form =
            accounts::SignUp { name: "Zofia Krawczyk", email: ANN, password, organization: "Brightwater" };
        cast.refuses(accounts::sign_up(&cast.app, CLIENT, form), Invalid, "too easy to guess").await;
    }
}

#[apply(on_both_databases!)]
async fn a_new_address_takes_effect_in_every_organization_once_confirmed(backend: Backend) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let lead = cast.with_password("lead").await;
    let ask = |password, email| links::request_new_address(&lead, CLIENT, password, email);
    cast.refuses(ask("a wrong guess", ANN), Invalid, "not your current").await;
    cast.refuses(ask(PASSWORD, "admin@acme.example"), Conflict, "already has an account").await;
    ask(PASSWORD, "typo@x.example").await.unwrap();
    let withdrawn = cast.token("typo@x.example").await;
    ask(PASSWORD, ANN).await.unwrap();
    cast.refuses(links::confirm_address(&lead, &withdrawn), NotFound, "").await;
    assert!(cast.may("lead", "view platform").await);

    let identity = links::confirm_address(&lead, &cast.token(ANN).await).await.unwrap();
    assert_eq!(
        accounts::sign_in(&cast.app, CLIENT, ANN, PASSWORD).await.unwrap(),
        PasswordOutcome::SignedIn(identity)
    );
    for slug in ["acme", "twin"] {
        let file = cast.present(slug).await;
        assert!(file.contains(ANN) && !file.contains(&address("lead")));
    }
    let alert = cast.mail().await.pop().unwrap();
    assert!(alert.to == address("lead") && alert.text().contains(ANN));
}

#[apply(on_both_databases!)]
async fn whoever_registered_an_address_first_keeps_nothing_once_its_owner_turns_up(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let squatter = cast.sign_up(ANN).await;
    let (squatter, _, codes) = crate::identity::factors::add_authenticator(&cast, squatter).await;
    let identity = accounts::sign_in_as_operator(&cast.app, ANN).await.unwrap();
    let stored = sign_ins::Stored { data: "{}".to_owned(), expires: cast.app.now().plus(Timestamp::DAY) };
    sign_ins::create(&cast.app, "cookie", Some(identity.account), "", stored).await.unwrap();
    links::request_new_address(&squatter, CLIENT, PASSWORD, "squatter@x.example").await.unwrap();
    let escape = cast.token("squatter@x.example").await;
    let PasswordOutcome::SecondStep(half_way) =
        accounts::sign_in(&cast.app, CLIENT, ANN, PASSWORD).await.unwrap()
    else {
        panic!()
    };

    links::request_reset(&cast.app, CLIENT, ANN).await.unwrap();
    let PasswordOutcome::SignedIn(owner) =
        links::reset_password(&cast.app, &cast.token(ANN).await, NEW_PASSWORD).await.unwrap()
    else {
        panic!("the owner was asked for the squatter's second factor");
    };
    assert!(sign_ins::load(&cast.app, "cookie").await.unwrap().is_none());
    cast.refuses(Account::resume(&cast.app, identity), SignedOut, "").await;
    cast.refuses(accounts::sign_in(&cast.app, CLIENT, ANN, PASSWORD), Invalid, "do not match").await;
    cast.refuses(accounts::pass_challenge(&cast.app, Some(half_way), &codes[0]), SignedOut, "").await;
    cast.refuses(
        links::confirm_address(&Account::resume(&cast.app, owner).await.unwrap(), &escape),
        NotFound,
        "",
    )
    .await;
    assert!(
        cast.bed
            .query("SELECT sealed_secret FROM authenticators UNION SELECT code_hash FROM recovery_codes")
            .await
            .is_empty()
    );
}

#[apply(on_both_databases!)]
async fn an_imported_membership_can_be_neither_used_nor_carried_off_without_proof_of_the_address(
    backend: Backend,
) {
    let cast = with_mail(backend).await;
    let squatter = cast.sign_up(&address("admin")).await;
    assert_eq!(cast.import(&acme()).await.unwrap().unconfirmed, [address("admin")]);
    cast.refuses(Actor::enter(&squatter, "acme"), Forbidden, "Confirm your address before you open Acme")
        .await;
    cast.refuses(
        links::request_new_address(&squatter, CLIENT, PASSWORD, ANN),
        Forbidden,
        "Confirm that address",
    )
    .await;
    cast.refuses(accounts::delete(&squatter, CLIENT, PASSWORD), Forbidden, "Confirm your address").await;
    cast.refuses(accounts::rename(&squatter, "Eve"), Forbidden, "Confirm your address").await;
    cast.refuses(wardroom_service::members::leave(&squatter, "acme"), Forbidden, "Confirm your address")
        .await;
    cast.refuses(
        accounts::authenticator::begin(&squatter, CLIENT, PASSWORD),
        Forbidden,
        "Confirm your address",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn a_reset_lifts_the_lock_and_attempts_that_were_not_checked_do_not_count(backend: Backend) {
    let (cast, email) = (Cast::new(backend).await, address("lead"));
    cast.with_password("lead").await;
    cast.with_password("editor").await;
    for attempt in 0..115 {
        let kind = if attempt < 10 { Invalid } else { Throttled };
        assert_refusal(accounts::sign_in(&cast.app, CLIENT, &email, "a wrong guess").await, kind, "");
    }
    accounts::sign_in(&cast.app, CLIENT, &address("editor"), PASSWORD).await.unwrap();
    accounts::sign_in(&cast.app, "127.0.0.2".parse().unwrap(), &email, PASSWORD).await.unwrap();

    for attempt in 0..35 {
        assert_eq!(links::request_reset(&cast.app, CLIENT, &email).await.is_ok(), attempt < 5);
    }
    links::request_reset(&cast.app, CLIENT, &address("editor")).await.unwrap();
    links::reset_password(&cast.app, &cast.token(&email).await, NEW_PASSWORD).await.unwrap();
    accounts::sign_in(&cast.app, CLIENT, &email, NEW_PASSWORD).await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_request_that_began_before_a_new_password_writes_nothing_after_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let under_way = Actor::enter(&cast.with_password("admin").await, "acme").await.unwrap();
    cast.with_password("admin").await;
    cast.refuses(invitations::invite(&under_way, ANN, ""), SignedOut, "Sign in").await;
}

#[apply(on_both_databases!)]
async fn whoever_signs_up_with_an_address_can_have_it_mailed_only_five_more_times_a_day(backend: Backend) {
    let cast = with_mail(backend).await;
    let ann = cast.sign_up(ANN).await;
    for _ in 0..5 {
        links::request_verification(&ann).await.unwrap();
        cast.app.settings().clock.advance(3_601);
    }
    cast.refuses(links::request_verification(&ann), Throttled, "Too many attempts").await;
    cast.wait_days(1);
    links::request_verification(&ann).await.unwrap();
}
