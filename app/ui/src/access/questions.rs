//! The ready-made questions.

use wardroom_domain::{
    paging::Page,
    questions::{Cell, QuestionPage, Report, ReportRow, Topic},
};

use super::{
    find_nodes,
    moment::{self, MomentFields},
};
use crate::{
    members::{ActOnMembers, find_members, tick_all_button},
    prelude::*,
};

#[server(endpoint = "access/questions", input = Json)]
async fn load_question(slug: String, listing: Listing) -> Result<QuestionPage, Failure> {
    Ok(service::access::questions::page(&*actor(&slug).await?, &listing).await?)
}

pub fn questions_page() -> AnyView {
    page(|url| load_question(url.slug.clone(), moment::listing(&url)), questions)
}

fn questions(url: &PageUrl, QuestionPage { topic, rights, report }: QuestionPage) -> AnyView {
    let link = |&other: &Topic| {
        view! {
            <a
                href=PageUrl::link(&url.path, [("tab", other.key())])
                aria-current=(other == topic).then_some("true")
            >
                {other.label()}
            </a>
        }
    };
    let (problem, asked) = (report.clone().and_then(Result::err), url.clone());
    view! {
        {super::section_header(url, ().into_any())}
        <nav class="switch topics" aria-label="Questions">
            {Topic::ALL.iter().map(link).collect_view()}
        </nav>
        <Card title=topic.label() about=about(topic)>
            <Question problem>
                <Hidden name="tab" value=topic.key() />
                {fields(&asked, topic, rights)}
                <div class="actions">
                    <Submit label="Answer" />
                </div>
            </Question>
        </Card>
        {report.and_then(Result::ok).map(|report| answer(url, topic, report))}
    }
    .into_any()
}

fn about(topic: Topic) -> &'static str {
    match topic {
        Topic::Held => "Everyone who held a role or a privilege between two days, and through what.",
        Topic::Inside => "Everyone who can open a teamspace or a folder, or anything in it.",
        Topic::Idle => "Members who have not been here for a while. You can suspend them together.",
        Topic::Ending => "Access that runs out unless someone prolongs it.",
        Topic::Compare => "The roles, groups, privileges and places in which two members differ.",
    }
}

fn fields(url: &PageUrl, topic: Topic, rights: Vec<(String, String)>) -> AnyView {
    let member = |name: &'static str, label: &'static str| {
        let slug = url.slug.clone();
        view! { <Picker name label find=move |typed| find_members(slug.clone(), typed) /> }
    };
    let slug = url.slug.clone();
    match topic {
        Topic::Held => view! {
            <div class="columns">
                <Select name="right" label="Role or privilege" options=rights value="role:admin" />
                <Field
                    name="from"
                    label="First day"
                    kind="date"
                    hint="Leave it empty for all of history."
                    optional=true
                />
                <Field
                    name="to"
                    label="Last day"
                    kind="date"
                    hint="Leave it empty for today."
                    optional=true
                />
            </div>
        }
        .into_any(),
        Topic::Inside => view! {
            <Picker
                name="node"
                label="Teamspace or folder"
                placeholder="Its name"
                find=move |typed| find_nodes(slug.clone(), typed)
            />
            <MomentFields />
        }
        .into_any(),
        Topic::Idle | Topic::Ending => {
            let days = Some(url.get("days"))
                .filter(|days| !days.is_empty())
                .map_or_else(|| topic.days().to_string(), str::to_owned);
            view! { <Field name="days" label="Days" kind="number" value=days /> }.into_any()
        }
        Topic::Compare => view! {
            <div class="columns">{member("who", "Member")} {member("other", "Colleague")}</div>
            <MomentFields />
        }
        .into_any(),
    }
}

fn answer(url: &PageUrl, topic: Topic, Report { title, remark, moment, headings, rows }: Report) -> AnyView {
    let Page { rows, position } = rows.map(|line| row(url, topic, &headings, line));
    let has_rows = !rows.is_empty();
    let headings =
        (topic != Topic::Compare).then(|| "Member".to_owned()).into_iter().chain(headings).collect();
    let table = match has_rows {
        true => view! {
            {table_with(headings, rows)}
            <Pager position noun="row" />
        }.into_any(),
        false => view! { <Empty icon=icons::LuCircleCheck title="Nothing to list" advice="The answer has no rows." /> }.into_any(),
    };
    let suspending = (has_rows && topic == Topic::Idle).then(|| {
        view! {
            <Form id="bulk" action=ActOnMembers::PATH>
                <Hidden name="change" value="suspend" />
                <TickedElsewhere form="bulk" noun="member" />
                <div class="actions">
                    <Submit label="Suspend the ticked" on_enter=false />
                    {tick_all_button()}
                </div>
            </Form>
        }
    });
    view! {
        <div class="toolbar">
            <h2>{title}</h2>
            {moment::export_button(url, "questions.csv")}
        </div>
        <div class="card">{table}</div>
        {suspending}
        <p class="hint">{remark}</p>
        {moment::note(moment)}
    }
    .into_any()
}

fn row(url: &PageUrl, topic: Topic, headings: &[String], ReportRow { person, cells }: ReportRow) -> AnyView {
    let who = person.map(|(person, is_member)| {
        let tick = (topic == Topic::Idle).then(|| {
            view! {
                <Tick
                    form="bulk"
                    name="members[]"
                    value=person.id.to_string()
                    label=format!("Tick {}", person.name)
                />
            }
        });
        let who = match is_member {
            true => view! { <Who name=person.name detail=person.email href=paths::member(&url.slug, person.id) /> }.into_any(),
            false => view! { <Who name=person.name detail=format!("{} · no longer a member", person.email) /> }.into_any(),
        };
        view! { <div class="ticked">{tick} {who}</div> }
    });
    let cell = |(cell, heading): (Cell, &String)| {
        let words = match cell {
            Cell::Text(text) => text,
            Cell::Moment(at) => clock::moment(at),
            Cell::End(at) => clock::end(at),
        };
        view! {
            <td class="prose" data-heading=heading.clone()>
                {words}
            </td>
        }
    };
    view! {
        <tr>
            {(topic != Topic::Compare).then(|| view! { <td>{who}</td> })}
            {cells.into_iter().zip(headings).map(cell).collect_view()}
        </tr>
    }
    .into_any()
}
