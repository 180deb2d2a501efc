use wardroom_domain::{api_tokens::Scope, operating::Standing, uploads::UploadKind};
use wardroom_service::{
    Actor, Settings, accounts,
    api_tokens::{self, NewToken},
    invitations, members,
    operating::{self, Operator},
    organizations,
    teamspaces::trash,
    uploads,
};

use crate::{fixtures::cast::*, identity::factors::add_authenticator};

#[apply(on_both_databases!)]
async fn a_suspended_organization_is_shut_on_every_instance_says_why_and_loses_nothing(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, twin, account) =
        (cast.actor("admin").await, cast.add_twin().await, cast.with_password("editor").await);
    let wanted = NewToken { name: "Directory", scope: Scope::Scim, days: 365 };
    let token = api_tokens::create_as_operator(&cast.app, "acme", wanted).await.unwrap();
    invitations::invite(&admin, "a@x.example", "").await.unwrap();
    let link = cast.token("a@x.example").await;
    invitations::invite(&admin, "b@x.example", "").await.unwrap();
    trash::delete(&admin, cast.node("roadmap").await).await.unwrap();
    let (before, stranger) = (cast.present("acme").await, cast.sign_up("ann@x.example").await);

    let by = Operator::as_operator(&cast.another_instance(Settings::default()).await);
    cast.refuses(operating::suspend(&by, "acme", &"x".repeat(501)), Invalid, "500").await;
    assert!(operating::suspend(&by, "acme", "Unpaid since March").await.unwrap());
    assert!(!operating::suspend(&by, "acme", "").await.unwrap());
    let why = "has suspended Acme. They write: “Unpaid since March”";
    cast.refuses(Actor::enter(&account, "acme"), Forbidden, why).await;
    cast.refuses(api_tokens::authenticate(&cast.app, &token, Scope::Scim), Forbidden, why).await;
    cast.refuses(organizations::edit_data(&admin, "Begun before", "", ""), Forbidden, why).await;
    cast.refuses(members::leave(&account, "acme"), Forbidden, why).await;
    cast.refuses(Actor::enter(&stranger, "acme"), NotFound, "does not exist").await;
    let joiner = invitations::Joiner::New { name: "Al", password: PASSWORD };
    cast.refuses(invitations::accept(&cast.app, &link, joiner), Forbidden, "this organization. Nothing")
        .await;
    organizations::edit_data(&twin, "Twin", "", "").await.unwrap();

    cast.wait_days(3);
    let told = async || -> Vec<String> {
        let mails = cast
            .mail()
            .await
            .into_iter()
            .filter(|it| it.subject.starts_with("Acme is") || it.to == "b@x.example");
        let mut told: Vec<String> = mails.map(|it| it.to).collect();
        told.sort();
        told
    };
    assert_eq!(told().await, ["admin.committer", "admin"].map(address));
    assert!(operating::resume(&by, "acme").await.unwrap());
    assert!(told().await.contains(&"b@x.example".to_owned()), "mail waits for the suspension to end");

    operating::suspend(&by, "acme", "").await.unwrap();
    cast.wait_days(40);
    cast.app.sweep().await.unwrap();
    operating::resume(&by, "acme").await.unwrap();
    cast.app.sweep().await.unwrap();
    assert_eq!(cast.present("acme").await, before);
    trash::restore(&cast.actor("admin").await, cast.node("roadmap").await).await.unwrap();
    api_tokens::authenticate(&cast.app, &token, Scope::Scim).await.unwrap();
    let history = cast.history().await;
    assert!(
        ["Suspended", "Resumed"]
            .iter()
            .all(|verb| history.contains(&format!("Operator: {verb} the organization")))
    );
}

#[apply(on_both_databases!)]
async fn a_suspended_organization_is_not_erased_along_with_its_only_account(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let account = cast.sign_up("ann@x.example").await;
    operating::suspend(&Operator::as_operator(&cast.app), "own", "").await.unwrap();
    cast.refuses(accounts::delete(&account, CLIENT, PASSWORD), Conflict, "which is suspended").await;
}

#[apply(on_both_databases!)]
async fn the_console_takes_a_named_account_with_a_second_factor_and_the_log_names_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (by, email) = (Operator::as_operator(&cast.app), "ops@x.example");
    cast.sign_up(email).await;
    cast.refuses(operating::set_operator(&by, email, true), Conflict, "has not been confirmed").await;
    accounts::set_password_as_operator(&cast.app, email, PASSWORD).await.unwrap();
    let account = cast.account(email).await;
    cast.refuses(operating::set_operator(&by, email, true), Conflict, "no second factor").await;
    let (account, ..) = add_authenticator(&cast, account).await;
    cast.refuses(Operator::of(&account), NotFound, "").await;
    assert!(operating::set_operator(&by, email, true).await.unwrap());
    assert_eq!(operating::operators(&by).await.unwrap(), [email]);

    let console = Operator::of(&account).await.unwrap();
    operating::suspend(&console, "acme", "").await.unwrap();
    assert!(cast.history().await.contains(&format!("Operator ({email}): Suspended the organization")));
    cast.refuses(Actor::enter(&account, "acme"), NotFound, "").await;
    cast.refuses(operating::set_operator(&console, &address("admin"), true), Forbidden, "Only a command")
        .await;
    assert!(operating::set_operator(&by, email, false).await.unwrap());
    cast.refuses(Operator::of(&account), NotFound, "").await;

    operating::set_operator(&by, email, true).await.unwrap();
    accounts::reset_factors_as_operator(&cast.app, email).await.unwrap();
    let (whoever, ..) = add_authenticator(&cast, cast.account(email).await).await;
    cast.refuses(Operator::of(&whoever), NotFound, "").await;
}

#[apply(on_both_databases!)]
async fn the_operator_sees_each_tenants_figures_and_none_of_its_content(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (by, account) = (Operator::as_operator(&cast.app), cast.sign_up("ann@x.example").await);
    Actor::enter(&account, "own").await.unwrap();
    invitations::invite(&cast.actor("admin").await, "a@x.example b@x.example", "").await.unwrap();
    cast.bed
        .execute("UPDATE mails SET attempts = 1, last_error = 'No such user' WHERE recipient = 'a@x.example'")
        .await;
    operating::suspend(&by, "own", "Spam").await.unwrap();
    cast.app.sweep().await.unwrap();

    let rows = operating::tenants(&by, &Listing::default()).await.unwrap().rows;
    let figures = rows.iter().map(|it| (&*it.plan, it.seats, it.failing_mails, it.last_active.is_some()));
    assert_eq!(figures.collect::<Vec<_>>(), [("Enterprise", 19, 1, false), ("Free", 1, 0, true)]);
    assert!(rows[0].storage.used() > rows[1].storage.used() && rows[1].storage.used() > 0);
    assert!(matches!(&rows[1].standing, Standing::Suspended { reason, .. } if reason == "Spam"));
    for listing in [Listing::searching("OWN"), Listing::default().with("state", "suspended")] {
        assert_eq!(operating::tenants(&by, &listing).await.unwrap().rows, rows[1..]);
    }

    cast.wait_days(70);
    let last_month = wardroom_domain::plans::Month::containing(cast.app.now()).previous().key();
    let statements =
        operating::statements(&by, &Listing::default().with("month", &last_month)).await.unwrap();
    assert_eq!((statements.rows.rows.len(), statements.rows.rows[0].is_invoiced), (1, false));
    assert_eq!(statements.totals[0].1, statements.rows.rows[0].amounts[0].1);
    assert!(statements.totals[0].1 >= 17 * 2_400);
    assert!(!json!([rows, statements]).to_string().contains(".example"));
    assert_refusal(operating::all_statements(&by, Some("2999-01")).await, Invalid, "has begun");
}

#[apply(on_both_databases!)]
async fn the_log_says_when_the_operator_has_acted_as_a_member(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = Actor::for_command_as_operator(&cast.app, "acme", &address("admin")).await.unwrap();
    invitations::invite(&admin, "a@x.example", "").await.unwrap();
    assert!(cast.history().await[1].starts_with("Admin (by the operator): "));
}

#[apply(on_both_databases!)]
async fn an_upload_that_a_suspension_has_cut_off_is_finished_afterwards(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (by, file) = (Operator::as_operator(&cast.app), b"name,shape\nLedger,Application".to_vec());
    let id =
        uploads::try_out(&cast.actor("editor").await, UploadKind::Items, "items.csv", file).await.unwrap();
    cast.bed.execute("INSERT INTO upload_runs SELECT organization_id, id, 0, 0, 0 FROM uploads").await;
    operating::suspend(&by, "acme", "").await.unwrap();
    cast.wait_days(3);
    cast.app.sweep().await.unwrap();
    cast.app.recover().await.unwrap();
    assert_eq!(cast.bed.query("SELECT CAST(resumptions AS text) FROM upload_runs").await, ["0"]);

    operating::resume(&by, "acme").await.unwrap();
    cast.app.sweep().await.unwrap();
    cast.app.recover().await.unwrap();
    let editor = cast.actor("editor").await;
    while !uploads::page(&editor, id, &Listing::default()).await.unwrap().applied {}
    assert_eq!(cast.bed.query("SELECT shape FROM proposals").await, ["application"]);
}
