use wardroom_domain::{GroupId, groups::GroupPage, members::Person, paging::Page};

use crate::{members::find_members, prelude::*, roles::RoleChecks};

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

fn group(url: &PageUrl, GroupPage { row, roles, members, shares, can_delete }: GroupPage) -> AnyView {
    let (id, name) = (row.group.id, row.group.name);
    let about = format!("{} · {}", text::count(row.members, "member"), text::count(shares, "share"));
    let trail = vec![("Groups".to_owned(), paths::section(&url.slug, "groups"))];
    let (title, question, members) =
        (name.clone(), format!("Delete {name}?"), self::members(url, id, members));
    view! {
        <PageHeader title about trail>
            {can_delete
                .then(|| view! { <DialogButton opens="delete" label="Delete group" icon=icons::LuTrash2 /> })}
        </PageHeader>
        {members}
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

fn members(url: &PageUrl, group: GroupId, members: Page<Person>) -> AnyView {
    let row = |Person { id, name, email }: Person| {
        let spoken = name.clone();
        view! {
            <tr>
                <td>
                    <Who name detail=email href=paths::member(&url.slug, id) />
                </td>
                <td class="row-actions">
                    <Form id=format!("remove-{id}") action=RemoveFromGroup::PATH inline=true>
                        <Hidden name="group" value=group.to_string() />
                        <Hidden name="member" value=id.to_string() />
                        <Submit label="Remove" tone=Tone::Plain label_for=spoken />
                    </Form>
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
