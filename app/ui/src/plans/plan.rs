use wardroom_domain::plans::{Plan, PlanPage, Seats, Storage, Terms, money, size};

use crate::prelude::*;

#[server(endpoint = "plans/page", input = Json)]
async fn load_plans(slug: String, listing: Listing) -> Result<PlanPage, Failure> {
    Ok(service::plans::page(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "plans/change")]
pub async fn change_plan(slug: String, plan: String) -> Result<Done, Failure> {
    use service::payment::{self, Choice};

    let context = RequestContext::current()?;
    match payment::choose(&*context.actor(&slug).await?, &plan).await? {
        Choice::Begun(plan) => Ok(Done::saying(format!("You are on the {} plan.", plan.name))),
        Choice::Checkout(url) => context.send_to_stripe(&slug, url).await,
        Choice::Unanswered(plan) => Ok(Done::warning(format!(
            "Stripe has not answered. Wardroom keeps asking, and {} begins once Stripe says that it is paid.",
            plan.name
        ))),
    }
}

pub fn plan_page() -> AnyView {
    page(|url| load_plans(url.slug.clone(), url.listing()), plans)
}

fn plans(url: &PageUrl, page: PlanPage) -> AnyView {
    let PlanPage { seats, offered, reserved, statements, terms, storage, payment, is_invoiced } = page;
    let takes_payment = payment.is_some();
    let about = match (reserved, takes_payment) {
        (true, false) => {
            "On this site the operator changes plans; ask whoever runs it. Wardroom takes no payment."
        }
        (true, true) => "On this site the operator changes plans; ask whoever runs it.",
        (false, false) => "A change holds at once. Wardroom takes no payment.",
        (false, true) => "You pay at Stripe, and a paid plan begins once Stripe says that it is paid.",
    };
    let figures = figures(&seats, &storage);
    let payment = payment.and_then(|payment| super::payment::card(url, payment, &seats, reserved));
    let offer = move |plan: Plan| offer(terms.get(&plan.key).cloned().unwrap_or_default(), plan, &seats);
    view! {
        <PageHeader title="Plan" about="Active members and pending invitations each take a seat." />
        {figures}
        {payment}
        <Card title="Change the plan" about>
            <Form id="plan" action=ChangePlan::PATH>
                <fieldset class="plans" disabled=reserved>
                    <legend class="unseen">"Plan"</legend>
                    {offered.into_iter().map(offer).collect::<Vec<_>>()}
                </fieldset>
                {(!reserved)
                    .then(|| {
                        view! {
                            <div class="actions">
                                <Submit label="Change plan" on_enter=false />
                            </div>
                        }
                    })}
            </Form>
        </Card>
        {super::statements::list(url, statements, is_invoiced)}
        {stored(storage)}
    }
    .into_any()
}

fn stored(storage: Storage) -> AnyView {
    let row = |(part, bytes): (String, u64)| {
        view! {
            <tr>
                <td>{part}</td>
                <td class="amount">{size(bytes)}</td>
            </tr>
        }
        .into_any()
    };
    let rows: Vec<AnyView> = storage.parts.into_iter().map(row).collect();
    let about = "Boards include the trash. Uploads go by themselves, and history stays.";
    view! {
        <Card title="What is stored" about flush=true>
            <Table headings=&["Part", "Size"] rows />
        </Card>
    }
    .into_any()
}

fn figures(seats: &Seats, storage: &Storage) -> AnyView {
    let figure = |label: &'static str, value: String, detail: String| {
        view! {
            <div class="card">
                <dt>{label}</dt>
                <dd class="figure">{value}</dd>
                <dd class="detail">{detail}</dd>
            </div>
        }
        .into_any()
    };
    let Seats { plan, currency, members, invitations } = seats;
    let limit = plan.seats.map(|limit| format!(" of {}", text::number(limit)));
    let used = text::number(seats.used()) + &limit.unwrap_or_default();
    let taken_by =
        format!("{}, {}", text::count(*members, "member"), text::count(*invitations, "invitation"));
    let price = format!("{} × {}", text::count(seats.used(), "seat"), money(currency, plan.seat_price_cents));
    let room = match storage.cap {
        Some(cap) if storage.used() >= cap => format!("Full: the plan has {}", size(cap)),
        Some(cap) => format!("of {}", size(cap)),
        None => "No cap".to_owned(),
    };
    view! {
        <dl class="figures">
            {figure("Plan", plan.name.clone(), allowance(plan))} {figure("Seats in use", used, taken_by)}
            {figure("Each month", money(currency, plan.monthly_cents(seats.used())), price)}
            {figure("Storage", size(storage.used()), room)}
        </dl>
    }
    .into_any()
}

fn allowance(plan: &Plan) -> String {
    let seats =
        plan.seats.map_or_else(|| "Any number of seats".to_owned(), |limit| text::count(limit, "seat"));
    format!("{seats}, {}", if plan.invitations { "with invitations" } else { "no invitations" })
}

fn offer(terms: Terms, plan: Plan, seats: &Seats) -> AnyView {
    let current = plan.key == seats.plan.key;
    let (price, allowance) = (money(&seats.currency, plan.seat_price_cents), allowance(&plan));
    let room = terms
        .storage_bytes()
        .map_or_else(|| "Any amount of storage".to_owned(), |cap| size(cap) + " of storage");
    let outlook = match plan.seats.filter(|&limit| limit < seats.used()) {
        Some(limit) => format!("Too small: free {} first", text::count(seats.used() - limit, "seat")),
        None => format!("{} a month for you today", money(&seats.currency, plan.monthly_cents(seats.used()))),
    };
    view! {
        <Check name="plan" value=plan.key checked=current radio=true>
            <span class="name">
                {plan.name}
                {current
                    .then(|| {
                        view! {
                            " "
                            <Badge text="Current" tone=Tone::Accent />
                        }
                    })}
            </span>
            <span>
                <span class="figure">{price}</span>
                <span class="detail">" a seat, a month"</span>
            </span>
            <span class="detail">{allowance}</span>
            <span class="detail">{room}</span>
            <span class="detail">{outlook}</span>
        </Check>
    }
    .into_any()
}
