//! The list of members.

use wardroom_domain::{
    access::GroupRef,
    members::{HeldRole, MemberList, MemberRow},
    paging::Page,
    roles::RoleRef,
    uploads::UploadKind,
};

use super::{
    bulk::{ActOnMembers, BulkBar},
    rights::RoleBadges,
};
use crate::{invitations::InviteDialog, prelude::*, uploads::UploadDialog};

#[server(endpoint = "members/list", input = Json)]
async fn list_members(slug: String, listing: Listing) -> Result<MemberList, Failure> {
    Ok(service::members::list(&*actor(&slug).await?, &listing).await?)
}

pub fn list_page() -> AnyView {
    page(|url| list_members(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, MemberList { members, invitation, roles, groups }: MemberList) -> AnyView {
    let found = text::count(members.position.total, "member");
    view! {
        <MembersHeader>
            <DialogButton opens="upload" label="Upload" icon=icons::LuUpload />
            <ExportLink file="members.csv" label="Export" icon=icons::LuDownload />
            <ExportLink file="members.xlsx" label="Download for Excel" icon=icons::LuFileSpreadsheet />
            <DialogButton
                opens="invite"
                label="Invite"
                tone=Tone::Accent
                icon=icons::LuUserPlus
                linked=true
            />
        </MembersHeader>
        <Search label="Search members" filters=filters(&roles, groups) />
        {match members.rows.is_empty() {
            true => view! { <div class="card">{no_match()}</div> }.into_any(),
            false => view! { <MemberTable slug=url.slug.clone() members roles /> }.into_any(),
        }}
        <p class="hint">
            {format!(
                "An export has the {found} that this list finds. It leaves out pending invitations and shares.",
            )}
        </p>
        <InviteDialog form=invitation />
        <UploadDialog kind=UploadKind::Members />
    }
    .into_any()
}

/// The heading and tabs that the pages of user management share. Its children are the page's actions.
#[component]
pub fn MembersHeader(#[prop(optional)] children: Option<Children>) -> impl IntoView {
    let sections = [("Members", "members"), ("Invitations", "invitations"), ("Groups", "groups")];
    view! {
        <PageHeader title="Members" compact=true>
            {children.map(|actions| actions())}
        </PageHeader>
        {section_tabs(&PageUrl::current(), &sections)}
    }
    .into_any()
}

/// Downloads all that the list's search and filters find.
#[component]
fn ExportLink(file: &'static str, label: &'static str, icon: icondata_core::Icon) -> impl IntoView {
    let url = PageUrl::current();
    let query = url.query.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let href = PageUrl::link(&paths::section(&url.slug, file), query.filter(|(name, _)| *name != "page"));
    view! {
        <a class="button" href=href download>
            <Icon icon />
            <span>{label}</span>
        </a>
    }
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

#[component]
fn MemberTable(slug: String, members: Page<MemberRow>, roles: Vec<RoleRef>) -> impl IntoView {
    let row = move |member: MemberRow| {
        view! { <MemberTableRow href=paths::member(&slug, member.person.id) member /> }.into_any()
    };
    view! {
        <Form id="bulk" action=ActOnMembers::PATH>
            <div class="card dense members">
                {paged_table(&["Member", "Roles", "Groups", "Last active"], members, "member", row)}
            </div>
            <BulkBar roles />
        </Form>
    }
}

#[component]
fn MemberTableRow(href: String, member: MemberRow) -> impl IntoView {
    let MemberRow { person, roles, suspended, ends, last_active, is_viewer, groups, .. } = member;
    let groups: Vec<String> = groups.into_iter().map(|group| group.name).collect();
    let detail = if is_viewer { format!("{} · you", person.email) } else { person.email };
    let tick = format!("Tick {}", person.name);
    view! {
        <tr>
            <td>
                <div class="who">
                    <Tick form="bulk" name="members[]" value=person.id.to_string() label=tick />
                    <Who name=person.name detail href />
                </div>
            </td>
            <td>
                <RoleBadges roles=each_once(roles) suspended ends />
            </td>
            <td class="quiet">{(!groups.is_empty()).then(|| text::some_of(&groups, 2, "and"))}</td>
            <td class="quiet minor">{last_active.map_or_else(|| "Never".to_owned(), clock::day)}</td>
        </tr>
    }
}

/// Each role as it lasts longest. The groups have a column of their own.
fn each_once(held: Vec<HeldRole>) -> Vec<HeldRole> {
    let mut roles: Vec<HeldRole> = Vec::new();
    for held in held {
        match roles.iter_mut().find(|known| known.role.key == held.role.key) {
            Some(known) => known.ends = known.ends.zip(held.ends).map(|(one, other)| one.max(other)),
            None => roles.push(HeldRole { group: None, ..held }),
        }
    }
    roles
}
