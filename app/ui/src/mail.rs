//! The organization's mail, and how it has fared.

use wardroom_domain::{
    invitations::{Delivery, MailRow},
    paging::Page,
};

use crate::prelude::*;

#[server(endpoint = "mail/list", input = Json)]
async fn list_mail(slug: String, listing: Listing) -> Result<Page<MailRow>, Failure> {
    Ok(service::mail::list(&*actor(&slug).await?, &listing).await?)
}

pub fn mail_page() -> AnyView {
    page(|url| list_mail(url.slug.clone(), url.listing()), mail)
}

fn mail(url: &PageUrl, mails: Page<MailRow>) -> AnyView {
    let filters = vec![(
        "state",
        "Filter by state",
        options(&[("", "Any state"), ("queued", "Waiting"), ("failed", "Not delivered"), ("sent", "Sent")]),
    )];
    let empty = || {
        view! {
            <Empty
                icon=icons::LuMail
                title="No mail"
                advice="Invitations and notices show here once they are written."
            />
        }
        .into_any()
    };
    let table =
        paged_table(&["To", "State", "Written"], mails, "mail", row).or_else(no_match).unwrap_or_else(empty);
    view! {
        <PageHeader
            title="Mail"
            about="What this organization has sent. A failure is tried again at growing intervals, for about a day."
        />
        {crate::audit::monitoring_tabs(url)}
        <Search label="Search recipients" filters />
        <div class="card">{table}</div>
    }
    .into_any()
}

fn row(MailRow { recipient, kind, written, delivery, attempts, next_attempt }: MailRow) -> AnyView {
    let next = next_attempt
        .map(|at| format!("{} so far; the next on {}", text::count(attempts, "attempt"), clock::moment(at)));
    view! {
        <tr>
            <td>
                <span class="lines">
                    <span class="name">{recipient}</span>
                    <span class="detail">{kind}</span>
                </span>
            </td>
            <td>{delivery_state(delivery, next)}</td>
            <td class="quiet">{clock::moment(written)}</td>
        </tr>
    }
    .into_any()
}

pub fn delivery_state(delivery: Delivery, more: Option<String>) -> AnyView {
    let (state, tone, reason) = match delivery {
        Delivery::Queued => ("Queued", Tone::Plain, None),
        Delivery::Sent => ("Sent", Tone::Good, None),
        Delivery::Retrying(reason) => ("Trying again", Tone::Warning, Some(reason)),
        Delivery::Failed(reason) => ("Not delivered", Tone::Danger, Some(reason)),
    };
    let details = reason
        .into_iter()
        .chain(more)
        .map(|line| view! { <span class="detail">{line}</span> })
        .collect_view();
    view! {
        <span class="lines">
            <span>
                <Badge text=state tone />
            </span>
            {details}
        </span>
    }
    .into_any()
}
