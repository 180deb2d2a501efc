use wardroom_domain::{groups::GroupRow, paging::Page, sharing::Candidate};

use crate::{members, prelude::*};

#[server(endpoint = "groups/list", input = Json)]
async fn list_groups(slug: String, listing: Listing) -> Result<Page<GroupRow>, Failure> {
    Ok(service::groups::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "groups/create")]
async fn create_group(slug: String, name: String) -> Result<Done, Failure> {
    let group = service::groups::create(&*actor(&slug).await?, &name).await?;
    Ok(Done::saying(format!("Created the group {}.", group.name)).then(paths::group(&slug, group.id)))
}

#[server(endpoint = "groups/candidates", input = Json)]
pub async fn find_groups(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::groups::candidates(&*actor(&slug).await?, &typed).await?)
}

pub fn list_page() -> AnyView {
    page(|url| list_groups(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, groups: Page<GroupRow>) -> AnyView {
    let row = |GroupRow { group, roles, members }: GroupRow| {
        view! {
            <tr>
                <td>
                    <Who
                        name=group.name
                        detail=text::count(members, "member")
                        href=paths::group(&url.slug, group.id)
                        square=true
                    />
                </td>
                <td>
                    <span class="badges">
                        {roles.into_iter().map(|role| view! { <Badge text=role.name /> }).collect_view()}
                    </span>
                </td>
            </tr>
        }
        .into_any()
    };

    view! {
        <members::MembersHeader>
            <DialogButton opens="new-group" label="New group" tone=Tone::Accent icon=icons::LuPlus />
        </members::MembersHeader>
        <Search label="Search groups" />
        <div class="card">
            {paged_table(&["Group", "Roles it carries"], groups, "group", row).or_else(no_match)}
        </div>
        <Dialog id="new-group" title="New group" action=CreateGroup::PATH>
            <Field name="name" label="Name" hint="A group can carry roles, and be given shares." />
            <DialogActions label="Create group" />
        </Dialog>
    }
    .into_any()
}
