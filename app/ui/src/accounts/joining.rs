//! Accepting or declining a membership that an organization's directory made.

use wardroom_domain::organizations::OrganizationRef;

use crate::prelude::*;

#[server(endpoint = "accounts/offer", input = Json)]
async fn load_offer(slug: String) -> Result<Option<OrganizationRef>, Failure> {
    Ok(service::accounts::offered_membership(&*RequestContext::current()?.account().await?, &slug).await?)
}

#[server(endpoint = "accounts/answer-offer")]
async fn answer_offer(
    slug: String,
    #[server(default)] act: String,
    #[server(default)] next: String,
) -> Result<Done, Failure> {
    let account = RequestContext::current()?.account().await?;
    if act != "decline" {
        let name = service::accounts::accept_membership(&account, &slug).await?;
        return Ok(Done::saying(format!("You have joined {name}.")).then_reload(destination(&slug, &next)));
    }
    if service::accounts::offered_membership(&account, &slug).await?.is_none() {
        let joined = wardroom_domain::Problem::conflict("You have joined meanwhile.");
        return Err(joined.with_remedy("Leave it on your account page", "/account").into());
    }
    let name = service::members::leave(&account, &slug).await?;
    Ok(Done::saying(format!("You have declined to join {name}.")).then_reload("/account"))
}

fn destination(slug: &str, next: &str) -> String {
    paths::local(next).map_or_else(|| paths::home(slug), str::to_owned)
}

pub fn join_page() -> AnyView {
    page(|url| load_offer(url.id), offer)
}

fn offer(url: &PageUrl, offer: Option<OrganizationRef>) -> AnyView {
    let next = url.get("next").to_owned();
    let Some(OrganizationRef { slug, name }) = offer else { return redirect(destination(&url.id, &next)) };
    let (title, about) =
        (format!("Join {name}?"), format!("The directory of {name} ({slug}) has added you."));
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title about />
                <p>
                    "Once you accept, its admins see when you are active and whether you have a second factor, and it follows your name and address. Anyone can found an organization under any name, so accept only if you expected this."
                </p>
                <Form id="offer" action=AnswerOffer::PATH>
                    <Hidden name="slug" value=slug />
                    <Hidden name="next" value=next />
                    <Submit label="Accept and join" />
                    <Submit label="Decline" tone=Tone::Plain act="decline" />
                </Form>
            </div>
            <p class="aside">
                <a href="/account">"Decide later"</a>
            </p>
        </Standalone>
    }
    .into_any()
}

/// The account page's list of them.
pub(super) fn offers(all: Vec<OrganizationRef>) -> Option<AnyView> {
    let entry = |OrganizationRef { slug, name }| {
        let (href, spoken) = (paths::join(&slug), format!("Accept or decline {name}"));
        view! {
            <li>
                <Who name detail=slug square=true />
                <a class="button" href=href aria-label=spoken>
                    "Accept or decline"
                </a>
            </li>
        }
    };
    (!all.is_empty()).then(|| {
        view! {
            <Card
                title="Waiting for your answer"
                about="Their directories have added you. They learn nothing of your account until you accept."
                flush=true
            >
                <ul class="rows">{all.into_iter().map(entry).collect_view()}</ul>
            </Card>
        }
        .into_any()
    })
}
