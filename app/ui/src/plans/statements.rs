use wardroom_domain::{
    Timestamp,
    paging::Page,
    plans::{LedgerEntry, Statement, StatementLine, StatementPage, money},
};

use crate::prelude::*;

#[server(endpoint = "plans/statement", input = Json)]
async fn load_statement(slug: String, month: String, listing: Listing) -> Result<StatementPage, Failure> {
    Ok(service::plans::statement(&*actor(&slug).await?, &month, &listing).await?)
}

pub fn statement_page() -> AnyView {
    page(|url| load_statement(url.slug.clone(), url.id.clone(), url.listing()), statement)
}

pub fn list(url: &PageUrl, statements: Page<Statement>, is_invoiced: bool) -> AnyView {
    let row = |statement: Statement| {
        let href = paths::section(&url.slug, &format!("statements/{}", statement.month.key()));
        let open = statement.is_open.then(|| {
            view! {
                " "
                <Badge text="So far" />
            }
        });
        view! {
            <tr>
                <td>
                    <a class="name" href=href>
                        {statement.month.name()}
                    </a>
                    {open}
                </td>
                <td class="amount">{statement.total()}</td>
            </tr>
        }
        .into_any()
    };
    let table = paged_table(&["Month", "Amount"], statements, "statement", row);
    let about = format!("What each month’s seats come to. {}", authority(is_invoiced));
    view! {
        <Card title="Statements" about flush=true>
            {table}
        </Card>
    }
    .into_any()
}

fn authority(is_invoiced: bool) -> &'static str {
    match is_invoiced {
        true => {
            "Stripe’s invoice is what you owe. It counts by the second and in its own periods, so a statement is only an estimate."
        }
        false => "The statement is what counts. No payment is taken for it here.",
    }
}

fn statement(url: &PageUrl, StatementPage { statement, entries, is_invoiced }: StatementPage) -> AnyView {
    let (month, total) = (statement.month, statement.total());
    let line = |StatementLine { first_day, days, rate, cents }: StatementLine| {
        let last_day = first_day.plus((days.cast_signed() - 1) * Timestamp::DAY);
        let period =
            if days == 1 { first_day.date() } else { format!("{} to {}", first_day.date(), last_day.date()) };
        let sum = format!(
            "{} × {} × {days}/{}",
            text::count(rate.seats, "seat"),
            money(&rate.currency, rate.seat_price_cents),
            month.days()
        );
        view! {
            <tr>
                <td>{period}</td>
                <td>{rate.plan}</td>
                <td class="quiet">{sum}</td>
                <td class="amount">{money(&rate.currency, cents)}</td>
            </tr>
        }
        .into_any()
    };
    let mut rows: Vec<AnyView> = statement.lines.into_iter().map(line).collect();
    rows.push(
        view! {
            <tr class="name">
                <td colspan="3">"Total"</td>
                <td class="amount">{total}</td>
            </tr>
        }
        .into_any(),
    );
    let entry = |LedgerEntry { at, rate, reason }: LedgerEntry| {
        view! {
            <tr>
                <td>{reason}</td>
                <td class="quiet">{clock::moment(at)}</td>
                <td>{rate.plan}</td>
                <td>{text::count(rate.seats, "seat")}</td>
            </tr>
        }
        .into_any()
    };
    let ledger = paged_table(&["Change", "When", "Plan", "Seats after it"], entries, "change", entry)
        .unwrap_or_else(|| {
            view! {
                <Empty
                    icon=icons::LuCreditCard
                    title="No changes"
                    advice="The plan and the seats stayed the same all month."
                />
            }
            .into_any()
        });
    let so_far = if statement.is_open { "Up to and including today. " } else { "" };
    let about = format!("{so_far}{}", authority(is_invoiced));
    let trail = vec![("Plan".to_owned(), paths::plan(&url.slug))];
    view! {
        <PageHeader title=format!("Statement for {}", month.name()) about trail />
        <Card
            title="Charges"
            about="Each day, in UTC, is charged at the highest price that it reached."
            flush=true
        >
            <Table headings=&["Days", "Plan", "Sum", "Amount"] rows />
        </Card>
        <Card title="Changes of seats and plan" flush=true>
            {ledger}
        </Card>
    }
    .into_any()
}
