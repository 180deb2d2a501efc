use wardroom_domain::{
    access::{Answer, DatedInspection, Finding, Inspection, Moment},
    members::Person,
    paging::Page,
    sharing::Candidate,
};

use super::moment::{self, MomentFields};
use crate::{members::find_members, prelude::*};

#[server(endpoint = "access/explore", input = Json)]
async fn inspect(slug: String, listing: Listing) -> Result<Inspection, Failure> {
    Ok(service::access::inspect(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "access/explore-own", input = Json)]
async fn inspect_own(slug: String, listing: Listing) -> Result<Inspection, Failure> {
    Ok(service::access::inspect_own(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "access/inspect", input = Json)]
async fn inspect_dated(slug: String, listing: Listing, own: bool) -> Result<DatedInspection, Failure> {
    Ok(service::access::inspect_dated(&*actor(&slug).await?, &listing, own).await?)
}

#[server(endpoint = "access/nodes", input = Json)]
pub async fn find_nodes(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::access::node_candidates(&*actor(&slug).await?, &typed).await?)
}

pub fn inspector_page() -> AnyView {
    page(
        |url| inspect_dated(url.slug.clone(), moment::listing(&url), false),
        |url, inspector| {
            view! {
                {super::section_header(url, ().into_any())}
                {questions(url, inspector, true)}
            }
            .into_any()
        },
    )
}

pub fn why_page() -> AnyView {
    page(
        |url| inspect_dated(url.slug.clone(), moment::listing(&url), true),
        |url, inspector| {
            let trail = vec![("My profile".to_owned(), paths::profile(&url.slug))];
            view! {
                <PageHeader title="Can I, and why?" trail />
                {questions(url, inspector, false)}
            }
            .into_any()
        },
    )
}

fn questions(url: &PageUrl, dated: DatedInspection, about_others: bool) -> AnyView {
    let DatedInspection { inspection: Inspection { permissions, finding }, moment, others_inside } = dated;
    let problem = finding.clone().and_then(Result::err);
    let (for_nodes, for_members) = (url.slug.clone(), url.slug.clone());
    let result = finding.and_then(Result::ok).map(|finding| match finding {
        Finding::One(one) => answer(url, one, about_others, moment),
        Finding::All { doing, members } => everyone(url, doing, members, moment, others_inside),
    });
    view! {
        <Card title="Ask">
            <Question problem>
                <div class="columns">
                    {about_others
                        .then(|| {
                            view! {
                                <Picker
                                    name="who"
                                    label="Member"
                                    hint="Leave it empty to find everyone who can."
                                    optional=true
                                    find=move |typed| find_members(for_members.clone(), typed)
                                />
                            }
                        })}
                    <Select name="action" label="Action or privilege" options=permissions value="view" />
                    <Picker
                        name="node"
                        label="Teamspace, folder or board"
                        hint="Not needed for a privilege."
                        placeholder="Its name"
                        optional=true
                        find=move |typed| find_nodes(for_nodes.clone(), typed)
                    />
                </div>
                <MomentFields />
                <div class="actions">
                    <Submit label="Explain" />
                </div>
            </Question>
        </Card>
        {result}
        {moment::note(moment)}
    }
    .into_any()
}

fn can(moment: Option<Moment>, allowed: bool) -> &'static str {
    match (moment.map(|moment| moment.is_past), allowed) {
        (None, true) => "can",
        (None, false) => "cannot",
        (Some(true), true) => "could",
        (Some(true), false) => "could not",
        (Some(false), true) => "will be able to",
        (Some(false), false) => "will not be able to",
    }
}

fn answer(url: &PageUrl, answer: Answer, about_others: bool, moment: Option<Moment>) -> AnyView {
    let Answer { doing, member, allowed, reason, mut ask, missing } = answer;
    ask.retain(|person| person.id != member.id);
    let remedy = missing.map(|key| {
        let href = PageUrl::link(&paths::right(&url.slug, &key), [("who", member.email.as_str())]);
        let label = if about_others { "See which role gives it" } else { "See how to get it" };
        view! { <LinkButton href=url.onward(&href) label /> }
    });
    let (can, tone) = (can(moment, allowed), if allowed { Tone::Good } else { Tone::Warning });
    let verdict = format!("{} {can} {doing}.", if about_others { &member.name } else { "You" });
    let grantors = (!ask.is_empty()).then(|| {
        let people = ask
            .into_iter()
            .map(|person| {
                view! {
                    <li>
                        <Who name=person.name detail=person.email />
                    </li>
                }
            })
            .collect_view();
        view! {
            <Card title="Who can grant it" flush=true>
                <ul class="rows">{people}</ul>
            </Card>
        }
    });
    view! {
        <div role="status">
            <Callout tone>
                <h2>{verdict}</h2>
                <p>{reason}</p>
                <div class="actions">{remedy}</div>
            </Callout>
        </div>
        {grantors}
    }
    .into_any()
}

fn everyone(
    url: &PageUrl,
    doing: String,
    members: Page<(Person, String)>,
    moment: Option<Moment>,
    others_inside: u64,
) -> AnyView {
    let can = can(moment, true);
    let inside = (others_inside > 0).then(|| {
        let asked = ["node", "at", "time"].map(|name| (name, url.get(name)));
        let href = PageUrl::link(
            &paths::section(&url.slug, "questions"),
            [("tab", "inside")].into_iter().chain(asked),
        );
        view! {
            <Callout tone=Tone::Warning>
                {format!(
                    "Besides these, {} {can} open something inside it. ",
                    text::count(others_inside, "member"),
                )} <a href=href>"See who reaches anything inside"</a>
            </Callout>
        }
    });
    let row = |(person, reason): (Person, String)| {
        // Someone who was a member then may have no page now.
        let who = match moment {
            Some(_) => view! { <Who name=person.name detail=person.email /> }.into_any(),
            None => view! { <Who name=person.name detail=person.email href=paths::member(&url.slug, person.id) /> }.into_any(),
        };
        view! {
            <tr>
                <td>{who}</td>
                <td>{reason}</td>
            </tr>
        }
        .into_any()
    };
    let nobody = || {
        view! {
            <Empty
                icon=icons::LuLock
                title=format!("Nobody {}", can.trim_end_matches(" to"))
                advice="Ask about one member to see what is missing."
            />
        }
        .into_any()
    };
    view! {
        <div class="toolbar">
            <h2>{format!("Who {can} {doing}")}</h2>
            {moment::export_button(url, "who-can.csv")}
        </div>
        {inside}
        <div class="card">
            {paged_table(&["Member", "Why"], members, "member", row).unwrap_or_else(nobody)}
        </div>
    }
    .into_any()
}
