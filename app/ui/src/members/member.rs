//! One member, for a user manager.

use wardroom_domain::{
    members::{MemberPage, MemberRow},
    roles::{RoleChoice, RoleRef},
    sharing::Candidate,
};

use super::rights;
use crate::{prelude::*, roles::role_checks};

#[server(endpoint = "members/page", input = Json)]
async fn load_member(slug: String, member: String) -> Result<MemberPage, Failure> {
    Ok(service::members::page(&*actor(&slug).await?, member.parse()?).await?)
}

#[server(endpoint = "members/candidates", input = Json)]
pub async fn find_members(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::members::candidates(&*actor(&slug).await?, &typed).await?)
}

#[server(endpoint = "members/set-roles")]
async fn set_roles(
    slug: String,
    member: String,
    #[server(default)] roles: Vec<String>,
) -> Result<Done, Failure> {
    let person = service::members::set_roles(&*actor(&slug).await?, member.parse()?, &roles).await?;
    Ok(Done::saying(format!("Saved the roles of {}.", person.name)))
}

#[server(endpoint = "members/remove")]
async fn remove_member(
    slug: String,
    member: String,
    #[server(default)] heir: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let person = service::members::remove(&actor, member.parse()?, &heir).await?;
    Ok(match person.id == actor.member_id() {
        true => Done::saying("You have left the organization.").then_reload("/account"),
        false => Done::saying(format!("Deleted {} from the organization.", person.name))
            .then(paths::members(&slug)),
    })
}

pub fn member_page() -> AnyView {
    page(|place| load_member(place.slug, place.id), member)
}

fn member(place: &Place, page: MemberPage) -> AnyView {
    let MemberPage { rights, roles, intended_role, owned_nodes, locked } = page;
    let row = rights.row.clone();
    let about = format!("{} · joined on {}", row.person.email, row.joined.date());
    let trail = vec![("Members".to_owned(), paths::members(&place.slug))];
    let can_change = locked.is_none();
    let editor = match locked {
        Some(reason) => view! { <Callout>{reason}</Callout> {rights::roles_card(&rights)} }.into_any(),
        None => view! { {roles_form(&row, roles, intended_role)} {removal_dialog(place, &row, owned_nodes)} }
            .into_any(),
    };
    view! {
        <PageHeader title=row.person.name about trail>
            {can_change.then(|| view! { <DialogButton opens="remove" label="Delete member" icon=icons::LuTrash2 /> })}
        </PageHeader>
        {row.suspended.then(|| view! { <Callout tone=Tone::Warning>"This member is suspended: their roles give them nothing."</Callout> })}
        {editor}
        {rights::privileges_card(rights.privileges)}
    }
    .into_any()
}

fn roles_form(row: &MemberRow, roles: Vec<RoleChoice>, intended: Option<RoleRef>) -> AnyView {
    let intended = intended.map(|role| {
        view! { <Callout tone=Tone::Accent>{format!("Their invitation intended the role {}. Tick it to give it.", role.name)}</Callout> }
    });
    let notable: Vec<_> =
        row.roles.iter().filter(|held| held.group.is_some() || held.ends.is_some()).cloned().collect();
    let notable = (!notable.is_empty()).then(|| rights::role_badges(notable, false));
    let id = row.person.id.to_string();
    view! {
        <Card title="Roles" about="Their privileges are the sum of these roles and of those that their groups carry.">
            <Form id="roles" action=SetRoles::PATH>
                <Hidden name="member" value=id />
                {intended}
                {notable}
                {role_checks("roles[]", "Roles", roles)}
                <div class="actions"><Submit label="Save roles" /></div>
            </Form>
        </Card>
    }
    .into_any()
}

fn removal_dialog(place: &Place, row: &MemberRow, owned_nodes: u64) -> AnyView {
    let (id, name, slug) = (row.person.id.to_string(), row.person.name.clone(), place.slug.clone());
    let warning = format!(
        "{name} ({}) loses access at once, along with their roles, groups and shares, and their seat is freed. \
         History keeps their name, and their account stays. This cannot be undone.",
        row.person.email
    );
    view! {
        <Dialog id="remove" title=format!("Delete {name}?") action=RemoveMember::PATH>
            <Hidden name="member" value=id />
            <p>{warning}</p>
            {(owned_nodes > 0).then(|| {
                let hint = format!("Teamspaces, folders and boards that pass to them: {owned_nodes}.");
                view! { <Picker name="heir" label="New owner of their work" hint find=move |typed| find_members(slug.clone(), typed) /> }
            })}
            <DialogActions label="Delete member" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
