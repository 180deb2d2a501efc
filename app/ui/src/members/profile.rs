//! A member's own rights, each with its reason.

use wardroom_domain::members::{Person, Profile};

use super::rights;
use crate::{prelude::*, teamspaces};

#[server(endpoint = "members/profile", input = Json)]
async fn load_profile(slug: String, listing: Listing) -> Result<Profile, Failure> {
    Ok(service::members::profile(&*actor(&slug).await?, &listing).await?)
}

pub fn profile_page() -> AnyView {
    page(|url| load_profile(url.slug.clone(), url.listing()), profile)
}

fn profile(url: &PageUrl, Profile { rights, reach, ask }: Profile) -> AnyView {
    let person = &rights.row.person;
    let about = format!("{} · {}", person.name, person.email);
    let reach = teamspaces::reasons(url, reach.nodes)
        .or_else(no_match)
        .unwrap_or_else(|| teamspaces::nothing_in_reach(false));
    let why = paths::section(&url.slug, "me/why");
    view! {
        <PageHeader title="My profile" about>
            <a class="button accent" href=why><Icon icon=icons::LuScanSearch /> "Can I, and why?"</a>
            <a class="button" href="/account"><Icon icon=icons::LuSettings /> "Your account"</a>
        </PageHeader>
        {rights::roles_card(&rights)}
        <Card title="What you can reach" about="Your level holds for everything inside, too." flush=true>{reach}</Card>
        {rights::privileges_card(rights.privileges)}
        {(!ask.is_empty()).then(|| whom_to_ask(ask))}
    }
    .into_any()
}

pub fn whom_to_ask(admins: Vec<Person>) -> AnyView {
    let entry = |admin: Person| view! { <li><Who name=admin.name detail=admin.email /></li> };
    view! {
        <Card title="Whom to ask" about="These admins can change your access." flush=true>
            <ul class="rows">{admins.into_iter().map(entry).collect_view()}</ul>
        </Card>
    }
    .into_any()
}
