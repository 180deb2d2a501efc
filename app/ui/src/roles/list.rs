use wardroom_domain::roles::{RoleList, RoleRef, RoleRow};

use crate::prelude::*;

#[server(endpoint = "roles/list", input = Json)]
async fn list_roles(slug: String, listing: Listing) -> Result<RoleList, Failure> {
    Ok(service::roles::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "roles/create")]
pub async fn create_role(
    slug: String,
    name: String,
    #[server(default)] description: String,
    template: Option<String>,
) -> Result<Done, Failure> {
    let role =
        service::roles::create(&*actor(&slug).await?, &name, &description, template.as_deref()).await?;
    Ok(Done::saying(format!("Created the role {}. Now choose its privileges.", role.name))
        .then(paths::role(&slug, &role.key)))
}

pub fn list_page() -> AnyView {
    page(|url| list_roles(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, RoleList { roles, templates }: RoleList) -> AnyView {
    let table = paged_table(&["Role", "Includes", "Privileges", "Held by"], roles, "role", |role| {
        row(&url.slug, role)
    })
    .or_else(no_match);
    let action =
        view! { <DialogButton opens="new-role" label="New role" tone=Tone::Accent icon=icons::LuPlus /> };
    view! {
        {super::section_header(url, action.into_any())}
        <Search label="Search roles" />
        <div class="card">{table}</div>
        {creation_dialog(templates)}
    }
    .into_any()
}

fn row(slug: &str, row: RoleRow) -> AnyView {
    view! {
        <tr>
            <td>
                <span class="lines">
                    <span>
                        <a class="name" href=paths::role(slug, &row.role.key)>
                            {row.role.name.clone()}
                        </a>
                        " "
                        <code>{row.role.key.clone()}</code>
                        {(!row.is_default)
                            .then(|| {
                                view! {
                                    " "
                                    <Badge text="Custom" tone=Tone::Accent />
                                }
                            })}
                    </span>
                    <span class="detail">{row.description}</span>
                </span>
            </td>
            <td class="minor">
                <span class="badges">
                    {row.includes.into_iter().map(|text| view! { <Badge text /> }).collect_view()}
                </span>
            </td>
            <td class="quiet">{text::count(row.privileges, "privilege")}</td>
            <td class="quiet">{text::count(row.holders, "member")}</td>
        </tr>
    }
    .into_any()
}

fn creation_dialog(templates: Vec<RoleRef>) -> AnyView {
    let copies = templates.into_iter().map(|role| (role.key, format!("A copy of {}", role.name)));
    let options: Vec<_> = [(String::new(), "No privileges".to_owned())].into_iter().chain(copies).collect();
    view! {
        <Dialog id="new-role" title="New role" action=CreateRole::PATH>
            <Field name="name" label="Name" />
            <TextArea
                name="description"
                label="Description"
                hint="Optional. Shown wherever the role is assigned."
                optional=true
            />
            <Select name="template" label="Start with" options />
            <DialogActions label="Create role" />
        </Dialog>
    }
    .into_any()
}
