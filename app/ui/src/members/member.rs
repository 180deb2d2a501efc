//! One member, for a user manager.

use wardroom_domain::{
    Timestamp,
    members::{MemberPage, MemberRow},
    paging::Page,
    roles::RoleChoice,
    sharing::Candidate,
    teamspaces::NodeRow,
};

use super::{list::AssignRole, rights};
use crate::{access, prelude::*, roles::role_checks, tasks::intended, teamspaces};

#[server(endpoint = "members/page", input = Json)]
async fn load_member(slug: String, member: String, listing: Listing) -> Result<MemberPage, Failure> {
    Ok(service::members::page(&*actor(&slug).await?, member.parse()?, &listing).await?)
}

#[server(endpoint = "members/candidates", input = Json)]
pub async fn find_members(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::members::candidates(&*actor(&slug).await?, &typed).await?)
}

#[server(endpoint = "members/edit-roles")]
async fn edit_roles(
    slug: String,
    member: String,
    #[server(default)] shown: Vec<String>,
    #[server(default)] roles: Vec<String>,
) -> Result<Done, Failure> {
    let person = service::members::edit_roles(&*actor(&slug).await?, member.parse()?, &shown, &roles).await?;
    Ok(Done::saying(format!("Saved the roles of {}.", person.name)))
}

#[server(endpoint = "members/suspend")]
async fn suspend_member(slug: String, member: String, suspended: bool) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let person = service::members::set_suspended(&actor, member.parse()?, suspended).await?;
    let done = Done::saying(format!("{} {}.", if suspended { "Suspended" } else { "Restored" }, person.name));
    Ok(if person.id == actor.member_id() { done.then(paths::home(&slug)) } else { done })
}

#[server(endpoint = "members/last-day")]
async fn set_last_day(
    slug: String,
    member: String,
    #[server(default)] ends: String,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::members::set_last_day(&*actor(&slug).await?, member.parse()?, &ends).await? + ".",
    ))
}

#[server(endpoint = "members/remove")]
async fn remove_member(
    slug: String,
    member: String,
    #[server(default)] heir: String,
    #[server(default)] revoke_invitations: bool,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let person = service::members::remove(
        &actor,
        member.parse()?,
        service::members::Removal { heir: &heir, revoke_invitations },
    )
    .await?;
    Ok(match person.id == actor.member_id() {
        true => Done::saying("You have left the organization.").then_reload("/account"),
        false => Done::saying(format!("Deleted {} from the organization.", person.name))
            .then(paths::members(&slug)),
    })
}

pub fn member_page() -> AnyView {
    page(|url| load_member(url.slug.clone(), url.id.clone(), url.listing()), member)
}

fn member(url: &PageUrl, page: MemberPage) -> AnyView {
    let MemberPage {
        rights,
        roles,
        intended_role: _,
        task,
        owned_nodes,
        shares,
        hidden_shares,
        pending_invitations,
        has_second_factor,
        locked,
    } = page;
    let row = rights.row.clone();
    let active = row
        .last_active
        .map_or_else(|| "never active".to_owned(), |active| format!("last active on {}", active.date()));
    let factor = if has_second_factor { "has a second factor" } else { "no second factor" };
    let about = format!("{} · joined on {} · {active} · {factor}", row.person.email, row.joined.date());
    let trail = vec![("Members".to_owned(), paths::members(&url.slug))];
    let actions = locked.is_none().then(|| view! { {last_day(&row)} {suspension(&row)} <DialogButton opens="remove" label="Delete member" icon=icons::LuTrash2 /> });
    let why = PageUrl::link(&paths::section(&url.slug, "access"), [("who", row.person.email.as_str())]);
    let view_as = (!row.is_viewer).then(|| access::view_as_button(&row.person));
    let editor = match locked {
        Some(reason) => view! { <Callout>{reason}</Callout> {rights::roles_card(&rights)} }.into_any(),
        None => view! {
            {end_time_dialog(&row, &roles)}
            {task.and_then(intended::parts).map(|parts| view! { <Card title="From their invitation" flush=true><ul class="rows"><li>{parts}</li></ul></Card> })}
            {roles_form(&row, roles)}
            {removal_dialog(url, &row, owned_nodes, pending_invitations)}
        }
        .into_any(),
    };
    let group = |group: wardroom_domain::access::GroupRef| view! { <li><Who name=group.name detail="Group" href=paths::group(&url.slug, group.id) square=true /></li> };
    let groups = (!rights.groups.is_empty()).then(|| rights.groups.into_iter().map(group).collect_view());
    view! {
        <PageHeader title=row.person.name.clone() about trail><a class="button" href=why>"Ask why"</a> {view_as} {actions}</PageHeader>
        {standing(&row).map(|words| view! { <Callout tone=Tone::Warning>{words}</Callout> })}
        {editor}
        {groups.map(|groups| view! { <Card title="Groups" flush=true><ul class="rows">{groups}</ul></Card> })}
        {shares_card(url, shares, hidden_shares)}
        {rights::privileges_card(rights.privileges)}
    }
    .into_any()
}

fn standing(row: &MemberRow) -> Option<String> {
    let nothing = "This member is suspended: their roles and shares give them nothing.";
    match (row.suspended, row.ends) {
        (true, Some(ends)) => Some(format!("{nothing} Last day: {ends}.")),
        (true, None) => Some(nothing.to_owned()),
        (false, ends) => {
            ends.map(|ends| format!("Their last day is {ends}. After it, they count as suspended."))
        }
    }
}

fn last_day(row: &MemberRow) -> AnyView {
    let (id, value) = (row.person.id.to_string(), row.ends.map(Timestamp::iso_date).unwrap_or_default());
    view! {
        <DialogButton opens="last-day" label="Last day" />
        <Dialog id="last-day" title=format!("The last day of {}", row.person.name) action=SetLastDay::PATH>
            <Hidden name="member" value=id />
            <Field name="ends" label="Member until" kind="date" value hint="In UTC. After it, they count as suspended and free their seat. Leave it empty for no end." optional=true />
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}

fn suspension(row: &MemberRow) -> AnyView {
    let (id, suspended, name) = (row.person.id.to_string(), row.suspended, &row.person.name);
    let (label, effect) = match suspended {
        true => ("Restore", "They get their roles, groups and shares back, and take a seat again."),
        false => (
            "Suspend",
            "They lose all access at once and free their seat. Their roles, groups and shares are kept for when you restore them.",
        ),
    };
    view! {
        <DialogButton opens="suspend" label />
        <Dialog id="suspend" title=format!("{label} {name}?") action=SuspendMember::PATH>
            <Hidden name="member" value=id />
            <Hidden name="suspended" value=(!suspended).to_string() />
            <p>{effect}</p>
            <DialogActions label />
        </Dialog>
    }
    .into_any()
}

fn roles_form(row: &MemberRow, roles: Vec<RoleChoice>) -> AnyView {
    let notable: Vec<_> =
        row.roles.iter().filter(|held| held.group.is_some() || held.ends.is_some()).cloned().collect();
    let notable = (!notable.is_empty()).then(|| rights::role_badges(notable, None));
    let id = row.person.id.to_string();
    view! {
        <Card title="Roles" about="Their privileges are the sum of these roles and of those that their groups carry.">
            <Form id="roles" action=EditRoles::PATH>
                <Hidden name="member" value=id />
                {notable}
                {role_checks("roles[]", "Roles", roles)}
                <div class="actions"><Submit label="Save roles" /> <DialogButton opens="end-time" label="Set an end time" /></div>
            </Form>
        </Card>
    }
    .into_any()
}

fn end_time_dialog(row: &MemberRow, roles: &[RoleChoice]) -> AnyView {
    let (id, first) =
        (row.person.id.to_string(), roles.iter().find(|role| role.chosen).map(|role| role.key.clone()));
    let options: Vec<_> = roles
        .iter()
        .filter(|role| role.available)
        .map(|role| (role.key.clone(), role.name.clone()))
        .collect();
    view! {
        <Dialog id="end-time" title="A role for a limited time" action=AssignRole::PATH>
            <Hidden name="members[]" value=id />
            <Select name="assigned" label="Role" options value=first.unwrap_or_else(|| "viewer".to_owned()) hint="One that they have, or a new one." />
            <Field name="ends" label="Last day" kind="date" hint="In UTC. Leave it empty for no end." optional=true />
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}

fn shares_card(url: &PageUrl, shares: Page<NodeRow>, hidden: u64) -> AnyView {
    let about = if hidden > 0 {
        format!("Besides {} that you cannot see.", text::count(hidden, "place"))
    } else {
        String::new()
    };
    let table = teamspaces::reasons(url, shares)
        .unwrap_or_else(|| view! { <Empty icon=icons::LuShare2 title="Nothing to show" advice="Shares are given on a teamspace, folder or board." /> }.into_any());
    view! { <Card title="Shared with them" about flush=true>{table}</Card> }.into_any()
}

fn removal_dialog(url: &PageUrl, row: &MemberRow, owned_nodes: u64, invitations: u64) -> AnyView {
    let (id, name, slug) = (row.person.id.to_string(), row.person.name.clone(), url.slug.clone());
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
            {(invitations > 0).then(|| view! {
                <Check name="revoke_invitations" value="true">
                    {format!("Also revoke the {} that they sent", text::count(invitations, "pending invitation"))}
                </Check>
            })}
            <DialogActions label="Delete member" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
