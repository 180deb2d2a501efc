use leptos::wasm_bindgen::JsCast;
use wardroom_domain::{
    access::GroupRef,
    members::{MemberList, MemberRow},
    roles::RoleRef,
    uploads::UploadKind,
};

use super::rights::member_badges;
use crate::{invitations, prelude::*, uploads};

#[server(endpoint = "members/list", input = Json)]
async fn list_members(slug: String, listing: Listing) -> Result<MemberList, Failure> {
    Ok(service::members::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "members/assign")]
pub async fn assign_role(
    slug: String,
    #[server(default)] members: Vec<String>,
    assigned: String,
    #[server(default)] take: bool,
    #[server(default)] ends: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let members = members.iter().map(|id| id.parse()).collect::<Result<Vec<_>, _>>()?;
    let done = match take {
        true => service::members::take_role(&actor, &members, &assigned).await?,
        false => service::members::give_role(&actor, &members, &assigned, &ends).await?,
    };
    Ok(Done::saying(format!("{done}.")))
}

pub fn list_page() -> AnyView {
    page(|url| list_members(url.slug.clone(), url.listing()), list)
}

/// The heading and tabs that the pages of user management share.
pub fn section_header(url: &PageUrl, actions: AnyView) -> AnyView {
    let tabs =
        section_tabs(url, &[("Members", "members"), ("Invitations", "invitations"), ("Groups", "groups")]);
    view! { <PageHeader title="Members" about="Who is in the organization, and with which roles.">{actions}</PageHeader> {tabs} }.into_any()
}

fn list(url: &PageUrl, MemberList { members, invitation, roles, groups }: MemberList) -> AnyView {
    let file = |name: &str| {
        let kept = url
            .query
            .iter()
            .filter(|(name, _)| name != "page")
            .map(|(name, value)| (name.as_str(), value.as_str()));
        PageUrl::link(&paths::section(&url.slug, name), kept)
    };
    let actions = view! {
        <DialogButton opens="upload" label="Upload" icon=icons::LuUpload />
        <a class="button" href=file("members.csv") download><Icon icon=icons::LuDownload /> "Export"</a>
        <a class="button" href=file("members.xlsx") download><Icon icon=icons::LuFileSpreadsheet /> "Download for Excel"</a>
    };
    let scope = format!(
        "An export has the {} that this list finds. It leaves out pending invitations and shares.",
        text::count(members.position.total, "member")
    );
    let (filters, slug) = (filters(&roles, groups), url.slug.clone());
    let content = match members.rows.is_empty() {
        true => view! { <div class="card">{no_match()}</div> }.into_any(),
        false => view! {
            <Form id="bulk" action=AssignRole::PATH>
                <div class="card">{paged_table(&["Member", "Roles", "Last active", ""], members, "member", |member| row(&slug, member))}</div>
                {bulk_bar(roles)}
            </Form>
        }
        .into_any(),
    };
    view! {
        {section_header(url, actions.into_any())}
        {invitations::form(&url.slug, invitation)}
        <Search label="Search members" filters />
        {content}
        <p class="hint">{scope}</p>
        {uploads::dialog(UploadKind::Members)}
    }
    .into_any()
}

fn filters(roles: &[RoleRef], groups: Vec<GroupRef>) -> Vec<Filter> {
    let any = |label: &str| std::iter::once((String::new(), label.to_owned()));
    vec![
        (
            "holding",
            "Filter by role",
            any("Any role").chain(roles.iter().map(|role| (role.key.clone(), role.name.clone()))).collect(),
        ),
        (
            "group",
            "Filter by group",
            any("Any group")
                .chain(groups.into_iter().map(|group| (group.id.to_string(), group.name)))
                .collect(),
        ),
        (
            "state",
            "Filter by state",
            options(&[("", "Any state"), ("active", "Active"), ("suspended", "Suspended")]),
        ),
        (
            "sort",
            "Sort",
            options(&[
                ("", "By name"),
                ("joined", "Newest first"),
                ("active", "Latest active"),
                ("idle", "Longest idle"),
            ]),
        ),
    ]
}

/// The stylesheet shows it once a member is ticked.
fn bulk_bar(roles: Vec<RoleRef>) -> AnyView {
    let roles: Vec<_> = roles.into_iter().map(|role| (role.key, role.name)).collect();
    view! {
        <div class="bulk-bar card">
            <div class="columns">
                <Select name="take" label="For the ticked members" options=options(&[("false", "Give"), ("true", "Take away")]) />
                <Select name="assigned" label="The role" options=roles value="viewer" />
                <Field name="ends" label="Last day, if any" kind="date" optional=true />
            </div>
            <div class="actions">
                <Submit label="Review the change" />
                <button type="button" class="button hydrated" on:click=|_| tick_all(true)>"Tick all"</button>
                <button type="button" class="button hydrated" on:click=|_| tick_all(false)>"Tick none"</button>
            </div>
        </div>
    }
    .into_any()
}

fn tick_all(ticked: bool) {
    let Ok(boxes) = document().query_selector_all("#bulk td input") else { return };
    for element in (0..boxes.length()).filter_map(|index| boxes.item(index)) {
        element.unchecked_into::<web_sys::HtmlInputElement>().set_checked(ticked);
    }
}

fn row(slug: &str, member: MemberRow) -> AnyView {
    let badges = member_badges(&member);
    let (href, id) = (paths::member(slug, member.person.id), member.person.id.to_string());
    let detail =
        if member.is_viewer { format!("{} · you", member.person.email) } else { member.person.email };
    let (tick, manage) = (format!("Tick {}", member.person.name), format!("Manage {}", member.person.name));
    view! {
        <tr>
            <td>
                <div class="who">
                    <Check name="members[]" value=id><span class="unseen">{tick}</span></Check>
                    <Who name=member.person.name detail href=href.clone() />
                </div>
            </td>
            <td>{badges}</td>
            <td class="quiet minor">{member.last_active.map_or_else(|| "Never".to_owned(), |active| active.date())}</td>
            <td class="row-actions minor"><a class="button" href=href aria-label=manage>"Manage"</a></td>
        </tr>
    }
    .into_any()
}
