//! What became of a member's own requests.

use wardroom_domain::{
    paging::Page,
    tasks::{OwnRequest, RequestState},
};

use crate::prelude::*;

#[server(endpoint = "requests/own", input = Json)]
async fn load_own(slug: String, listing: Listing) -> Result<Page<OwnRequest>, Failure> {
    Ok(service::tasks::requests::own(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "requests/withdraw")]
async fn withdraw_request(slug: String, request: String) -> Result<Done, Failure> {
    service::tasks::requests::withdraw(&*actor(&slug).await?, request.parse()?).await?;
    Ok(Done::saying("Withdrew the request."))
}

pub fn own_requests_page() -> AnyView {
    page(|url| load_own(url.slug.clone(), url.listing()), requests)
}

fn requests(url: &PageUrl, requests: Page<OwnRequest>) -> AnyView {
    let none = || {
        view! {
            <Empty
                icon=icons::LuLock
                title="You have asked for nothing"
                advice="Where you are refused, you can request access."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader
            title="Your requests"
            about="Those of the last 90 days. One that nobody answers expires after 30."
        />
        <div class="card">
            {paged_table(&["You asked for", "State", ""], requests, "request", |request| row(url, request))
                .unwrap_or_else(none)}
        </div>
    }
    .into_any()
}

fn row(url: &PageUrl, OwnRequest { id, what, node, message, asked, state, answer }: OwnRequest) -> AnyView {
    let tone = match state {
        RequestState::Open => Tone::Accent,
        RequestState::Granted | RequestState::Met => Tone::Good,
        RequestState::Declined => Tone::Danger,
        RequestState::Withdrawn | RequestState::Expired => Tone::Plain,
    };
    let spoken = format!("the request for {what}");
    let withdraw = (state == RequestState::Open).then(|| {
        view! {
            <Form id=format!("withdraw-{id}") action=WithdrawRequest::PATH inline=true>
                <Hidden name="request" value=id.to_string() />
                <Submit label="Withdraw" tone=Tone::Plain label_for=spoken />
            </Form>
        }
    });
    let what = match node {
        Some(node) => view! {
            <a class="name" href=paths::node(&url.slug, node.kind, node.id)>
                {what}
            </a>
        }
        .into_any(),
        None => view! { <span class="name">{what}</span> }.into_any(),
    };
    view! {
        <tr>
            <td>
                <span class="lines">
                    {what} <span class="detail">{format!("On {}. {message}", clock::day(asked))}</span>
                </span>
            </td>
            <td>
                <span class="lines">
                    <span>
                        <Badge text=state.label() tone />
                    </span>
                    <span class="detail">{answer}</span>
                </span>
            </td>
            <td class="row-actions">{withdraw}</td>
        </tr>
    }
    .into_any()
}
