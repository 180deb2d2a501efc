//! Second factors. Passkeys need a browser, so `end2end` tests those.

use totp_rs::{Builder, Secret, Totp};
use wardroom_domain::accounts::Authenticator;
use wardroom_service::{
    Actor, Location, SecretKey, Settings, Wardroom,
    accounts::{self, Account, Challenge, PasswordOutcome, authenticator, links, sign_ins},
    members, organizations,
};

use crate::fixtures::cast::*;

fn code(cast: &Cast, app: &Totp) -> String {
    app.generate(cast.app.now().0.cast_unsigned()).to_string()
}

/// Returns the account, signed in afresh, the person's app, and their recovery codes.
pub async fn add_authenticator(cast: &Cast, account: Account) -> (Account, Totp, Vec<String>) {
    authenticator::begin(&account, CLIENT, PASSWORD).await.unwrap();
    let Authenticator::BeingSetUp { secret, .. } =
        accounts::security(&account, "").await.unwrap().authenticator
    else {
        panic!()
    };
    let app = Builder::new()
        .with_secret(Secret::try_from_base32(secret).unwrap())
        .with_account_name("test")
        .build()
        .unwrap();
    let enrolled = authenticator::confirm(&account, &code(cast, &app)).await.unwrap();
    (Account::resume(&cast.app, enrolled.identity).await.unwrap(), app, enrolled.recovery_codes)
}

async fn challenge(cast: &Cast, name: &str) -> Option<Challenge> {
    match accounts::sign_in(&cast.app, CLIENT, &address(name), PASSWORD).await.unwrap() {
        PasswordOutcome::SecondStep(challenge) => Some(challenge),
        PasswordOutcome::SignedIn(_) => None,
    }
}

#[apply(on_both_databases!)]
async fn a_second_factor_code_is_needed_after_the_password_and_works_only_once(backend: Backend) {
    let cast = Cast::new(backend).await;
    let lead = cast.with_password("lead").await;
    let before = accounts::sign_in_as_operator(&cast.app, &address("lead")).await.unwrap();
    authenticator::begin(&lead, CLIENT, PASSWORD).await.unwrap();
    assert_eq!(challenge(&cast, "lead").await, None);
    let (_, app, codes) = add_authenticator(&cast, lead).await;
    cast.refuses(Account::resume(&cast.app, before), SignedOut, "").await;

    let begun = challenge(&cast, "lead").await;
    let pass = async |code: &str| accounts::pass_challenge(&cast.app, begun, code).await;
    cast.refuses(accounts::pass_challenge(&cast.app, None, &codes[0]), SignedOut, "run out").await;
    cast.refuses(pass(""), Invalid, "wrong").await;
    cast.app.settings().clock.advance(60);
    let current = code(&cast, &app);
    let (one, other) = tokio::join!(pass(&current), pass(&current));
    assert!(one.is_ok() != other.is_ok());
    pass(&format!(" {} ", codes[0].to_uppercase())).await.unwrap();
    cast.refuses(pass(&codes[0]), Invalid, "has been used").await;
    cast.app.settings().clock.advance(600);
    cast.refuses(pass(&codes[1]), SignedOut, "run out").await;
}

#[apply(on_both_databases!)]
async fn codes_cannot_be_guessed_and_a_password_reset_does_not_skip_them(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (_, _, codes) = add_authenticator(&cast, cast.with_password("lead").await).await;
    links::request_reset(&cast.app, CLIENT, &address("lead")).await.unwrap();
    let entry =
        links::reset_password(&cast.app, &cast.token(&address("lead")).await, PASSWORD).await.unwrap();
    let PasswordOutcome::SecondStep(begun) = entry else { panic!("the reset signed in") };
    for _ in 0..10 {
        assert_refusal(accounts::pass_challenge(&cast.app, Some(begun), "guess").await, Invalid, "wrong");
    }
    cast.refuses(
        accounts::pass_challenge(&cast.app, challenge(&cast, "lead").await, &codes[0]),
        Throttled,
        "Too many",
    )
    .await;
    accounts::reset_factors_as_operator(&cast.app, &address("lead")).await.unwrap();
    assert_eq!(challenge(&cast, "lead").await, None);
}

#[apply(on_both_databases!)]
async fn the_database_holds_no_readable_secret_and_a_wrong_key_is_noticed(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (_, app, codes) = add_authenticator(&cast, cast.with_password("lead").await).await;
    let stored = cast.state().await.concat();
    for secret in [
        app.secret().to_base32(),
        hex::encode(app.secret().as_bytes()),
        codes[0].clone(),
        codes[0].replace('-', ""),
    ] {
        assert!(!stored.contains(&secret));
    }
    assert_eq!(authenticator::unreadable_secret(&cast.app).await.unwrap(), None);
    let settings = Settings { secret_key: Some(SecretKey::generate().unwrap()), ..Settings::default() };
    let other = Wardroom::open(&Location::from_url(&cast.bed.url).unwrap(), settings).await.unwrap();
    assert_eq!(authenticator::unreadable_secret(&other).await.unwrap(), Some(address("lead")));
}

#[apply(on_both_databases!)]
async fn an_organization_can_require_a_second_factor_unless_that_locks_out_the_acting_admin(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    cast.add_twin().await;
    let admin = cast.actor("admin").await;
    cast.refuses(organizations::set_second_factor_required(&admin, true), Conflict, "lock you out").await;
    add_authenticator(&cast, cast.with_password("admin").await).await;
    organizations::set_second_factor_required(&admin, true).await.unwrap();

    let lead = cast.with_password("lead").await;
    cast.refuses(Actor::enter(&lead, "acme"), Forbidden, "requires a second factor").await;
    Actor::enter(&lead, "twin").await.unwrap();
    let (lead, ..) = add_authenticator(&cast, lead).await;
    Actor::enter(&lead, "acme").await.unwrap();
    let lead = Account::resume(&cast.app, authenticator::remove(&lead, CLIENT, PASSWORD).await.unwrap())
        .await
        .unwrap();
    cast.refuses(Actor::enter(&lead, "acme"), Forbidden, "requires a second factor").await;
    members::leave(&lead, "acme").await.unwrap();
}

#[apply(on_both_databases!)]
async fn settings_count_the_active_members_without_a_second_factor_in_each_organization(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let secured = async |actor| {
        let page = organizations::settings(actor).await.unwrap();
        page.members - page.members_without_second_factor
    };
    let (lead, ..) = add_authenticator(&cast, cast.with_password("lead").await).await;
    add_authenticator(&cast, cast.with_password("editor").await).await;
    let twin = cast.add_twin().await;
    members::set_suspended(&admin, cast.id("editor").await, true).await.unwrap();
    assert_eq!((secured(&admin).await, secured(&twin).await), (1, 2));
    authenticator::remove(&lead, CLIENT, PASSWORD).await.unwrap();
    assert_eq!((secured(&admin).await, secured(&twin).await), (0, 1));
}

#[apply(on_both_databases!)]
async fn one_can_end_ones_own_sign_ins_and_nobody_elses(backend: Backend) {
    let cast = Cast::new(backend).await;
    for (name, cookie) in [("lead", "a"), ("lead", "b"), ("lead", "c"), ("guest", "d")] {
        let account = accounts::sign_in_as_operator(&cast.app, &address(name)).await.unwrap().account;
        let stored = sign_ins::Stored { data: "{}".to_owned(), expires: cast.app.now().plus(Timestamp::DAY) };
        sign_ins::create(&cast.app, cookie, Some(account), cookie, stored).await.unwrap();
    }
    let (lead, guest) = (cast.account(&address("lead")).await, cast.account(&address("guest")).await);
    let second = accounts::security(&lead, "a")
        .await
        .unwrap()
        .sign_ins
        .into_iter()
        .find(|row| row.device == "b")
        .unwrap();
    cast.refuses(sign_ins::revoke(&guest, "d", Some(&second.id)), NotFound, "").await;
    assert_eq!(sign_ins::revoke(&lead, "a", Some(&second.id)).await.unwrap(), 1);
    assert_eq!(sign_ins::revoke(&lead, "a", None).await.unwrap(), 1);
    assert_eq!(cast.bed.query("SELECT device FROM sign_ins ORDER BY device").await, ["a", "d"]);
}
