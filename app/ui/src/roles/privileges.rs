//! Custom privileges.

use wardroom_domain::{paging::Page, privileges::PrivilegeInfo, roles::RoleRef};

use super::privilege_label;
use crate::prelude::*;

#[server(endpoint = "privileges/list", input = Json)]
async fn list_privileges(
    slug: String,
    listing: Listing,
) -> Result<Page<(PrivilegeInfo, Vec<RoleRef>)>, Failure> {
    Ok(service::roles::privileges::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "privileges/create")]
async fn create_privilege(
    slug: String,
    key: String,
    label: String,
    #[server(default)] description: String,
) -> Result<Done, Failure> {
    let label = service::roles::privileges::create(&*actor(&slug).await?, &key, &label, &description).await?;
    Ok(Done::saying(format!("Created the privilege {label}. Add it to a role to give it to anyone.")))
}

#[server(endpoint = "privileges/update")]
async fn update_privilege(
    slug: String,
    key: String,
    label: String,
    #[server(default)] description: String,
) -> Result<Done, Failure> {
    let label = service::roles::privileges::update(&*actor(&slug).await?, &key, &label, &description).await?;
    Ok(Done::saying(format!("Saved the privilege {label}.")))
}

#[server(endpoint = "privileges/delete")]
async fn delete_privilege(slug: String, key: String) -> Result<Done, Failure> {
    let label = service::roles::privileges::delete(&*actor(&slug).await?, &key).await?;
    Ok(Done::saying(format!("Deleted the privilege {label}.")))
}

pub fn privileges_page() -> AnyView {
    page(|url| list_privileges(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, privileges: Page<(PrivilegeInfo, Vec<RoleRef>)>) -> AnyView {
    let advice = "A custom privilege stands for a right in another application. Wardroom assigns and explains it like any other.";
    let empty = || view! { <Empty icon=icons::LuKeyRound title="No custom privileges" advice /> }.into_any();
    let action = view! { <DialogButton opens="new-privilege" label="New privilege" tone=Tone::Accent icon=icons::LuPlus /> };
    view! {
        {super::section_header(url, action.into_any())}
        <Search label="Search privileges" />
        <div class="card">
            {paged_table(&["Privilege", "In the roles", ""], privileges, "privilege", row)
                .or_else(no_match)
                .unwrap_or_else(empty)}
        </div>
        <Dialog id="new-privilege" title="New privilege" action=CreatePrivilege::PATH>
            <Field
                name="key"
                label="Key"
                hint="What applications ask for, such as export.payroll. It cannot be changed."
            />
            {words(String::new(), String::new())}
            <DialogActions label="Create privilege" />
        </Dialog>
    }
    .into_any()
}

fn words(label: String, description: String) -> AnyView {
    view! {
        <Field name="label" label="Label" value=label />
        <TextArea name="description" label="Description" value=description hint="Optional." optional=true />
    }
    .into_any()
}

fn row((info, roles): (PrivilegeInfo, Vec<RoleRef>)) -> AnyView {
    let PrivilegeInfo { key, label, description, .. } = info.clone();
    let (edit, delete, same_key) = (format!("edit-{key}"), format!("delete-{key}"), key.clone());
    let question = format!("Delete {label}?");
    view! {
        <tr>
            <td>
                <span class="lines">{privilege_label(info)}</span>
            </td>
            <td>
                <span class="badges">
                    {roles.into_iter().map(|role| view! { <Badge text=role.name /> }).collect_view()}
                </span>
            </td>
            <td class="row-actions">
                <div class="actions end">
                    <DialogButton opens=edit.clone() label="Edit" label_for=label.clone() />
                    <DialogButton opens=delete.clone() label="Delete" label_for=label.clone() />
                </div>
                <Dialog id=edit title=format!("Edit {key}") action=UpdatePrivilege::PATH edit=true>
                    <Hidden name="key" value=key />
                    {words(label, description)}
                    <DialogActions label="Save" />
                </Dialog>
                <Dialog id=delete title=question action=DeletePrivilege::PATH>
                    <Hidden name="key" value=same_key />
                    <p>"It is taken from every role, and applications that ask for it are told no."</p>
                    <DialogActions label="Delete privilege" tone=Tone::Danger />
                </Dialog>
            </td>
        </tr>
    }
    .into_any()
}
