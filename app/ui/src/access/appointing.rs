//! A privilege that someone lacks: the role that gives it, with a form to give that or to ask for it.

use wardroom_domain::{
    appointing::{AppointmentForm, MissingRight, RightPage},
    privileges::Privilege,
};

use crate::{
    members::{WhomToAsk, find_members},
    prelude::*,
    tasks::{RequestTarget, request_button},
};

#[server(endpoint = "rights/page", input = Json)]
async fn load_right(slug: String, privilege: String, listing: Listing) -> Result<RightPage, Failure> {
    Ok(service::appointing::page(&*actor(&slug).await?, &privilege, &listing).await?)
}

#[server(endpoint = "rights/give")]
async fn give_right(
    slug: String,
    privilege: String,
    who: String,
    #[server(default)] role: String,
    board: Option<String>,
    #[server(default)] next: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let board = board.map(|board| board.parse()).transpose()?;
    let appointment =
        service::appointing::Appointment { privilege: &privilege, who: &who, role: &role, board };
    let done = Done::saying(service::appointing::appoint(&actor, appointment).await? + ".");
    Ok(match paths::local(&next) {
        Some(next) => done.then(next),
        None => done,
    })
}

pub fn right_page() -> AnyView {
    page(|url| load_right(url.slug.clone(), url.id.clone(), url.listing()), right)
}

fn right(url: &PageUrl, RightPage { info, is_held, reason, roles, form, ask }: RightPage) -> AnyView {
    let givers = match roles.as_slice() {
        [] => "No role gives it yet.".to_owned(),
        [only] => format!("The role {only} gives it."),
        _ => format!("The roles {} give it.", text::some_of(&roles, 6, "and")),
    };
    let (own, tone) =
        if is_held { ("You have it.", Tone::Good) } else { ("You do not have it.", Tone::Plain) };
    let is_for_others = !is_held && form.as_ref().is_some_and(|form| form.who.is_empty());
    let summary =
        if is_for_others { format!("This is for a colleague. {givers}") } else { format!("{own} {givers}") };
    let asks = form.is_none() && !is_held;
    let request = asks.then(|| request_button(RequestTarget::Privilege(info.key.clone()), Tone::Accent));
    let back = paths::local(url.get("next")).map(|href| view! { <LinkButton href label="Go back" /> });
    view! {
        <PageHeader title=info.label about=info.description>
            {back}
            {request}
        </PageHeader>
        <Callout tone>
            <p class="name">{summary}</p>
            {(!is_for_others).then(|| view! { <p class="detail">{reason}</p> })}
        </Callout>
        {form.map(|form| view! { <GivingCard privilege=info.key form /> })}
        {asks.then(|| view! { <WhomToAsk admins=ask /> })}
    }
    .into_any()
}

#[component]
fn GivingCard(privilege: String, form: AppointmentForm) -> impl IntoView {
    let (AppointmentForm { roles, who, board, is_only_member }, url) = (form, PageUrl::current());
    let (slug, next) = (url.slug.clone(), url.get("next").to_owned());
    let alone = paths::right(&url.slug, Privilege::PublishItems.key());
    let hint = if roles.len() > 1 { "The first gives the least besides." } else { "" };
    let invite = (is_only_member && who.is_empty()).then(|| {
        view! {
            <Callout tone=Tone::Warning>
                "You are the only member so far. " <a href=paths::inviting(&url.slug)>"Invite a colleague"</a>
                " first. Working alone, you can " <a href=alone>"commit changes yourself"</a> "."
            </Callout>
        }
    });
    let options: Vec<_> = roles.into_iter().map(|role| (role.key, role.name)).collect();
    let first = options.first().map(|(key, _)| key.clone()).unwrap_or_default();
    view! {
        {invite}
        <Card title="Give it to someone" about="You see what they gain before anything is saved.">
            <Form id="give" action=GiveRight::PATH>
                <Hidden name="privilege" value=privilege />
                <Hidden name="next" value=next />
                <div class="columns">
                    <Picker
                        name="who"
                        label="Member"
                        value=who
                        find=move |typed| find_members(slug.clone(), typed)
                    />
                    <Select name="role" label="Role" options value=first hint />
                </div>
                {board
                    .map(|board| {
                        view! {
                            <Check name="board" value=board.id.to_string() checked=true>
                                <span>{format!("Share the board {} with them", board.name)}</span>
                                <span class="detail">"As Viewer, unless they can open it already."</span>
                            </Check>
                        }
                    })}
                <div class="actions">
                    <Submit label="Give the role" />
                </div>
            </Form>
        </Card>
    }
    .into_any()
}

/// The actions that a screen leaves out for want of a role. Each links to the way to get it.
#[component]
pub fn MissingRights(rights: Vec<MissingRight>) -> impl IntoView {
    let url = PageUrl::current();
    let entry = |MissingRight { key, label, role }| {
        let needs = role
            .map_or_else(|| ": no role gives it yet.".to_owned(), |role| format!(": needs the role {role}."));
        view! {
            <li>
                <a href=url.onward(&paths::right(&url.slug, &key))>{label}</a>
                {needs}
            </li>
        }
    };
    let entries: Vec<_> = rights.into_iter().map(entry).collect();
    (!entries.is_empty()).then(|| {
        view! {
            <aside class="missing hint" aria-label="Not in your roles">
                <Icon icon=icons::LuLock />
                <ul>{entries}</ul>
            </aside>
        }
        .into_any()
    })
}
