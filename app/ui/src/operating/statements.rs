//! One month's statements, of all organizations.

use wardroom_domain::{
    operating::{StatementRow, Statements},
    plans::{Month, money},
};

use super::cell;
use crate::prelude::*;

#[server(endpoint = "operator/statements", input = Json)]
async fn list_statements(listing: Listing) -> Result<Statements, Failure> {
    Ok(service::operating::statements(&super::operator().await?, &listing).await?)
}

pub fn statements_page() -> AnyView {
    page(|url| list_statements(url.listing()), statements)
}

fn sum(amounts: &[(String, u64)]) -> String {
    amounts.iter().map(|(currency, cents)| money(currency, *cents)).collect::<Vec<_>>().join(" + ")
}

fn statements(url: &PageUrl, Statements { month, is_open, totals, rows }: Statements) -> AnyView {
    let link = |month: Month| {
        let href = PageUrl::link(&url.path, [("month", month.key().as_str())]);
        view! { <LinkButton href label=month.name() /> }.into_any()
    };
    let (earlier, later) = (link(month.previous()), (!is_open).then(|| link(Month::containing(month.end()))));
    let about = match totals.is_empty() {
        true => "No organization’s seats have cost anything.".to_owned(),
        false => format!("{} in all{}.", sum(&totals), if is_open { ", so far" } else { "" }),
    };
    let table = paged_table(&["Organization", "Plan", "What counts", "Amount"], rows, "statement", row);
    let content = view! {
        <div class="actions">{earlier} {later}</div>
        <Card title=month.name() about flush=true>
            {table}
        </Card>
    };
    super::frame(content.into_any())
}

fn row(StatementRow { organization, plans, seats, amounts, is_invoiced }: StatementRow) -> AnyView {
    view! {
        <tr>
            {cell(None, organization.name, organization.slug)}
            {cell(None, plans.join(", "), format!("up to {}", text::count(seats, "seat")))}
            <td class="quiet">{if is_invoiced { "Stripe’s invoice" } else { "This statement" }}</td>
            <td class="amount">{sum(&amounts)}</td>
        </tr>
    }
    .into_any()
}
