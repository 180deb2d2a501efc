//! The objects of one Stripe account, and what customers and banks do to them.

use std::collections::{BTreeMap, VecDeque};

use serde_json::{Value, json};

use super::api::{Answer, Fault, Request};

#[derive(Default)]
pub struct Account {
    pub subscriptions: Vec<Subscription>,
    /// Each time that a card was charged outside a renewal.
    pub charges: Vec<Charge>,
    /// How often it was asked to credit time that had not been paid for. Stripe does that without a word.
    pub unearned_credits: u32,
    /// The events that no test has taken yet.
    pub events: Vec<Value>,
    pub declines_cards: bool,
    /// Each meets one request, in turn.
    pub faults: VecDeque<Option<Fault>>,
    /// Meets every other request.
    pub outage: Option<Fault>,
    /// Each request that was carried out, with its answer.
    pub log: Vec<Value>,
    pub(super) url: String,
    pub(super) customers: BTreeMap<String, Option<String>>,
    pub(super) sessions: Vec<Session>,
    /// The first answer to each idempotency key.
    pub(super) answers: BTreeMap<String, (Request, Answer)>,
    pub(super) delayed: Vec<Request>,
    pub(super) made: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Charge {
    FirstInvoice { subscription: String },
    NewPrice { price: String },
}

pub(super) struct Session {
    pub id: String,
    pub fields: BTreeMap<String, String>,
    pub status: &'static str,
    pub is_paid: bool,
    pub subscription: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Subscription {
    pub id: String,
    pub customer: String,
    pub status: &'static str,
    pub price: String,
    pub quantity: u64,
    /// The status of the latest invoice.
    pub invoice: &'static str,
    pub cancel_at: Option<i64>,
    pub period_end: i64,
}

impl Session {
    pub fn json(&self, url: &str) -> Value {
        json!({
            "id": self.id, "object": "checkout.session", "mode": "subscription", "customer": self.fields["customer"],
            "status": self.status, "payment_status": if self.is_paid { "paid" } else { "unpaid" },
            "subscription": self.subscription,
            "url": (self.status == "open").then(|| format!("{url}/checkout/{}", self.id)),
        })
    }
}

impl Subscription {
    pub fn is_over(&self) -> bool {
        self.status == "canceled"
    }

    pub(super) fn item(&self) -> String {
        self.id.replace("sub_", "si_")
    }

    pub(super) fn json(&self, with_invoice: bool) -> Value {
        let invoice = self.id.replace("sub_", "in_");
        let status = self.invoice;
        let item = json!({
            "id": self.item(), "object": "subscription_item", "price": { "id": self.price, "object": "price" },
            "quantity": self.quantity, "current_period_end": self.period_end,
        });
        json!({
            "id": self.id, "object": "subscription", "customer": self.customer, "status": self.status,
            "cancel_at": self.cancel_at, "cancel_at_period_end": false, "items": { "object": "list", "data": [item] },
            "latest_invoice": if with_invoice { json!({ "id": invoice, "object": "invoice", "status": status }) } else { json!(invoice) },
        })
    }
}

impl Account {
    pub(super) fn new_id(&mut self, prefix: &str) -> String {
        self.made += 1;
        format!("{prefix}_{}", self.made)
    }

    pub(super) fn announce(&mut self, kind: &str, object: Value) {
        let id = self.new_id("evt");
        self.events.push(json!({ "id": id, "object": "event", "type": kind, "data": { "object": object } }));
    }

    /// The customer pays at this Checkout's URL. A card is charged at once; a bank debit waits for [`Self::settle`].
    /// Returns false if the Checkout is not open.
    pub fn complete(&mut self, url: &str, by_card: bool) -> bool {
        let (id, base) = (self.new_id("sub"), self.url.clone());
        let open =
            self.sessions.iter_mut().find(|it| url.rsplit('/').next() == Some(&it.id) && it.status == "open");
        let Some(session) = open else { return false };
        (session.status, session.is_paid, session.subscription) = ("complete", by_card, Some(id.clone()));
        let subscription = Subscription {
            id: id.clone(),
            customer: session.fields["customer"].clone(),
            status: "active",
            price: session.fields["line_items[0][price]"].clone(),
            quantity: session.fields["line_items[0][quantity]"].parse().expect("a checked quantity"),
            invoice: if by_card { "paid" } else { "open" },
            cancel_at: None,
            period_end: time::OffsetDateTime::now_utc().unix_timestamp() + 30 * 86_400,
        };
        let session = session.json(&base);
        self.announce("customer.subscription.created", subscription.json(false));
        self.announce("checkout.session.completed", session);
        self.subscriptions.push(subscription);
        self.charges.push(Charge::FirstInvoice { subscription: id });
        true
    }

    /// The subscriptions that are not over.
    pub fn live(&self) -> Vec<Subscription> {
        self.subscriptions.iter().filter(|it| !it.is_over()).cloned().collect()
    }

    /// Changes each subscription that is not over, as a customer, a bank or the dashboard would.
    pub fn change(&mut self, change: impl Fn(&mut Subscription)) {
        for at in 0..self.subscriptions.len() {
            if !self.subscriptions[at].is_over() {
                change(&mut self.subscriptions[at]);
                self.announce_change(at);
            }
        }
    }

    pub(super) fn announce_change(&mut self, at: usize) {
        let subscription = &self.subscriptions[at];
        let kind = if subscription.is_over() { "deleted" } else { "updated" };
        self.announce(&format!("customer.subscription.{kind}"), subscription.json(false));
    }

    /// `status` is `past_due` for a failed renewal, and `unpaid` or `canceled` once the retries have run out.
    pub fn fail(&mut self, status: &'static str) {
        self.change(|it| (it.status, it.invoice) = (status, "open"));
    }

    /// The open invoices are paid.
    pub fn settle(&mut self) {
        self.change(|it| (it.status, it.invoice) = ("active", "paid"));
    }
}
