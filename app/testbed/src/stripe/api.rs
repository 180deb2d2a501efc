//! The API, and the ways in which a request to it goes wrong.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use axum::{
    Json,
    body::Bytes,
    extract::State,
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};

use super::{
    KEY, Shared,
    account::{Account, Charge, Session},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// 503 and 429: the request is not looked at.
    Down,
    RateLimited,
    /// 500, which is replayed for the request's key. The first does nothing; the second has carried the request out.
    Breaks,
    BreaksAfterwards,
    /// 504. The first has carried the request out; the second does in [`Account::carry_out_delayed`].
    AnswerLost,
    Delayed,
    /// It carries the request out, and sends no answer for a minute.
    Hangs,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Request {
    method: String,
    path: String,
    fields: BTreeMap<String, String>,
    key: Option<String>,
    version: Option<String>,
}

pub(super) type Answer = (u16, Value);

fn error(status: u16, message: &str) -> Answer {
    let kind = if status < 500 { "invalid_request_error" } else { "api_error" };
    (status, json!({ "error": { "type": kind, "message": message } }))
}

pub(super) async fn answer(State(shared): State<Arc<Shared>>, parts: Parts, body: Bytes) -> Response {
    let header = |name| parts.headers.get(name).and_then(|value| value.to_str().ok()).map(str::to_owned);
    let form = if parts.method == "POST" { &body } else { parts.uri.query().unwrap_or_default().as_bytes() };
    let request = Request {
        method: parts.method.to_string(),
        path: parts.uri.path().to_owned(),
        fields: form_urlencoded::parse(form).into_owned().collect(),
        key: header("idempotency-key"),
        version: header("stripe-version"),
    };
    let (fault, is_replay, (status, answer)) = {
        let mut account = shared.account();
        let fault = account.faults.pop_front().unwrap_or(account.outage);
        let is_replay = request.key.as_ref().is_some_and(|key| account.answers.contains_key(key));
        let answer = match fault {
            _ if header("authorization") != Some(format!("Bearer {KEY}")) => {
                error(401, "Invalid API Key provided.")
            }
            Some(Fault::Down) => error(503, "The API is unavailable."),
            Some(Fault::RateLimited) => error(429, "Too many requests."),
            Some(Fault::Delayed) => {
                account.delayed.push(request);
                error(504, "Timed out.")
            }
            Some(Fault::AnswerLost) => {
                account.once(&request, None);
                error(504, "Timed out.")
            }
            _ => account.once(&request, fault),
        };
        let is_looked_at =
            !matches!(fault, Some(Fault::Down | Fault::RateLimited | Fault::Delayed | Fault::AnswerLost));
        (fault, is_replay && is_looked_at, answer)
    };
    if fault == Some(Fault::Hangs) {
        shared.hanging.notify_waiters();
        tokio::time::sleep(Duration::from_secs(60)).await;
    }
    let replayed = is_replay.then_some([("idempotent-replayed", "true")]);
    (StatusCode::from_u16(status).expect("a status"), replayed, Json(answer)).into_response()
}

impl Account {
    /// The requests that [`Fault::Delayed`] has held up arrive, the last one first.
    pub fn carry_out_delayed(&mut self) {
        while let Some(request) = self.delayed.pop() {
            self.once(&request, None);
        }
    }

    fn once(&mut self, request: &Request, fault: Option<Fault>) -> Answer {
        match request.key.as_ref().and_then(|key| self.answers.get(key)) {
            Some((first, answer)) if first == request => return answer.clone(),
            Some(_) => return error(400, "This idempotency key was first used with other parameters."),
            None => {}
        }
        let mut answer = error(500, "An unknown error occurred.");
        if fault != Some(Fault::Breaks) {
            let done = self.carry_out(request).map_or_else(|refusal| refusal, |object| (200, object));
            let Request { method, path, fields, key, version } = request;
            self.log.push(json!({
                "method": method, "path": path, "fields": fields, "key": key, "version": version,
                "status": done.0, "answer": done.1,
            }));
            answer = if fault == Some(Fault::BreaksAfterwards) { answer } else { done };
        }
        self.answers.extend(request.key.clone().map(|key| (key, (request.clone(), answer.clone()))));
        answer
    }

    fn carry_out(&mut self, Request { method, path, fields, .. }: &Request) -> Result<Value, Answer> {
        let field = |name: &str| {
            fields.get(name).ok_or_else(|| error(400, &format!("Missing required param: {name}.")))
        };
        let segments: Vec<&str> = path.strip_prefix("/v1/").unwrap_or_default().split('/').collect();
        match (method.as_str(), segments.as_slice()) {
            ("POST", ["customers"]) => {
                let id = self.new_id("cus");
                self.customers.insert(id.clone(), None);
                Ok(json!({ "id": id, "object": "customer" }))
            }
            ("POST", ["checkout", "sessions"]) => {
                self.customers.get(field("customer")?).ok_or_else(|| error(400, "No such customer."))?;
                price(field("line_items[0][price]")?)?;
                quantity(field("line_items[0][quantity]")?)?;
                field("success_url")?;
                let id = self.new_id("cs_test");
                let session = Session {
                    id,
                    fields: fields.clone(),
                    status: "open",
                    is_paid: false,
                    subscription: None,
                };
                let object = session.json(&self.url);
                self.sessions.push(session);
                Ok(object)
            }
            (_, ["checkout", "sessions", id, rest @ ..]) => {
                let session = self.sessions.iter_mut().find(|it| it.id == *id);
                let session = session.ok_or_else(|| error(404, "No such checkout.session."))?;
                match (method.as_str(), rest, session.status) {
                    ("GET", [], _) => {}
                    ("POST", ["expire"], "open") => session.status = "expired",
                    _ => return Err(error(400, "Only an open Checkout Session can be expired.")),
                }
                Ok(session.json(&self.url))
            }
            ("GET", ["subscriptions"]) => {
                let customer = field("customer")?;
                let own = self.live().into_iter().rev().filter(|it| it.customer == *customer);
                Ok(json!({ "object": "list", "data": own.map(|it| it.json(false)).collect::<Vec<_>>() }))
            }
            (_, ["subscriptions", id]) => {
                let at = self.subscriptions.iter().position(|it| it.id == *id);
                let at = at.ok_or_else(|| error(404, "No such subscription."))?;
                match method.as_str() {
                    "GET" => {}
                    _ if self.subscriptions[at].is_over() => {
                        return Err(error(400, "The subscription is canceled."));
                    }
                    "DELETE" => {
                        let is_credited = fields.get("prorate").is_some_and(|it| it == "true");
                        self.unearned_credits +=
                            u32::from(is_credited && self.subscriptions[at].invoice != "paid");
                        self.subscriptions[at].status = "canceled";
                    }
                    _ => self.update(at, fields)?,
                }
                if method != "GET" {
                    self.announce_change(at);
                }
                Ok(self.subscriptions[at].json(fields.values().any(|value| value == "latest_invoice")))
            }
            ("POST", ["billing_portal", "sessions"]) => {
                let customer = field("customer")?;
                let back = self.customers.get_mut(customer).ok_or_else(|| error(400, "No such customer."))?;
                *back = fields.get("return_url").cloned();
                let url = format!("{}/portal/{customer}", self.url);
                Ok(json!({ "id": self.new_id("bps"), "object": "billing_portal.session", "url": url }))
            }
            _ => Err(error(404, "Unrecognized request URL.")),
        }
    }

    fn update(&mut self, at: usize, fields: &BTreeMap<String, String>) -> Result<(), Answer> {
        let (subscription, field) =
            (&mut self.subscriptions[at], |name: &str| fields.get(name).map(String::as_str));
        // Stripe would add a second item.
        assert_eq!(field("items[0][id]"), Some(&*subscription.item()), "an update must name its item");
        let new_price = field("items[0][price]").map(price).transpose()?;
        let new_quantity = field("items[0][quantity]").map(quantity).transpose()?;
        if field("proration_behavior") == Some("always_invoice") {
            if self.declines_cards && field("payment_behavior") == Some("pending_if_incomplete") {
                return Ok(());
            }
            self.charges
                .push(Charge::NewPrice { price: new_price.unwrap_or(&subscription.price).to_owned() });
        }
        let is_credited = field("proration_behavior") != Some("none")
            && new_quantity.is_some_and(|it| it < subscription.quantity);
        self.unearned_credits += u32::from(is_credited && subscription.invoice != "paid");
        subscription.quantity =
            new_quantity.unwrap_or(if new_price.is_some() { 1 } else { subscription.quantity });
        subscription.price = new_price.unwrap_or(&subscription.price).to_owned();
        Ok(())
    }
}

fn price(id: &str) -> Result<&str, Answer> {
    id.starts_with("price_").then_some(id).ok_or_else(|| error(400, "No such price."))
}

fn quantity(text: &str) -> Result<u64, Answer> {
    text.parse().ok().filter(|&number| number > 0).ok_or_else(|| error(400, "Invalid positive integer."))
}
