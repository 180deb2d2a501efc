use wardroom_domain::{
    members::Person,
    organizations::{Home, Landing, SetupStep},
    privileges::Privilege,
};

use crate::{
    members::{AskLine, WhomToAsk},
    prelude::*,
    teamspaces,
};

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
    let Home { member_name, organization_name, reach, recent, steps, waiting, standing, ask } = home;
    let (is_searching, done) = (!url.get("q").is_empty(), steps.iter().filter(|(_, done)| *done).count());
    let steps = (!is_searching && done < steps.len()).then(|| {
        let about = format!("{done} of {} done.", steps.len());
        let next = steps.iter().position(|(_, done)| !done);
        let step = |(place, &(step, done))| self::step(url, step, done, Some(place) == next);
        let steps: Vec<AnyView> = steps.iter().enumerate().map(step).collect();
        view! {
            <Card title="Get started" about flush=true>
                <ol class="rows">{steps}</ol>
            </Card>
        }
        .into_any()
    });
    let waiting = (!is_searching && !waiting.is_empty()).then(|| {
        view! {
            <Card title="Waiting" flush=true>
                <LinkRows rows=waiting />
            </Card>
        }
        .into_any()
    });
    // The steps already lead to the first teamspace.
    let reach = reach.filter(|reach| steps.is_none() || !reach.nodes.rows.is_empty());
    let reach = reach.map(|reach| {
        teamspaces::sections(url, reach, teamspaces::cards(url, "Recent boards", recent).into_any())
    });
    let lead = "For a teamspace, a board or another role, ask";
    let ask = (!is_searching && !ask.is_empty()).then(|| view! { <AskLine lead admins=ask /> });
    view! {
        <PageHeader title=organization_name about=format!("Welcome, {member_name}. {standing}") />
        {waiting}
        {steps}
        {reach}
        {ask}
    }
    .into_any()
}

fn step(url: &PageUrl, step: SetupStep, done: bool, is_next: bool) -> AnyView {
    let slug = &url.slug;
    let (title, detail, href) = match step {
        SetupStep::ChoosePlan => {
            ("Choose a plan", "Working with colleagues needs a plan with invitations.", paths::plan(slug))
        }
        SetupStep::ConfirmAddress => {
            ("Confirm your address", "Open the link in our mail. Inviting needs it.", "/account".to_owned())
        }
        SetupStep::Invite => (
            "Invite colleagues",
            "They join as editors; you can add roles afterwards.",
            paths::inviting(slug),
        ),
        SetupStep::CreateTeamspace => {
            ("Create a teamspace", "It holds a team’s folders and boards.", paths::new_teamspace(slug))
        }
        SetupStep::DrawBoard => (
            "Draw a board",
            "Open a teamspace and add one. Changes are planned there.",
            paths::teamspaces(slug),
        ),
        SetupStep::AppointApprover => (
            "Appoint an approver",
            "Changes reach the repository only by approval or commit, and Admin gives neither.",
            url.onward(&paths::right(slug, Privilege::ApproveBoards.key())),
        ),
    };
    let next = is_next.then(|| view! { <Badge text="Next" tone=Tone::Accent /> });
    view! {
        <li class=if done { "step done" } else { "step" }>
            <Icon icon=if done { icons::LuCircleCheck } else { icons::LuCircle } />
            <span class="lines">
                <a class="name" href=href>
                    {title}
                </a>
                <span class="detail">{detail}</span>
            </span>
            {done.then(|| view! { <Badge text="Done" tone=Tone::Good /> }).or(next)}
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
