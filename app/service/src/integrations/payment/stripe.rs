//! The calls to Stripe's API.

use std::time::Duration;

use reqwest::{Method, StatusCode};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use url::Url;
use uuid::Uuid;
use wardroom_domain::{Problem, ProblemKind, plans::is_stripe_id, text};

use crate::{
    Error, Result, StripeSettings, Wardroom,
    organization::plans::subscription::Update,
    storage::{
        outbound::{self, NoReply, Outbound},
        tables::new_id,
    },
};

pub const STRIPE_URL: &str = "https://api.stripe.com";
/// Answers have the shape of this version, whatever the account's own is.
const VERSION: &str = "2026-12-16.endive";
const TIMEOUT: Duration = Duration::from_secs(20);
const REPLY_LIMIT: usize = 2 << 20;

pub(crate) struct Stripe {
    settings: StripeSettings,
    outbound: Outbound,
}

pub(super) enum Fault {
    /// The request may yet be carried out, or was not looked at. Sending it again under its key is safe, and settles it.
    Unanswered(String),
    /// Stripe has answered with an error, and would answer the same key with that again.
    Refused(String),
    Own(Error),
}

#[derive(Deserialize)]
pub(super) struct Session {
    pub id: String,
    pub url: Option<String>,
    #[serde(default)]
    pub status: Option<String>,
    #[serde(default)]
    payment_status: String,
    pub subscription: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Subscription {
    pub id: String,
    pub status: String,
    pub cancel_at: Option<i64>,
    #[serde(default)]
    pub cancel_at_period_end: bool,
    items: List<Item>,
    #[serde(default)]
    latest_invoice: Value,
}

#[derive(Deserialize)]
struct List<T> {
    data: Vec<T>,
}

#[derive(Deserialize)]
pub(super) struct Item {
    pub id: String,
    pub price: Object,
    #[serde(default)]
    pub quantity: u64,
    pub current_period_end: Option<i64>,
}

#[derive(Deserialize)]
pub(super) struct Object {
    pub id: String,
}

impl Session {
    pub fn is(&self, status: &str) -> bool {
        self.status.as_deref() == Some(status)
    }

    pub fn is_paid(&self) -> bool {
        self.is("complete") && matches!(self.payment_status.as_str(), "paid" | "no_payment_required")
    }
}

impl Subscription {
    pub fn is_over(&self) -> bool {
        matches!(self.status.as_str(), "canceled" | "incomplete_expired")
    }

    pub fn is_latest_invoice_paid(&self) -> bool {
        self.latest_invoice["status"] == "paid"
    }

    /// Stripe voids the invoice of a bank debit that has failed, and leaves the subscription active.
    pub fn is_latest_invoice_given_up(&self) -> bool {
        matches!(self.latest_invoice["status"].as_str(), Some("void" | "uncollectible"))
    }

    /// Whether the present period has been paid for. Stripe credits unused time without asking that.
    pub fn is_settled(&self) -> bool {
        self.is_in_good_standing()
            && self.latest_invoice["status"].as_str().is_none_or(|status| status == "paid")
    }

    pub fn is_in_good_standing(&self) -> bool {
        matches!(self.status.as_str(), "active" | "trialing")
    }

    /// The item that counts the seats. The operator may have added others at Stripe.
    pub fn seats(&self, app: &Wardroom) -> Option<&Item> {
        let items = &self.items.data;
        items.iter().find(|item| plan_sold_at(app, &item.price.id).is_some()).or(items.first())
    }
}

/// The key of the plan.
pub(super) fn plan_sold_at<'a>(app: &'a Wardroom, price: &str) -> Option<&'a str> {
    let mut terms = app.settings().plan_terms.iter();
    terms.find(|(_, terms)| terms.stripe_price.as_deref() == Some(price)).map(|(key, _)| key.as_str())
}

/// The operator gives this URL, so its host need not be public. Plain http is only for this machine.
pub fn check_url(url: &str) -> Result<(), Problem> {
    outbound_for(url, TIMEOUT).check("url", url).map(drop)
}

fn outbound_for(url: &str, timeout: Duration) -> Outbound {
    let host = Url::parse(url).ok().and_then(|url| url.host_str().map(str::to_owned));
    Outbound::new(host.as_slice(), timeout)
}

impl Stripe {
    pub fn new(settings: &StripeSettings, timeout: Duration) -> Result<Self> {
        check_url(&settings.url)?;
        Ok(Self { settings: settings.clone(), outbound: outbound_for(&settings.url, timeout.min(TIMEOUT)) })
    }

    pub(super) fn of(app: &Wardroom) -> Result<&Self> {
        let none = || Problem::new(ProblemKind::NotFound, "This site takes no payment.").into();
        app.extension::<Option<Self>>()?.as_ref().ok_or_else(none)
    }

    pub(super) fn webhook_secret(&self) -> &str {
        &self.settings.webhook_secret
    }

    pub(super) async fn create_customer(
        &self,
        organization: Uuid,
        name: &str,
        email: &str,
    ) -> Result<String, Fault> {
        let fields =
            [("name", name), ("email", email), ("metadata[organization]", &organization.to_string())];
        Ok(self.create::<Object>("customers", &fields).await?.id)
    }

    /// `back` is the URL that Stripe sends the person back to.
    pub(super) async fn open_checkout(
        &self,
        organization: Uuid,
        customer: &str,
        (price, seats): (&str, u64),
        back: &str,
    ) -> Result<(String, String), Fault> {
        let organization = organization.to_string();
        let fields = [
            ("mode", "subscription"),
            ("customer", customer),
            ("client_reference_id", &organization),
            ("line_items[0][price]", price),
            ("line_items[0][quantity]", &seats.to_string()),
            ("success_url", &format!("{back}?from=checkout")),
            ("cancel_url", back),
            ("subscription_data[metadata][organization]", &organization),
        ];
        let session: Session = self.create("checkout/sessions", &fields).await?;
        Ok((session.id, page_url(session.url)?))
    }

    pub(super) async fn checkout(&self, id: &str) -> Result<Session, Fault> {
        self.call(Method::GET, &path("checkout/sessions", id)?, &[], None).await
    }

    /// Refused if it has been completed meanwhile.
    pub(super) async fn expire_checkout(&self, id: &str) -> Result<Session, Fault> {
        self.create(&(path("checkout/sessions", id)? + "/expire"), &[]).await
    }

    pub(super) async fn subscription(&self, id: &str) -> Result<Subscription, Fault> {
        self.call(Method::GET, &path("subscriptions", id)?, &[("expand[0]", "latest_invoice")], None).await
    }

    /// Those that are not cancelled, the latest first.
    pub(super) async fn subscriptions_of(&self, customer: &str) -> Result<Vec<Subscription>, Fault> {
        Ok(self
            .call::<List<Subscription>>(Method::GET, "subscriptions", &[("customer", customer)], None)
            .await?
            .data)
    }

    /// Seats go on the next invoice. Another price is charged at once, and holds only if that succeeds. The answer may be
    /// a replay of an old one, so it is not returned.
    pub(super) async fn update(&self, id: &str, update: &Update) -> Result<(), Fault> {
        let seats = update.seats.to_string();
        let mut fields = vec![("items[0][id]", update.item.as_str()), ("items[0][quantity]", &seats)];
        match &update.plan {
            None if update.is_without_credit => fields.push(("proration_behavior", "none")),
            None => fields.push(("proration_behavior", "create_prorations")),
            Some((_, price)) => fields.extend([
                ("items[0][price]", price.as_str()),
                ("proration_behavior", "always_invoice"),
                ("payment_behavior", "pending_if_incomplete"),
            ]),
        }
        let key = Some(update.idempotency_key.as_str());
        self.call::<Object>(Method::POST, &path("subscriptions", id)?, &fields, key).await.map(drop)
    }

    /// Unused time that has been paid for becomes credit, so that a new subscription does not pay for it again.
    pub(super) async fn cancel(&self, subscription: &Subscription) -> Result<Subscription, Fault> {
        let credits = if subscription.is_settled() { "true" } else { "false" };
        let fields = [("prorate", credits), ("invoice_now", credits)];
        self.call(Method::DELETE, &path("subscriptions", &subscription.id)?, &fields, None).await
    }

    pub(super) async fn portal(&self, customer: &str, back: &str) -> Result<String, Fault> {
        let fields = [("customer", customer), ("return_url", back)];
        page_url(self.create::<Session>("billing_portal/sessions", &fields).await?.url)
    }

    /// For what charges nothing, so that an object whose answer was lost does no harm. It tries twice.
    async fn create<T: DeserializeOwned>(&self, path: &str, fields: &[(&str, &str)]) -> Result<T, Fault> {
        let key = new_id().to_string();
        if let done @ (Ok(_) | Err(Fault::Refused(_))) =
            self.send(Method::POST, path, fields, Some(&key)).await
        {
            return read(&done?);
        }
        self.call(Method::POST, path, fields, Some(&key)).await
    }

    async fn call<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        fields: &[(&str, &str)],
        idempotency_key: Option<&str>,
    ) -> Result<T, Fault> {
        read(&self.send(method, path, fields, idempotency_key).await?)
    }

    async fn send(
        &self,
        method: Method,
        path: &str,
        fields: &[(&str, &str)],
        idempotency_key: Option<&str>,
    ) -> Result<Vec<u8>, Fault> {
        let request = self.outbound.request(method.clone(), &format!("{}/v1/{path}", self.settings.url))?;
        let mut request = request.bearer_auth(&self.settings.key).header("stripe-version", VERSION);
        request = if method == Method::POST { request.form(fields) } else { request.query(fields) };
        if let Some(key) = idempotency_key {
            request = request.header("idempotency-key", key);
        }
        let reply = outbound::send_with_limit(request, REPLY_LIMIT).await?;
        if reply.status.is_success() {
            return Ok(reply.body);
        }
        let error: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        let message = text::sanitized(error["error"]["message"].as_str().unwrap_or_default(), 300, false);
        let words = format!("Stripe answered {}. {message}", reply.status.as_u16()).trim_end().to_owned();
        let says = |name| reply.headers.get(name).map(|value| value == "true");
        let is_transient = matches!(reply.status, StatusCode::CONFLICT | StatusCode::TOO_MANY_REQUESTS)
            || matches!(reply.status.as_u16(), 502..=504);
        match says("stripe-should-retry").unwrap_or(is_transient) && says("idempotent-replayed") != Some(true)
        {
            true => Err(Fault::Unanswered(words)),
            false => Err(Fault::Refused(words)),
        }
    }
}

fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T, Fault> {
    serde_json::from_slice(body)
        .map_err(|cause| Fault::Refused(format!("Stripe’s answer cannot be read: {cause}.")))
}

fn path(kind: &str, id: &str) -> Result<String, Fault> {
    let odd = || Fault::Refused(format!("Stripe gave {} as an id.", text::quoted(id)));
    is_stripe_id(id).then(|| format!("{kind}/{id}")).ok_or_else(odd)
}

/// A browser is sent there, so it must be a web page.
fn page_url(url: Option<String>) -> Result<String, Fault> {
    let url =
        url.and_then(|url| Url::parse(&url).ok()).filter(|url| matches!(url.scheme(), "https" | "http"));
    url.map(String::from).ok_or_else(|| Fault::Refused("Stripe’s answer has no page to go to.".to_owned()))
}

impl Fault {
    /// Stripe's words can be about the operator's account, so they go to the log.
    pub fn for_member(self) -> Error {
        let (cause, message) = match self {
            Self::Own(error) => return error,
            Self::Unanswered(cause) => (cause, "Stripe cannot be reached. Try again in a few minutes."),
            Self::Refused(cause) => (
                cause,
                "Stripe did not take this. Try again, and if it persists, tell whoever runs this site.",
            ),
        };
        tracing::warn!(cause, "a request to Stripe failed");
        Problem::new(ProblemKind::Unavailable, message).into()
    }
}

impl From<NoReply> for Fault {
    fn from(NoReply(cause): NoReply) -> Self {
        Self::Unanswered(format!("No answer from Stripe. {cause}"))
    }
}

impl<E: Into<Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Own(error.into())
    }
}
