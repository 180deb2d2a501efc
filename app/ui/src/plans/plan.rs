use wardroom_domain::plans::{Plan, PlanPage, Seats, money};

use crate::prelude::*;

#[server(endpoint = "plans/page", input = Json)]
async fn load_plans(slug: String, listing: Listing) -> Result<PlanPage, Failure> {
    Ok(service::plans::page(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "plans/change")]
async fn change_plan(slug: String, plan: String) -> Result<Done, Failure> {
    let plan = service::plans::change(&*actor(&slug).await?, &plan).await?;
    Ok(Done::saying(format!("You are on the {} plan.", plan.name)))
}

pub fn plan_page() -> AnyView {
    page(|url| load_plans(url.slug.clone(), url.listing()), plans)
}

fn plans(url: &PageUrl, PlanPage { seats, offered, reserved, statements }: PlanPage) -> AnyView {
    let about = match reserved {
        true => "On this site the operator changes plans; ask whoever runs it. Wardroom takes no payment.",
        false => "A change holds at once. Wardroom takes no payment.",
    };
    let figures = figures(&seats);
    view! {
        <PageHeader title="Plan" about="Active members and pending invitations each take a seat." />
        {figures}
        <Card title="Change the plan" about>
            <Form id="plan" action=ChangePlan::PATH>
                <fieldset class="plans" disabled=reserved>
                    <legend class="unseen">"Plan"</legend>
                    {offered.into_iter().map(|plan| offer(plan, &seats)).collect::<Vec<_>>()}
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
        {super::statements::list(url, statements)}
    }
    .into_any()
}

fn figures(seats: &Seats) -> AnyView {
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
    view! {
        <dl class="figures">
            {figure("Plan", plan.name.clone(), allowance(plan))} {figure("Seats in use", used, taken_by)}
            {figure("Each month", money(currency, plan.monthly_cents(seats.used())), price)}
        </dl>
    }
    .into_any()
}

fn allowance(plan: &Plan) -> String {
    let seats =
        plan.seats.map_or_else(|| "Any number of seats".to_owned(), |limit| text::count(limit, "seat"));
    format!("{seats}, {}", if plan.invitations { "with invitations" } else { "no invitations" })
}

fn offer(plan: Plan, seats: &Seats) -> AnyView {
    let current = plan.key == seats.plan.key;
    let (price, allowance) = (money(&seats.currency, plan.seat_price_cents), allowance(&plan));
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
            <span class="detail">{outlook}</span>
        </Check>
    }
    .into_any()
}
