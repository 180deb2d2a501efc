use wardroom_domain::organizations::{Landing, Screen};
use wardroom_service::{
    Actor, Error, Location, Settings, Wardroom,
    accounts::{self, Account, SignUp, sign_ins},
    members, organizations, plans,
};

use crate::fixtures::cast::*;

fn form(email: &str) -> SignUp<'_> {
    SignUp { name: "Ann Lee", email, password: PASSWORD, organization: "Müller & Co." }
}

#[apply(on_both_databases!)]
async fn signing_up_makes_the_only_member_and_admin_of_a_free_organization(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let (identity, slug) = accounts::sign_up(&cast.app, CLIENT, form(" Ann@Mueller.Example ")).await.unwrap();
    assert_eq!(slug, "muller-co");
    let file = cast.export(&slug).await;
    assert_eq!(
        file["members"],
        json!([{ "email": "ann@mueller.example", "name": "Ann Lee", "roles": ["admin"], "suspended": false }])
    );
    assert_eq!(file["groups"].as_array().unwrap().len(), 4);
    let actor = Actor::enter(&Account::resume(&cast.app, identity).await.unwrap(), &slug).await.unwrap();
    assert_eq!(plans::page(&actor, &Listing::default()).await.unwrap().seats.plan.key, "free");
    assert_eq!(cast.history().await, ["Ann Lee: Created the organization Müller & Co."]);
}

#[apply(on_both_databases!)]
async fn an_address_has_one_account_and_a_name_can_have_many_organizations(backend: Backend) {
    let cast = Cast::new(backend).await;
    let sign_up = |email| accounts::sign_up(&cast.app, CLIENT, form(email));
    cast.refuses(sign_up("ADMIN@acme.example"), Conflict, "already has an account").await;
    let (a, b, twice) = tokio::join!(sign_up("a@x.example"), sign_up("b@x.example"), sign_up("b@x.example"));
    assert_ne!(a.unwrap().1, b.as_ref().or(twice.as_ref()).unwrap().1);
    assert!(b.is_ok() != twice.is_ok());
}

#[apply(on_both_databases!)]
async fn signing_in_does_not_tell_whether_an_address_has_an_account(backend: Backend) {
    let cast = Cast::new(backend).await;
    accounts::set_password_as_operator(&cast.app, &address("admin"), PASSWORD).await.unwrap();
    let mut answers = Vec::new();
    for name in ["admin", "lead", "nobody"] {
        for _ in 0..11 {
            let Err(Error::Refused(problem)) =
                accounts::sign_in(&cast.app, CLIENT, &address(name), "a wrong guess").await
            else {
                panic!("{name} was let in");
            };
            answers.push(problem);
        }
    }
    assert_eq!((answers[9].kind, answers[10].kind), (Invalid, Throttled));
    assert!(answers.chunks(11).all(|theirs| *theirs == answers[..11]));
}

#[apply(on_both_databases!)]
async fn guessing_locks_out_only_the_guesser_and_only_for_a_while(backend: Backend) {
    let (cast, email) = (Cast::new(backend).await, address("admin"));
    accounts::set_password_as_operator(&cast.app, &email, PASSWORD).await.unwrap();
    for _ in 0..11 {
        accounts::sign_in(&cast.app, CLIENT, &email, PASSWORD).await.unwrap();
    }
    for _ in 0..10 {
        assert_refusal(
            accounts::sign_in(&cast.app, CLIENT, &email, "a wrong guess").await,
            Invalid,
            "do not match",
        );
    }
    assert_refusal(
        accounts::sign_in(&cast.app, CLIENT, &email, PASSWORD).await,
        Throttled,
        "Try again in 15 minutes",
    );
    accounts::sign_in(&cast.app, "127.0.0.2".parse().unwrap(), &email, PASSWORD).await.unwrap();
    cast.app.settings().clock.advance(15 * 60);
    accounts::sign_in(&cast.app, CLIENT, &email, PASSWORD).await.unwrap();
}

#[apply(on_both_databases!)]
async fn sign_ups_from_one_address_are_limited_across_instances(backend: Backend) {
    let bed = wardroom_testbed::Testbed::new(backend).await;
    let location = Location::from_url(&bed.url).unwrap();
    let open = || Wardroom::open(&location, Settings { sign_ups_per_hour: 1, ..Settings::default() });
    let (one, other) = tokio::join!(open(), open());
    accounts::sign_up(&one.unwrap(), CLIENT, form("a@x.example")).await.unwrap();
    assert_refusal(
        accounts::sign_up(&other.unwrap(), CLIENT, form("b@x.example")).await,
        Throttled,
        "Too many attempts",
    );
}

#[apply(on_both_databases!)]
async fn a_new_password_ends_every_earlier_sign_in(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let (old, _) = accounts::sign_up(&cast.app, CLIENT, form("a@x.example")).await.unwrap();
    let account = Account::resume(&cast.app, old).await.unwrap();
    cast.refuses(
        accounts::change_password(&account, CLIENT, "a wrong guess", "amber kettle meadow"),
        Invalid,
        "not your current",
    )
    .await;
    let new = accounts::change_password(&account, CLIENT, PASSWORD, "amber kettle meadow").await.unwrap();
    cast.refuses(Account::resume(&cast.app, old), SignedOut, "Sign in").await;
    assert_eq!(
        accounts::sign_in(&cast.app, CLIENT, "a@x.example", "amber kettle meadow").await.unwrap(),
        accounts::PasswordOutcome::SignedIn(new)
    );
}

#[apply(on_both_databases!)]
async fn a_sign_in_that_ended_cannot_be_revived_and_its_id_is_not_stored(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let stored = || sign_ins::Stored { data: "{}".to_owned(), expires: cast.app.now().plus(Timestamp::DAY) };
    for id in ["cookie-one", "cookie-two"] {
        assert!(sign_ins::create(&cast.app, id, None, "", stored()).await.unwrap());
    }
    assert!(!sign_ins::create(&cast.app, "cookie-one", None, "", stored()).await.unwrap());
    assert!(!cast.bed.dump(&[]).await.concat().contains("cookie"));
    sign_ins::delete(&cast.app, "cookie-one").await.unwrap();
    sign_ins::update(&cast.app, "cookie-one", "{}".to_owned()).await.unwrap();
    assert!(sign_ins::load(&cast.app, "cookie-one").await.unwrap().is_none());
    assert!(sign_ins::load(&cast.app, "cookie-two").await.unwrap().is_some());
    cast.wait_days(1);
    assert!(sign_ins::load(&cast.app, "cookie-two").await.unwrap().is_none());
    cast.app.sweep().await.unwrap();
    assert!(cast.bed.query("SELECT id_hash FROM sign_ins").await.is_empty());
}

#[apply(on_both_databases!)]
async fn a_member_lands_on_a_screen_they_may_open_or_learns_whom_to_ask(backend: Backend) {
    let cast = Cast::new(backend).await;
    let landing =
        async |name| organizations::landing(&cast.actor(name).await, &Listing::default()).await.unwrap();
    assert!(matches!(landing("viewer").await, Landing::Home(_)));
    assert_eq!(landing("reviewer").await, Landing::Elsewhere(Screen::Catalog));
    assert_eq!(landing("shapes").await, Landing::Elsewhere(Screen::Shapes));
    cast.set_roles(&cast.actor("admin").await, cast.id("shapes").await, &[]).await.unwrap();
    let Landing::NoScreen { suspended: false, ask } = landing("shapes").await else {
        panic!("a screen opened")
    };
    assert_eq!(ask.iter().map(|admin| &*admin.name).collect::<Vec<_>>(), ["Admin", "Admin Committer"]);
    assert!(matches!(landing("suspended").await, Landing::NoScreen { suspended: true, .. }));
    let refusal = "“Manage members” (view.usermanagement) for this. The role HR gives it. Ask Admin (";
    cast.refuses(members::list(&cast.actor("editor").await, &Listing::default()), Forbidden, refusal).await;
}
