use wardroom_domain::plans::{LedgerEntry, Month, Rate, Statement};
use wardroom_service::{Settings, invitations, members, plans};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn the_billing_statement_follows_every_seat_change_including_expired_invitations(backend: Backend) {
    let cast = Cast::empty(backend).await;
    let month = Month::from_key("2040-04").unwrap();
    cast.app.settings().clock.advance(month.start.0 - cast.app.now().0 + 3_600);
    cast.import(&acme()).await.unwrap();
    let admin = cast.actor("admin").await;
    cast.wait_days(10);
    plans::change(&admin, "express").await.unwrap();
    invitations::invite(&admin, "a@x.example b@x.example", "").await.unwrap();
    cast.wait_days(2);
    invitations::revoke(&admin, invitations::list(&admin, &Listing::default()).await.unwrap().rows[0].id)
        .await
        .unwrap();
    cast.wait_days(8);
    members::remove(&admin, cast.id("outsider").await, heir("")).await.unwrap();
    cast.wait_days(45);

    let admin = cast.actor("admin").await;
    let page = plans::statement(&admin, "2040-04", &Listing::default()).await.unwrap();
    let lines: Vec<_> =
        page.statement.lines.iter().map(|line| (line.days, line.rate.seats, line.cents)).collect();
    assert_eq!(lines, [(11, 17, 14_960), (2, 19, 1_520), (5, 18, 3_600), (3, 17, 2_040), (9, 16, 5_760)]);
    assert_eq!(page.entries.rows[0].reason, "Removed Outsider (outsider@acme.example)");
    assert_eq!(page.entries.rows[1].reason, "1 invitation expired");
    let totals: Vec<String> = plans::page(&admin, &Listing::default())
        .await
        .unwrap()
        .statements
        .rows
        .iter()
        .map(|month| month.total())
        .collect();
    assert_eq!(totals, ["€32", "€192", "€278.80"]);
    cast.refuses(plans::statement(&admin, "2040-03", &Listing::default()), NotFound, "").await;
}

#[apply(on_both_databases!)]
async fn the_operator_can_reserve_plan_changes(backend: Backend) {
    let cast = Cast::set_up(backend, Settings { plan_changes_reserved: true, ..Settings::default() }).await;
    cast.import(&acme()).await.unwrap();
    cast.refuses(plans::change(&cast.actor("admin").await, "express"), Forbidden, "only the operator").await;
    cast.refuses(plans::change_as_operator(&cast.app, "acme", "free"), Conflict, "Free 16 seats").await;
    plans::change_as_operator(&cast.app, "acme", "express").await.unwrap();
    assert_eq!(cast.history().await[1], "Operator: Changed the plan from Enterprise to Express");
}

#[apply(on_both_databases!)]
async fn a_new_price_enters_the_ledger_by_itself_and_once(backend: Backend) {
    let (cast, mut settings) = (Cast::new(backend).await, Settings::default());
    settings.plans.plans[2].seat_price_cents = 3_000;
    let restarted = wardroom_service::Wardroom::open(
        &wardroom_service::Location::from_url(&cast.bed.url).unwrap(),
        settings,
    )
    .await
    .unwrap();
    restarted.sweep().await.unwrap();
    restarted.sweep().await.unwrap();
    assert_eq!(
        cast.bed.query("SELECT seat_price_cents || ' ' || reason FROM seat_ledger ORDER BY sequence").await
            [1..],
        ["3000 The terms of the plan changed"]
    );
}

#[apply(on_both_databases!)]
async fn a_statement_from_a_few_entries_a_day_equals_that_from_the_whole_ledger(backend: Backend) {
    let (mut rng, month) = (fastrand::Rng::with_seed(14), Month::from_key("2024-02").unwrap());
    let mut at = month.start.plus(-3 * Timestamp::DAY);
    // Steps of whole hours put several entries on one moment, and some at midnight.
    let entry = |_| {
        at = at.plus(3_600 * [0, 0, 1, 6, 6, 50][rng.usize(..6)]);
        let rate = Rate {
            plan: "Express".to_owned(),
            seats: rng.u64(1..5),
            seat_price_cents: 600 * rng.u64(1..3),
            currency: "€".to_owned(),
        };
        LedgerEntry { at, rate, reason: String::new() }
    };
    let ledger: Vec<LedgerEntry> = (0..120).map(entry).collect();
    let row = |(sequence, LedgerEntry { at, rate, .. }): (i64, &LedgerEntry)| {
        json!({
            "sequence": sequence, "at": at.0, "plan": rate.plan, "seats": rate.seats,
            "seat_price_cents": rate.seat_price_cents, "currency": rate.currency, "reason": "",
        })
    };
    let tables = json!({ "seat_ledger": (1..).zip(&ledger).map(row).collect::<Value>() });
    let cast = Cast::with(backend, |file| {
        file["records"] = json!({ "created_at": 1_700_000_000, "tables": tables })
    })
    .await;
    let page = plans::statement(&cast.actor("admin").await, "2024-02", &Listing::default()).await.unwrap();
    assert_eq!(page.statement, Statement::new(month, &ledger, cast.app.now()));
    assert!(page.statement.lines.len() > 5);
    let during: Vec<_> =
        ledger.into_iter().rev().filter(|entry| (month.start..month.end()).contains(&entry.at)).collect();
    assert_eq!((page.entries.position.total, &page.entries.rows[..]), (during.len() as u64, &during[..50]));
}
