use wardroom_domain::{
    members::Person,
    organizations::{Home, Landing, SetupStep},
};

use crate::{members::WhomToAsk, prelude::*, teamspaces};

#[server(endpoint = "organizations/landing", input = Json)]
async fn load_landing(slug: String, listing: Listing) -> Result<Landing, Failure> {
    Ok(service::organizations::landing(&*actor(&slug).await?, &listing).await?)
}

pub fn home_page() -> AnyView {
    page(
        |url| load_landing(url.slug.clone(), url.listing()),
        |url, landing| match landing {
            Landing::Home(home) => self::home(url, *home),
            Landing::Elsewhere(screen) => redirect(screen.path(&url.slug)),
            Landing::NoScreen { suspended, ask } => no_screen(suspended, ask),
        },
    )
}

fn home(url: &PageUrl, home: Home) -> AnyView {
    let steps = (url.get("q").is_empty() && home.steps.iter().any(|(_, done)| !done)).then(|| {
        let steps: Vec<AnyView> =
            home.steps.iter().map(|&(step, done)| self::step(&url.slug, step, done)).collect();
        view! {
            <Card title="Get started" flush=true>
                <ol class="rows">{steps}</ol>
            </Card>
        }
    });
    let reach = home.reach.map(|reach| {
        teamspaces::sections(url, reach, teamspaces::cards(url, "Recent boards", home.recent).into_any())
    });
    view! {
        <PageHeader title=home.organization_name about=format!("Welcome, {}.", home.member_name) />
        {steps}
        {reach}
    }
    .into_any()
}

fn step(slug: &str, step: SetupStep, done: bool) -> AnyView {
    let (title, detail, href) = match step {
        SetupStep::ChoosePlan => {
            ("Choose a plan", "Working with colleagues needs a plan with invitations.", paths::plan(slug))
        }
        SetupStep::Invite => {
            ("Invite colleagues", "They join as editors; you can add roles afterwards.", paths::members(slug))
        }
        SetupStep::CreateTeamspace => {
            ("Create a teamspace", "It holds a team’s folders and boards.", paths::teamspaces(slug))
        }
    };
    view! {
        <li class="step" class:done=done>
            <Icon icon=if done { icons::LuCircleCheck } else { icons::LuCircle } />
            <span class="lines">
                <a class="name" href=href>
                    {title}
                </a>
                <span class="detail">{detail}</span>
            </span>
            {done.then(|| view! { <Badge text="Done" tone=Tone::Good /> })}
        </li>
    }
    .into_any()
}

fn no_screen(suspended: bool, ask: Vec<Person>) -> AnyView {
    let (title, about) = match suspended {
        true => {
            ("Your membership is suspended", "You have no access to this organization until it is restored.")
        }
        false => (
            "Your roles open no screen",
            "You are a member here, but none of your roles opens a page in Wardroom.",
        ),
    };
    view! {
        <PageHeader title about />
        <WhomToAsk admins=ask />
    }
    .into_any()
}
