//! How the plan is being paid for.

use wardroom_domain::plans::{Payment, PaymentState, PaymentTrouble, Seats};

use super::plan::ChangePlan;
use crate::prelude::*;

#[server(endpoint = "plans/portal")]
async fn open_portal(slug: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    context.send_to_stripe(&slug, service::payment::portal(&*context.actor(&slug).await?).await?).await
}

/// `None` if there is nothing to say, as for a new organization on a free plan.
pub fn card(url: &PageUrl, payment: Payment, seats: &Seats, is_reserved: bool) -> Option<AnyView> {
    let is_free = seats.plan.seat_price_cents == 0;
    if payment.state == PaymentState::Unbilled && is_free && !payment.has_portal {
        return None;
    }
    let is_awaited = payment.state == PaymentState::AtCheckout && url.get("from") == "checkout";
    let (tone, words) = standing(&payment, seats);
    let standing = match is_awaited {
        true => view! { <Progress label="Waiting for Stripe to confirm the payment." done=0 total=1 /> }
            .into_any(),
        false => view! { <Callout tone>{words}</Callout> }.into_any(),
    };
    let notes: Vec<AnyView> = notes(&payment, seats).map(|note| view! { <p>{note}</p> }.into_any()).collect();
    let is_unpaid =
        matches!(payment.state, PaymentState::Troubled(PaymentTrouble::Lapsed) | PaymentState::Unbilled)
            || (payment.state == PaymentState::AtCheckout && is_reserved);
    let pay = (is_unpaid && !is_free).then(|| {
        let (key, label) = (seats.plan.key.clone(), format!("Pay for {}", seats.plan.name));
        view! {
            <Form id="pay" action=ChangePlan::PATH inline=true>
                <Hidden name="plan" value=key />
                <Submit label />
            </Form>
        }
        .into_any()
    });
    let portal = payment.has_portal.then(|| {
        view! {
            <Form id="portal" action=OpenPortal::PATH inline=true>
                <Submit label="Cards and invoices" tone=Tone::Plain icon=icons::LuCreditCard />
            </Form>
        }
        .into_any()
    });
    let card = view! {
        <Card title="Payment" about="Cards, invoices and cancelling are at Stripe.">
            {standing}
            {notes}
            <div class="actions">{pay} {portal}</div>
        </Card>
    };
    Some(card.into_any())
}

fn standing(payment: &Payment, seats: &Seats) -> (Tone, String) {
    let (plan, chosen) = (&seats.plan.name, payment.chosen.as_deref().unwrap_or_default());
    match (payment.state, payment.ends, payment.period_ends) {
        (PaymentState::Unbilled, ..) if seats.plan.seat_price_cents == 0 => {
            (Tone::Plain, format!("{plan} costs nothing."))
        }
        (PaymentState::Unbilled, ..) => (Tone::Plain, format!("{plan} is not being billed through Stripe.")),
        (PaymentState::AtCheckout, ..) => (
            Tone::Plain,
            format!("{chosen} has been chosen, but not paid for. Choose it again to go on paying."),
        ),
        (PaymentState::Awaited, ..) => (
            Tone::Plain,
            format!("{chosen} begins when the payment has reached Stripe. A bank debit can take days."),
        ),
        (PaymentState::Troubled(trouble), ..) => (Tone::Warning, trouble.warning().to_owned()),
        (PaymentState::Ending, ..) => (Tone::Plain, "The subscription is being cancelled.".to_owned()),
        (PaymentState::Paid, Some(ends), _) => (
            Tone::Warning,
            format!(
                "The subscription is cancelled, and ends on {}. After that no seat can be added.",
                clock::day(ends)
            ),
        ),
        (PaymentState::Paid, None, next) => {
            let next = next.map(|at| format!(" The next invoice comes on {}.", clock::day(at)));
            (Tone::Good, format!("{plan} is paid for.{}", next.unwrap_or_default()))
        }
    }
}

fn notes(payment: &Payment, seats: &Seats) -> impl Iterator<Item = String> {
    let billed = payment.seats_billed.map(|billed| match billed == seats.used() {
        true => format!("Stripe charges for {}.", text::count(billed, "seat")),
        false => format!(
            "Stripe has {} so far, and is being told of the {} in use.",
            text::count(billed, "seat"),
            text::number(seats.used())
        ),
    });
    let chosen = payment.chosen.as_ref().filter(|_| payment.seats_billed.is_some());
    let change = chosen.map(|plan| format!("The change to {plan} is waiting for Stripe’s answer."));
    let behind =
        payment.is_behind.then(|| "The last exchange with Stripe failed. Wardroom keeps trying.".to_owned());
    [billed, change, behind].into_iter().flatten()
}
