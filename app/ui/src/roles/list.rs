use wardroom_domain::{
    paging::Page,
    roles::{RoleList, RoleRef, RoleRow, defaults::is_single_privilege},
};

use crate::{prelude::*, roles::RoleSelect};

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
    // Unless they are searched for, the roles for a single privilege are folded away below the others.
    let Page { rows, position } = roles;
    let is_folded = |row: &RoleRow| url.get("q").is_empty() && is_single_privilege(&row.role.key);
    let (single, rows): (Vec<_>, Vec<_>) = rows.into_iter().partition(is_folded);
    let names: Vec<String> = single.iter().map(|row| row.role.name.clone()).collect();
    let table = |rows: Vec<RoleRow>| {
        let rows: Vec<AnyView> = rows.into_iter().map(|role| row(&url.slug, role)).collect();
        (!rows.is_empty())
            .then(|| view! { <Table headings=&["Role", "What it is for", "Held by"] rows /> }.into_any())
    };
    let single = table(single).map(|table| {
        view! {
            <div class="card">
                <Disclosure name="Single privileges" words=text::list(&names, "and")>
                    {table}
                </Disclosure>
            </div>
        }
    });
    let pager = (position.total > 0).then(|| view! { <Pager position noun="role" /> });
    let table = table(rows).or_else(no_match);
    let action =
        view! { <DialogButton opens="new-role" label="New role" tone=Tone::Accent icon=icons::LuPlus /> };
    view! {
        {super::section_header(url, action.into_any())}
        <Search label="Search roles" />
        <div class="card">{table}</div>
        {single}
        {pager}
        {creation_dialog(templates)}
    }
    .into_any()
}

fn row(slug: &str, row: RoleRow) -> AnyView {
    let RoleRow { role, description, is_default, includes, privileges, holders, abilities } = row;
    let purpose = [description, abilities.join(" ")].into_iter().find(|words| !words.is_empty());
    let included = if includes.is_empty() {
        String::new()
    } else {
        format!(", with those of {}", text::some_of(&includes, 3, "and"))
    };
    view! {
        <tr>
            <td class="narrow">
                <span class="lines">
                    <span>
                        <a class="name" href=paths::role(slug, &role.key)>
                            {role.name}
                        </a>
                        " "
                        {(!is_default).then(|| view! { <Badge text="Custom" tone=Tone::Accent /> })}
                    </span>
                    <code>{role.key.clone()}</code>
                </span>
            </td>
            <td>
                <span class="lines">
                    <span>{purpose.unwrap_or_else(|| "Nothing yet.".to_owned())}</span>
                    <span class="detail">{text::count(privileges, "privilege") + &included}</span>
                </span>
            </td>
            <td class="quiet">{text::count(holders, "member")}</td>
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
            <RoleSelect name="template" label="Start with" options />
            <DialogActions label="Create role" />
        </Dialog>
    }
    .into_any()
}
