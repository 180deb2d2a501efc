//! A member's own rights in sentences, with the reason for each one click away.

use wardroom_domain::{
    members::{Person, Profile, Rights},
    paging::Page,
    sharing::Level,
    teamspaces::NodeRow,
};

use super::rights::{AbilitiesCard, RoleBadges};
use crate::{prelude::*, teamspaces};

#[server(endpoint = "members/profile", input = Json)]
async fn load_profile(slug: String, listing: Listing) -> Result<Profile, Failure> {
    Ok(service::members::profile(&*actor(&slug).await?, &listing).await?)
}

pub fn profile_page() -> AnyView {
    page(|url| load_profile(url.slug.clone(), url.listing()), profile)
}

fn profile(url: &PageUrl, Profile { rights, reach, ask }: Profile) -> AnyView {
    let (Rights { row, groups, privileges }, why) = (rights, paths::section(&url.slug, "me/why"));
    let requests = paths::section(&url.slug, "me/requests");
    let groups: Vec<String> = groups.into_iter().map(|group| group.name).collect();
    let groups = (!groups.is_empty()).then(
        || view! { <p class="quiet">{format!("You are in {}.", text::some_of(&groups, 6, "and"))}</p> },
    );
    view! {
        <PageHeader title="My profile" about=format!("{} · {}", row.person.name, row.person.email)>
            <LinkButton href="/account" label="Your account" icon=icons::LuSettings />
            <LinkButton href=requests label="Your requests" />
            <LinkButton href=why label="Can I, and why?" tone=Tone::Accent icon=icons::LuScanSearch />
        </PageHeader>
        <div class="actions" role="group" aria-label="Your roles">
            <RoleBadges roles=row.roles suspended=row.suspended ends=row.ends />
            {groups}
        </div>
        <AbilitiesCard who="You" privileges suspended=row.suspended />
        <ReachCard nodes=reach.nodes manages_all=reach.can_create_teamspace />
        {(!ask.is_empty()).then(|| view! { <AskLine lead="If you need more, ask" admins=ask /> })}
    }
    .into_any()
}

#[component]
fn ReachCard(nodes: Page<NodeRow>, manages_all: bool) -> impl IntoView {
    let (url, words) = (PageUrl::current(), reach_in_words(&nodes, manages_all));
    let open = !url.get("page").is_empty();
    let places = teamspaces::reasons(&url, nodes).map(|table| {
        view! {
            <Disclosure name="Places" words open>
                {table}
            </Disclosure>
        }
        .into_any()
    });
    view! {
        <Card title="Where" about="Your level holds for everything inside, too." flush=true>
            {places.or_else(no_match).unwrap_or_else(|| teamspaces::nothing_in_reach(false))}
        </Card>
    }
}

fn reach_in_words(nodes: &Page<NodeRow>, manages_all: bool) -> String {
    if manages_all {
        return "You are Admin of every teamspace.".to_owned();
    }
    let at = |level: Level| {
        let names = nodes.rows.iter().filter(|row| row.level == level).map(|row| row.node.name.clone());
        let names: Vec<String> = names.collect();
        (!names.is_empty())
            .then(|| format!("You are {} of {}.", level.label(), text::some_of(&names, 4, "and")))
    };
    let is_partial = nodes.position.total > nodes.rows.len() as u64;
    let all = is_partial.then(|| format!("There are {} in all.", text::count(nodes.position.total, "place")));
    Level::ALL.into_iter().rev().filter_map(at).chain(all).collect::<Vec<_>>().join(" ")
}

/// A sentence that starts with `lead`, and links to each admin's address.
#[component]
pub fn AskLine(lead: &'static str, admins: Vec<Person>) -> impl IntoView {
    let link = |(place, Person { name, email, .. }): (usize, Person)| {
        // An address may hold `?` or `%`, which would mean something else in the link.
        let href = format!(
            "mailto:{}",
            form_urlencoded::byte_serialize(email.as_bytes()).collect::<String>().replace("%40", "@")
        );
        view! {
            {if place == 0 { " " } else { " or " }}
            <a href=href>{format!("{name} ({email})")}</a>
        }
    };
    view! { <p class="quiet">{lead} {admins.into_iter().enumerate().map(link).collect_view()} "."</p> }
        .into_any()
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
