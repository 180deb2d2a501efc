use wardroom_domain::plans::{
    PaymentState::*,
    PaymentTrouble::{Lapsed, Overdue},
};
use wardroom_service::{
    Actor, Settings, accounts, invitations, members,
    operating::{self, Operator},
    organizations,
    payment::{self, Choice},
    plans,
};
use wardroom_testbed::stripe::{Charge, Fault};

use crate::fixtures::paying::*;

async fn invite(site: &Paying, addresses: &str) -> wardroom_service::Result<()> {
    invitations::invite(&site.actor("admin").await, addresses, "").await.map(drop)
}

async fn with_colleague(backend: Backend) -> Paying {
    let site = Paying::on_express(backend).await;
    invite(&site, &address("ben")).await.unwrap();
    site.join(&address("ben")).await;
    site.hear().await;
    site
}

async fn subjects(site: &Paying, to: &str) -> Vec<String> {
    let own = site
        .mail()
        .await
        .into_iter()
        .filter(|mail| mail.to == address(to) && mail.subject.starts_with("Acme:"));
    own.map(|mail| mail.subject).collect()
}

#[apply(on_both_databases!)]
async fn a_plan_begins_when_stripe_says_that_it_is_paid_and_on_no_ones_word(backend: Backend) {
    let site = Paying::new(backend).await;
    site.refuses(plans::change(&site.actor("admin").await, "express"), Conflict, "once it is paid for").await;
    let url = site.checkout("express").await;
    let customer = site.bed.query("SELECT customer FROM subscriptions").await.remove(0);
    let object = json!({ "customer": customer, "status": "complete", "payment_status": "paid", "subscription": "sub_9" });
    let forged = json!({ "type": "checkout.session.completed", "data": { "object": object } });
    site.refuses(site.deliver(&forged, "whsec_guess"), Invalid, "does not match").await;
    site.deliver(&forged, "whsec_test").await.unwrap();
    site.hear().await;
    assert!(site.is("free", AtCheckout).await);

    site.stripe.account().complete(&url, false);
    site.hear().await;
    assert!(site.is("free", Awaited).await, "a debit has not arrived, although the subscription is active");
    assert_refusal(site.choose("enterprise").await, Conflict, "payment outstanding");
    site.stripe.account().settle();
    site.hear().await;
    assert!(site.is("express", Paid).await);
    assert_eq!(site.history().await.last().unwrap(), "Stripe: Changed the plan from Free to Express");
    let (admin, month) = (site.actor("admin").await, &site.app.now().iso_date()[..7]);
    assert!(plans::statement(&admin, month, &Listing::default()).await.unwrap().is_invoiced);
}

#[apply(on_both_databases!)]
async fn choosing_twice_and_at_once_leaves_one_way_to_pay(backend: Backend) {
    let site = Paying::new(backend).await;
    site.stripe.account().faults = [Some(Fault::AnswerLost), None, Some(Fault::AnswerLost)].into();
    let (first, twin) = tokio::join!(site.checkout("express"), site.checkout("express"));
    assert_eq!(first, twin);
    let second = site.checkout("enterprise").await;
    assert!(!site.stripe.account().complete(&first, true));
    assert!(site.stripe.account().complete(&second, true));
    assert!(matches!(site.choose("enterprise").await.unwrap(), Choice::Begun(_)), "no webhook has come yet");
    assert_eq!(
        (site.billed(), site.stripe.account().charges.len()),
        (vec!["1 of price_enterprise".to_owned()], 1)
    );
}

#[apply(on_both_databases!)]
async fn without_any_webhook_the_plan_still_begins_and_drift_is_mended_daily(backend: Backend) {
    let site = Paying::new(backend).await;
    let url = site.checkout("express").await;
    site.work_after(0).await;
    site.stripe.account().complete(&url, true);
    site.work_after(5).await;
    assert!(site.is("express", Paid).await);
    site.work_after(0).await;

    site.stripe.account().change(|it| (it.quantity, it.status) = (9, "past_due"));
    site.work_after(3_600).await;
    assert_eq!(site.billed(), ["9 of price_express"]);
    site.work_after(Timestamp::DAY).await;
    assert_eq!(site.billed(), ["1 of price_express"]);
    assert!(site.is("express", Troubled(Overdue)).await);
}

#[apply(on_both_databases!)]
async fn seats_follow_every_change_and_an_outage_blocks_and_loses_none(backend: Backend) {
    let site = with_colleague(backend).await;
    let (admin, ben) = (site.actor("admin").await, site.id("ben").await);
    let seats = async |after| {
        site.work_after(after).await;
        site.stripe.account().live()[0].quantity
    };
    assert_eq!(seats(0).await, 2);
    for (suspended, left) in [(true, 1), (false, 2)] {
        members::set_suspended(&admin, ben, suspended).await.unwrap();
        assert_eq!(seats(0).await, left);
    }

    site.stripe.account().outage = Some(Fault::Down);
    invite(&site, "a@x.example b@x.example").await.unwrap();
    members::set_last_day(&admin, ben, &site.date_in(9)).await.unwrap();
    assert_eq!(seats(0).await, 2);
    let tenants = operating::all_tenants(&Operator::as_operator(&site.app)).await.unwrap();
    assert!(tenants[0].payment_fault.as_ref().unwrap().contains("503"));
    site.stripe.account().outage = None;
    assert_eq!(seats(10).await, 4);

    assert_eq!(seats(7 * Timestamp::DAY - 60).await, 4);
    assert_eq!(seats(120).await, 2, "the invitations have expired");
    assert_eq!(seats(4 * Timestamp::DAY).await, 1, "the last day has passed");
}

#[apply(on_both_databases!)]
async fn a_request_that_stripe_takes_late_does_not_undo_a_newer_one(backend: Backend) {
    let site = Paying::on_express(backend).await;
    invite(&site, "a@x.example").await.unwrap();
    site.stripe.account().faults = [None, Some(Fault::Delayed)].into();
    site.work_after(0).await;
    invite(&site, "b@x.example").await.unwrap();
    site.work_after(10).await;
    site.stripe.account().carry_out_delayed();
    assert_eq!(site.billed(), ["3 of price_express"]);
}

#[apply(on_both_databases!)]
async fn a_failed_payment_warns_and_a_lapse_stops_only_new_seats(backend: Backend) {
    let site = with_colleague(backend).await;
    let banner =
        async |name| organizations::shell(None, &site.actor(name).await).await.unwrap().payment_trouble;
    site.stripe.account().fail("past_due");
    let late = site.stripe.account().events.clone();
    site.hear().await;
    assert_eq!((banner("admin").await, banner("ben").await), (Some(Overdue), None));
    invite(&site, "a@x.example").await.unwrap();

    site.stripe.account().fail("unpaid");
    site.hear().await;
    let (admin, ben) = (site.actor("admin").await, site.id("ben").await);
    site.refuses(invite(&site, "b@x.example"), Conflict, "no seat can be added").await;
    site.join("a@x.example").await;
    assert!(site.may("ben", "view.boards").await);
    members::set_suspended(&admin, ben, true).await.unwrap();
    site.refuses(members::set_suspended(&admin, ben, false), Conflict, "no seat can be added").await;

    site.stripe.account().settle();
    site.hear().await;
    site.stripe.account().events = [late.clone(), late].concat();
    site.hear().await;
    members::set_suspended(&admin, ben, false).await.unwrap();
    assert_eq!((banner("admin").await, subjects(&site, "ben").await), (None, Vec::new()));
    assert_eq!(
        subjects(&site, "admin").await,
        ["Acme: A payment has failed", "Acme: The subscription has lapsed", "Acme: The plan is paid for"]
    );

    site.stripe.account().fail("canceled");
    site.hear().await;
    assert!(site.is("express", Troubled(Lapsed)).await);
    site.pay_for("express").await;
    assert!(site.is("express", Paid).await);
    assert_eq!(site.billed(), ["3 of price_express"]);
}

#[apply(on_both_databases!)]
async fn time_that_was_not_paid_for_is_never_credited_and_a_lapse_is_no_dead_end(backend: Backend) {
    let site = with_colleague(backend).await;
    site.stripe.account().fail("unpaid");
    members::remove(&site.actor("admin").await, site.id("ben").await, heir("")).await.unwrap();
    site.hear().await;
    assert_eq!(site.billed(), ["1 of price_express"]);

    let url = site.checkout("express").await;
    site.stripe.account().complete(&url, false);
    site.stripe.account().change(|it| it.invoice = "void");
    site.hear().await;
    assert!(site.billed().is_empty() && site.is("express", Troubled(Lapsed)).await);
    assert_eq!(subjects(&site, "admin").await.last().unwrap(), "Acme: The first payment has not come");
    site.pay_for("express").await;
    assert!(site.is("express", Paid).await);
    assert_eq!(site.stripe.account().unearned_credits, 0);
}

#[apply(on_both_databases!)]
async fn a_subscription_that_a_restored_database_has_no_note_of_is_not_bought_again(backend: Backend) {
    let site = Paying::on_express(backend).await;
    site.bed.execute("UPDATE subscriptions SET state = '{}'; UPDATE organizations SET plan = 'free'").await;
    assert!(matches!(site.choose("express").await.unwrap(), Choice::Begun(_)));
    assert!(site.is("express", Paid).await);
}

#[apply(on_both_databases!)]
async fn another_paid_plan_is_asked_about_and_begins_only_if_its_charge_succeeds(backend: Backend) {
    let site = with_colleague(backend).await;
    site.refuses(plans::change_as_operator(&site.app, "acme", "enterprise"), Conflict, "has a subscription")
        .await;
    let asked = payment::choose(&site.asking("admin", "").await, "enterprise").await;
    assert_refusal(asked, Unconfirmed, "€48 a month for your 2 seats");
    site.stripe.account().declines_cards = true;
    assert_refusal(site.choose("enterprise").await, Conflict, "has not gone through");
    assert!(site.is("express", Paid).await);

    site.stripe.account().declines_cards = false;
    site.stripe.account().faults = [None, Some(Fault::AnswerLost)].into();
    assert!(matches!(site.choose("enterprise").await.unwrap(), Choice::Unanswered(_)));
    assert!(matches!(site.choose("enterprise").await.unwrap(), Choice::Begun(_)));
    assert_eq!(site.billed(), ["2 of price_enterprise"]);
    assert_eq!(
        site.stripe.account().charges[1..],
        [Charge::NewPrice { price: "price_enterprise".to_owned() }]
    );
    site.refuses(payment::choose(&site.actor("ben").await, "express"), Forbidden, "view.billing").await;
    site.refuses(payment::portal(&site.actor("ben").await), Forbidden, "view.billing").await;
}

#[apply(on_both_databases!)]
async fn a_free_plan_begins_at_once_and_the_subscription_ends_when_stripe_is_back(backend: Backend) {
    let site = Paying::on_express(backend).await;
    site.stripe.account().outage = Some(Fault::Down);
    site.choose("free").await.unwrap();
    site.work_after(0).await;
    assert!(site.is("free", Ending).await);
    assert_refusal(site.choose("express").await, Unavailable, "Stripe cannot be reached");
    site.stripe.account().outage = None;
    site.work_after(60).await;
    assert!(site.is("free", Unbilled).await && site.billed().is_empty());
    assert!(subjects(&site, "admin").await.is_empty());
}

#[apply(on_both_databases!)]
async fn deleting_cancels_the_subscription_even_if_the_organization_is_erased_first(backend: Backend) {
    let site = Paying::on_express(backend).await;
    let account = site.with_password("admin").await;
    organizations::delete(&account, &site.actor("admin").await, CLIENT, PASSWORD, "acme").await.unwrap();
    site.work_after(0).await;
    assert!(site.billed().is_empty());
    organizations::restore(&account, &organizations::deleted(&account).await.unwrap()[0].key).await.unwrap();
    assert!(site.is("express", Troubled(Lapsed)).await);

    let url = site.checkout("express").await;
    site.stripe.account().complete(&url, true);
    accounts::delete(&account, CLIENT, PASSWORD).await.unwrap();
    assert!(site.bed.query("SELECT slug FROM organizations").await.is_empty());
    site.work_after(0).await;
    assert!(site.billed().is_empty() && site.bed.query("SELECT state FROM subscriptions").await.is_empty());
}

#[apply(on_both_databases!)]
async fn an_instance_without_the_key_passes_its_seats_on_and_changes_plans_at_once(backend: Backend) {
    let site = Paying::on_express(backend).await;
    let plain = site.another_instance(Settings::default()).await;
    let admin = Actor::impersonate_as_operator(&plain, "acme", &address("admin")).await.unwrap();
    invitations::invite(&admin, "a@x.example", "").await.unwrap();
    site.work_after(0).await;
    assert_eq!(site.billed(), ["2 of price_express"]);
    site.stripe.account().fail("canceled");
    site.hear().await;
    assert!(matches!(payment::choose(&admin, "express").await.unwrap(), Choice::Begun(_)));
    assert!(site.is("express", Unbilled).await);
    assert_refusal(payment::receive(&plain, "", b"{}").await, NotFound, "no payment");
}
