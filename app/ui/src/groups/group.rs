use wardroom_domain::{
    GroupId, MemberId,
    groups::{GroupPage, GroupShare},
    members::Person,
    paging::Page,
    roles::RoleChoice,
};

use crate::{members::find_members, prelude::*, roles::RoleChecks, teamspaces};

#[server(endpoint = "groups/page", input = Json)]
async fn load_group(slug: String, group: String, listing: Listing) -> Result<GroupPage, Failure> {
    Ok(service::groups::page(&*actor(&slug).await?, group.parse()?, &listing).await?)
}

#[server(endpoint = "groups/update")]
async fn update_group(
    slug: String,
    group: String,
    name: String,
    #[server(default)] shown: Vec<String>,
    #[server(default)] roles: Vec<String>,
) -> Result<Done, Failure> {
    let group = service::groups::update(&*actor(&slug).await?, group.parse()?, &name, &shown, &roles).await?;
    Ok(Done::saying(format!("Saved the group {}.", group.name)))
}

#[server(endpoint = "groups/delete")]
async fn delete_group(slug: String, group: String) -> Result<Done, Failure> {
    let group = service::groups::delete(&*actor(&slug).await?, group.parse()?).await?;
    Ok(Done::saying(format!("Deleted the group {}.", group.name)).then(paths::section(&slug, "groups")))
}

#[server(endpoint = "groups/add-member")]
async fn add_to_group(slug: String, group: String, who: String) -> Result<Done, Failure> {
    let person = service::groups::add_member(&*actor(&slug).await?, group.parse()?, &who).await?;
    Ok(Done::saying(format!("Added {} to the group.", person.name)))
}

#[server(endpoint = "groups/remove-member")]
async fn remove_from_group(slug: String, group: String, member: String) -> Result<Done, Failure> {
    let person =
        service::groups::remove_member(&*actor(&slug).await?, group.parse()?, member.parse()?).await?;
    Ok(Done::saying(format!("Removed {} from the group.", person.name)))
}

pub fn group_page() -> AnyView {
    page(|url| load_group(url.slug.clone(), url.id.clone(), url.listing()), group)
}

fn group(url: &PageUrl, GroupPage { row, roles, members, shares, can_delete, places }: GroupPage) -> AnyView {
    let (id, name) = (row.group.id, row.group.name);
    let carried: Vec<String> = row.roles.into_iter().map(|role| role.name).collect();
    let carried = if carried.is_empty() { "None".to_owned() } else { text::some_of(&carried, 3, "and") };
    let facts = vec![
        ("Members", text::number(row.members), String::new()),
        ("Roles", carried, "Everyone in it has them".to_owned()),
        ("Shared with it", text::count(shares, "place"), String::new()),
    ];
    let content = match (url.get("tab"), places) {
        ("roles", _) => view! { <RolesForm id name=name.clone() roles /> }.into_any(),
        (_, Some(places)) => self::places(url, places, shares),
        _ => self::members(url, id, members),
    };
    let trail = vec![("Groups".to_owned(), paths::section(&url.slug, "groups"))];
    let question = format!("Delete {name}?");
    view! {
        <PageHeader title=name trail>
            {can_delete
                .then(|| view! { <DialogButton opens="delete" label="Delete group" icon=icons::LuTrash2 /> })}
        </PageHeader>
        <Summary facts />
        {page_tabs(url, &[("Members", ""), ("Name and roles", "roles"), ("Shares", "shares")])}
        {content}
        <Dialog id="delete" title=question action=DeleteGroup::PATH>
            <Hidden name="group" value=id.to_string() />
            <p>
                "Its members lose the roles that it carries and the shares that it was given. This cannot be undone."
            </p>
            <DialogActions label="Delete group" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

#[component]
fn RolesForm(id: GroupId, name: String, roles: Vec<RoleChoice>) -> impl IntoView {
    view! {
        <Card
            title="Name and roles"
            about="Everyone in the group has these roles, for as long as they are in it."
        >
            <Form id="group" action=UpdateGroup::PATH edit=true>
                <Hidden name="group" value=id.to_string() />
                <Field name="name" label="Name" value=name />
                <RoleChecks name="roles[]" legend="Roles" roles />
                <div class="actions">
                    <Submit label="Save group" />
                </div>
            </Form>
        </Card>
    }
}

/// `all` also counts the shares on what is in the trash, or hidden from the viewer.
fn places(url: &PageUrl, places: Page<GroupShare>, all: u64) -> AnyView {
    let hidden = all.saturating_sub(places.position.total);
    let hidden = (hidden > 0)
        .then(|| format!("Besides {} in the trash or out of your sight.", text::count(hidden, "place")));
    let row = |GroupShare { node, location, level, ends, has_ended }| {
        let until =
            ends.map(|ends| format!("{} {}", if has_ended { "Ended on" } else { "Until" }, clock::end(ends)));
        view! {
            <tr>
                <td>{teamspaces::located(&url.slug, node, &location)}</td>
                <td>
                    <Badge text=level.label() />
                </td>
                <td class="quiet">{until.unwrap_or_else(|| "No end".to_owned())}</td>
            </tr>
        }
        .into_any()
    };
    let empty = || {
        let advice = "Shares are given on a teamspace, folder or board.";
        view! { <Empty icon=icons::LuShare2 title="Nothing to show" advice /> }.into_any()
    };
    view! {
        <div class="card">
            {paged_table(&["Name", "Level", "Ends"], places, "place", row).unwrap_or_else(empty)}
        </div>
        {hidden.map(|words| view! { <p class="hint">{words}</p> })}
    }
    .into_any()
}

/// `spoken` tells screen readers which row it is for.
#[component]
pub fn LeaveGroupButton(group: GroupId, member: MemberId, spoken: String) -> impl IntoView {
    view! {
        <Form id=format!("remove-{group}-{member}") action=RemoveFromGroup::PATH inline=true>
            <Hidden name="group" value=group.to_string() />
            <Hidden name="member" value=member.to_string() />
            <Submit label="Remove" tone=Tone::Plain label_for=spoken />
        </Form>
    }
}

fn members(url: &PageUrl, group: GroupId, members: Page<Person>) -> AnyView {
    let row = |Person { id, name, email }: Person| {
        let spoken = name.clone();
        view! {
            <tr>
                <td>
                    <Who name detail=email href=paths::member(&url.slug, id) />
                </td>
                <td class="row-actions">
                    <LeaveGroupButton group member=id spoken />
                </td>
            </tr>
        }
        .into_any()
    };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuUsers
                title="Nobody is in this group"
                advice="Add people here, or many at once by uploading members."
            />
        }
        .into_any()
    };
    let table = paged_table(&["Member", ""], members, "member", row).or_else(no_match).unwrap_or_else(empty);
    let (slug, in_list) = (
        url.slug.clone(),
        PageUrl::link(&paths::members(&url.slug), [("group", group.to_string().as_str())]),
    );
    view! {
        <div class="toolbar">
            <Search label="Search in this group" />
            <div class="actions">
                <a class="button" href=in_list>
                    "Show with their roles"
                </a>
                <DialogButton opens="add" label="Add a member" tone=Tone::Accent icon=icons::LuPlus />
            </div>
        </div>
        <div class="card">{table}</div>
        <Dialog id="add" title="Add a member" action=AddToGroup::PATH>
            <Hidden name="group" value=group.to_string() />
            <Picker name="who" label="Member" find=move |typed| find_members(slug.clone(), typed) />
            <DialogActions label="Add" />
        </Dialog>
    }
    .into_any()
}
