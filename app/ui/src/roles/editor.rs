use wardroom_domain::roles::{PrivilegeChoice, RoleChoice, RoleEditor, RoleRow};

use super::{RoleChecks, privilege_label};
use crate::{prelude::*, roles::RoleSelect};

#[server(endpoint = "roles/editor", input = Json)]
async fn load_role(slug: String, role: String) -> Result<RoleEditor, Failure> {
    Ok(service::roles::editor(&*actor(&slug).await?, &role).await?)
}

#[server(endpoint = "roles/update")]
async fn update_role(
    slug: String,
    role: String,
    version: String,
    name: String,
    #[server(default)] description: String,
    #[server(default)] includes: Vec<String>,
    #[server(default)] privileges: Vec<String>,
) -> Result<Done, Failure> {
    let edit = service::roles::RoleEdit {
        version: &version,
        name: &name,
        description: &description,
        includes: &includes,
        privileges: &privileges,
    };
    let role = service::roles::update(&*actor(&slug).await?, &role, edit).await?;
    Ok(Done::saying(format!("Saved the role {}.", role.name)))
}

#[server(endpoint = "roles/reset")]
async fn reset_role(slug: String, role: String, version: String) -> Result<Done, Failure> {
    let role = service::roles::reset(&*actor(&slug).await?, &role, &version).await?;
    Ok(Done::saying(format!("{} has its default definition again.", role.name)))
}

#[server(endpoint = "roles/delete")]
async fn delete_role(slug: String, role: String, replacement: Option<String>) -> Result<Done, Failure> {
    let role = service::roles::delete(&*actor(&slug).await?, &role, replacement.as_deref()).await?;
    Ok(Done::saying(format!("Deleted the role {}.", role.name)).then(paths::roles(&slug)))
}

pub fn editor_page() -> AnyView {
    page(|url| load_role(url.slug, url.id), editor)
}

fn editor(url: &PageUrl, editor: RoleEditor) -> AnyView {
    let RoleEditor { row, version, includes, privileges, can_delete, can_reset, locked } = editor;
    let can_save = locked.is_none();
    let (can_delete, can_reset, copy) =
        (can_delete && can_save, can_reset && can_save, can_save.then(|| copy_dialog(&row)));
    let about = format!(
        "{} · {} · held by {}",
        if row.is_default { "Default role" } else { "Custom role" },
        text::count(row.privileges, "privilege"),
        text::count(row.holders, "member"),
    );
    let trail = vec![("Roles".to_owned(), paths::roles(&url.slug))];
    let dialogs = (
        can_reset.then(|| reset_dialog(&row, version.clone())),
        can_delete.then(|| deletion_dialog(&row, &includes)),
    );
    let title = row.role.name.clone();
    view! {
        <PageHeader title about trail>
            {can_save.then(|| view! { <DialogButton opens="copy" label="Copy" icon=icons::LuCopy /> })}
            {can_reset
                .then(|| {
                    view! { <DialogButton opens="reset" label="Reset to default" icon=icons::LuRotateCcw /> }
                })}
            {can_delete
                .then(|| view! { <DialogButton opens="delete" label="Delete role" icon=icons::LuTrash2 /> })}
        </PageHeader>
        <p class="about">{row.abilities.join(" ")}</p>
        {locked.map(|reason| view! { <Callout>{reason}</Callout> })}
        <Form id="role" action=UpdateRole::PATH>
            <Hidden name="role" value=row.role.key />
            <Baseline name="version" values=vec![version] />
            <Card title="Name and description">
                <div class="columns">
                    <Field name="name" label="Name" value=row.role.name />
                    <TextArea name="description" label="Description" value=row.description optional=true />
                </div>
            </Card>
            <Card title="Privileges" about="What everyone with this role may do.">
                {privilege_checks(privileges)}
            </Card>
            <Card
                title="Included roles"
                about="This role also has all their privileges, now and after they change."
            >
                <RoleChecks name="includes[]" legend="Included roles" roles=includes />
            </Card>
            {can_save
                .then(|| {
                    view! {
                        <div class="actions save-bar">
                            <Submit label="Save role" />
                        </div>
                    }
                })}
        </Form>
        {dialogs}
        {copy}
    }
    .into_any()
}

fn privilege_checks(privileges: Vec<PrivilegeChoice>) -> AnyView {
    let check = |choice: PrivilegeChoice| {
        let inherited = choice.inherited.map(|how| {
            view! {
                <span class="detail given">
                    <Icon icon=icons::LuCheck />
                    {how}
                </span>
            }
        });
        let disabled = choice.locked.is_some();
        let locked = choice.locked.map(|why| {
            view! {
                <span class="detail">
                    <Icon icon=icons::LuLock />
                    {why}
                </span>
            }
        });
        view! {
            <Check name="privileges[]" value=choice.info.key.clone() checked=choice.own disabled>
                {privilege_label(choice.info)}
                {inherited}
                {locked}
            </Check>
        }
    };
    let area = |choices: &[PrivilegeChoice]| {
        let label = choices.first().map(|first| first.info.area.label());
        view! {
            <fieldset class="checks">
                <legend>{label}</legend>
                {choices.iter().cloned().map(check).collect_view()}
            </fieldset>
        }
    };
    privileges.chunk_by(|a, b| a.info.area == b.info.area).map(area).collect_view().into_any()
}

fn copy_dialog(row: &RoleRow) -> AnyView {
    let RoleRow { role, description, .. } = row.clone();
    view! {
        <Dialog id="copy" title=format!("Copy {}", role.name) action=super::list::CreateRole::PATH>
            <Hidden name="template" value=role.key />
            <Hidden name="description" value=description />
            <Field
                name="name"
                label="Name of the copy"
                hint="It has the privileges as last saved, and no holders."
            />
            <DialogActions label="Create role" />
        </Dialog>
    }
    .into_any()
}

fn reset_dialog(row: &RoleRow, version: String) -> AnyView {
    let key = row.role.key.clone();
    view! {
        <Dialog id="reset" title=format!("Reset {}?", row.role.name) action=ResetRole::PATH>
            <Hidden name="role" value=key />
            <Baseline name="version" values=vec![version] />
            <p>
                "Its name, description, privileges and included roles go back to how Wardroom defines them. Its holders keep it."
            </p>
            <DialogActions label="Reset role" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

fn deletion_dialog(row: &RoleRow, others: &[RoleChoice]) -> AnyView {
    let key = row.role.key.clone();
    let warning = format!("It is held by {}. This cannot be undone.", text::count(row.holders, "member"));
    let others = others.iter().map(|role| (role.key.clone(), role.name.clone()));
    let options: Vec<_> = [(String::new(), "No other role".to_owned())].into_iter().chain(others).collect();
    view! {
        <Dialog id="delete" title=format!("Delete {}?", row.role.name) action=DeleteRole::PATH>
            <Hidden name="role" value=key />
            <p>{warning}</p>
            <RoleSelect
                name="replacement"
                label="Replace it with"
                options
                hint="For the members, groups and roles that have it."
            />
            <DialogActions label="Delete role" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
