use wardroom_domain::{
    access::{Answer, Finding, Inspection},
    members::Person,
    paging::Page,
    sharing::Candidate,
};

use crate::{members::find_members, prelude::*};

#[server(endpoint = "access/explore", input = Json)]
async fn inspect(slug: String, listing: Listing) -> Result<Inspection, Failure> {
    Ok(service::access::inspect(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "access/explore-own", input = Json)]
async fn inspect_own(slug: String, listing: Listing) -> Result<Inspection, Failure> {
    Ok(service::access::inspect_own(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "access/nodes", input = Json)]
pub async fn find_nodes(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::access::node_candidates(&*actor(&slug).await?, &typed).await?)
}

pub fn inspector_page() -> AnyView {
    page(
        |url| inspect(url.slug.clone(), url.listing()),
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
        |url| inspect_own(url.slug.clone(), url.listing()),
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

fn questions(url: &PageUrl, Inspection { permissions, finding }: Inspection, about_others: bool) -> AnyView {
    let problem = finding.clone().and_then(Result::err);
    let (for_nodes, for_members) = (url.slug.clone(), url.slug.clone());
    let result = finding.and_then(Result::ok).map(|finding| match finding {
        Finding::One(one) => answer(url, one, about_others),
        Finding::All { doing, members } => everyone(url, doing, members),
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
                <div class="actions">
                    <Submit label="Explain" />
                </div>
            </Question>
        </Card>
        {result}
    }
    .into_any()
}

fn answer(url: &PageUrl, answer: Answer, about_others: bool) -> AnyView {
    let Answer { doing, member, allowed, reason, mut ask, missing } = answer;
    ask.retain(|person| person.id != member.id);
    let remedy = missing.map(|key| {
        let href = PageUrl::link(&paths::right(&url.slug, &key), [("who", member.email.as_str())]);
        let label = if about_others { "See which role gives it" } else { "See how to get it" };
        view! { <LinkButton href=url.onward(&href) label /> }
    });
    let (can, tone) = if allowed { ("can", Tone::Good) } else { ("cannot", Tone::Warning) };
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

fn everyone(url: &PageUrl, doing: String, members: Page<(Person, String)>) -> AnyView {
    let export = PageUrl::link(
        &paths::section(&url.slug, "who-can.csv"),
        ["action", "node"].map(|name| (name, url.get(name))),
    );
    let row = |(person, reason): (Person, String)| {
        view! {
            <tr>
                <td>
                    <Who name=person.name detail=person.email href=paths::member(&url.slug, person.id) />
                </td>
                <td>{reason}</td>
            </tr>
        }
        .into_any()
    };
    let nobody = || {
        view! {
            <Empty
                icon=icons::LuLock
                title="Nobody can"
                advice="Ask about one member to see what is missing."
            />
        }
        .into_any()
    };
    view! {
        <div class="toolbar">
            <h2>{format!("Who can {doing}")}</h2>
            <a class="button" href=export download>
                <Icon icon=icons::LuDownload />
                "Export"
            </a>
        </div>
        <div class="card">
            {paged_table(&["Member", "Why"], members, "member", row).unwrap_or_else(nobody)}
        </div>
    }
    .into_any()
}
