use wardroom_domain::invitations::{Delivery, JoinMethod, Outcome};
use wardroom_service::{
    Settings, accounts,
    invitations::{self, Joiner},
    mail::{self, Mailer},
    members, plans, tasks,
};

use crate::fixtures::cast::*;

const NEW: &str = "new@acme.example";
const NEWCOMER: Joiner = Joiner::New { name: "Nia Park", password: PASSWORD };

#[apply(on_both_databases!)]
async fn whoever_accepts_holds_exactly_editor_whatever_role_was_chosen(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    invitations::invite(&admin, "Nia <New@Acme.example>", "admin").await.unwrap();
    let (_, slug) = invitations::accept(&cast.app, &cast.token(NEW).await, NEWCOMER).await.unwrap();

    assert_eq!((slug.as_str(), cast.roles("new").await), ("acme", keys(&["editor"])));
    assert_eq!(
        members::page(&admin, cast.id("new").await, &Listing::default())
            .await
            .unwrap()
            .intended_role
            .unwrap()
            .key,
        "admin"
    );
    assert_eq!(cast.account(NEW).await.summary().await.unwrap().organizations.len(), 1);
    accounts::sign_in(&cast.app, CLIENT, NEW, PASSWORD).await.unwrap();
    assert_eq!(
        cast.history().await[1..],
        [
            "Admin: Invited new@acme.example",
            "Nia Park: Nia Park (new@acme.example) accepted the invitation of Admin"
        ]
    );
}

#[apply(on_both_databases!)]
async fn on_free_inviting_is_refused_with_a_link_to_the_plans(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let form = accounts::SignUp {
        name: "Admin",
        email: "admin@acme.example",
        password: PASSWORD,
        organization: "Acme",
    };
    accounts::sign_up(&cast.app, CLIENT, form).await.unwrap();
    let admin = cast.actor("admin").await;
    cast.refuses(invitations::invite(&admin, NEW, "editor"), Conflict, "Free plan has no invitations").await;
    let obstacle = members::list(&admin, &Listing::default()).await.unwrap().invitation.obstacle.unwrap();
    assert_eq!(obstacle.remedy.unwrap().href, "/o/acme/plan");

    plans::change(&admin, "express").await.unwrap();
    invitations::invite(&admin, NEW, "editor").await.unwrap();
    cast.refuses(plans::change(&admin, "free"), Conflict, "Free 1 seat first").await;
    cast.wait_days(7);
    plans::change(&admin, "free").await.unwrap();
}

#[apply(on_both_databases!)]
async fn a_link_is_stored_only_as_a_hash_and_opening_it_changes_nothing(backend: Backend) {
    let cast = Cast::new(backend).await;
    invitations::invite(&cast.actor("admin").await, NEW, "editor").await.unwrap();
    let token = cast.token(NEW).await;
    let before = cast.bed.dump(&[]).await;
    assert!(!before.concat().contains(&token));
    assert_eq!(invitations::welcome(&cast.app, &token, None).await.unwrap().way_in, JoinMethod::SignUp);
    assert_eq!(before, cast.bed.dump(&[]).await);
}

#[apply(on_both_databases!)]
async fn a_link_works_once_even_when_submitted_twice_at_once(backend: Backend) {
    let cast = Cast::new(backend).await;
    invitations::invite(&cast.actor("admin").await, NEW, "editor").await.unwrap();
    let token = cast.token(NEW).await;
    let (one, other) = tokio::join!(
        invitations::accept(&cast.app, &token, NEWCOMER),
        invitations::accept(&cast.app, &token, NEWCOMER)
    );
    assert_refusal(
        if one.is_ok() {
            other
        } else {
            other.unwrap();
            one
        },
        NotFound,
        "has been used",
    );
}

#[apply(on_both_databases!)]
async fn a_dead_link_says_what_to_do_and_the_admin_can_always_invite_again(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let invite = async || {
        invitations::invite(&admin, NEW, "editor").await.unwrap();
        cast.token(NEW).await
    };
    let (replaced, revoked) = (invite().await, invite().await);
    let pending = invitations::list(&admin, &Listing::default()).await.unwrap().rows;
    assert_eq!(pending.len(), 1);
    invitations::revoke(&admin, pending[0].id).await.unwrap();
    let expired = invite().await;
    cast.wait_days(7);

    for (token, words) in [
        (&*replaced, "latest mail"),
        (&revoked, "withdrawn. Ask Admin"),
        (&expired, "expired on"),
        ("x", "copied all"),
    ] {
        cast.refuses(invitations::accept(&cast.app, token, NEWCOMER), NotFound, words).await;
    }
    invitations::accept(&cast.app, &invite().await, NEWCOMER).await.unwrap();
}

#[apply(on_both_databases!)]
async fn only_the_invited_account_can_accept_and_the_link_is_no_way_into_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    let form = accounts::SignUp { name: "Nia Park", email: NEW, password: PASSWORD, organization: "Own" };
    accounts::sign_up(&cast.app, CLIENT, form).await.unwrap();
    invitations::invite(&cast.actor("admin").await, NEW, "editor").await.unwrap();
    let (token, other) = (cast.token(NEW).await, cast.account(&address("lead")).await);

    cast.refuses(
        invitations::accept(&cast.app, &token, Joiner::SignedIn(&other)),
        Forbidden,
        "is for new@acme.example",
    )
    .await;
    cast.refuses(invitations::accept(&cast.app, &token, NEWCOMER), Conflict, "Sign in to accept").await;
    let account = cast.account(NEW).await;
    invitations::accept(&cast.app, &token, Joiner::SignedIn(&account)).await.unwrap();
    assert_eq!(account.summary().await.unwrap().organizations.len(), 2);
}

#[apply(on_both_databases!)]
async fn each_pasted_address_gets_its_own_result(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let pasted = "new@acme.example; Lead <lead@acme.example>\nNEW@acme.example, oops, suspended@acme.example";
    let results = invitations::invite(&admin, pasted, "").await.unwrap();
    let skipped = |reason: &str| Outcome::Skipped(reason.to_owned());
    let expected = [
        Outcome::Sent,
        skipped("lead@acme.example is already a member."),
        skipped("“oops” is not an email address."),
        skipped("suspended@acme.example is a suspended member."),
    ];
    assert_eq!(results.into_iter().map(|result| result.outcome).collect::<Vec<_>>(), expected);
    assert_eq!(cast.mail().await.len(), 1);
    cast.refuses(invitations::invite(&admin, "oops", ""), Invalid, "“oops” is not").await;
    cast.refuses(invitations::invite(&admin, &"a@b.example ".repeat(201), ""), Invalid, "up to 200").await;
}

#[apply(on_both_databases!)]
async fn an_invitation_cannot_intend_more_than_its_sender_could_assign(backend: Backend) {
    let cast = Cast::new(backend).await;
    let hr = cast.actor("hr").await;
    cast.refuses(invitations::invite(&hr, NEW, "admin"), Forbidden, "Only an admin").await;
    cast.refuses(invitations::invite(&hr, NEW, "publisher"), Forbidden, "only privileges that you hold")
        .await;
    cast.refuses(invitations::invite(&hr, NEW, "ghost"), Invalid, "no role “ghost”").await;
    invitations::invite(&hr, NEW, "viewer").await.unwrap();
}

#[apply(on_both_databases!)]
async fn of_two_invitations_racing_for_the_last_seat_one_wins(backend: Backend) {
    let cast = Cast::nearly_full(backend).await;
    let (admin, hr) = (cast.actor("admin").await, cast.actor("hr").await);
    cast.refuses(invitations::invite(&admin, "a@x.example b@x.example", ""), Conflict, "Free 1 seat first")
        .await;
    let (one, other) = tokio::join!(
        invitations::invite(&admin, "a@x.example", ""),
        invitations::invite(&hr, "b@x.example", "")
    );
    assert!(one.is_ok() != other.is_ok());
    assert_eq!(plans::page(&admin, &Listing::default()).await.unwrap().seats.used(), 25);
    assert_eq!(cast.mail().await.len(), 1);
}

#[apply(on_both_databases!)]
async fn names_are_escaped_in_mail(backend: Backend) {
    let cast = Cast::with(backend, |file| file["organization"]["name"] = json!("<b>Acme</b> & Sons")).await;
    invitations::invite(&cast.actor("admin").await, NEW, "").await.unwrap();
    let mail = cast.mail().await.remove(0);
    assert!(mail.text().contains("join <b>Acme</b> & Sons with the role Editor"));
    assert!(mail.html().contains("&lt;b&gt;Acme&lt;/b&gt; &amp; Sons") && !mail.html().contains("<b>"));
}

#[apply(on_both_databases!)]
async fn mail_that_cannot_be_sent_waits_and_is_sent_once_later(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    invitations::invite(&admin, NEW, "").await.unwrap();
    let delivery =
        async || invitations::list(&admin, &Listing::default()).await.unwrap().rows.remove(0).delivery;
    assert_eq!(delivery().await, Delivery::Queued);

    let blocked = cast.bed.folder().join("a-file");
    std::fs::write(&blocked, "").unwrap();
    mail::deliver_due(&cast.app, &Mailer::files("wardroom@localhost".parse().unwrap(), blocked))
        .await
        .unwrap();
    assert!(matches!(delivery().await, Delivery::Retrying(_)));
    cast.app.settings().clock.advance(10);
    tokio::join!(cast.mail(), cast.mail());
    assert_eq!((cast.mail().await.len(), delivery().await), (1, Delivery::Sent));
}

#[apply(on_both_databases!)]
async fn the_intended_role_becomes_a_task_for_those_who_may_give_it(backend: Backend) {
    let cast = Cast::new(backend).await;
    invitations::invite(&cast.actor("admin").await, NEW, "publisher").await.unwrap();
    invitations::accept(&cast.app, &cast.token(NEW).await, NEWCOMER).await.unwrap();
    let waiting = async |name| tasks::list(&cast.actor(name).await, &Listing::default()).await.unwrap().rows;
    assert!(waiting("hr").await.is_empty() && waiting("editor").await.is_empty());
    assert!(json!(waiting("admin").await).to_string().contains(r#""gains":["Commit changes"]"#));

    let (admin, id) = (cast.actor("admin").await, cast.id("new").await);
    cast.refuses(
        tasks::settle_intended_role(&cast.actor("hr").await, id, "publisher", true),
        Forbidden,
        "You lack",
    )
    .await;
    cast.refuses(tasks::settle_intended_role(&admin, id, "admin", true), Conflict, "has changed").await;
    tasks::settle_intended_role(&admin, id, "publisher", true).await.unwrap();
    assert_eq!(cast.roles("new").await, ["editor", "publisher"]);
    assert!(waiting("admin").await.is_empty());
}

#[apply(on_both_databases!)]
async fn daily_limits_hold_for_the_organization_the_account_and_each_address(backend: Backend) {
    let cast = Cast::set_up(backend, Settings { invitations_per_day: Some(22), ..Settings::default() }).await;
    cast.import(&acme()).await.unwrap();
    let (admin, twin, hr) = (cast.actor("admin").await, cast.add_twin().await, cast.actor("hr").await);
    for _ in 0..20 {
        invitations::invite(&admin, NEW, "").await.unwrap();
    }
    cast.refuses(invitations::invite(&admin, NEW, ""), Throttled, "20 invitations in a day").await;
    let three = "a@x.example b@x.example c@x.example";
    for actor in [&admin, &twin, &hr] {
        cast.refuses(invitations::invite(actor, three, ""), Throttled, "room for 2 more").await;
    }
    cast.wait_days(1);
    invitations::invite(&admin, &format!("{three} {NEW}"), "").await.unwrap();
}

#[apply(on_both_databases!)]
async fn invitations_outlive_their_sender_unless_revoked_with_them(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    for (sender, revoke_invitations) in [("hr", false), ("admin.committer", true)] {
        invitations::invite(&cast.actor(sender).await, &format!("by.{sender}@x.example"), "").await.unwrap();
        members::remove(&admin, cast.id(sender).await, members::Removal { heir: "", revoke_invitations })
            .await
            .unwrap();
    }
    let pending = invitations::list(&admin, &Listing::default()).await.unwrap().rows;
    assert_eq!(pending.iter().map(|row| &*row.invited_by).collect::<Vec<_>>(), ["Hilda Reyes"]);
    assert_eq!(
        invitations::welcome(&cast.app, &cast.token("by.hr@x.example").await, None).await.unwrap().invited_by,
        "Hilda Reyes"
    );
}
