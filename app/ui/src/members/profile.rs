//! A member's own rights, each with its reason.

use wardroom_domain::{
    members::{Person, Profile},
    paging::Page,
    teamspaces::NodeRow,
};

use super::rights::{PrivilegesCard, RolesCard};
use crate::{prelude::*, teamspaces};

#[server(endpoint = "members/profile", input = Json)]
async fn load_profile(slug: String, listing: Listing) -> Result<Profile, Failure> {
    Ok(service::members::profile(&*actor(&slug).await?, &listing).await?)
}

pub fn profile_page() -> AnyView {
    page(|url| load_profile(url.slug.clone(), url.listing()), profile)
}

fn profile(url: &PageUrl, Profile { rights, reach, ask }: Profile) -> AnyView {
    let (person, why) = (&rights.row.person, paths::section(&url.slug, "me/why"));
    view! {
        <PageHeader title="My profile" about=format!("{} · {}", person.name, person.email)>
            <a class="button accent" href=why>
                <Icon icon=icons::LuScanSearch />
                "Can I, and why?"
            </a>
            <a class="button" href="/account">
                <Icon icon=icons::LuSettings />
                "Your account"
            </a>
        </PageHeader>
        <RolesCard row=rights.row groups=rights.groups />
        <ReachCard nodes=reach.nodes />
        <PrivilegesCard privileges=rights.privileges />
        {(!ask.is_empty()).then(|| view! { <WhomToAsk admins=ask /> })}
    }
    .into_any()
}

#[component]
fn ReachCard(nodes: Page<NodeRow>) -> impl IntoView {
    view! {
        <Card title="What you can reach" about="Your level holds for everything inside, too." flush=true>
            {teamspaces::reasons(&PageUrl::current(), nodes)
                .or_else(no_match)
                .unwrap_or_else(|| teamspaces::nothing_in_reach(false))}
        </Card>
    }
}

#[component]
pub fn WhomToAsk(admins: Vec<Person>, #[prop(default = "Whom to ask")] title: &'static str) -> impl IntoView {
    let entry = |admin: Person| {
        view! {
            <li>
                <Who name=admin.name detail=admin.email />
            </li>
        }
    };
    view! {
        <Card title about="These admins can change a member’s access." flush=true>
            <ul class="rows">{admins.into_iter().map(entry).collect_view()}</ul>
        </Card>
    }
}
