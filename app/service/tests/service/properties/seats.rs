//! Random changes of seats and plans, while Stripe fails in every way, webhooks go astray and instances are killed.

use std::collections::BTreeSet;

use fastrand::Rng;
use wardroom_domain::plans::PaymentState;
use wardroom_service::{Error, invitations, members, payment, payment::Choice, plans};
use wardroom_testbed::stripe::{Charge, Fault};

use crate::fixtures::paying::*;

const FAULTS: [Fault; 6] = [
    Fault::Down,
    Fault::RateLimited,
    Fault::Breaks,
    Fault::BreaksAfterwards,
    Fault::AnswerLost,
    Fault::Delayed,
];

struct Run {
    site: Paying,
    rng: Rng,
    checkouts: Vec<String>,
    delivered: Vec<Value>,
    people: u32,
    /// The price that each charge has paid for.
    paid_for: Vec<String>,
}

/// A refusal is one of the things that happen; a failure is not.
fn attempted<T>(outcome: wardroom_service::Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert!(matches!(error, Error::Refused(_)), "{error}")).ok()
}

impl Run {
    async fn change_seats(&mut self) {
        let (site, rng, all) = (&self.site, &mut self.rng, Listing::default());
        let admin = site.actor("admin").await;
        let mut others = members::list(&admin, &all).await.unwrap().members.rows;
        others.retain(|row| row.person.id != admin.member_id());
        match (rng.usize(..7), rng.choice(others).map(|row| row.person.id)) {
            (0, Some(member)) => drop(attempted(members::remove(&admin, member, heir("")).await)),
            (1, Some(member)) => drop(attempted(members::set_suspended(&admin, member, rng.bool()).await)),
            (2, Some(member)) => {
                drop(attempted(members::set_last_day(&admin, member, &site.date_in(rng.i64(1..4))).await))
            }
            (3, _) => {
                if let Some(row) = rng.choice(invitations::list(&admin, &all).await.unwrap().rows) {
                    attempted(invitations::revoke(&admin, row.id).await);
                }
            }
            _ => {
                self.people += 1;
                let email = format!("p{}@x.example", self.people);
                if attempted(invitations::invite(&admin, &email, "").await).is_some() && rng.usize(..3) == 0 {
                    site.join(&email).await;
                }
            }
        }
    }

    async fn choose(&mut self) {
        let plan = ["express", "enterprise"][self.rng.usize(..2)];
        if let Some(Choice::Checkout(url)) = attempted(self.site.choose(plan).await) {
            self.checkouts.push(url);
        }
    }

    /// Some never arrive, the others in any order, and old ones again.
    async fn deliver_webhooks(&mut self) {
        let mut events = std::mem::take(&mut self.site.stripe.account().events);
        events.retain(|_| self.rng.bool());
        self.delivered.extend(events.clone());
        events.extend(self.rng.choice(self.delivered.clone()));
        self.rng.shuffle(&mut events);
        for event in &events {
            self.site.deliver(event, "whsec_test").await.unwrap();
        }
    }

    /// The instance dies after Stripe has carried out a request, and another starts.
    async fn crash(&mut self) {
        let site = &mut self.site;
        site.stripe.account().faults =
            (0..self.rng.usize(..3)).map(|_| None).chain([Some(Fault::Hangs)]).collect();
        tokio::select! {
            biased;
            () = site.stripe.hanging() => {}
            done = payment::work_due(&site.cast.app) => done.unwrap(),
        }
        site.stripe.account().faults.clear();
        site.cast.app.close().await.unwrap();
        site.cast.app = site.another_instance(selling_through(&site.stripe)).await;
        site.app.settings().clock.advance(100);
    }

    async fn step(&mut self) {
        let faults = (0..4).map(|_| self.rng.choice(FAULTS).filter(|_| self.rng.usize(..4) == 0));
        self.site.stripe.account().faults = faults.collect();
        match self.rng.usize(..20) {
            0..7 => self.change_seats().await,
            7 | 8 => self.choose().await,
            9 | 10 => {
                let mut account = self.site.stripe.account();
                self.checkouts.iter().for_each(|url| _ = account.complete(url, self.rng.usize(..4) > 0));
            }
            11 => match self.rng.choice(["past_due", "unpaid", "canceled", "", "", ""]).unwrap() {
                "" => self.site.stripe.account().settle(),
                status => self.site.stripe.account().fail(status),
            },
            12 | 13 => self.deliver_webhooks().await,
            14 => self.site.stripe.account().carry_out_delayed(),
            15 => {
                self.change_seats().await;
                self.crash().await;
            }
            16 => self.site.wait_days(self.rng.i64(1..5)),
            _ => {}
        }
        if self.rng.bool() {
            self.site.work_after(self.rng.i64(0..60)).await;
        }
        self.check_charges();
    }

    fn check_charges(&mut self) {
        let account = self.site.stripe.account();
        assert!(account.live().len() <= 1, "two subscriptions at once: {:?}", account.live());
        for charge in &account.charges[self.paid_for.len()..] {
            let price = match charge {
                Charge::FirstInvoice { .. } => account.subscriptions.last().unwrap().price.clone(),
                Charge::NewPrice { price } => {
                    assert_ne!(Some(price), self.paid_for.last(), "a change of plan was charged twice");
                    price.clone()
                }
            };
            self.paid_for.push(price);
        }
    }

    /// Stripe is well again, and no webhook comes.
    async fn settle(&mut self) {
        let site = &self.site;
        site.stripe.account().faults.clear();
        site.stripe.account().settle();
        site.work_after(Timestamp::DAY + 1).await;
        if site.billed().is_empty() {
            let url = site.checkout("enterprise").await;
            site.stripe.account().complete(&url, true);
        }
        site.work_after(10).await;
        site.stripe.account().carry_out_delayed();
        self.check_charges();
    }
}

#[apply(on_both_databases!)]
async fn stripe_ends_up_with_the_seats_in_use_and_charges_nothing_twice(backend: Backend) {
    let seeds = std::env::var("SEEDS").map_or(3, |seeds| seeds.parse().unwrap());
    let mut quantities = BTreeSet::new();
    for seed in 0..seeds {
        let (site, rng) = (Paying::on_express(backend).await, Rng::with_seed(seed * 2 + backend as u64));
        let (checkouts, delivered, people, paid_for) = Default::default();
        let mut run = Run { site, rng, checkouts, delivered, people, paid_for };
        run.check_charges();
        for _ in 0..3 {
            for _ in 0..30 {
                run.step().await;
            }
            run.settle().await;
            let page = plans::page(&run.site.actor("admin").await, &Listing::default()).await.unwrap();
            let (seats, plan) = (page.seats.used(), page.seats.plan.key);
            assert_eq!(run.site.billed(), [format!("{seats} of price_{plan}")], "seed {seed}");
            assert_eq!(page.payment.unwrap().state, PaymentState::Paid, "seed {seed}");
            quantities.insert(seats);
        }
    }
    assert!(quantities.len() > 2, "the seats hardly changed: {quantities:?}");
}
